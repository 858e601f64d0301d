// Package tally summarises draws of a graph and a precision matrix as they
// stream past, in memory that does not grow with their number.
package tally

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/sparse"
)

// strip is the number of columns that are transposed at a time.
const strip = 16

// Network is the running summary of one chain. Slices over pairs are in the order
// (0,1), (0,2), ..., (1,2), ...
type Network struct {
	p             int
	withPrecision bool
	listed        *sparse.Pattern // if not nil, the pairs are only its edges

	edges batches
	// first is set only between loading a state of format 1 and the next draw.
	first *firstFormat

	links                 [][]link // of each variable, with the later ones, in rising order
	diagonal, correlation []float64
	moments               moments
	sample                *Sample
	strengths             *firstStrengths // nil unless the chain began in format 1

	unit, columns []float64 // work space
	draw          Draw
	neighbors     []int
}

// link holds the sums of a pair that has been an edge. In a large graph, few pairs ever are.
type link struct {
	to                                 int
	precision, partial, partialSquares float64
}

// New returns an empty summary for p variables.
func New(p int, withPrecision bool) *Network {
	return &Network{p: p, withPrecision: withPrecision, sample: NewSample(p)}
}

func (t *Network) pairs() int {
	if t.listed != nil {
		return len(t.listed.Edges)
	}
	return t.firstPair(t.p)
}

// firstPair is the index of the pair (i, i+1).
func (t *Network) firstPair(i int) int { return i * (2*t.p - i - 1) / 2 }

// allocate is put off until first use, because many nodes are built only to be checked.
func (t *Network) allocate() {
	if t.columns != nil {
		return
	}
	nodes := func() []float64 { return make([]float64, t.p) }
	t.edges, t.columns = newBatches(t.pairs(), max(leastTracks, tracksPerVariable*t.p)), make([]float64, strip*t.p)
	if !t.withPrecision {
		return
	}
	t.correlation, t.links = make([]float64, t.pairs()), make([][]link, t.p)
	t.diagonal, t.unit, t.moments, t.neighbors = nodes(), nodes(), newMoments(t.p), make([]int, 0, t.p)
	t.draw = Draw{Diagonal: make([]float32, t.p), Predictability: make([]float32, t.p)}
	if t.firstPair(t.p) <= leastTracks { // a small graph never allocates again
		t.draw.Links = make([]Link, 0, t.pairs())
		for i := range t.links {
			t.links[i] = make([]link, 0, t.p-1-i)
		}
	}
}

// Draws is the number of draws so far.
func (t *Network) Draws() int { return t.edges.draws }

// AddEdges completes a draw, given a p × p matrix of edge indicators or probabilities.
func (t *Network) AddEdges(edges []float64) {
	t.allocate()
	p := t.p
	for top := 0; top < p-1; top += strip {
		width, height := min(strip, p-top), p-top
		kernel.Transpose(height, width, edges[top*p+top:], p, t.columns, height)
		for i := top; i < top+width; i++ {
			sum := t.edges.sum[t.firstPair(i):t.firstPair(i+1)]
			kernel.Axpy(sum, 0.5, edges[i*p+i+1:(i+1)*p])
			kernel.Axpy(sum, 0.5, t.columns[(i-top)*height:][i+1-top:height])
		}
	}
	t.first = nil
	t.edges.endDraw()
}

// AddPrecision adds the p × p matrix k on the graph g, with its inverse, to the
// draw that the next AddEdges completes.
func (t *Network) AddPrecision(g *bitgraph.Graph, k []float64, covariance *mat.SymDense) error {
	if covariance == nil {
		return errors.New("the precision matrix is not positive definite")
	}
	t.allocate()
	p, sigma := t.p, covariance.RawSymmetric()
	t.addMeasures(g, k, sigma.Data, sigma.Stride+1)
	for i := range p {
		t.unit[i] = 1 / math.Sqrt(sigma.Data[i*sigma.Stride+i])
	}
	for i := range p - 1 {
		kernel.AddProduct(t.correlation[t.firstPair(i):t.firstPair(i+1)], t.unit[i], sigma.Data[i*sigma.Stride:][i+1:p], t.unit[i+1:])
	}
	return nil
}

// addMeasures takes in all that needs only k and the variances, which stand so many places apart.
func (t *Network) addMeasures(g *bitgraph.Graph, k, variances []float64, apart int) {
	p := t.p
	t.draw.Index, t.draw.Links = t.Draws(), t.draw.Links[:0]
	for i := range p {
		t.diagonal[i] += k[i*p+i]
		t.unit[i] = 1 / math.Sqrt(k[i*p+i])
		explained := max(1-1/(k[i*p+i]*variances[i*apart]), 0)
		t.moments.current[Predictability][i] = explained
		t.draw.Diagonal[i], t.draw.Predictability[i] = float32(k[i*p+i]), float32(explained)
	}
	for i := range p {
		t.addLinks(g, i, k[i*p:(i+1)*p])
	}
	if t.strengths != nil {
		t.strengths.add(t.Draws(), t.moments.current[Strength])
	}
	t.moments.endDraw()
	if t.sample.Due(t.draw.Index) {
		t.sample.Add(t.draw)
	}
}

// addLinks takes in row i of the precision matrix.
func (t *Network) addLinks(g *bitgraph.Graph, i int, row []float64) {
	links, at := t.links[i], 0
	t.neighbors = g.Neighbors(t.neighbors[:0], i)
	for _, j := range t.neighbors {
		if j < i {
			continue
		}
		for at < len(links) && links[at].to < j {
			at++
		}
		if at == len(links) || links[at].to != j {
			links = slices.Insert(links, at, link{to: j})
		}
		l, partial := &links[at], -row[j]*t.unit[i]*t.unit[j]
		l.precision += row[j]
		l.partial += partial
		l.partialSquares += partial * partial
		t.moments.addLink(i, partial)
		t.moments.addLink(j, partial)
		t.draw.Links = append(t.draw.Links, Link{int32(i), int32(j), float32(partial)})
	}
	t.links[i] = links
}
