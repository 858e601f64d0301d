package scalar

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// manyCells is the count from which the vector kernels repay their calls.
const manyCells = 16

// fuse sets sum to a form that is faster than going cell by cell, if the node has one.
func (s *differential) fuse(adjoints engine.Adjoints, args []*expr.Expr) error {
	n := s.node
	held := !slices.ContainsFunc(s.args, func(o operand) bool { return o.varies() })
	if _, isFlat := n.family.(flat); isFlat && !n.info.Observed {
		s.sum = s.prior(flat{})
		return nil
	}
	if err := s.fuseSurvival(adjoints, args); err != nil || s.sum != nil {
		return err
	}
	if !n.plainLaw() {
		// The mass of a cut is then constant.
		if f, ok := n.family.(shaped); ok && held && !n.info.Observed && !s.lower.varies() && !s.upper.varies() {
			s.sum = s.prior(f)
		}
		return nil
	}
	switch f := n.family.(type) {
	case normal:
		return s.fuseNormal(adjoints, args, f.byPrecision, s.x)
	case logNormal:
		if s.dx == nil {
			return s.fuseNormal(adjoints, args, false, s.logCells())
		}
	case bernoulli, binomial, poisson, negativeBinomial:
		return s.fuseCounts(adjoints, args)
	case studentT:
		if (!held || len(s.x) >= manyCells) && s.args[0].single() && s.args[2].single() {
			s.sum = s.student(&s.args[0], &s.args[1], &s.args[2])
		}
	case cauchy:
		if len(s.x) >= manyCells && s.args[1].single() {
			s.sum = s.student(&operand{value: []float64{1}}, &s.args[0], &s.args[1])
		}
	case gamma:
		if !held && s.args[0].single() {
			s.sum = s.gamma(&s.args[0], &s.args[1])
		}
	case beta:
		if s.dx == nil && len(s.x) >= manyCells && len(s.args[0].value) == len(s.x) && len(s.args[1].value) == len(s.x) {
			s.sum = s.beta(&s.args[0], &s.args[1])
		}
	}
	if f, ok := n.family.(shaped); ok && held && s.sum == nil {
		s.sum = s.prior(f)
	}
	return nil
}

// A shaped family gives its log density up to terms without x, and the slope of that in x.
type shaped interface {
	shape(x float64, p *arguments) (logDensity, slope float64)
}

func (flat) shape(float64, *arguments) (float64, float64) { return 0, 0 }

func (f normal) shape(x float64, p *arguments) (float64, float64) {
	pull := (p[0] - x) * precisionOf(p[1], f.byPrecision)
	return pull * (x - p[0]) / 2, pull
}

func (halfNormal) shape(x float64, p *arguments) (float64, float64) {
	pull := -x / (p[0] * p[0])
	return pull * x / 2, pull
}

func (logNormal) shape(x float64, p *arguments) (float64, float64) {
	y := math.Log(x)
	logDensity, slope := normal{}.shape(y, p)
	return logDensity - y, (slope - 1) / x
}

func (studentT) shape(x float64, p *arguments) (float64, float64) {
	r, spread := x-p[1], p[0]*p[2]*p[2]
	return -(p[0] + 1) / 2 * math.Log1p(r*r/spread), -(p[0] + 1) * r / (spread + r*r)
}

func cauchyShape(r, scale float64) (float64, float64) {
	total := scale*scale + r*r
	return -math.Log(total), -2 * r / total
}

func (cauchy) shape(x float64, p *arguments) (float64, float64)      { return cauchyShape(x-p[0], p[1]) }
func (halfCauchy) shape(x float64, p *arguments) (float64, float64)  { return cauchyShape(x, p[0]) }
func (exponential) shape(x float64, p *arguments) (float64, float64) { return -p[0] * x, -p[0] }

func (gamma) shape(x float64, p *arguments) (float64, float64) {
	return timesLog(p[0]-1, x) - p[1]*x, (p[0]-1)/x - p[1]
}

