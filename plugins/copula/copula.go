// Package copula provides the node type "copula": a Gaussian copula for any mix of
// continuous, ordinal, binary and count columns, with missing cells.
//
// Each row has a latent row z ~ N(0, K⁻¹). The data say only that, within a column,
// a smaller observation has a smaller latent value. That is the extended rank
// likelihood (Hoff 2007; Dobra and Lenkoski 2011), which needs no model of the margins.
// It identifies the graph and the correlations, but not the scale of K.
package copula

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/layer"
)

// Config is the node type "copula".
type Config struct {
	// Precision names the precision node.
	Precision string `toml:"precision"`
	// Observed names the data set.
	Observed string `toml:"observed"`
}

// Type returns "copula".
func (Config) Type() string { return "copula" }

// NewNode builds a node that is a gwishart.Layer.
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	base, observed, err := layer.Open(ctx, scope, c.Precision, c.Observed)
	if err != nil {
		return nil, err
	}
	rows, p := len(observed.Rows), len(observed.Columns)
	n := &node{
		Base: base, latent: layer.NewColumns(rows, p), mean: make([]float64, rows),
		scales: newScales(p), random: newStream(rows),
	}
	for j, column := range observed.Columns {
		n.rankings = append(n.rankings, newRanking(column))
		if n.rankings[j].levels() == 1 {
			scope.Warn(fmt.Sprintf("the column %s of %s has one value only, so its edges follow the prior and mix slowly; leave it out",
				observed.Data.Columns()[j], c.Observed))
		}
	}
	// The precision node reads the cross-product before any chain has a stream.
	if err := n.Init(ctx, engine.NewRand([2]uint64{})); err != nil {
		return nil, err
	}
	return n, nil
}

type node struct {
	*layer.Base
	rankings []ranking
	latent   [][]float64 // by column

	// The rest is working space.
	mean    []float64
	scales  scales
	stretch stretch
	random  *stream
}

// Init starts from normal scores, with ties broken at random.
func (n *node) Init(_ context.Context, rng *engine.Rand) error {
	for j, z := range n.latent {
		n.rankings[j].scores(z, rng.Rand)
	}
	return n.refresh()
}

func (n *node) refresh() error { return n.SetScatter(len(n.mean), n.latent) }

// LogDensity is the normal density of the latent rows, in units that give each
// column a mean square of one. The units do not involve K, and they remove the
// scales that the ranks leave free.
func (n *node) LogDensity() float64 {
	count, scatter := n.Scatter()
	sum := n.LogNormal()
	for j := range n.latent {
		sum += count / 2 * math.Log(scatter.At(j, j)/count)
	}
	return sum
}

// Rescale makes the node a gwishart.ScaleFreeLayer.
func (n *node) Rescale(_ context.Context, factors []float64) error {
	if len(factors) != len(n.latent) {
		return fmt.Errorf("%d factors for %d columns", len(factors), len(n.latent))
	}
	n.Value().Edit()
	_, scatter := n.Scatter()
	u := scatter.RawSymmetric().Data
	for i, left := range factors {
		floats.Scale(left, n.latent[i])
		for j, right := range factors {
			u[i*len(factors)+j] *= left * right
		}
	}
	return nil
}

// state includes the cross-product, which after Rescale differs by rounding from a fresh one.
func (n *node) state() [][]float64 {
	_, scatter := n.Scatter()
	return append([][]float64{scatter.RawSymmetric().Data}, n.latent...)
}

func (n *node) SaveState() ([]byte, error) { return layer.Save(n.state()...), nil }

func (n *node) LoadState(state []byte) error {
	n.Value().Edit()
	return layer.Load(state, n.state()...)
}

func (n *node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "rank likelihood", Apply: n.update}, nil
}

// stretchEvery is the mean number of iterations between stretches of a column. A
// stretch redraws the column's scale as well, which wastes that step's reflection.
const stretchEvery = 6

func (n *node) update(ctx context.Context, rng *engine.Rand) error {
	if _, err := n.Precision.Factor(); err != nil {
		return err
	}
	n.random.source.Seed(rng.Uint64(), rng.Uint64())
	count, scatter := n.Scatter()
	if factors := n.scales.reflect(n.Precision, count, scatter, rng.Rand); factors != nil {
		if err := n.Rescale(ctx, factors); err != nil {
			return err
		}
	}
	for j, z := range n.latent {
		if err := ctx.Err(); err != nil {
			return err
		}
		sd := n.regress(j)
		if rng.IntN(stretchEvery) == 0 {
			n.stretch.apply(z, n.mean, sd, &n.rankings[j], rng.Rand)
		}
		n.rankings[j].redraw(z, n.mean, sd, n.random)
		shift(z, n.mean, sd, rng.Rand)
	}
	return n.refresh()
}

// regress sets n.mean to the mean of column j given the others, -Σ K_jk z_k / K_jj,
// and returns the standard deviation about it.
func (n *node) regress(j int) (sd float64) {
	row := n.Precision.Row(j)
	clear(n.mean)
	for k, x := range row {
		if x != 0 && k != j {
			floats.AddScaled(n.mean, -x/row[j], n.latent[k])
		}
	}
	return 1 / math.Sqrt(row[j])
}

// shift redraws the location of a column, which no rank constrains.
func shift(z, mean []float64, sd float64, rng *rand.Rand) {
	rows := float64(len(z))
	floats.AddConst((floats.Sum(mean)-floats.Sum(z))/rows+sd/math.Sqrt(rows)*rng.NormFloat64(), z)
}
