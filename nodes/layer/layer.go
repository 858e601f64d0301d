// Package layer is the kit for writing a layer: a node type that ties data to a precision
// matrix K through latent normal rows, and so works with every graph move and prior.
//
// Latent row i is N(m_i, (w_i K)⁻¹), where the mean m is an expression over nodes and data or
// a regression on the data's covariates, and the weights w are 1 unless the layer has some.
// A layer embeds the [Rows] that [Open]
// returns, and adds the method Conditional, which returns an [Update] that redraws the latents
// given the data. That starts with [Rows.Prepare] and ends with [Rows.Refresh]. The kit
// does the rest, in the host's process or in a plugin's.
package layer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/model/regress"
)

// Options describe a layer.
type Options struct {
	// Precision, Observed and Mean are the values of the layer's keys, which must be
	// named "precision", "observed" and "mean".
	Precision, Observed string
	Mean                engine.Param
	// FlatMean makes a Mean that is left out unknown, the same in all rows, and integrated
	// out under a flat prior. Otherwise it is zero.
	FlatMean bool
	// ScaleFree says that the data are as likely after a latent column is multiplied by
	// a positive number. The move "rescale" uses that to speed the nodes in the mean.
	ScaleFree bool
	// Relative says that each row has a level with a flat prior, which adds to all its latents: see
	// [Rows.DrawLevels]. A coefficient is then published less its mean over the columns. It needs Observe.
	Relative bool

	// Weight draws the weight of a new row. If it is nil, rows have no weights.
	Weight func(rng *engine.Rand) float64
	// Observe returns or draws the value that a cell shows, given its latent. It serves
	// imputation and prediction. For a row that was left out, row is negative, and ^row is
	// its index in the data. If Observe is nil, a cell shows its latent.
	Observe func(rng *engine.Rand, row, column int, latent float64) float64
	// Score serves WAIC, for a layer whose cells show their latents. It returns the log density
	// of a row's observed cells, from their number and, with P as their precision matrix
	// at a weight of 1, from log |P| and the distance rᵀPr of their residuals.
	Score func(cells int, logDet, distance float64) float64
	// Unscored says why there is no Score, to a user who asks for WAIC.
	Unscored string
}

// Rows is the part of a layer that does not depend on its model. It is a gwishart.Layer,
// an [engine.Recorder] and an [engine.Predictor].
//
// A row of the data with no observed cell says nothing, so it is integrated out, which is to
// say left out. Row numbers count the rows that remain, from 0.
type Rows struct {
	carrier

	// Latent holds the latent rows, by column. It starts as the data, with each column's
	// mean in its gaps. Change its numbers, never its slices.
	Latent [][]float64
	// Weights holds each row's weight, and is nil for a layer that has none.
	Weights []float64

	options Options
	name    string
	n, p    int
	value   *engine.Value
	parent  engine.Node
	// whole is kept for all of K, and part for the gaps of a row.
	whole, part *precision.Factor

	data   *engine.Data
	values *mat.Dense
	// source holds each row's index in the data, and place the reverse, or ^index for a row that is left out.
	source, place []int
	// gaps lists the missing rows of each column, and patterns the missing columns of each row.
	gaps, patterns [][]int

	// cells backs Latent, and after it the columns of the mean, if there is one.
	cells []float64
	mean  mean
	sums  sums
	fills fills

	// These are nil for data without covariates.
	covariates   *engine.Covariates
	coefficients *regress.Summary

	// The rest is working space.
	row, factors []float64
	indices      []int
}

// carrier shows the nodes in the mean that the rows are normal, for their conjugate update.
type carrier = expr.Carrier

