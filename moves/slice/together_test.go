package slice_test

import (
	"context"
	"slices"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/moves/slice"
)

// oneByOne is the move under a density that does not tell its terms.
type oneByOne struct{ slice.Config }

type untoldTarget struct{ engine.Target }

func (t untoldTarget) Density() (engine.Density, error) {
	density, err := t.Target.Density()
	return struct{ engine.Density }{density}, err
}

func (c oneByOne) NewMove(ctx context.Context, target engine.Target) (engine.Move, error) {
	return c.Config.NewMove(ctx, untoldTarget{target})
}

// Both ways take one random number for each element, so they must draw the same labels.
func TestLabelsDrawnTogetherAreThoseDrawnOneByOne(t *testing.T) {
	const file = "y,k,g\n-2,0,1\n0.3,2,2\n1.5,NA,NA\nNA,4,3\n-0.4,1,NA\n2.2,3,NA\n0,0,NA\n-1,1,NA\n0.8,2,NA\n3,5,NA\n1,1,NA\n"
	const common = `run = {seed = 1, warmup = 0}
moves = [{type = "slice", target = "z"}]
data.d = {file = "d.csv"}
nodes.m = {type = "normal", size = 3, mean = [-1, 0, 2], sd = 0.5}
`
	const three = `nodes.z = {type = "categorical", p = [0.2, 0.3, 0.5], size = 11}` + "\n"
	for name, c := range map[string]struct {
		nodes    string
		together bool
	}{
		"two children": {three + `nodes.y = {type = "normal", mean = "m[z]", sd = "z / 2", observed = "d.y"}
nodes.k = {type = "poisson", rate = "z - 1", observed = "d.k"}`, true},
		"through a derived node": {`nodes.z = {type = "bernoulli", p = 0.3, size = 11}
nodes.at = {type = "deterministic", value = "m[z + 1]"}
nodes.y = {type = "normal", mean = "at", precision = "1 + z", observed = "d.y"}
nodes.k = {type = "poisson", rate = "exp(z)", observed = "d.k"}`, true},
		"gaps": {`nodes.z = {type = "categorical", p = [0.2, 0.3, 0.5], observed = "d.g"}
nodes.y = {type = "normal", mean = "m[z]", sd = 1, lower = -2.5, observed = "d.y"}`, true},
		"values out of reach": {`nodes.z = {type = "binomial", n = [1, 2, 2, 1, 2, 2, 1, 1, 2, 2, 2], p = 0.4}
nodes.y = {type = "normal", mean = "m[z + 1]", sd = 1, observed = "d.y"}`, true},
		"neighbours share a term": {three + `nodes.y = {type = "normal", mean = "m[z] + lag(z, 1, 0)", sd = 1, observed = "d.y"}`, false},
		"all share a term":        {three + `nodes.y = {type = "normal", mean = "mean(z) + m[1]", sd = 1, observed = "d.y"}`, false},
	} {
		var draws [2][]float64
		for way := range draws {
			registry := builtin.Registry()
			if way == 1 {
				registry.Moves[0] = oneByOne{}
			}
			model, err := modeltest.TryCompile(t, registry, common+c.nodes, "d.csv", file)
			modeltest.Must(t, err)
			var version, edits uint64
			modeltest.Steps(t, model, 50, func(chain *engine.Chain) {
				z := chain.Node("z").Value()
				draws[way], version, edits = append(draws[way], z.Data()...), z.Version(), z.Version()-version
			})
			if together := edits < 11; together != (c.together && way == 0) {
				t.Errorf("%s: way %d edits the labels %d times in a step", name, way, edits)
			}
		}
		if !slices.Equal(draws[0], draws[1]) {
			t.Errorf("%s: the labels differ", name)
		}
	}
}
