// Package gwishart provides the G-Wishart distribution and its node type.
//
// W_G(δ, D) has density |K|^((δ-2)/2) exp(-tr(KD)/2) / I_G(δ, D) on the positive
// definite matrices K that are zero off the graph G. Given n normal rows with
// precision K and cross-product U, the posterior is W_G(δ + n, D + U).
package gwishart

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/variate"
	"github.com/wishbone/wishbone/nodes/graph"
)

// Layer is a child of a precision node K. It names K in its "precision" key, and
// its density depends on K only through |K|^(count/2) exp(-tr(K·scatter)/2). That
// is all that any graph move needs to know of it.
type Layer interface {
	// Scatter returns the current sufficient statistics, for reading. It must work
	// as soon as the node is built.
	Scatter() (count float64, scatter *mat.SymDense)
}

// ScaleFreeLayer is a [Layer] of latent rows whose data say nothing about the scale
// of any column. The move "rescale" then changes those scales together with K's.
type ScaleFreeLayer interface {
	Layer
	// Rescale multiplies each latent column by its positive factor.
	Rescale(ctx context.Context, factors []float64) error
}

// Node is a G-Wishart precision matrix in a chain. The matrices that its methods
// return are for reading, and have both triangles filled and no padding, unless
// said otherwise.
type Node struct {
	graph   *graph.Node
	p       int
	df      float64
	scale   *mat.SymDense
	hyper   hyper
	learned *learned // nil unless the scale is learned
	sampler Sampler
	value   *engine.Value
	layers  []Layer
	// observed are the layers that carry data, and so show its scale before any draw.
	observed []Layer
	warn     func(string)

	posterior *mat.SymDense
	// settled is true if δ and the layers cannot change, and the posterior has been computed with the shape settledDF.
	settled   bool
	settledDF float64
	// squares is the diagonal of the layers' cross-product, which a random scale is added to.
	squares []float64

	// covariance and logDet belong to the version inverted of the value.
	inverted   uint64
	covariance *mat.SymDense
	logDet     float64
	own        *mat.SymDense
	work       []float64

	analyzed bool
	algebra  *sparseAlgebra
}

// Value returns K.
func (n *Node) Value() *engine.Value { return n.value }

// Info describes the node.
func (n *Node) Info() engine.NodeInfo {
	info := engine.NodeInfo{Domain: engine.Domain{Kind: engine.PositiveDefinite}, Labels: n.graph.Info().Labels}
	if n.hyper.constant == nil {
		info.Unnormalized = "the G-Wishart normalising constant has no closed form on a graph that is not decomposable"
	}
	return info
}

// Graph returns the node G.
func (n *Node) Graph() *graph.Node { return n.graph }

// Prior returns δ and D. The matrix is the same one every time. A random D is diagonal.
func (n *Node) Prior() (df float64, scale *mat.SymDense) {
	n.follow()
	return n.df, n.scale
}

// Posterior returns the parameters of K given its layers. The next call overwrites the matrix.
func (n *Node) Posterior() (df float64, scale *mat.SymDense) {
	df, scale = n.Prior()
	if len(n.layers) == 0 {
		return df, scale
	}
	if !n.settled {
		n.sumLayers(df, scale)
	}
	if n.randomScale() {
		for j, square := range n.squares {
			n.posterior.SetSym(j, j, scale.At(j, j)+square)
		}
	}
	return n.settledDF, n.posterior
}

func (n *Node) sumLayers(df float64, scale *mat.SymDense) {
	if n.posterior == nil {
		n.posterior, n.squares = mat.NewSymDense(n.p, nil), make([]float64, n.p)
	}
	clear(n.squares)
	sum, from := n.posterior.RawSymmetric().Data, scale.RawSymmetric().Data
	one, settled := [1]float64{1}, n.hyper.df == nil
	for _, layer := range n.layers {
		_, constant := layer.(constantLayer)
		settled = settled && constant
		count, scatter := layer.Scatter()
		df += count
		raw := scatter.RawSymmetric()
		for i := range n.p {
			first, end := i*n.p+i, (i+1)*n.p
			kernel.Combine(sum[first:end], 1, from[first:end], one[:], raw.Data[i*raw.Stride+i:], raw.Stride)
			n.squares[i] += raw.Data[i*raw.Stride+i]
		}
		from = sum
	}
	linalg.Mirror(sum, n.p, n.p)
	n.settled, n.settledDF = settled, df
}

// constantLayer is a layer whose statistics never change.
type constantLayer interface{ ConstantScatter() }

// Covariance returns K⁻¹, or nil if K is not positive definite. Its rows may be padded.
func (n *Node) Covariance() *mat.SymDense {
	n.invert()
	return n.covariance
}

