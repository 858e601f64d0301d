package tally

import (
	"math"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// firstFormat is what a state of format 1 has in place of tracks. Its batches grew with the run.
// For their sizes n and sums S, it holds ΣS² and ΣnS of each pair, and Σn². Until a chain goes
// on, its errors come from these, so that a finished run keeps its tables and stays finished.
type firstFormat struct {
	squares, weighted []float64
	sizeSquares       float64
}

// save writes f, which may be nil, into a state of the current format.
func (f *firstFormat) save(w *wire.Writer) {
	if w.Bool(f != nil); f != nil {
		w.Float(f.sizeSquares)
		w.Floats(f.squares)
		w.Floats(f.weighted)
	}
}

// loadFirstFormat reads what save wrote.
func loadFirstFormat(r *wire.Reader, pairs int) *firstFormat {
	if !r.Bool() {
		return nil
	}
	f := &firstFormat{make([]float64, pairs), make([]float64, pairs), r.Float()}
	r.Floats(f.squares)
	r.Floats(f.weighted)
	return f
}

// loadFirst reads the rest of a state that has so many draws in closed batches and in the open one.
func (t *Network) loadFirst(r *wire.Reader, closed, open int) {
	draws := closed + open
	if draws <= 0 {
		return
	}
	t.allocate()
	b, size := &t.edges, float64(open)
	f := &firstFormat{make([]float64, t.pairs()), make([]float64, t.pairs()), r.Float() + size*size}
	strengths := loadStride(r, t.p)
	batch := make([]float64, t.p*t.p)
	for _, x := range [][]float64{b.sum, f.squares, f.weighted, batch} {
		r.Floats(x)
	}
	t.first, b.draws, b.marked = f, draws, draws
	alone, pair := Pool{chains: []*Network{t}, draws: draws}, 0
	for i := range t.p {
		for j := i + 1; j < t.p; j++ {
			s := (batch[i*t.p+j] + batch[j*t.p+i]) / 2
			b.sum[pair] += s
			f.squares[pair] += s * s
			f.weighted[pair] += size * s
			mean := alone.mean(pair)
			b.mark[pair], b.spread[pair] = float32(mean), float32(math.Sqrt(alone.firstVariance(pair, mean)))
			pair++
		}
	}
	for pair := range b.tracks {
		b.tracks[pair] = b.newTrack(pair)
	}
	b.retrack()
	if t.withPrecision {
		t.strengths = strengths
	} else {
		strengths = &firstStrengths{}
	}
	t.loadFirstPrecision(r, strengths, batch)
}

// loadFirstPrecision reads the dense sums, which are empty for a graph alone. work has p × p places.
func (t *Network) loadFirstPrecision(r *wire.Reader, strengths *firstStrengths, work []float64) {
	n := len(t.correlation)
	precision, partial, squares := work[:n], work[n:2*n], make([]float64, n)
	for _, x := range [][]float64{precision, t.diagonal, partial, squares, t.correlation, strengths.sum, strengths.kept} {
		r.Floats(x)
	}
	for i := range t.links {
		for j := i + 1; j < t.p; j++ {
			if pair := t.firstPair(i) + j - i - 1; precision[pair] != 0 || squares[pair] != 0 {
				t.links[i] = append(t.links[i], link{j, precision[pair], partial[pair], squares[pair]})
			}
		}
	}
}

// firstVariance uses that Σ (S - n·mean)² has expectation σ²(N - Σn²/N) after N draws.
func (p *Pool) firstVariance(pair int, mean float64) float64 {
	var squares, weighted, sizeSquares float64
	for _, chain := range p.chains {
		squares += chain.first.squares[pair]
		weighted += chain.first.weighted[pair]
		sizeSquares += chain.first.sizeSquares
	}
	n, spread := float64(p.draws), squares-2*mean*weighted+mean*mean*sizeSquares
	if spread <= 1e-14*squares { // rounding error
		return 0
	}
	return spread / (n - sizeSquares/n)
}