// Open resolves a layer's keys, checks that they fit each other, and reads the data.
func Open(ctx context.Context, scope engine.Scope, options Options) (*Rows, error) {
	parent, err := scope.Parent("precision", options.Precision)
	if err != nil {
		return nil, err
	}
	info := parent.Info()
	p := len(info.Labels)
	if info.Domain.Kind != engine.PositiveDefinite || !slices.Equal(parent.Value().Shape(), []int{p, p}) {
		return nil, engine.KeyErrorf("precision", `%s is not a precision matrix; name a node with type = "gwishart"`, options.Precision)
	}
	r := &Rows{
		options: options, name: scope.Name(), p: p, value: engine.NewValue(0), parent: parent,
		whole: precision.NewFactor(parent.Value()), part: precision.NewFactor(parent.Value()),
		row: make([]float64, p), factors: make([]float64, 0, 2*p), indices: make([]int, 0, 2*p),
	}
	if r.data, err = scope.Data("observed", options.Observed); err != nil {
		return nil, err
	}
	if err := precision.CheckColumns(r.data, options.Precision, info.Labels); err != nil {
		return nil, err
	}
	if r.covariates, err = regress.Of(ctx, r.data, options.Mean); err != nil {
		return nil, err
	}
	if err := r.read(ctx); err != nil {
		return nil, err
	}
	if err := r.openMean(ctx, scope); err != nil {
		return nil, err
	}
	r.openSums()
	if err := r.checkResiduals(); err != nil {
		return nil, err
	}
	return r, r.openFills(ctx, scope)
}

func (r *Rows) read(ctx context.Context) (err error) {
	if r.values, err = r.data.Values(ctx); err != nil {
		return engine.KeyErrorf("observed", "%w", err)
	}
	r.place = make([]int, r.data.Rows())
	for i := range r.place {
		r.place[i] = ^i
		if slices.ContainsFunc(r.values.RawRowView(i), func(x float64) bool { return !math.IsNaN(x) }) {
			r.place[i], r.source = len(r.source), append(r.source, i)
		}
	}
	r.n, r.gaps = len(r.source), make([][]int, r.p)
	size := r.n * r.p
	if r.options.FlatMean || r.Adjusted() || !r.options.Mean.IsZero() {
		size *= 2
	}
	r.cells = make([]float64, size)
	for j := range r.p {
		column, center := r.column(j), 0.0
		for i, row := range r.source {
			if column[i] = r.values.At(row, j); math.IsNaN(column[i]) {
				r.gaps[j] = append(r.gaps[j], i)
			} else {
				center += (column[i] - center) / float64(i+1-len(r.gaps[j]))
			}
		}
		if len(r.gaps[j]) == r.n {
			return engine.KeyErrorf("observed", "the column %s of %s has no values; leave it out", r.data.Columns()[j], r.data.Name())
		}
		for _, i := range r.gaps[j] {
			column[i] = center
		}
		r.Latent = append(r.Latent, column)
	}
	if r.options.Weight != nil {
		r.Weights = slices.Repeat([]float64{1}, r.n)
	}
	return nil
}

// column returns latent column j, or for j ≥ p a column of the mean.
func (r *Rows) column(j int) []float64 { return r.cells[j*r.n : (j+1)*r.n : (j+1)*r.n] }

func (r *Rows) weight(row int) float64 {
	if r.Weights == nil {
		return 1
	}
	return r.Weights[row]
}

// Data returns the data set.
func (r *Rows) Data() *engine.Data { return r.data }

// Observed returns a copy of a column of the data, with NaN in its gaps.
func (r *Rows) Observed(column int) []float64 {
	observed := make([]float64, r.n)
	for i, row := range r.source {
		observed[i] = r.values.At(row, column)
	}
	return observed
}

// Source returns the index in the data of a row.
func (r *Rows) Source(row int) int { return r.source[row] }

// Gaps lists the rows in which a column is missing, in order, for reading.
func (r *Rows) Gaps(column int) []int { return r.gaps[column] }

// Precision returns a row of K, for reading.
func (r *Rows) Precision(row int) []float64 { return r.parent.Value().Data()[row*r.p:][:r.p] }

// Value is empty: the latents are saved state, and so need not cross to another process.
// Its version grows whenever they change.
func (r *Rows) Value() *engine.Value { return r.value }

// Info describes an observed node.
func (r *Rows) Info() engine.NodeInfo {
	return engine.NodeInfo{Labels: r.parent.Info().Labels, Observed: true}
}

// Update is a layer's own update, as an exact move.
type Update struct {
	// Method names it in a few words.
	Method string
	// Apply redraws the latents.
	Apply func(context.Context, *engine.Rand) error
}

// Step applies the update.
func (u Update) Step(ctx context.Context, rng *engine.Rand) error { return u.Apply(ctx, rng) }

// Info describes an exact move.
func (u Update) Info() engine.MoveInfo { return engine.MoveInfo{Method: u.Method} }