// LogDet returns log |K|, or -Inf if K is not positive definite.
func (n *Node) LogDet() float64 {
	if s := n.sparse(); s != nil {
		if !s.follow(n.value) {
			return math.Inf(-1)
		}
		return s.LogDet()
	}
	n.invert()
	return n.logDet
}

// OfferCovariance spares the node an inversion: a move that knows K⁻¹ and log |K|
// calls it after changing K. The matrix must stay as it is until K changes again.
// A move that does so repeats the offer in LoadState, if K had not changed since.
func (n *Node) OfferCovariance(covariance *mat.SymDense, logDet float64) {
	n.covariance, n.logDet, n.inverted = covariance, logDet, n.value.Version()
}

func (n *Node) invert() {
	if n.inverted == n.value.Version() {
		return
	}
	if n.own == nil {
		n.own, n.work = mat.NewSymDense(n.p, nil), make([]float64, linalg.InverseWork(n.p))
	}
	data := n.own.RawSymmetric().Data
	if s := n.sparse(); s != nil && s.follow(n.value) {
		s.Inverse(data)
		n.OfferCovariance(n.own, s.LogDet())
		return
	}
	copy(data, n.value.Data())
	if logDet, ok := linalg.Invert(data, n.p, n.p, n.work); ok {
		n.OfferCovariance(n.own, logDet)
	} else {
		n.OfferCovariance(nil, math.Inf(-1))
	}
}

// Link collects the layers, and refuses any other child.
func (n *Node) Link(children []engine.Child) error {
	for _, child := range children {
		layer, ok := engine.As[Layer](child.Node)
		if !ok || !child.Direct || child.Key != "precision" {
			return fmt.Errorf("%s depends on this matrix through its key %q, which no move could sample correctly; "+
				`only a layer, such as a gaussian node, may depend on it, through the key "precision"`, child.Name, child.Key)
		}
		if !n.fits(layer) {
			return fmt.Errorf("the layer %s does not give a cross-product for %d variables", child.Name, n.p)
		}
		n.layers = append(n.layers, layer)
		if child.Node.Info().Observed {
			n.observed = append(n.observed, layer)
		}
	}
	if n.learned != nil {
		if err := n.linkLearned(children); err != nil {
			return err
		}
	}
	return n.checkScale()
}

// fits spares a sparse layer its dense cross-product: it takes its size from the node.
func (n *Node) fits(layer Layer) bool {
	if _, ok := layer.(sparseLayer); ok {
		return true
	}
	_, scatter := layer.Scatter()
	return scatter != nil && scatter.SymmetricDim() == n.p
}

// regression is a layer whose residuals say little before its mean has been drawn.
type regression interface {
	// CenteredSquares returns each column's sum of squares around its own mean, or nil.
	CenteredSquares() []float64
}

// totals returns the count and the diagonal of the cross-product, over the observed layers.
func (n *Node) totals() (count float64, squares []float64) {
	squares = make([]float64, n.p)
	for _, layer := range n.observed {
		rows, scatter := layer.Scatter()
		count += rows
		if rows := expr.Carried(layer); rows != nil {
			kernel.Axpy(squares, 1, expr.CenteredSquares(rows))
			continue
		}
		if layer, ok := layer.(regression); ok && layer.CenteredSquares() != nil {
			kernel.Axpy(squares, 1, layer.CenteredSquares())
			continue
		}
		for i := range squares {
			squares[i] += scatter.At(i, i)
		}
	}
	return count, squares
}

// checkScale warns of data whose units are far from those of the prior.
func (n *Node) checkScale() error {
	count, squares := n.totals()
	if count < 2 || n.randomScale() {
		return nil
	}
	var small, large []string
	_, scale := n.Prior()
	for i, label := range n.graph.Info().Labels {
		switch d := scale.At(i, i); {
		case !(squares[i]/d < 1e100):
			return fmt.Errorf("the values of %s are too large to compute with; rescale them", label)
		case squares[i] < d:
			small = append(small, label)
		case squares[i] > 1000*d*count:
			large = append(large, label)
		}
	}
	const cure = `; set transform = "standardize" on the data, or a scale in their units`
	if small != nil {
		n.warn("the prior scale swamps the data, whose sum of squares is below it, for " + suggest.List(small) + cure)
	}
	if large != nil {
		n.warn("the variance is over 1,000 times the prior scale, which counts against every edge, for " + suggest.List(large) + cure)
	}
	return nil
}

// Init starts from a diagonal matrix, scattered around the scale of the data.
func (n *Node) Init(_ context.Context, rng *engine.Rand) error {
	if err := n.checkHyper(); err != nil {
		return err
	}
	count, squares := n.totals()
	df, scale := n.Prior()
	k := n.value.Edit()
	clear(k)
	for i := range n.p {
		k[i*n.p+i] = (df + count) / (scale.At(i, i) + squares[i]) * variate.Gamma(rng.Rand, 8) / 8
	}
	return nil
}
