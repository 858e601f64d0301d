package modeltest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// recorder keeps the failures of a check that is meant to fail.
type recorder struct {
	testing.TB
	failures string
}

func (r *recorder) Errorf(format string, args ...any) { r.failures += fmt.Sprintf(format, args...) }

// autoregression draws a chain whose stationary law is N(0, 1), and whose
// effective sample size is 5,000 (1 - correlation) / (1 + correlation).
func autoregression(correlation float64) []float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	draws, x := make([]float64, 5000), rng.NormFloat64()
	for i := range draws {
		x = correlation*x + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		draws[i] = x
	}
	return draws
}

func TestMeanPassesOnlyARightAndPreciseChain(t *testing.T) {
	for name, c := range map[string]struct {
		draws   []float64
		want    float64
		failure string
	}{
		"right":          {autoregression(0.5), 0, ""},
		"wrong":          {autoregression(0.5), 0.25, "want 0.25"},
		"slow":           {autoregression(0.98), 0, "mixes badly"},
		"short":          {autoregression(0)[:100], 0, "too short"},
		"stuck":          {autoregression(1), 0, "mixes badly"},
		"a NaN draw":     {append(autoregression(0), math.NaN()), 0, "mean NaN"},
		"a NaN expected": {autoregression(0), math.NaN(), "want NaN"},
	} {
		r := recorder{TB: t}
		Mean(&r, "x", c.draws, c.want)
		if (r.failures == "") != (c.failure == "") || !strings.Contains(r.failures, c.failure) {
			t.Errorf("%s: got the failures %q, want %q", name, r.failures, c.failure)
		}
	}
}
