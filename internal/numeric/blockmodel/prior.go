package blockmodel

import "math"

// tabled is the number of log factorials that are looked up. Stirling's series is exact to rounding beyond.
const tabled = 4096

type logFactorials []float64

func newLogFactorials() logFactorials {
	f := make(logFactorials, tabled)
	for n := range f {
		f[n], _ = math.Lgamma(float64(n + 1))
	}
	return f
}

func (f logFactorials) of(n int) float64 {
	if n < len(f) {
		return f[n]
	}
	x := float64(n)
	return (x+0.5)*math.Log(x) - x + math.Log(2*math.Pi)/2 + 1/(12*x)
}

// evidence is the log of ∫ θ^edges (1-θ)^(pairs-edges) dθ.
func (f logFactorials) evidence(c count) float64 {
	return f.of(c.edges) + f.of(c.pairs-c.edges) - f.of(c.pairs+1)
}

// logCoefficient is log V(t), where a partition of p variables into t blocks has the prior
// probability V(t) ∏ size!. With k blocks in all, occupied or not,
//
//	V(t) = Σ_{k≥t} P(k) · k!/(k-t)! · (k-1)!/(k+p-1)!,  P(k) = 1/(e (k-1)!).
func (f logFactorials) logCoefficient(p, t int) float64 {
	sum := 0.0
	for k, term := t, 1.0; term > 1e-17*sum; k++ {
		sum += term
		term *= float64(k+1) / (float64(k+1-t) * float64(k+p))
	}
	return f.of(t) - f.of(t+p-1) - 1 + math.Log(sum)
}
