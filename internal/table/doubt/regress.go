package doubt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// ridge keeps a correlation matrix invertible when columns are exactly dependent.
const ridge = 1e-9

// correlations is the correlation matrix of p columns over n rows, with each gap at its column's mean.
type correlations struct {
	n, p     int
	r        []float64
	mean, sd []float64
}

func correlate(columns [][]float64) *correlations {
	n, p := len(columns[0]), len(columns)
	c := &correlations{n, p, make([]float64, p*p), make([]float64, p), make([]float64, p)}
	for j, values := range columns {
		mean, variance := spread(values)
		c.mean[j], c.sd[j] = mean, math.Sqrt(variance)
	}
	const rows = 128
	z := make([]float64, rows*p)
	for from := 0; from < n; from += rows {
		m := min(rows, n-from)
		clear(z)
		for j, values := range columns {
			for i, x := range values[from : from+m] {
				if !math.IsNaN(x) && c.sd[j] > 0 {
					z[i*p+j] = (x - c.mean[j]) / c.sd[j]
				}
			}
		}
		linalg.AddTMulUpper(p, m, z, p, z, p, c.r, p)
	}
	scale := make([]float64, p)
	for j := range p {
		scale[j] = 1 / math.Sqrt(max(c.r[j*p+j], ridge))
	}
	for j := range p {
		for k := j + 1; k < p; k++ {
			c.r[j*p+k] *= scale[j] * scale[k]
		}
		c.r[j*p+j] = 1 + ridge
	}
	linalg.Mirror(c.r, p, p)
	return c
}

// inverse returns nil if rounding has made the matrix indefinite.
func (c *correlations) inverse() []float64 {
	k := slices.Clone(c.r)
	if _, ok := linalg.Invert(k, c.p, c.p, make([]float64, linalg.InverseWork(c.p))); !ok {
		return nil
	}
	linalg.Mirror(k, c.p, c.p)
	return k
}

// explain regresses a column on others by forward selection, passing over those marked in skip. It stops
// when the share of variance left is down to goal, or when n times the next squared partial correlation
// is below least. It returns the columns chosen and that share.
func (c *correlations) explain(target int, skip []bool, goal, least float64) (chosen []int, left float64) {
	row := func(j int) []float64 { return slices.Clone(c.r[j*c.p : (j+1)*c.p]) }
	// Given the chosen columns: each one's covariance with the target, and its variance.
	covariance, variance := row(target), slices.Repeat([]float64{1 + ridge}, c.p)
	var factor [][]float64
	for left = 1; left > goal && len(chosen) < c.n-6; {
		best, gain := -1, least*left/float64(c.n-len(chosen))
		for j, s := range covariance {
			if s*s > gain*variance[j] && j != target && !skip[j] && variance[j] > 1e-6 {
				best, gain = j, s*s/variance[j]
			}
		}
		if best < 0 {
			break
		}
		next := row(best)
		for _, earlier := range factor {
			floats.AddScaled(next, -earlier[best], earlier)
		}
		root := math.Sqrt(variance[best])
		floats.Scale(1/root, next)
		floats.AddScaled(covariance, -covariance[best]/root, next)
		for j, x := range next {
			variance[j] -= x * x
		}
		factor, chosen, left = append(factor, next), append(chosen, best), left-gain
	}
	return chosen, left
}

// relation is a linear combination of columns that varies little over the rows that have them all.
type relation struct {
	members []int // positions among the columns searched
	values  [][]float64
	*correlations
	precision []float64
}

// relate fits a relation, and drops the members that the first does not need. It returns nil if none is left.
func relate(columns []Column, members []int) *relation {
	for len(members) > 1 {
		r := &relation{members: members, values: complete(pick(columns, members))}
		free := len(r.values[0]) - len(members)
		if free < 5 {
			return nil
		}
		r.correlations = correlate(r.values)
		if r.precision = r.inverse(); r.precision == nil {
			return nil
		}
		needed := members[:1:1]
		for a := 1; a < r.p; a++ {
			if partial := r.partial(0, a); partial*float64(free) > 9*(1-partial) && partial > 0.02 {
				needed = append(needed, members[a])
			}
		}
		if len(needed) == len(members) {
			return r
		}
		members = needed
	}
	return nil
}

func pick(columns []Column, positions []int) []Column {
	picked := make([]Column, len(positions))
	for a, j := range positions {
		picked[a] = columns[j]
	}
	return picked
}

// partial returns the squared partial correlation of two members.
func (r *relation) partial(a, b int) float64 {
	k := r.precision
	return k[a*r.p+b] * k[a*r.p+b] / (k[a*r.p+a] * k[b*r.p+b])
}

// unexplained returns 1 - R² of a member, adjusted for the number of the others.
func (r *relation) unexplained(a int) float64 {
	return float64(r.n-1) / float64(r.n-r.p) / r.precision[a*r.p+a]
}

// weights returns the w, with w[a] = 1, for which Σ w[b] (x[b] - mean[b]) is the residual of member a.
func (r *relation) weights(a int) []float64 {
	w := make([]float64, r.p)
	for b := range w {
		if r.sd[b] > 0 {
			w[b] = r.precision[a*r.p+b] / r.precision[a*r.p+a] * r.sd[a] / r.sd[b]
		}
	}
	return w
}

func (r *relation) residuals(a int) []float64 {
	residuals := make([]float64, r.n)
	for b, w := range r.weights(a) {
		for i, x := range r.values[b] {
			residuals[i] += w * (x - r.mean[b])
		}
	}
	return residuals
}
