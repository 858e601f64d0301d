package dpmixture

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Matrices in this package are p × p slices, row by row. Symmetric ones have both
// triangles filled unless said otherwise.

var errSingular = errors.New("a cluster's precision matrix is singular to working precision; " +
	`remove columns that are copies or sums of others, or set transform = "standardize"`)

// cholesky returns the upper triangular U with UᵀU = a. Below the diagonal it holds what a does.
func cholesky(a []float64, p int) ([]float64, error) {
	u, ok := lapack64.Potrf(blas64.Symmetric{N: p, Stride: p, Uplo: blas.Upper, Data: slices.Clone(a)})
	if !ok {
		return nil, errSingular
	}
	return u.Data, nil
}

func inverse(a []float64, p int) ([]float64, error) {
	u, err := cholesky(a, p)
	if err != nil {
		return nil, err
	}
	if _, ok := lapack64.Potri(blas64.Triangular{N: p, Stride: p, Uplo: blas.Upper, Diag: blas.NonUnit, Data: u}); !ok {
		return nil, errSingular
	}
	for i := range p {
		for j := range i {
			u[i*p+j] = u[j*p+i]
		}
	}
	return u, nil
}

func diagonal(a []float64, p int) bool {
	for at, x := range a {
		if x != 0 && at/p != at%p {
			return false
		}
	}
	return true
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

// normal is N(μ, (UᵀU)⁻¹).
type normal struct {
	mean, factor []float64
	shift        []float64 // Uμ
	constant     float64
}

func newNormal(mean, factor []float64) normal {
	p := len(mean)
	d := normal{mean: mean, factor: factor, shift: make([]float64, p), constant: -float64(p) / 2 * math.Log(2*math.Pi)}
	for i := range p {
		d.shift[i] = floats.Dot(factor[i*p+i:(i+1)*p], mean[i:])
		d.constant += math.Log(factor[i*p+i])
	}
	return d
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
