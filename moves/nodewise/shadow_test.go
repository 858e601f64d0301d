package nodewise

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestTheRuleMatchesAFineQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		nu, lambda, count := 3.01+math.Exp(6*rng.Float64())-1, rng.Float64(), 60*rng.Float64()
		want := quad.Fixed(func(angle float64) float64 {
			square := math.Tan(angle) * math.Tan(angle)
			return math.Pow(1+square, 1-nu/2) * math.Pow(1+lambda*square, -count/2) / math.Pi
		}, 0, math.Pi/2, 400, nil, 0) / ratioBound(nu-1, 0)
		var r rule
		r.fill(nu)
		if got := kernel.PowerSum(r.weight[:], r.square[:], lambda, -count/2); near.Off(got/want, 1, 3e-4) {
			t.Fatalf("ν %g, λ %g × %g: got %g, want %g", nu, lambda, count, got, want)
		}
	}
}
