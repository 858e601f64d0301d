package scalar

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

func precisionOf(spread float64, byPrecision bool) float64 {
	if byPrecision {
		return spread
	}
	return 1 / (spread * spread)
}

// subtract sets r to x less the location.
func subtract(r, x []float64, location *operand) {
	if location.single() {
		kernel.Affine(r, 1, x, -location.value[0])
		return
	}
	copy(r, x)
	kernel.Axpy(r, -1, location.value)
}

// pull takes weight·r as the derivatives in the location, and their negatives as those in x.
func (s *differential) pull(location *operand, weight float64, r []float64) {
	if s.dx != nil {
		kernel.Affine(s.dx, -weight, r, 0)
	}
	if location.varies() && location.single() {
		location.adjoint[0] = weight * kernel.Sum(r)
	} else if location.varies() {
		kernel.Affine(location.adjoint, weight, r, 0)
	}
}

// fuseNormal serves normal cells x. Many that are held are replaced by sufficient statistics where few suffice.
func (s *differential) fuseNormal(adjoints engine.Adjoints, args []*expr.Expr, byPrecision bool, x []float64) error {
	s.addConstant(-float64(len(x)) * logRootTwoPi)
	if s.dx == nil && len(x) >= 2*manyCells && !s.whole {
		if err := s.fuseGroups(adjoints, args, byPrecision, x); err != nil || s.sum != nil {
			return err
		}
		if err := s.fuseRegression(adjoints, args, byPrecision, x); err != nil || s.sum != nil {
			return err
		}
	}
	switch variance := args[1].Predictor("sqrt"); {
	case s.args[1].single():
		s.sum = s.equalNormal(x, new(float64), byPrecision)
	case byPrecision:
		s.sum = s.unequalNormal(x, 0.5)
	case variance == nil:
		s.sum = s.unequalNormal(x, -1)
	default:
		if err := s.record(adjoints, args[0], variance); err != nil {
			return err
		}
		s.sum = s.unequalNormal(x, -0.5)
	}
	return nil
}

// fuseRegression serves one spread, and a mean that is linear in a few numbers. It leaves sum nil for any others.
func (s *differential) fuseRegression(adjoints engine.Adjoints, args []*expr.Expr, byPrecision bool, x []float64) error {
	if !s.args[1].single() {
		return nil
	}
	reduction := args[0].Reduce(len(x))
	if reduction == nil {
		return nil
	}
	if err := s.record(adjoints, reduction.Short, args[1]); err != nil {
		return err
	}
	short, rest, fill := make([]float64, reduction.Short.Len()), new(float64), s.reread
	s.reread = func() {
		if fill != nil {
			fill()
		}
		*rest = reduction.Project(short, x)
	}
	s.sum = s.equalNormal(short, rest, byPrecision)
	return nil
}

// normalTerms is the log density of n cells whose spread is element j, from the squares of their residuals.
func normalTerms(spread *operand, j int, byPrecision bool, n, squares float64) float64 {
	v := spread.at(j)
	scaled := squares * precisionOf(v, byPrecision)
	switch {
	case !(v > 0 && v <= math.MaxFloat64):
		return math.Inf(-1)
	case !spread.varies():
		return -scaled / 2
	case byPrecision:
		spread.add(j, (n/v-squares)/2)
		return (n*math.Log(v) - scaled) / 2
	}
	spread.add(j, (scaled-n)/v)
	return -n*math.Log(v) - scaled/2
}

// equalNormal serves one spread for all cells. rest adds to the squares of the residuals.
func (s *differential) equalNormal(x []float64, rest *float64, byPrecision bool) func() float64 {
	mean, spread := &s.args[0], &s.args[1]
	n, r := float64(len(s.x)), make([]float64, len(x))
	return func() float64 {
		precision, squares := precisionOf(spread.value[0], byPrecision), *rest
		if len(x) >= manyCells {
			subtract(r, x, mean)
			squares += kernel.Dot(r, r)
			s.pull(mean, precision, r)
		} else {
			for i, value := range x {
				residual := value - mean.at(i)
				squares += residual * residual
				if mean.add(i, precision*residual); s.dx != nil {
					s.dx[i] = -precision * residual
				}
			}
		}
		return normalTerms(spread, 0, byPrecision, n, squares)
	}
}

// unequalNormal serves a spread v for each cell, with 1/sd = v^power: an sd, a variance or a precision.
func (s *differential) unequalNormal(x []float64, power float64) func() float64 {
	mean, spread := &s.args[0], &s.args[1]
	r, weighted, inverse := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	precision := spread.value
	switch power {
	case -0.5:
		precision = inverse
	case -1:
		precision = make([]float64, len(x))
	}
	var version uint64
	valid := false
	return func() float64 {
		if spread.varies() || !valid || version != s.tape.HeldVersion() {
			if version, valid = s.tape.HeldVersion(), invert(inverse, spread.value); !valid {
				return math.Inf(-1)
			}
			if power == -1 {
				kernel.Mul(precision, inverse, inverse)
			}
		}
		subtract(r, x, mean)
		kernel.Mul(weighted, r, precision)
		s.pull(mean, 1, weighted)
		sum := -kernel.Dot(r, weighted) / 2
		if !spread.varies() {
			return sum
		}
		// The density is v^power·exp(-z²/2), with the derivative power·(1 - z²)/v in v.
		kernel.Mul(r, r, weighted)
		kernel.Affine(r, -power, r, power)
		kernel.Mul(spread.adjoint, r, inverse)
		kernel.Log(r, spread.value)
		return sum + power*kernel.Sum(r)
	}
}

// invert sets dst to 1/x, if all of x are positive and finite.
func invert(dst, x []float64) bool {
	dst = dst[:len(x)]
	for i, v := range x {
		if !(v > 0 && v <= math.MaxFloat64) {
			return false
		}
		dst[i] = 1 / v
	}
	return true
}