func (inverseGamma) shape(x float64, p *arguments) (float64, float64) {
	return -(p[0]+1)*math.Log(x) - p[1]/x, (p[1]/x - p[0] - 1) / x
}

func (beta) shape(x float64, p *arguments) (float64, float64) {
	return timesLog(p[0]-1, x) + timesLog(p[1]-1, 1-x), (p[0]-1)/x - (p[1]-1)/(1-x)
}

// prior serves a law whose parameters are held.
func (s *differential) prior(f shaped) func() float64 {
	p, support := new(arguments), s.node.support
	return func() (sum float64) {
		for i, x := range s.x {
			for k := range s.args {
				p[k] = s.args[k].at(i)
			}
			if !support.has(x) || !s.node.valid(p) || !(x >= s.lower.at(i) && x <= s.upper.at(i)) {
				return math.Inf(-1)
			}
			logDensity, slope := f.shape(x, p)
			if sum += logDensity; s.dx != nil {
				s.dx[i] = slope
			}
		}
		return sum
	}
}

// student serves one df and one scale for all cells.
func (s *differential) student(df, location, scale *operand) func() float64 {
	n := float64(len(s.x))
	r, logs := make([]float64, len(s.x)), make([]float64, len(s.x))
	if df.varies() { // as that of a Cauchy law never does, so sum leaves out more
		s.addConstant(-n * math.Log(math.Pi) / 2)
	}
	return func() float64 {
		nu, sigma := df.value[0], scale.value[0]
		if !positive.has(nu) || !positive.has(sigma) {
			return math.Inf(-1)
		}
		subtract(r, s.x, location)
		// With t = r²/(ν σ²), sumLogs is Σ log(1 + t) and shares is Σ t/(1 + t).
		var sumLogs, shares float64
		per := 1 / (nu * sigma * sigma)
		for i, residual := range r {
			t := residual * residual * per
			u := 1 + t
			w := 1 / u
			logs[i], r[i] = u, residual*w
			sumLogs, shares = sumLogs+(t-(u-1))*w, shares+t*w // the first restores what 1 + t rounds off
		}
		kernel.Log(logs, logs)
		sumLogs += kernel.Sum(logs)
		s.pull(location, (nu+1)*per, r)
		sum := -(nu + 1) / 2 * sumLogs
		if scale.varies() {
			sum, scale.adjoint[0] = sum-n*math.Log(sigma), ((nu+1)*shares-n)/sigma
		}
		if df.varies() {
			sum += n * (logRising(nu/2, 0.5) - math.Log(nu)/2)
			df.adjoint[0] = (n*(digamma((nu+1)/2)-digamma(nu/2)) - sumLogs + ((nu+1)*shares-n)/nu) / 2
		}
		return sum
	}
}

// gamma serves one shape for all cells.
func (s *differential) gamma(shape, rate *operand) func() float64 {
	n := float64(len(s.x))
	logs, heldLogs := make([]float64, len(s.x)), 0.0
	sumLogs := func(x []float64) float64 {
		kernel.Log(logs[:len(x)], x)
		return kernel.Sum(logs[:len(x)]) * n / float64(len(x))
	}
	s.reread, s.constant = func() { heldLogs = sumLogs(s.x) }, noConstant
	return func() (sum float64) {
		a, logX, logRate := shape.value[0], heldLogs, sumLogs(rate.value)
		if !positive.has(a) {
			return math.Inf(-1)
		}
		if s.dx != nil {
			logX = sumLogs(s.x)
		}
		for i, x := range s.x {
			b := rate.at(i)
			sum -= b * x
			if rate.add(i, a/b-x); s.dx != nil {
				s.dx[i] = (a-1)/x - b
			}
		}
		if shape.varies() {
			sum, shape.adjoint[0] = sum-n*lgamma(a), logRate+logX-n*digamma(a)
		}
		return sum + a*logRate + (a-1)*logX
	}
}
