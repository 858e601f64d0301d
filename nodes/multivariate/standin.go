package multivariate

import (
	"math"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// leastDraws is the fewest draws through which a line is fitted.
const leastDraws = 8

// standIn is a normal stand-in for the likelihood of each element x. The derivative g of the
// log likelihood is fitted, over the draws of the warm-up, by the line g = shift - weight·x.
type standIn struct {
	weight, shift []float64

	draws int
	// squares and products sum the deviations of x times those of x and of g.
	meanX, meanG, squares, products []float64
}

func newStandIn(elements int) (s standIn) {
	for _, x := range s.parts() {
		*x = make([]float64, elements)
	}
	return s
}

func (s *standIn) parts() []*[]float64 {
	return []*[]float64{&s.weight, &s.shift, &s.meanX, &s.meanG, &s.squares, &s.products}
}

func (s *standIn) observe(x, g []float64) {
	s.draws++
	share := 1 / float64(s.draws)
	for i := range g {
		step := x[i] - s.meanX[i]
		s.meanX[i] += step * share
		s.meanG[i] += (g[i] - s.meanG[i]) * share
		s.squares[i] += step * (x[i] - s.meanX[i])
		s.products[i] += step * (g[i] - s.meanG[i])
	}
}

// fitLines starts a new set of draws, and reports whether any line changed. An element whose
// log likelihood does not curve downward has no stand-in.
func (s *standIn) fitLines() (changed bool) {
	if s.draws < leastDraws {
		return false
	}
	for i, squares := range s.squares {
		weight := -s.products[i] / squares
		shift := s.meanG[i] + weight*s.meanX[i]
		if !(weight > 0) || math.IsNaN(shift-shift) {
			weight, shift = 0, 0
		}
		changed = changed || weight != s.weight[i] || shift != s.shift[i]
		s.weight[i], s.shift[i] = weight, shift
		s.meanX[i], s.meanG[i], s.squares[i], s.products[i] = 0, 0, 0, 0
	}
	s.draws = 0
	return changed
}

func (s *standIn) save() []byte {
	var w wire.Writer
	w.Int(s.draws)
	for _, x := range s.parts() {
		w.Floats(*x)
	}
	return w.Result()
}

func (s *standIn) load(state []byte) error {
	r := wire.NewReader(state)
	s.draws = r.Int()
	for _, x := range s.parts() {
		r.Floats(*x)
	}
	return r.Close()
}
