package nuts

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// finder adds to a diagonal metric the directions in which that is too wide or too narrow.
// It takes them from three quarters of a window's pairs, and measures the scale of each on
// the rest, so that a direction which only fits noise comes out near 1 and is dropped.
type finder struct {
	search
	n int
	// rank is the number of directions in the present search. If that is less than n, basis holds them, orthonormal.
	rank  int
	basis []float64
	hubs  *hubs
	// Work space: rank × rank, and vectors.
	jumps, slopes, product []float64
	x, g, values, work     []float64
	along                  []float64 // one for each pair
}

func newFinder(n int, s search) *finder {
	most := s.most(n)
	square := func() []float64 { return make([]float64, most*most) }
	return &finder{
		search: s, n: n, basis: make([]float64, (2*s.hubs+s.blind)*n), hubs: newHubs(n, s),
		jumps: square(), slopes: square(), product: square(),
		x: make([]float64, most), g: make([]float64, most), values: make([]float64, most),
		work: make([]float64, 3*most), along: make([]float64, s.room),
	}
}

// chooseBasis takes as many directions as the window's pairs can tell apart, and reports whether there are any.
func (f *finder) chooseBasis(in *integrator, at *point, w *window) bool {
	const spare = 4
	pairs := w.held()
	if f.rank = f.n; !f.whole || pairs < f.n+spare {
		f.rank = f.hubs.span(f.basis, in, at, w, min(2*f.search.hubs, pairs/2))
		if blind := min(f.blind, pairs/2-f.rank); blind >= 2 {
			f.span(w, blind/2)
		}
	}
	f.x, f.g, f.values = f.x[:f.rank], f.g[:f.rank], f.values[:f.rank]
	square := f.rank * f.rank
	f.jumps, f.slopes, f.product = f.jumps[:square], f.slopes[:square], f.product[:square]
	return f.rank > 0
}

func heldOut(pair int) bool { return pair%4 == 3 }

// extend spoils the window, which ended at the given point, and from which the metric has just been rescaled.
func (f *finder) extend(in *integrator, at *point, w *window) {
	m, pairs := in.metric, w.held()
	for k := range pairs {
		x, g := row(w.jumps, k, f.n), row(w.slopes, k, f.n)
		for i, scale := range m.scale {
			x[i], g[i] = x[i]/scale, g[i]*scale
		}
	}
	if !f.chooseBasis(in, at, w) {
		return
	}
	f.scatter(f.jumps, w.jumps, pairs)
	f.scatter(f.slopes, w.slopes, pairs)
	if !f.solve() {
		return
	}
	for k := range f.rank {
		v := m.direction(k)
		if f.rank == f.n {
			copy(v, row(f.jumps, k, f.rank))
		} else {
			clear(v)
			kernel.Combine(v, 1, v, row(f.jumps, k, f.rank), f.basis, f.n)
		}
		f.values[k] = math.Sqrt(f.takeOut(v, w.jumps, pairs) / f.takeOut(v, w.slopes, pairs))
	}
	// A few narrow directions shrink every scale of a diagonal metric, so the rest are measured again.
	bulk := f.bulk(w)
	if !finite(math.Log(bulk)) {
		return
	}
	kernel.Affine(m.scale, math.Sqrt(bulk), m.scale, 0)
	for k, variance := range f.values {
		if variance /= bulk; finite(math.Log(variance)) && max(variance, 1/variance) > f.worth {
			copy(m.direction(len(m.stretch)), m.direction(k))
			m.stretch = append(m.stretch, math.Sqrt(variance)-1)
		}
	}
}

// takeOut removes the direction v from the rows that are held out, and returns their sum of squares along it.
func (f *finder) takeOut(v, rows []float64, pairs int) (squares float64) {
	for pair := range pairs {
		if heldOut(pair) {
			along := kernel.Dot(v, row(rows, pair, f.n))
			kernel.Axpy(row(rows, pair, f.n), -along, v)
			squares += along * along
		}
	}
	return squares
}

