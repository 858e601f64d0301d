// Package copula provides the node type "copula": a Gaussian copula for any mix of
// continuous, ordinal, binary and count columns, with missing cells.
//
// Each row has a latent row z ~ N(m, K⁻¹), where m is zero by default. The data say only that,
// within a column, a smaller observation has a smaller latent value. That is the extended
// rank likelihood (Hoff 2007; Dobra and Lenkoski 2011), which needs no model of the margins.
// It identifies the graph and the correlations, but not the scale of K.
package copula

import (
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/nodes/layer"
)

// Config is the node type "copula".
type Config struct {
	// Precision names the precision node.
	Precision string `toml:"precision"`
	// Observed names the data set.
	Observed string `toml:"observed"`
	// Mean is the mean of the latent rows, as an expression such as "X %*% B". Ranks tell only
	// how it differs between rows, relative to the latent's spread. Left out, it is zero.
	Mean engine.Param `toml:"mean"`
}

// Type returns "copula".
func (Config) Type() string { return "copula" }

// NewNode builds a node that is a gwishart.Layer, and without a mean a gwishart.ScaleFreeLayer.
// It publishes the table "imputed".
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	if x, ok := c.Mean.Number(); ok && math.Abs(x) <= math.MaxFloat64 {
		c.Mean = engine.Param{} // ranks cannot tell one constant from another
	}
	n := &node{hasMean: !c.Mean.IsZero()}
	var err error
	n.Rows, err = layer.Open(ctx, scope, layer.Options{
		Precision: c.Precision, Observed: c.Observed, Mean: c.Mean, ScaleFree: true,
		Observe: func(_ *engine.Rand, _, j int, latent float64) float64 {
			return n.rankings[j].valueAt(n.Latent[j], latent)
		},
		Unscored: "a copula models only the order of the rows within each column, so a single row has no likelihood, which WAIC needs",
	})
	if err != nil {
		return nil, err
	}
	n.reflection, n.column = newReflection(len(n.Latent)), newColumn(len(n.Latent[0]))
	for j, name := range n.Data().Columns() {
		n.rankings = append(n.rankings, newRanking(n.Observed(j)))
		if n.rankings[j].levels() == 1 {
			scope.Warn(fmt.Sprintf("the column %s of %s has one value only, so its edges follow the prior and mix slowly; leave it out", name, c.Observed))
		}
	}
	// The precision node reads the cross-product before any chain has a stream.
	if err := n.Init(ctx, engine.NewRand([2]uint64{})); err != nil {
		return nil, engine.KeyErrorf("mean", "%w", err)
	}
	if n.hasMean {
		return n, nil
	}
	return scaleFree{n}, nil
}

type node struct {
	*layer.Rows
	hasMean  bool
	rankings []ranking

	// The rest is working space.
	reflection reflection
	column     *column
}

// scaleFree is a node whose mean is zero, or has its coefficients integrated out. With any other,
// scaling the latents alone would change their residuals.
type scaleFree struct{ *node }

// Rescale makes the node a gwishart.ScaleFreeLayer.
func (n scaleFree) Rescale(_ context.Context, factors []float64) error {
	if len(factors) != len(n.Latent) {
		return fmt.Errorf("%d factors for %d columns", len(factors), len(n.Latent))
	}
	n.Multiply(factors)
	return nil
}

// Init starts from normal scores, with ties broken at random.
func (n *node) Init(_ context.Context, rng *engine.Rand) error {
	for j, z := range n.Latent {
		n.rankings[j].drawScores(z, rng.Rand)
	}
	return n.Refresh()
}

// LogDensity is the normal density of the latent rows, in units that give each
// column a mean square of one. The units involve neither K nor the mean, and they
// remove the scales that the ranks leave free.
func (n *node) LogDensity() float64 {
	count, scatter := n.Scatter()
	sum := n.Rows.LogDensity()
	for j, z := range n.Latent {
		squares := scatter.At(j, j)
		if n.hasMean {
			squares = kernel.Dot(z, z)
		}
		sum += count / 2 * math.Log(squares/count)
	}
	return sum
}

// TraceNames lists, under a mean, the spread of each latent about it, which is the unit of its coefficients.
func (n *node) TraceNames() (names []string) {
	for j := 0; n.hasMean && j < len(n.Latent); j++ {
		names = append(names, fmt.Sprintf("sd[%d]", j+1))
	}
	return names
}

func (n *node) Trace(dst []float64) {
	count, scatter := n.Scatter()
	for j := range dst {
		dst[j] = math.Sqrt(scatter.At(j, j) / count)
	}
}

// state includes the cross-product, which after Rescale differs by rounding from a fresh one.
func (n *node) state() [][]float64 {
	_, scatter := n.Scatter()
	return append([][]float64{scatter.RawSymmetric().Data}, n.Latent...)
}

func (n *node) SaveState() ([]byte, error) { return n.Pack(n.state()...) }

func (n *node) LoadState(state []byte) error {
	if err := n.Unpack(state, n.state()...); err != nil {
		return err
	}
	for j, z := range n.Latent {
		n.rankings[j].findTops(z)
	}
	if n.hasMean {
		return n.Refresh()
	}
	return nil
}
