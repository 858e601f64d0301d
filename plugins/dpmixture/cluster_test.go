package dpmixture

import (
	"context"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// spy is a move that counts its steps, by whether it was free to tune in them.
type spy struct {
	steps  map[bool]int
	warmup bool
}

func (spy) Type() string                                                  { return "spy" }
func (s spy) NewMove(context.Context, engine.Target) (engine.Move, error) { return &s, nil }
func (*spy) Info() engine.MoveInfo                                        { return engine.MoveInfo{} }
func (s *spy) Adapt(warmup bool)                                          { s.warmup = warmup }

func (s *spy) Step(context.Context, *engine.Rand) error {
	s.steps[s.warmup]++
	return nil
}

// Clusters are born in kept draws too, and a move in its warm-up need not be invariant.
func TestClustersNeitherTuneNorRecord(t *testing.T) {
	data, _ := simulate(1, 2, 3, 5, 0.8)
	chain, m := start(t, compile(t, Config{}, data, 5, 30))
	spec, steps := m.base.model.Spec(), map[bool]int{}
	spec.Moves = append(spec.Moves, engine.MoveSpec{Target: "G", Move: spy{steps: steps}})
	var err error
	m.base.model, err = spec.Compile(t.Context(), engine.Registry{})
	modeltest.Must(t, err)
	modeltest.Must(t, m.restart(t.Context(), engine.NewRand([2]uint64{1, 2})))
	for range 35 {
		modeltest.Must(t, chain.Step(t.Context()))
		for _, c := range m.clusters {
			if c.chain.Draw() != nil {
				t.Fatalf("a cluster's chain recorded its iteration %d", c.chain.Iteration())
			}
		}
	}
	if steps[true] > 0 || steps[false] < 35 {
		t.Errorf("the clusters took %d steps in a warm-up, and %d outside one", steps[true], steps[false])
	}
}
