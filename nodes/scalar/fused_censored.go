package scalar

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// fuseSurvival serves many observations of the laws that are often censored, if each has its own location and all share a spread.
func (s *differential) fuseSurvival(adjoints engine.Adjoints, args []*expr.Expr) error {
	n := s.node
	each := func(k int) bool { return len(s.args[k].value) == len(s.x) }
	if s.dx != nil || !n.info.Observed || n.isCut() || len(s.x) < manyCells {
		return nil
	}
	if !n.support.has(-1) && slices.Contains(n.value.Data(), 0) {
		return nil // which has no logarithm
	}
	switch f := n.family.(type) {
	case normal:
		if n.censored != nil && each(0) && s.args[1].single() {
			s.sum = s.censoredNormal(s.x, f.byPrecision)
		}
	case logNormal:
		if n.censored != nil && each(0) && s.args[1].single() {
			s.sum = s.censoredNormal(s.logCells(), false)
		}
	case logistic:
		if each(0) && s.args[1].single() {
			s.sum = s.standardised(s.logisticTerms())
		}
	case laplace:
		if n.censored == nil && each(0) && s.args[1].single() {
			s.sum = s.standardised(laplaceTerms)
		}
	case weibull:
		if each(1) && s.args[0].single() {
			return s.fuseHazards(adjoints, args[0], args[1], 1)
		}
	case exponential:
		if each(0) {
			return s.fuseHazards(adjoints, expr.Number(1), args[0], -1)
		}
	}
	return nil
}

// sides lists the places in x of the censored cells, with 1 for each that is at most its value and -1 for the others.
func (s *differential) sides() (places []int, signs []float64) {
	for i := 0; i < len(s.x) && s.node.censored != nil; i++ {
		switch s.node.censored[s.cell(i)] {
		case atMost:
			places, signs = append(places, i), append(signs, 1)
		case atLeast:
			places, signs = append(places, i), append(signs, -1)
		}
	}
	return places, signs
}

// logCells returns the logs of x, which it keeps up to date, and takes the Jacobian of the exact ones as the constant.
func (s *differential) logCells() []float64 {
	logs := make([]float64, len(s.x))
	places, _ := s.sides()
	s.reread = func() { kernel.Log(logs, s.x) }
	s.constant = func() float64 {
		sum := -kernel.Sum(logs)
		for _, i := range places {
			sum += logs[i]
		}
		return sum
	}
	return logs
}

// censoredNormal adds log Φ(±z) over the censored cells to the density of the others.
func (s *differential) censoredNormal(x []float64, byPrecision bool) func() float64 {
	mean, spread := &s.args[0], &s.args[1]
	places, signs := s.sides()
	exact := float64(len(x) - len(places))
	z, tails := make([]float64, len(x)), newLogCDFs(len(places))
	s.addConstant(-exact * logRootTwoPi)
	return func() float64 {
		v := spread.value[0]
		if !positive.has(v) {
			return math.Inf(-1)
		}
		root := math.Sqrt(precisionOf(v, byPrecision))
		subtract(z, x, mean)
		kernel.Affine(z, root, z, 0)
		for k, i := range places {
			tails.z[k], z[i] = signs[k]*z[i], 0
		}
		tails.evaluate()
		squares := kernel.Dot(z, z)
		for k, i := range places {
			z[i] = -signs[k] * tails.slopes[k]
		}
		s.pull(mean, root, z)
		if inLogRoot := exact - squares + kernel.Dot(tails.z, tails.slopes); byPrecision {
			spread.add(0, inLogRoot/(2*v))
		} else {
			spread.add(0, -inLogRoot/v)
		}
		return exact*math.Log(root) - squares/2 + kernel.Sum(tails.logs)
	}
}

// standardised serves a law of location + scale·z. terms returns the sum of the cells' terms in z, and stores their slopes.
func (s *differential) standardised(terms func(slopes, z []float64) float64) func() float64 {
	location, scale := &s.args[0], &s.args[1]
	places, _ := s.sides()
	exact, z, slopes := float64(len(s.x)-len(places)), make([]float64, len(s.x)), make([]float64, len(s.x))
	s.constant = noConstant
	return func() float64 {
		v := scale.value[0]
		if !positive.has(v) {
			return math.Inf(-1)
		}
		subtract(z, s.x, location)
		kernel.Affine(z, 1/v, z, 0)
		sum := terms(slopes, z)
		s.pull(location, -1/v, slopes)
		scale.add(0, -(exact+kernel.Dot(slopes, z))/v)
		return sum - exact*math.Log(v)
	}
}

func laplaceTerms(slopes, z []float64) float64 {
	for i, x := range z {
		slopes[i] = math.Copysign(1, -x)
	}
	return kernel.Dot(slopes, z) - float64(len(z))*math.Ln2
}

// logisticTerms are a·z - b·log(1 + exp z). An exact cell has (a, b) = (1, 2), one that is at most its value (1, 1), and the rest (0, 1).
func (s *differential) logisticTerms() func(slopes, z []float64) float64 {
	a, b, softplus := slices.Repeat([]float64{1}, len(s.x)), slices.Repeat([]float64{2}, len(s.x)), make([]float64, len(s.x))
	places, signs := s.sides()
	for k, i := range places {
		a[i], b[i] = max(signs[k], 0), 1
	}
	return func(slopes, z []float64) float64 {
		kernel.Logistic(softplus, slopes, z)
		kernel.Mul(slopes, slopes, b)
		lessFrom(a, 1, slopes)
		return kernel.Dot(a, z) - kernel.Dot(b, softplus)
	}
}

// fuseHazards serves the Weibull law whose scale is an expression to the power sign, if that is exp(η).
// With z = shape·(log x - sign·η), a cell has the log survival -exp z, and an exact one adds log(shape/x) + z.
func (s *differential) fuseHazards(adjoints engine.Adjoints, shape, scale *expr.Expr, sign float64) error {
	predictor := scale.Predictor("exp")
	if predictor == nil {
		return nil
	}
	if err := s.record(adjoints, shape, predictor); err != nil {
		return err
	}
	power, eta, logs := &s.args[0], &s.args[1], s.logCells()
	places, signs := s.sides()
	exact := float64(len(logs) - len(places))
	z, slopes, past := make([]float64, len(logs)), make([]float64, len(logs)), make([]float64, len(places))
	s.sum = func() float64 {
		k := power.value[0]
		if !positive.has(k) {
			return math.Inf(-1)
		}
		kernel.Combine(z, k, logs, []float64{-sign * k}, eta.value, len(z))
		kernel.Exp(slopes, z)
		sum := exact * math.Log(k)
		for at, i := range places {
			sum += censoredHazard(z[i], slopes[i], signs[at], &past[at]) - z[i]
			slopes[i] = 0
		}
		sum += kernel.Sum(z) - kernel.Sum(slopes)
		kernel.Affine(slopes, -1, slopes, 1)
		for at, i := range places {
			slopes[i] = past[at]
		}
		s.pull(eta, -sign*k, slopes)
		power.add(0, (exact+kernel.Dot(slopes, z))/k)
		return sum
	}
	return nil
}

// censoredHazard is the term of a censored cell whose cumulative hazard is exp z. It stores the slope in z.
func censoredHazard(z, hazard, sign float64, slope *float64) float64 {
	switch {
	case sign < 0:
		*slope = -hazard
		return -hazard
	case z < -40:
		*slope = 1
		return z
	}
	*slope = math.Exp(z-hazard) / -math.Expm1(-hazard)
	return logComplement(-hazard)
}
