package scalar

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// fuseCounts serves counts under their usual link, which it takes off the parameter.
func (s *differential) fuseCounts(adjoints engine.Adjoints, args []*expr.Expr) error {
	link, k := "inv_logit", len(args)-1
	switch s.node.family.(type) {
	case poisson:
		link = "exp"
	case negativeBinomial:
		if link, k = "exp", 0; !s.args[1].single() {
			return nil
		}
	}
	if len(s.args[k].value) != len(s.x) {
		s.fusePooled()
		return nil
	}
	predictor, byProbit := args[k].Predictor(link), false
	if predictor == nil && s.node.family == (bernoulli{}) {
		predictor, byProbit = args[k].Predictor("pnorm"), true
	}
	if predictor == nil {
		s.fuseUnlinked()
		return nil
	}
	args = slices.Clone(args)
	args[k] = predictor
	if err := s.record(adjoints, args...); err != nil {
		return err
	}
	eta := &s.args[k]
	if !eta.varies() { // only the dispersion does
		eta.adjoint = make([]float64, len(s.x))
	}
	switch s.node.family.(type) {
	case bernoulli:
		if byProbit {
			s.sum = s.probit(eta)
		} else {
			s.sum, s.constant = s.logit(&operand{value: []float64{1}}, eta), noConstant
		}
	case binomial:
		if s.sum = s.logit(&s.args[0], eta); args[0].Constant() {
			s.constant = func() float64 { return s.logChoices(&s.args[0]) }
		}
	case poisson:
		s.sum, s.constant = s.logLinear(eta), s.lessLogFactorials
	case negativeBinomial:
		s.sum, s.constant = s.overdispersed(eta, &s.args[1]), s.lessLogFactorials
	}
	return nil
}

func (s *differential) lessLogFactorials() (sum float64) {
	for _, y := range s.x {
		sum -= logFactorial(y)
	}
	return sum
}

func (s *differential) logChoices(trials *operand) float64 {
	sum := s.lessLogFactorials()
	for i, y := range s.x {
		if y > trials.at(i) {
			return math.Inf(-1)
		}
		sum += logFactorial(trials.at(i)) - logFactorial(trials.at(i)-y)
	}
	return sum
}

// fuseUnlinked serves a rate or a probability of any other form.
func (s *differential) fuseUnlinked() {
	switch s.node.family.(type) {
	case bernoulli:
		s.sum = s.trials(&operand{value: []float64{1}}, &s.args[0])
	case binomial:
		s.sum = s.trials(&s.args[0], &s.args[1])
	case poisson:
		s.sum = s.events(&s.args[0])
	}
}

// trials is Σ y·log p + (n - y)·log(1 - p).
func (s *differential) trials(n, chance *operand) func() float64 {
	y, failures, logs := s.x, make([]float64, len(s.x)), make([]float64, len(s.x))
	return func() float64 {
		for i, p := range chance.value {
			if !probability.has(p) {
				return math.Inf(-1)
			}
			failures[i], logs[i] = n.at(i)-y[i], 1-p
			chance.add(i, ratio(y[i], p)-ratio(failures[i], 1-p))
		}
		kernel.Log(logs, logs)
		sum := countsDot(failures, logs)
		kernel.Log(logs, chance.value)
		return sum + countsDot(y, logs)
	}
}

// events is Σ y·log rate - rate.
func (s *differential) events(rate *operand) func() float64 {
	y, logs := s.x, make([]float64, len(s.x))
	return func() float64 {
		for i, r := range rate.value {
			if !(r >= 0) {
				return math.Inf(-1)
			}
			rate.add(i, ratio(y[i], r)-1)
		}
		kernel.Log(logs, rate.value)
		return countsDot(y, logs) - kernel.Sum(rate.value)
	}
}

// countsDot is Σ y·η, where a count of 0 allows any η, such as the log of an exposure of 0.
func countsDot(y, eta []float64) float64 {
	sum := kernel.Dot(y, eta)
	if !math.IsNaN(sum) {
		return sum
	}
	sum = 0
	for i, count := range y {
		if count != 0 {
			sum += count * eta[i]
		}
	}
	return sum
}

