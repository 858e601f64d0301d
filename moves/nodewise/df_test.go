//go:build integration

package nodewise_test

import (
	"fmt"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// The shadow is an approximation, whose density may be off by 0.001.
func TestIntegrationTheShadowRecoversThePriorAtAnyDF(t *testing.T) {
	const pairs = 30 * 29 / 2
	for _, precision := range []string{"df = 2.1", "df = 2.5", "df = 10", "df = 100", "df = 10000", `scale = "learn"`} {
		density := func(moves string) (mean, mcse float64) {
			spec := priorSpec(3000, "variables = 30, edge_prior = 0.25", precision) + moves
			edges := modeltest.Run(t, modeltest.Compile(t, spec)).Variable("G.edges")
			return edges.Mean / pairs, edges.MCSE / pairs
		}
		mean, mcse := density(withRatio("shadow"))
		closedForm, _ := density(withRatio("closed-form"))
		report := fmt.Sprintf("%s: density %.4f ± %.4f, and %.4f with closed-form; the prior has 0.25", precision, mean, mcse, closedForm)
		if t.Log(report); near.Off(mean, 0.25, 0.001+4*mcse) || mcse > 0.0005 {
			t.Error("too far from the prior")
		}
	}
}
