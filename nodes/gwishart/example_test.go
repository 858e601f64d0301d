package gwishart_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func Example() {
	ctx := context.Background()
	cycle, err := graph.New(4, [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 3}, [2]int{3, 0})
	if err != nil {
		log.Fatal(err)
	}
	prior, err := gwishart.New(cycle, 3, mat.NewDiagDense(4, []float64{1, 1, 1, 1}), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	var k mat.SymDense
	exact, err := prior.RandSymTo(ctx, &k, gwishart.Auto)
	if err != nil {
		log.Fatal(err)
	}
	constant, err := prior.LogConstant(ctx, 100_000)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("exact: %v, K[0,2] = %g, log I = %.2f\n", exact, k.At(0, 2), constant.Value)
	// Output: exact: true, K[0,2] = 0, log I = 9.26
}
