package multivariate

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// leastDraws is the fewest draws through which a line is fitted.
const leastDraws = 8

// standIn is a normal stand-in for the likelihood of each block of elements x. The derivative g of the
// log likelihood is fitted, over the draws of the warm-up, by g = shift - D·x.
type standIn struct {
	block int
	// weight holds each block's D. Like the other matrices, it has a row for each element.
	weight, shift []float64

	draws int
	// squares and products sum the deviations of x times those of x and of g.
	meanX, meanG, squares, products []float64

	steps, fitted, factor []float64 // working space for one block
}

// blockFor takes short rows whole, since the data tie a group's intercept to its slopes. Long ones have too many weights to fit.
func blockFor(rows, width int) int {
	if rows > 1 && width <= 6 {
		return width
	}
	return 1
}

func newStandIn(elements, block int) standIn {
	vector := func(n int) []float64 { return make([]float64, n) }
	return standIn{
		block: block, weight: vector(elements * block), squares: vector(elements * block), products: vector(elements * block),
		shift: vector(elements), meanX: vector(elements), meanG: vector(elements),
		steps: vector(block), fitted: vector(block * block), factor: vector(block * block),
	}
}

func (s *standIn) parts() []*[]float64 {
	return []*[]float64{&s.weight, &s.shift, &s.meanX, &s.meanG, &s.squares, &s.products}
}

// weigh sets dst = D·x, for the elements from first on.
func (s *standIn) weigh(dst []float64, first int, x []float64) {
	if s.block == 1 {
		kernel.Mul(dst, x, s.weight[first:])
		return
	}
	for j := range dst {
		sum := 0.0
		for k, d := range s.weight[(first+j)*s.block:][:s.block] {
			sum += d * x[k]
		}
		dst[j] = sum
	}
}

func (s *standIn) observe(x, g []float64) {
	s.draws++
	share := 1 / float64(s.draws)
	for first := 0; first < len(g); first += s.block {
		for j := range s.steps {
			i := first + j
			s.steps[j] = x[i] - s.meanX[i]
			s.meanX[i] += s.steps[j] * share
			s.meanG[i] += (g[i] - s.meanG[i]) * share
		}
		for j, step := range s.steps {
			for k := range s.block {
				at, i := (first+j)*s.block+k, first+k
				s.squares[at] += step * (x[i] - s.meanX[i])
				s.products[at] += step * (g[i] - s.meanG[i])
			}
		}
	}
}

// fitLines starts a new set of draws, and reports whether any line changed.
func (s *standIn) fitLines() (changed bool) {
	if s.draws < leastDraws {
		return false
	}
	b := s.block
	for first := 0; first < len(s.shift); first += b {
		squares, products := s.squares[first*b:][:b*b], s.products[first*b:][:b*b]
		if b == 1 || s.draws < leastDraws*b || !s.fitTogether(squares, products) {
			s.fitApart(squares, products)
		}
		changed = changed || !slices.Equal(s.weight[first*b:][:b*b], s.fitted)
		copy(s.weight[first*b:], s.fitted)
		s.weigh(s.shift[first:first+b], first, s.meanX[first:])
		for i := first; i < first+b; i++ {
			if s.shift[i] += s.meanG[i]; s.fitted[(i-first)*(b+1)] == 0 || math.IsNaN(s.shift[i]-s.shift[i]) {
				s.shift[i] = 0
			}
		}
	}
	for _, sums := range s.parts()[2:] {
		clear(*sums)
	}
	s.draws = 0
	return changed
}

// fitApart fits a diagonal D. An element whose log likelihood does not curve downward has no stand-in.
func (s *standIn) fitApart(squares, products []float64) {
	clear(s.fitted)
	for at := 0; at < len(squares); at += s.block + 1 {
		if weight := -products[at] / squares[at]; positive(weight) {
			s.fitted[at] = weight
		}
	}
}

// fitTogether regresses g on all of x, and reports whether the symmetric part of that curves downward.
func (s *standIn) fitTogether(squares, products []float64) bool {
	b := s.block
	if copy(s.factor, squares); !linalg.Cholesky(s.factor, b, b) {
		return false
	}
	clear(s.fitted)
	for k := range b {
		for j := range b {
			s.steps[j] = -products[j*b+k] / 2
		}
		linalg.SolveT(s.factor, b, b, s.steps)
		linalg.Solve(s.factor, b, b, s.steps)
		for j, half := range s.steps {
			s.fitted[j*b+k] += half
			s.fitted[k*b+j] += half
		}
	}
	copy(s.factor, s.fitted)
	return linalg.Cholesky(s.factor, b, b) && positive(s.factor[b*b-1])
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