// bulk is the variance of a typical direction: of those outside the basis, or the median if there are none.
func (f *finder) bulk(w *window) float64 {
	if f.rank == f.n {
		copy(f.x, f.values)
		slices.Sort(f.x)
		return f.x[f.rank/2]
	}
	var jumps, slopes float64
	for pair := range w.held() {
		if heldOut(pair) {
			x, g := row(w.jumps, pair, f.n), row(w.slopes, pair, f.n)
			jumps, slopes = jumps+kernel.Dot(x, x), slopes+kernel.Dot(g, g)
		}
	}
	return math.Sqrt(jumps / slopes)
}

// span adds to the basis so many of the widest directions of the jumps, and as many of
// the slopes, which are the posterior's narrowest. It takes two rounds of subspace iteration.
func (f *finder) span(w *window, half int) {
	pairs, first := w.held(), f.rank
	f.rank += 2 * half
	for side, rows := range [2][]float64{w.jumps, w.slopes} {
		basis := f.basis[(first+side*half)*f.n:]
		for round := range 2 {
			for k := range half {
				v := row(basis, k, f.n)
				if round == 0 {
					copy(v, row(rows, k+k/3, f.n)) // the pairs that are not held out
				}
				for pair := range pairs {
					if f.along[pair] = 0; !heldOut(pair) {
						f.along[pair] = kernel.Dot(v, row(rows, pair, f.n))
					}
				}
				kernel.Combine(v, 0, v, f.along[:pairs], rows, f.n)
				orthonormalize(basis, k, f.n)
			}
		}
	}
	for k := first; k < f.rank; k++ {
		orthonormalize(f.basis, k, f.n)
	}
}

// orthonormalize takes the earlier rows out of row k, twice for the sake of rounding, and gives it length 1.
func orthonormalize(rows []float64, k, n int) {
	v := row(rows, k, n)
	for range 2 {
		for j := range k {
			kernel.Axpy(v, -kernel.Dot(v, row(rows, j, n)), row(rows, j, n))
		}
		kernel.Affine(v, 1/math.Sqrt(kernel.Dot(v, v)), v, 0)
	}
}

// scatter sets dst to the cross-product of the rows in the basis, with a slight ridge.
func (f *finder) scatter(dst, rows []float64, pairs int) {
	clear(dst)
	for pair := range pairs {
		if heldOut(pair) {
			continue
		}
		x := row(rows, pair, f.n)
		if f.rank < f.n {
			for k := range f.x {
				f.x[k] = kernel.Dot(x, row(f.basis, k, f.n))
			}
			x = f.x
		}
		for k, a := range x {
			kernel.Axpy(row(dst, k, f.rank), a, x)
		}
	}
	trace := 0.0
	for k := range f.rank {
		trace += dst[k*f.rank+k]
	}
	for k := range f.rank {
		dst[k*f.rank+k] += 1e-13 * trace
	}
}

// solve leaves in the rows of jumps the eigenvectors of Σ, where Σ·slopes·Σ = jumps.
// With slopes = UᵀU, that is Σ = U⁻¹·(U·jumps·Uᵀ)^½·U⁻ᵀ.
func (f *finder) solve() bool {
	r, u := f.rank, f.slopes
	if !linalg.Cholesky(u, r, r) {
		return false
	}
	for i := range r {
		clear(row(u, i, r)[:i])
	}
	for i := range r {
		clear(f.g)
		kernel.Combine(f.g, 1, f.g, row(u, i, r), f.jumps, r)
		for j := range r {
			f.product[i*r+j] = kernel.Dot(f.g, row(u, j, r))
		}
	}
	if !f.eigen(f.product) {
		return false
	}
	clear(f.jumps)
	for k, value := range f.values {
		v := row(f.product, k, r)
		linalg.Solve(u, r, r, v)
		for i, a := range v {
			kernel.Axpy(row(f.jumps, i, r), a*math.Sqrt(max(value, 0)), v)
		}
	}
	return f.eigen(f.jumps)
}

// eigen replaces the symmetric matrix a by its eigenvectors, a row each, and sets values.
func (f *finder) eigen(a []float64) bool {
	r := f.rank
	if !finite(kernel.Dot(a, a)) || !(gonum.Implementation{}).Dsyev(lapack.EVCompute, blas.Upper, r, a, r, f.values, f.work, len(f.work)) {
		return false
	}
	for i := range r {
		for j := range i {
			a[i*r+j], a[j*r+i] = a[j*r+i], a[i*r+j]
		}
	}
	return true
}
