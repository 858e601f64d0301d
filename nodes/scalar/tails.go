package scalar

import "math"

// A cumulative family can be cut and censored.
type cumulative interface {
	// logTails returns log P(X ≤ x) and log P(X > x), for x in the support.
	logTails(x float64, p *arguments) (below, above float64)
}

// A drifting family knows how its quantiles move with its parameters, which gives
// the slopes of its distribution function: ∂F/∂θ = -density · ∂x/∂θ.
type drifting interface {
	// drift is ∂x/∂θ for parameter k, where F(x) is held fixed. It is NaN if it has no closed form.
	drift(x float64, p *arguments, k int) float64
}

// mirror gives both tails at z of a symmetric law, from the log of the one beyond |z|.
func mirror(z, beyond float64) (below, above float64) {
	if z < 0 {
		return beyond, logComplement(beyond)
	}
	return logComplement(beyond), beyond
}

func normalTails(z float64) (below, above float64) { return mirror(z, logNormalTail(math.Abs(z))) }

func (f normal) logTails(x float64, p *arguments) (below, above float64) {
	return normalTails((x - p[0]) / f.sd(p[1]))
}

func (f normal) drift(x float64, p *arguments, k int) float64 {
	if f.byPrecision && k == 1 {
		return (p[0] - x) / (2 * p[1])
	}
	return locationScale{}.drift(x, p, k)
}

func (locationScale) drift(x float64, p *arguments, k int) float64 {
	if k == 0 {
		return 1
	}
	return (x - p[0]) / p[1]
}

func (halfNormal) logTails(x float64, p *arguments) (below, above float64) {
	return math.Log(math.Erf(x / p[0] / math.Sqrt2)), math.Ln2 + logNormalTail(x/p[0])
}

func (halfNormal) drift(x float64, p *arguments, _ int) float64 { return x / p[0] }

func (logNormal) logTails(x float64, p *arguments) (below, above float64) {
	return normalTails((math.Log(x) - p[0]) / p[1])
}

func (logNormal) drift(x float64, p *arguments, k int) float64 {
	return x * locationScale{}.drift(math.Log(x), p, k)
}

// nearLimit is a df or a dispersion past which the limiting law is more accurate than the beta integral.
const nearLimit = 1e8

func (studentT) logTails(x float64, p *arguments) (below, above float64) {
	df, z := p[0], (x-p[1])/p[2]
	if df > nearLimit {
		return normalTails(z)
	}
	outside, _ := logBetaTails(df/2, 0.5, 1/(1+z*z/df), 1/(1+df/(z*z)))
	return mirror(z, outside-math.Ln2)
}

func (studentT) drift(x float64, p *arguments, k int) float64 {
	return arguments{math.NaN(), 1, (x - p[1]) / p[2]}[k]
}

func (halfCauchy) logTails(x float64, p *arguments) (below, above float64) {
	return math.Log(math.Atan2(x, p[0]) * 2 / math.Pi), math.Log(math.Atan2(p[0], x) * 2 / math.Pi)
}

func (halfCauchy) drift(x float64, p *arguments, _ int) float64 { return x / p[0] }

func (cauchy) logTails(x float64, p *arguments) (below, above float64) {
	return mirror(x-p[0], math.Log(math.Atan2(p[1], math.Abs(x-p[0]))/math.Pi))
}

func (laplace) logTails(x float64, p *arguments) (below, above float64) {
	return mirror(x-p[0], -math.Abs(x-p[0])/p[1]-math.Ln2)
}

func (logistic) logTails(x float64, p *arguments) (below, above float64) {
	z := (x - p[0]) / p[1]
	return -softplus(-z), -softplus(z)
}

func (uniform) logTails(x float64, p *arguments) (below, above float64) {
	if p[0] >= p[1] {
		return math.Inf(-1), math.Inf(-1)
	}
	x = min(max(x, p[0]), p[1])
	return math.Log((x - p[0]) / (p[1] - p[0])), math.Log((p[1] - x) / (p[1] - p[0]))
}

func (uniform) drift(x float64, p *arguments, k int) float64 {
	return math.Abs(p[1-k]-x) / (p[1] - p[0])
}

func (exponential) logTails(x float64, p *arguments) (below, above float64) {
	return logComplement(-p[0] * x), -p[0] * x
}

func (exponential) drift(x float64, p *arguments, _ int) float64 { return -x / p[0] }

func (gamma) logTails(x float64, p *arguments) (below, above float64) {
	return logGammaTails(p[0], p[1]*x)
}

func (gamma) drift(x float64, p *arguments, k int) float64 {
	return arguments{math.NaN(), -x / p[1]}[k]
}

func (inverseGamma) logTails(x float64, p *arguments) (below, above float64) {
	above, below = logGammaTails(p[0], p[1]/x)
	return below, above
}

func (inverseGamma) drift(x float64, p *arguments, k int) float64 {
	return arguments{math.NaN(), x / p[1]}[k]
}

func (weibull) logTails(x float64, p *arguments) (below, above float64) {
	y := p[0] * math.Log(x/p[1])
	if above = -math.Exp(y); y < -40 {
		return y, above
	}
	return logComplement(above), above
}

func (weibull) drift(x float64, p *arguments, k int) float64 {
	if k == 0 {
		return -x * math.Log(x/p[1]) / p[0]
	}
	return x / p[1]
}

func (beta) logTails(x float64, p *arguments) (below, above float64) {
	return logBetaTails(p[0], p[1], x, 1-x)
}

func (binomial) logTails(x float64, p *arguments) (below, above float64) {
	if x >= p[0] {
		return 0, math.Inf(-1)
	}
	return logBetaTails(p[0]-x, x+1, 1-p[1], p[1])
}

func (poisson) logTails(x float64, p *arguments) (below, above float64) {
	above, below = logGammaTails(x+1, p[0])
	return below, above
}

func (negativeBinomial) logTails(x float64, p *arguments) (below, above float64) {
	mean, r := p[0], p[1]
	if r > nearLimit*max(mean, 1) {
		return poisson{}.logTails(x, p)
	}
	return logBetaTails(r, x+1, r/(r+mean), mean/(r+mean))
}
