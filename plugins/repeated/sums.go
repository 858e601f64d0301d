package repeated

import (
	"math"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// blockRows is the number of vectors that are multiplied at once.
const blockRows = 128

// sums reduces a set of vectors w, each a row or else a row's predecessor and then the row.
// The n vectors of a subject that have no gap are read once, since with w̄ as their mean
//
//	Σ (w - m)(w - m)ᵀ = Σ (w - w̄)(w - w̄)ᵀ + n (w̄ - m)(w̄ - m)ᵀ.
type sums struct {
	data  *panel
	width int
	// counts holds the number of vectors of each subject, and count their sum.
	counts []float64
	count  float64

	// For the vectors without gaps, these hold each subject's n and w̄, and the first term over all subjects.
	complete, centers, within []float64
	// open lists the rows of the other vectors.
	open []int

	// totals holds each subject's Σw, a subject to a column.
	totals []float64
	// cross is the cross-product about the means last given to [sums.center].
	cross []float64

	// block holds vectors that wait to be added to product. Both are padded to stride.
	block, product  []float64
	stride, waiting int
}

func newSums(data *panel, rows []int, width int) *sums {
	stride := linalg.Pad(width)
	s := &sums{
		data: data, width: width, count: float64(len(rows)), stride: stride,
		counts: make([]float64, data.subjects), complete: make([]float64, data.subjects),
		centers: make([]float64, data.subjects*width), totals: make([]float64, data.subjects*width), cross: make([]float64, width*width),
		block: make([]float64, blockRows*stride), product: make([]float64, stride*stride), within: make([]float64, stride*stride),
	}
	var closed []int
	w := make([]float64, width)
	for _, i := range rows {
		subject := data.subject[i]
		s.counts[subject]++
		if data.gaps[i] != nil || width > data.p && data.gaps[data.previous[i]] != nil {
			s.open = append(s.open, i)
			continue
		}
		closed = append(closed, i)
		s.complete[subject]++
		center := s.centers[subject*width:][:width]
		for c, x := range s.vector(w, i) {
			center[c] += (x - center[c]) / s.complete[subject]
		}
	}
	for _, i := range closed {
		kernel.Axpy(s.vector(s.slot(), i), -1, s.centers[data.subject[i]*width:])
	}
	s.flush()
	copy(s.within, s.product)
	s.total()
	return s
}

// vector stores the vector that ends in a row.
func (s *sums) vector(dst []float64, row int) []float64 {
	d := s.data
	if s.width > d.p {
		copy(dst, d.row(d.previous[row]))
	}
	copy(dst[s.width-d.p:], d.row(row))
	return dst
}

// slot returns the place for one more vector of the product.
func (s *sums) slot() []float64 {
	if s.waiting == blockRows {
		s.flush()
	}
	s.waiting++
	return s.block[(s.waiting-1)*s.stride:][:s.width]
}

func (s *sums) flush() {
	if s.waiting > 0 {
		linalg.AddTMulUpper(s.stride, s.waiting, s.block, s.stride, s.block, s.stride, s.product, s.stride)
	}
	s.waiting = 0
}

// total must follow a change to the gaps.
func (s *sums) total() {
	subjects := len(s.counts)
	for subject, n := range s.complete {
		for c, x := range s.centers[subject*s.width:][:s.width] {
			s.totals[c*subjects+subject] = n * x
		}
	}
	for _, i := range s.open {
		totals := s.totals[s.data.subject[i]:]
		for c, x := range s.vector(s.block[:s.width], i) {
			totals[c*subjects] += x
		}
	}
}

// center finds the cross-product about the subjects' means.
func (s *sums) center(means []float64) {
	p := s.data.p
	copy(s.product, s.within)
	for subject, n := range s.complete {
		if n > 0 {
			deviate(s.slot(), s.centers[subject*s.width:], means[subject*p:][:p], math.Sqrt(n))
		}
	}
	for _, i := range s.open {
		w := s.vector(s.slot(), i)
		deviate(w, w, means[s.data.subject[i]*p:][:p], 1)
	}
	s.flush()
	for c := range s.width {
		copy(s.cross[c*s.width:][:s.width], s.product[c*s.stride:])
	}
	linalg.Mirror(s.cross, s.width, s.width)
}

// deviate stores a multiple of w less the mean, which is taken from each of its rows.
func deviate(dst, w, mean []float64, multiple float64) {
	for at := 0; at < len(dst); at += len(mean) {
		to, from := dst[at:][:len(mean)], w[at:][:len(mean)]
		for j, m := range mean {
			to[j] = multiple * (from[j] - m)
		}
	}
}
