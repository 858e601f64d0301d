package nodewise

import (
	"math"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/graph"
)

// odds holds the prior's share of the odds of an edge.
//
// The odds are written as weight / against. The weight is the product over blocks of
// √(2π)·ρ for an identity scale; against holds everything else.
type odds struct {
	// bound[d] is the weight if ρ = f(d). With d₀ common neighbours and d₁ the
	// smaller degree, the weight lies from bound[d₁] to bound[d₀].
	bound []float64
	// unit[i] is 1/√D_ii, multiplied over blocks. A diagonal scale multiplies ρ by √(D_ii D_jj).
	unit []float64
	// priorAgainst[i] is against without the data, for the pair of i and the visited node.
	priorAgainst []float64
}

func newOdds(p int, blocks []*block) odds {
	o := odds{bound: vector(p), unit: vector(p), priorAgainst: vector(p)}
	for _, b := range blocks {
		for i := range p {
			o.bound[i] *= math.Sqrt(2*math.Pi) * ratioBound(b.priorDF, float64(i))
		}
	}
	return o
}

// followScales fills unit. A random scale changes between sweeps.
func (s *sampler) followScales() {
	for i := range s.p {
		s.odds.unit[i] = 1
		for _, b := range s.blocks {
			s.odds.unit[i] /= math.Sqrt(b.priorScale[i*s.p+i])
		}
	}
}

// ratioBound is f(d) = Γ((δ+d)/2) / (2√π Γ((δ+d+1)/2)).
func ratioBound(df, d float64) float64 {
	top, _ := math.Lgamma((df + d) / 2)
	bottom, _ := math.Lgamma((df + d + 1) / 2)
	return math.Exp(top-bottom) / (2 * math.SqrtPi)
}

// setPrior fills priorAgainst for node j.
func (s *sampler) setPrior(j int, prior graph.Prior) {
	o, against := &s.odds, (1-prior.Edge)/prior.Edge
	kernel.Combine(o.priorAgainst[:linalg.Pad(s.p)], against*o.unit[j], o.unit, nil, nil, 0)
	if prior.Pairs == nil {
		return
	}
	for i, x := range prior.Pairs.RawRowView(j) {
		if !math.IsNaN(x) {
			o.priorAgainst[i] = (1 - x) / x * o.unit[j] * o.unit[i]
		}
	}
}

// pairAgainst is priorAgainst for any pair. In a part, j must be a member.
func (s *sampler) pairAgainst(j, i int, prior graph.Prior) float64 {
	if s.within != nil {
		return s.within.priorRow(j)[i]
	}
	x := prior.At(j, i)
	return (1 - x) / x * s.odds.unit[j] * s.odds.unit[i]
}

// evidence is the data's share of against: √(cs)·exp(-r²/2cs).
func evidence(c, s, r float64) float64 {
	t := max(c*s, 1e-200)
	return math.Sqrt(t) * math.Exp(max(-r*r/(2*t), -600))
}

// againstEdge is against for the pair of i and the visited node.
func (s *sampler) againstEdge(i int, present bool) float64 {
	against := s.odds.priorAgainst[i]
	for _, b := range s.blocks {
		variance, residual := b.column.S[i], b.column.R[i]
		if present {
			variance, residual = b.column.Without(i)
		}
		against *= evidence(b.column.C, variance, residual)
	}
	return against
}
