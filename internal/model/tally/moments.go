package tally

import (
	"math"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// Measure is a figure of each variable that is summed over every draw.
type Measure int

// With w the partial correlations, the measures of variable i are its number of edges,
// Σ|w_ij|, Σw_ij and 1 - 1/(K_ii Σ_ii).
const (
	Degree Measure = iota
	Strength
	ExpectedInfluence
	Predictability
	measureCount
)

// moments holds the measures of the current draw, and their sums over count draws.
type moments struct {
	count                 int
	current, sum, squares [measureCount][]float64
}

func newMoments(p int) (m moments) {
	for k := range measureCount {
		m.current[k], m.sum[k], m.squares[k] = make([]float64, p), make([]float64, p), make([]float64, p)
	}
	return m
}

func (m *moments) addLink(i int, partial float64) {
	m.current[Degree][i]++
	m.current[Strength][i] += math.Abs(partial)
	m.current[ExpectedInfluence][i] += partial
}

func (m *moments) endDraw() {
	m.count++
	for k, values := range m.current {
		for i, x := range values {
			m.sum[k][i] += x
			m.squares[k][i] += x * x
		}
		clear(values)
	}
}

func (m *moments) save(w *wire.Writer) {
	w.Int(m.count)
	for k := range measureCount {
		w.Floats(m.sum[k])
		w.Floats(m.squares[k])
	}
}

func (m *moments) load(r *wire.Reader) {
	m.count = r.Int()
	for k := range measureCount {
		r.Floats(m.sum[k])
		r.Floats(m.squares[k])
	}
}

// Moments returns the mean and standard deviation of a measure of variable i, over every draw but
// those that format 1 stored. They are NaN if there is none, as for a graph alone.
func (p *Pool) Moments(measure Measure, i int) (mean, sd float64) {
	var n, sum, squares float64
	for _, chain := range p.chains {
		if m := &chain.moments; m.count > 0 {
			n, sum, squares = n+float64(m.count), sum+m.sum[measure][i], squares+m.squares[measure][i]
		}
	}
	mean = sum / n
	return mean, math.Sqrt(max(squares/n-mean*mean, 0))
}
