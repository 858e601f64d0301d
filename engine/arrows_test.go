package engine

import (
	"math"
	"strings"
	"testing"
)

func TestAnUncertainArrowCountsAsAnEdgeWould(t *testing.T) {
	for mcse, converged := range map[float64]bool{0.04: true, 0.06: false} {
		r := Result{Draws: []int{1000}}
		r.Networks = []Network{{Edges: []Edge{{MCSE: 0.01}}}}
		r.Tables = []Table{{Name: "temporal", Columns: []Column{
			{Name: "from", Text: []string{"a", "a", "b"}}, {Name: "to", Text: []string{"a", "b", "a"}}, {Name: "mcse", Numbers: []float64{0, mcse, math.NaN()}},
		}}}
		r.judge(nil)
		if r.Converged != converged || r.worstEdgeError() != mcse || strings.Contains(strings.Join(r.Warnings, ""), "a → b") == converged {
			t.Errorf("at %g: converged %v, worst error %g, warnings %q", mcse, r.Converged, r.worstEdgeError(), r.Warnings)
		}
	}
}
