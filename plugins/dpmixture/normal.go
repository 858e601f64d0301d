package dpmixture

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// Matrices in this package are p × p slices, row by row. Symmetric ones have both
// triangles filled unless said otherwise.

var errSingular = errors.New("a cluster's precision matrix is singular to working precision; " +
	`remove columns that are copies or sums of others, or set transform = "standardize"`)

func inverse(a []float64, p int) ([]float64, error) {
	a = slices.Clone(a)
	if _, ok := linalg.Invert(a, p, p, make([]float64, linalg.InverseWork(p))); !ok {
		return nil, errSingular
	}
	return a, nil
}

func logGamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// normalize turns log weights into probabilities.
func normalize(x []float64) {
	top := floats.Max(x)
	for i := range x {
		x[i] = math.Exp(x[i] - top)
	}
	floats.Scale(1/floats.Sum(x), x)
}

// pick returns the index at which the running sum of the probabilities passes u.
func pick(probabilities []float64, u float64) int {
	for i, x := range probabilities {
		if u -= x; u < 0 {
			return i
		}
	}
	return floats.MaxIdx(probabilities) // rounding left the sum below u
}

// normal is N(μ, (UᵀU)⁻¹). Below its diagonal, the factor U is undefined.
type normal struct {
	mean, factor []float64
	shift        []float64 // Uμ
	constant     float64
}

func newNormal(mean, precision []float64) (normal, error) {
	p := len(mean)
	d := normal{factor: slices.Clone(precision), shift: make([]float64, p)}
	if !linalg.Cholesky(d.factor, p, p) {
		return d, errSingular
	}
	d.constant = (linalg.LogDet(d.factor, p, p) - float64(p)*math.Log(2*math.Pi)) / 2
	d.setMean(mean)
	return d, nil
}

func (d *normal) setMean(mean []float64) {
	p := len(mean)
	d.mean = mean
	for i := range p {
		d.shift[i] = floats.Dot(d.factor[i*p+i:(i+1)*p], mean[i:])
	}
}

func (d *normal) logProb(x []float64) float64 {
	p, squares := len(x), 0.0
	for i, z := range d.shift {
		tail := x[i:]
		for j, u := range d.factor[i*p+i:][:len(tail)] {
			z -= u * tail[j]
		}
		squares += z * z
	}
	return d.constant - squares/2
}

// moments are the weighted count, sum and cross-product (upper triangle) of some rows.
type moments struct {
	count      float64
	sum, cross []float64
}

func newMoments(p int) *moments {
	return &moments{sum: make([]float64, p), cross: make([]float64, p*p)}
}

func (s *moments) add(row []float64, weight float64) {
	p := len(row)
	s.count += weight
	for i, x := range row {
		x *= weight
		s.sum[i] += x
		to := s.cross[i*p+i : (i+1)*p]
		for j, y := range row[i:][:len(to)] {
			to[j] += x * y
		}
	}
}

func (s *moments) plus(t *moments) *moments {
	both := newMoments(len(s.sum))
	both.count = s.count + t.count
	floats.AddTo(both.sum, s.sum, t.sum)
	floats.AddTo(both.cross, s.cross, t.cross)
	return both
}

// scatter returns S. With μ integrated out, n rows have the density
// (κ/(κ+n))^(p/2) (2π)^(-np/2) |K|^(n/2) exp(-tr(KS)/2).
func (b *base) scatter(s *moments) []float64 {
	p := b.p
	scatter := make([]float64, p*p)
	for i := range p {
		for j := i; j < p; j++ {
			x := s.cross[i*p+j] - s.sum[i]*s.sum[j]/(b.kappa+s.count)
			scatter[i*p+j], scatter[j*p+i] = x, x
		}
	}
	return scatter
}

// posteriorScale returns D + S.
func (b *base) posteriorScale(s *moments) []float64 {
	scale := b.scatter(s)
	floats.Add(scale, b.scale)
	return scale
}

// logSizeTerm is a cluster's factor αΓ(n) in the prior of the partition, times the
// factor (κ/(κ+n))^(p/2) that its mean leaves.
func (b *base) logSizeTerm(count, concentration float64) float64 {
	return math.Log(concentration) + logGamma(count) + float64(b.p)/2*math.Log(b.kappa/(b.kappa+count))
}
