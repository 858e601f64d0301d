package conformance

import (
	"math"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestInvarianceFailsOnNaNAndPassesOverAConstant(t *testing.T) {
	for x, biased := range map[float64]bool{math.NaN(): true, 1: false} {
		trial := trials()[0]
		trial.starts = 10
		trial.statistics = []statistic{{name: "x", of: func(*engine.Chain) float64 { return x }}}
		model, err := trial.spec(engine.Settings{}, hold{}).Compile(t.Context(), engine.Registry{})
		modeltest.Must(t, err)
		chain, err := model.NewChain(t.Context(), 1)
		modeltest.Must(t, err)
		found, err := trial.measure(t.Context(), chain, engine.NewRand([2]uint64{1, 2}), 4)
		modeltest.Must(t, err)
		if found.biased() != biased {
			t.Errorf("a statistic that is always %v gives z = %v", x, found.z)
		}
		modeltest.Must(t, chain.Close())
	}
}
