// Package tally summarises draws of a graph and a precision matrix as they
// stream past, in memory that does not grow with their number.
package tally

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

const (
	// A batch is 1/batchShare of the draws before it. Batch sizes must not depend
	// on the length of the run, or an extended run would differ from a long one.
	batchShare = 12
	// strengthDraws is the most draws of node strength kept for its quantiles.
	strengthDraws = 512
)

// Network is the running summary of one chain. Slices over pairs are in the order
// (0,1), (0,2), ..., (1,2), ...
type Network struct {
	p             int
	withPrecision bool

	// The error of an edge probability comes from batch means. For batches with
	// sizes n and sums S, these hold ΣS, ΣS², ΣnS, Σn and Σn².
	sum, squares, weighted []float64
	closed                 int
	sizeSquares            float64
	batch                  []float64 // the open batch, p × p
	open                   int

	precision, diagonal     []float64
	partial, partialSquares []float64
	correlation             []float64
	strengthSum, strengths  []float64 // strengths holds every stride-th draw
	stride                  int

	unit, strength []float64 // work space
	neighbors      []int
}

// New returns an empty summary for p variables.
func New(p int, withPrecision bool) *Network {
	return &Network{p: p, withPrecision: withPrecision, stride: 1}
}

// allocate is put off until first use, because many nodes are built only to be checked.
func (t *Network) allocate() {
	if t.batch != nil {
		return
	}
	pairs := func() []float64 { return make([]float64, t.p*(t.p-1)/2) }
	nodes := func() []float64 { return make([]float64, t.p) }
	t.sum, t.squares, t.weighted, t.batch = pairs(), pairs(), pairs(), make([]float64, t.p*t.p)
	if t.withPrecision {
		t.precision, t.partial, t.partialSquares, t.correlation = pairs(), pairs(), pairs(), pairs()
		t.diagonal, t.strengthSum, t.unit, t.strength = nodes(), nodes(), nodes(), nodes()
		t.strengths, t.neighbors = make([]float64, 0, strengthDraws*t.p), make([]int, 0, t.p)
	}
}

// Draws is the number of draws so far.
func (t *Network) Draws() int { return t.closed + t.open }

// AddEdges completes a draw, given a p × p matrix of edge indicators or probabilities.
func (t *Network) AddEdges(edges []float64) {
	t.allocate()
	kernel.Axpy(t.batch, 1, edges)
	if t.open++; t.open > t.closed/batchShare {
		t.closeBatch()
	}
}

func (t *Network) closeBatch() {
	size, pair := float64(t.open), 0
	for i := range t.p {
		for j := i + 1; j < t.p; j++ {
			s := (t.batch[i*t.p+j] + t.batch[j*t.p+i]) / 2
			t.sum[pair] += s
			t.squares[pair] += s * s
			t.weighted[pair] += size * s
			pair++
		}
	}
	clear(t.batch)
	t.closed, t.open, t.sizeSquares = t.closed+t.open, 0, t.sizeSquares+size*size
}

// AddPrecision adds the p × p matrix k on the graph g, with its inverse, to the
// draw that the next AddEdges completes.
func (t *Network) AddPrecision(g *bitgraph.Graph, k []float64, covariance *mat.SymDense) error {
	if covariance == nil {
		return errors.New("the precision matrix is not positive definite")
	}
	t.allocate()
	p := t.p
	for i := range p {
		t.diagonal[i] += k[i*p+i]
		t.unit[i], t.strength[i] = 1/math.Sqrt(k[i*p+i]), 0
	}
	for i := range p {
		first := t.firstPair(i) - (i + 1)
		t.neighbors = g.Neighbors(t.neighbors[:0], i)
		for at := len(t.neighbors) - 1; at >= 0 && t.neighbors[at] > i; at-- {
			j := t.neighbors[at]
			partial := -k[i*p+j] * t.unit[i] * t.unit[j]
			t.precision[first+j] += k[i*p+j]
			t.partial[first+j] += partial
			t.partialSquares[first+j] += partial * partial
			t.strength[i] += math.Abs(partial)
			t.strength[j] += math.Abs(partial)
		}
	}
	t.addStrength()
	sigma := covariance.RawSymmetric()
	for i := range p {
		t.unit[i] = 1 / math.Sqrt(sigma.Data[i*sigma.Stride+i])
	}
	for i := range p - 1 {
		kernel.AddProduct(t.correlation[t.firstPair(i):t.firstPair(i+1)], t.unit[i], sigma.Data[i*sigma.Stride:][i+1:p], t.unit[i+1:])
	}
	return nil
}

// firstPair is the index of the pair (i, i+1).
func (t *Network) firstPair(i int) int { return i * (2*t.p - i - 1) / 2 }

func (t *Network) addStrength() {
	kernel.Axpy(t.strengthSum, 1, t.strength)
	if t.Draws()%t.stride != 0 {
		return
	}
	if len(t.strengths) == strengthDraws*t.p {
		for i := range strengthDraws / 2 {
			copy(t.strengths[i*t.p:][:t.p], t.strengths[2*i*t.p:])
		}
		t.strengths, t.stride = t.strengths[:len(t.strengths)/2], 2*t.stride
	}
	t.strengths = append(t.strengths, t.strength...)
}

func (t *Network) slices() [][]float64 {
	return [][]float64{
		t.sum, t.squares, t.weighted, t.batch, t.precision, t.diagonal,
		t.partial, t.partialSquares, t.correlation, t.strengthSum, t.strengths,
	}
}

// Save writes the summary.
func (t *Network) Save(w *wire.Writer) {
	w.Int(t.closed)
	w.Int(t.open)
	if t.Draws() == 0 {
		return
	}
	w.Grow(8*(len(t.batch)+4*len(t.sum)+len(t.strengths)) + len(t.batch) + 1024)
	w.Float(t.sizeSquares)
	w.Int(t.stride)
	w.Int(len(t.strengths) / t.p)
	for _, x := range t.slices() {
		w.Floats(x)
	}
}

// Load replaces the summary with what Save wrote.
func (t *Network) Load(r *wire.Reader) {
	if t.closed, t.open = r.Int(), r.Int(); t.Draws() == 0 {
		*t = *New(t.p, t.withPrecision)
		return
	}
	t.allocate()
	t.sizeSquares, t.stride = r.Float(), r.Int()
	kept := r.Int()
	if t.stride < 1 || kept < 0 || kept > cap(t.strengths)/t.p {
		r.Fail()
		return
	}
	t.strengths = t.strengths[:kept*t.p]
	for _, x := range t.slices() {
		r.Floats(x)
	}
}
