package nuts

import (
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// metric is a square root of the inverse mass matrix,
//
//	L = diag(scale) · (I + Σ stretch[k]·v[k]·v[k]ᵀ)
//
// for orthonormal directions v. With none it is diagonal, and with all it is dense.
// Momenta are kept in the coordinates that L whitens, where they are standard normal.
type metric struct {
	scale      []float64
	stretch    []float64
	directions []float64 // one row for each stretch
	along      []float64 // work space, as long as the most directions
	turned     []float64 // work space
}

func newMetric(n, rank int) *metric {
	m := &metric{
		scale: make([]float64, n), turned: make([]float64, n),
		stretch: make([]float64, 0, rank), directions: make([]float64, rank*n), along: make([]float64, rank),
	}
	for i := range m.scale {
		m.scale[i] = 1
	}
	return m
}

func (m *metric) direction(k int) []float64 { return row(m.directions, k, len(m.scale)) }

func row(matrix []float64, k, n int) []float64 { return matrix[k*n : (k+1)*n] }

// turn sets dst = (I + Σ stretch·v·vᵀ)·x. dst may be x.
func (m *metric) turn(dst, x []float64) {
	for k, stretch := range m.stretch {
		m.along[k] = stretch * kernel.Dot(x, m.direction(k))
	}
	kernel.Combine(dst, 1, x, m.along[:len(m.stretch)], m.directions, len(x))
}

// drift adds step·L·momentum to position.
func (m *metric) drift(position []float64, step float64, momentum []float64) {
	if len(m.stretch) > 0 {
		m.turn(m.turned, momentum)
		momentum = m.turned
	}
	kernel.AddProduct(position, step, m.scale, momentum)
}

// whiten sets force = Lᵀ·gradient.
func (m *metric) whiten(force, gradient []float64) {
	for i, scale := range m.scale {
		force[i] = scale * gradient[i]
	}
	if len(m.stretch) > 0 {
		m.turn(force, force)
	}
}

func (m *metric) save(w *wire.Writer) {
	w.Floats(m.scale)
	w.Int(len(m.stretch))
	w.Floats(m.stretch)
	w.Floats(m.directions[:len(m.stretch)*len(m.scale)])
}

func (m *metric) load(r *wire.Reader) {
	r.Floats(m.scale)
	m.stretch = m.stretch[:readUpTo(r, cap(m.stretch))]
	r.Floats(m.stretch)
	r.Floats(m.directions[:len(m.stretch)*len(m.scale)])
}

func readUpTo(r *wire.Reader, most int) int {
	n := r.Int()
	if n < 0 || n > most {
		r.Fail()
		return 0
	}
	return n
}
