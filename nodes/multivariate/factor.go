package multivariate

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// factor holds a covariance or precision matrix A = UᵀU, and what follows from it.
type factor struct {
	p           int
	byPrecision bool
	// matrix is A. upper and lower are U and Uᵀ, with their zeros.
	matrix, upper, lower []float64
	valid                bool
	// logScale is the log density at the mean.
	logScale float64
	// changes counts the matrices that have been set.
	changes uint64

	inverse, work []float64
	inverted      uint64 // the value of changes at which inverse was computed
	z             []float64
}

func newFactor(p int, byPrecision bool) *factor {
	return &factor{p: p, byPrecision: byPrecision, matrix: make([]float64, p*p), upper: make([]float64, p*p), lower: make([]float64, p*p),
		inverse: make([]float64, p*p), work: make([]float64, linalg.InverseWork(p)), z: make([]float64, p)}
}

// set reports whether a is symmetric and positive definite. It factors only a matrix that is new.
func (f *factor) set(a []float64) bool {
	if f.changes > 0 && slices.Equal(a, f.matrix) {
		return f.valid
	}
	p := f.p
	f.changes++
	copy(f.matrix, a)
	copy(f.upper, a)
	_, _, skewed := asymmetry(a, p)
	if f.valid = !skewed && linalg.Cholesky(f.upper, p, p); !f.valid {
		return false
	}
	for i := range p {
		clear(f.upper[i*p:][:i])
	}
	kernel.Transpose(p, p, f.upper, p, f.lower, p)
	if f.logScale = linalg.LogDet(f.upper, p, p) / 2; !f.byPrecision {
		f.logScale = -f.logScale
	}
	f.logScale -= float64(p) * logRootTwoPi
	return true
}

const logRootTwoPi = 0.918938533204672741780329736406

// asymmetry finds a cell that differs from its mirror image by more than rounding.
func asymmetry(a []float64, p int) (row, column int, found bool) {
	for i := range p {
		for j, x := range a[i*p:][:i] {
			if d := x - a[j*p+i]; d != 0 && d*d > 1e-16*max(x*x, math.Abs(a[i*p+i]*a[j*p+j])) {
				return j, i, true
			}
		}
	}
	return 0, 0, false
}

// inverseMatrix returns A⁻¹, which is NaN if rounding leaves none.
func (f *factor) inverseMatrix() []float64 {
	if f.inverted != f.changes {
		f.inverted = f.changes
		copy(f.inverse, f.matrix)
		if _, ok := linalg.Invert(f.inverse, f.p, f.p, f.work); !ok {
			fillNaN(f.inverse)
		}
	}
	return f.inverse
}

func (f *factor) precision() []float64 {
	if f.byPrecision {
		return f.matrix
	}
	return f.inverseMatrix()
}

// logDensity is that of a residual r. If pull is not nil, it is set to the precision times r.
func (f *factor) logDensity(r, pull []float64) float64 {
	if f.byPrecision {
		mulT(f.z, f.lower, r)
	} else {
		copy(f.z, r)
		linalg.SolveT(f.upper, f.p, f.p, f.z)
	}
	if pull != nil && f.byPrecision {
		mulT(pull, f.upper, f.z)
	} else if pull != nil {
		copy(pull, f.z)
		linalg.Solve(f.upper, f.p, f.p, pull)
	}
	if squares := kernel.Dot(f.z, f.z); !math.IsNaN(squares) {
		return f.logScale - squares/2
	}
	return math.Inf(-1)
}

// draw sets r to a residual.
func (f *factor) draw(normal func() float64, r []float64) {
	for j := range f.z {
		f.z[j] = normal()
	}
	if f.byPrecision {
		copy(r, f.z)
		linalg.Solve(f.upper, f.p, f.p, r)
	} else {
		mulT(r, f.upper, f.z)
	}
}

// mulT sets dst = Aᵀx, for a square A.
func mulT(dst, a, x []float64) {
	clear(dst)
	kernel.Combine(dst, 1, dst, x, a, len(dst))
}

// addOuter adds x·yᵀ to a square matrix.
func addOuter(dst, x, y []float64) {
	p := len(x)
	kernel.AddTMul(p, p, 1, x, p, y, p, dst, p)
}

// choleskyBack turns the adjoint of U, in the upper triangle of bar, into the symmetric adjoint
// of A = UᵀU. It undoes the steps d = √A₁₁, u = A₁₂/d, A₂₂ -= uuᵀ from the last row up.
func choleskyBack(bar, upper []float64, p int) {
	for i := p - 1; i >= 0; i-- {
		corner := i*p + i
		inverse, diagonal := 1/upper[corner], bar[corner]
		if rest := p - 1 - i; rest > 0 {
			// The adjoint of A₁₂ is (ū - 2·Ā₂₂u)/d, shared between the two triangles.
			row, u := bar[corner+1:][:rest], upper[corner+1:][:rest]
			kernel.Combine(row, -0.5, row, u, bar[corner+p+1:], p)
			for j := range row {
				row[j] *= -inverse
				bar[corner+(j+1)*p] = row[j]
				diagonal -= 2 * row[j] * u[j]
			}
		}
		bar[corner] = diagonal * inverse / 2
	}
}
