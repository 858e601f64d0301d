package blockgibbs_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// The laws on random graphs are tested beside the other samplers', in nodes/gwishart.

func TestTheFourCycleHasThePapersMean(t *testing.T) {
	modeltest.Long(t)
	want := [4][4]float64{{0.7788, 0.0827, -0.0516, 0}, {0, 1.1594, 0, 0.1528}, {0, 0, 0.9122, -0.0864}, {0, 0, 0, 0.9025}}
	c4 := strings.Replace(modeltest.File(t, "c4.toml"), "25000", "6000", 1)
	for _, sampler := range []string{"", "exact", "direct", "direct-ips"} {
		spec := c4
		if sampler != "" {
			spec = strings.NewReplacer(`type = "blockgibbs"`, `type = "conditional"`, `"auto"`, `"`+sampler+`"`).Replace(c4)
		}
		result := modeltest.Run(t, modeltest.Compile(t, spec))
		if approximate := len(result.Approximations) > 0; approximate != strings.HasPrefix(sampler, "direct") {
			t.Errorf("%q: approximations %q", sampler, result.Approximations)
		}
		for i := range 4 {
			for j := i; j < 4; j++ {
				// The paper's two estimates differ by 0.0001.
				if v := result.Variable(fmt.Sprintf("K[%d,%d]", i+1, j+1)); v.Mean != want[i][j] {
					v.Name += " by " + cmp.Or(sampler, "block Gibbs")
					modeltest.Variable(t, v, want[i][j], 1e-4)
				}
			}
		}
	}
}

func TestItFollowsAChangingGraph(t *testing.T) {
	spec := modeltest.File(t, "iris_drj.toml") + "[[moves]]\ntype = 'blockgibbs'\ntarget = 'K'\n"
	modeltest.Restores(t, modeltest.Compile(t, strings.Replace(spec, "warmup = 1000", "warmup = 2", 1)), 20)
	modeltest.Long(t)
	result := modeltest.Run(t, modeltest.Compile(t, strings.Replace(spec, "30000", "2500", 1)))
	modeltest.Edges(t, result.Network("G"), modeltest.IrisEdges(), 0.001)
}
