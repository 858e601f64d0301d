package repeated_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/plugins/repeated"
)

// In a diary of 30 people over 20 days, stress spoils the next night's sleep.
func Example() {
	rng, diary := rand.New(rand.NewPCG(1, 2)), mat.NewDense(600, 4, nil)
	for person := range 30 {
		usualStress, usualSleep, stress := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		for day := range 20 {
			sleep := -0.5*stress + rng.NormFloat64()
			stress = rng.NormFloat64()
			diary.SetRow(20*person+day, []float64{float64(person), float64(day), usualStress + stress, usualSleep + sleep})
		}
	}
	spec := engine.Spec{
		Run: engine.Settings{Chains: 1, Warmup: new(100), Draws: 500},
		Data: map[string]engine.DataSpec{
			"diary": {Matrix: diary, Names: []string{"person", "day", "stress", "sleep"}, Subject: "person", Time: "day"},
		},
		Nodes: map[string]engine.NodeConfig{
			"within": graph.Config{}, "K": gwishart.Config{Graph: "within"},
			"between": graph.Config{}, "K_between": gwishart.Config{Graph: "between"},
			"means": repeated.SubjectsConfig{Precision: "K_between", Observed: "diary"},
			"Z":     repeated.Config{Precision: "K", Observed: "diary", Means: "means"},
		},
	}
	ctx := context.Background()
	model, err := spec.Compile(ctx, wishbone.Registry())
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	columns := result.Table("temporal").Columns
	for at, probability := range columns[3].Numbers {
		if probability > 0.95 {
			fmt.Println(columns[1].Text[at], "predicts", columns[2].Text[at])
		}
	}
	// Output: stress predicts sleep
}
