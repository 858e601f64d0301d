package graph_test

import (
	"fmt"
	"log"

	"github.com/wishbone/wishbone/nodes/graph"
)

func Example() {
	cycle, err := graph.New(4, [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 3}, [2]int{3, 0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cycle.Neighbors(nil, 0), cycle.Decomposable())
	cycle.Set(0, 2, true)
	fmt.Println(cycle.Neighbors(nil, 0), cycle.Decomposable())
	fmt.Printf("%.3f\n", graph.Prior{Edge: 0.5}.LogProb(cycle))
	// Output:
	// [1 3] false
	// [1 2 3] true
	// -4.159
}