// logit is Σ y·η - n·log(1 + exp η).
func (s *differential) logit(trials, eta *operand) func() float64 {
	y, softplus, slope := s.x, make([]float64, len(s.x)), eta.adjoint
	return func() (sum float64) {
		kernel.Logistic(softplus, slope, eta.value)
		if trials.single() {
			lessFrom(y, trials.value[0], slope)
			sum = kernel.Dot(y, eta.value) - trials.value[0]*kernel.Sum(softplus)
		} else {
			kernel.Mul(slope, slope, trials.value)
			lessFrom(y, 1, slope)
			sum = kernel.Dot(y, eta.value) - kernel.Dot(trials.value, softplus)
		}
		if !math.IsNaN(sum) {
			return sum
		}
		// An infinite η is in order where it makes its cell certain.
		sum = 0
		for i, x := range eta.value {
			if n := trials.at(i); !(math.IsInf(x, -1) && y[i] == 0 || math.IsInf(x, 1) && y[i] == n) {
				sum += y[i]*x - n*softplus[i]
			}
		}
		return sum
	}
}

// lessFrom sets x to y - a·x.
func lessFrom(y []float64, a float64, x []float64) { kernel.Combine(x, -a, x, []float64{1}, y, len(y)) }

// logLinear is Σ y·η - exp η.
func (s *differential) logLinear(eta *operand) func() float64 {
	y, slope := s.x, eta.adjoint
	return func() float64 {
		kernel.Exp(slope, eta.value)
		sum := countsDot(y, eta.value) - kernel.Sum(slope)
		lessFrom(y, 1, slope)
		return sum
	}
}

// overdispersed is Σ log Γ(r + y) - log Γ(r) + y·t - (y + r)·log(1 + exp t), with t = η - log r.
func (s *differential) overdispersed(eta, dispersion *operand) func() float64 {
	y, slope := s.x, eta.adjoint
	t, softplus := make([]float64, len(y)), make([]float64, len(y))
	rising := newRisingSum(y)
	s.reread = rising.tabulate
	return func() float64 {
		r := dispersion.value[0]
		if !positive.has(r) {
			return math.Inf(-1)
		}
		kernel.Affine(t, 1, eta.value, -math.Log(r))
		kernel.Logistic(softplus, slope, t)
		total := kernel.Sum(softplus)
		sum := countsDot(y, t) - kernel.Dot(y, softplus) - r*total
		kernel.Affine(t, 1, y, r)
		kernel.Mul(slope, slope, t)
		lessFrom(y, 1, slope)
		if dispersion.varies() {
			value, derivative := rising.at(r)
			sum, dispersion.adjoint[0] = sum+value, derivative-total-kernel.Sum(slope)/r
		}
		return sum
	}
}

// risingSum is Σ log Γ(r + y) - log Γ(r) over counts y. For small counts that is
// Σ above[k]·log(r + k), where above[k] of them exceed k.
type risingSum struct{ y, above, logs, large []float64 }

func newRisingSum(y []float64) *risingSum {
	limit := min(8*len(y), 1024)
	return &risingSum{y, make([]float64, limit), make([]float64, limit), make([]float64, 0, len(y))}
}

func (s *risingSum) tabulate() {
	above, top := s.above[:cap(s.above)], 0
	clear(above)
	s.large = s.large[:0]
	for _, y := range s.y {
		if y > float64(len(above)) {
			s.large = append(s.large, y)
		} else if y >= 1 {
			above[int(y)-1]++
			top = max(top, int(y))
		}
	}
	for k := top - 2; k >= 0; k-- {
		above[k] += above[k+1]
	}
	s.above = above[:top]
}

func (s *risingSum) at(r float64) (value, derivative float64) {
	logs := s.logs[:len(s.above)]
	for k, count := range s.above {
		logs[k] = r + float64(k)
		derivative += count / logs[k]
	}
	kernel.Log(logs, logs)
	value = kernel.Dot(logs, s.above)
	if len(s.large) > 0 {
		derivative -= float64(len(s.large)) * digamma(r)
	}
	for _, y := range s.large {
		value, derivative = value+logRising(r, y), derivative+digamma(r+y)
	}
	return value, derivative
}
