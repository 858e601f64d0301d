package nuts

import (
	"math"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// window collects, for each transition, the jump x in position and the change g in gradient.
// The inverse mass matrix Σ that solves Σ·Σggᵀ·Σ = Σxxᵀ minimises the Fisher divergence of the
// whitened posterior from a standard normal. For a normal posterior g = -Σ⁻¹x, so a few pairs
// give its covariance exactly, however little of it they cover.
//
// Both ends of a jump lie under the same values of all other nodes. So in a shared chain
// this is the scale of the conditional, which the draws themselves would overstate.
type window struct {
	count                     int
	jumpSquares, slopeSquares []float64
	jumps, slopes             []float64 // the latest pairs, a row each
	room                      int       // for so many
}

func newWindow(n, room int) *window {
	return &window{
		jumpSquares: make([]float64, n), slopeSquares: make([]float64, n),
		jumps: make([]float64, room*n), slopes: make([]float64, room*n), room: room,
	}
}

func (w *window) held() int { return min(w.count, w.room) }

func (w *window) reset() {
	w.count = 0
	clear(w.jumpSquares)
	clear(w.slopeSquares)
}

func (w *window) add(from, to *point) {
	n, moved := len(from.position), false
	for i, x := range from.position {
		moved = moved || x != to.position[i]
	}
	if !moved {
		return
	}
	for i := range n {
		x, g := to.position[i]-from.position[i], to.gradient[i]-from.gradient[i]
		w.jumpSquares[i] += x * x
		w.slopeSquares[i] += g * g
		if w.room > 0 {
			at := w.count%w.room*n + i
			w.jumps[at], w.slopes[at] = x, g
		}
	}
	w.count++
}

// rescale sets the best diagonal metric.
func (w *window) rescale(m *metric) {
	const widest = 1e3 // where the density is straight, the best scale is infinite
	m.stretch = m.stretch[:0]
	for i, old := range m.scale {
		if scale := math.Sqrt(math.Sqrt(w.jumpSquares[i] / w.slopeSquares[i])); scale > 0 {
			m.scale[i] = min(scale, old*widest)
		}
	}
}

func (w *window) save(out *wire.Writer) {
	out.Int(w.count)
	out.Floats(w.jumpSquares)
	out.Floats(w.slopeSquares)
	out.Floats(w.jumps[:w.held()*len(w.jumpSquares)])
	out.Floats(w.slopes[:w.held()*len(w.jumpSquares)])
}

func (w *window) load(r *wire.Reader) {
	w.count = readUpTo(r, math.MaxInt)
	r.Floats(w.jumpSquares)
	r.Floats(w.slopeSquares)
	r.Floats(w.jumps[:w.held()*len(w.jumpSquares)])
	r.Floats(w.slopes[:w.held()*len(w.jumpSquares)])
}
