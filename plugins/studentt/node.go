package studentt

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/layer"
)

type node struct {
	*layer.Base
	name              string
	observed          *layer.Observations
	learnDF, freeMean bool
	gaps              [][]int // the missing rows of each column

	columns [][]float64 // the data, with the current values in the gaps
	weights []float64
	df      float64
	// mean is the fixed mean, or else the weighted mean of the rows.
	mean []float64

	weightSums []float64 // over the kept draws
	kept       float64

	// The rest is working space.
	residuals       [][]float64
	distances, work []float64
	noise           []float64
}

func newNode(name string, base *layer.Base, observed *layer.Observations) *node {
	rows, p := len(observed.Rows), len(observed.Columns)
	n := &node{
		Base: base, name: name, observed: observed, gaps: make([][]int, p), columns: observed.Columns,
		weights: make([]float64, rows), mean: make([]float64, p), weightSums: make([]float64, rows),
		residuals: layer.NewColumns(rows, p), distances: make([]float64, rows), work: make([]float64, rows),
		noise: make([]float64, p),
	}
	for j, column := range n.columns {
		for i, y := range column {
			if math.IsNaN(y) {
				n.gaps[j] = append(n.gaps[j], i)
			}
		}
	}
	return n
}

// Init weighs the rows by their distance from the medians, so that outliers do not
// set the scale at which the precision matrix starts.
func (n *node) Init(_ context.Context, rng *engine.Rand) error {
	if n.learnDF {
		n.df = 2 * math.Pow(10, rng.Float64())
	}
	clear(n.distances)
	for j, column := range n.columns {
		present := n.work[:0]
		for i, y := range column {
			if _, gap := slices.BinarySearch(n.gaps[j], i); !gap {
				present = append(present, y)
			}
		}
		center, spread := medianAndSpread(present)
		for _, i := range n.gaps[j] {
			column[i] = center + spread*rng.NormFloat64()
		}
		if spread > 0 {
			for i, y := range column {
				t := (y - center) / spread
				n.distances[i] += t * t
			}
		}
	}
	n.drawWeights(rng)
	return n.refresh()
}

// medianAndSpread overwrites x. The spread is the median absolute deviation, scaled
// to match a normal's standard deviation, or the mean one where most values tie.
func medianAndSpread(x []float64) (median, spread float64) {
	slices.Sort(x)
	median = x[len(x)/2]
	for i := range x {
		x[i] = math.Abs(x[i] - median)
	}
	slices.Sort(x)
	if deviation := x[len(x)/2]; deviation > 0 {
		return median, 1.4826 * deviation
	}
	return median, floats.Sum(x) / float64(len(x))
}

// refresh computes Σ w_i (y_i - mean)(y_i - mean)ᵀ. Integrating a free mean out
// centres the rows at their weighted mean, and takes one from the count.
func (n *node) refresh() error {
	count, total := len(n.weights), floats.Sum(n.weights)
	if n.freeMean {
		count--
	}
	for i, w := range n.weights {
		n.work[i] = math.Sqrt(w)
	}
	for j, column := range n.columns {
		if n.freeMean {
			n.mean[j] = floats.Dot(n.weights, column) / total
		}
		mean, residuals := n.mean[j], n.residuals[j]
		for i, y := range column {
			residuals[i] = n.work[i] * (y - mean)
		}
	}
	return n.SetScatter(count, n.residuals)
}

// LogDensity is the normal density of the completed rows given their weights.
func (n *node) LogDensity() float64 {
	sum := 0.0
	for _, w := range n.weights {
		sum += math.Log(w)
	}
	if n.freeMean {
		sum -= math.Log(floats.Sum(n.weights))
	}
	return n.LogNormal() + float64(len(n.columns))/2*sum
}

func (n *node) TraceNames() []string {
	if n.learnDF {
		return []string{"df"}
	}
	return nil
}

func (n *node) Trace(dst []float64) {
	if n.learnDF {
		dst[0] = n.df
	}
}

func (n *node) SaveState() ([]byte, error) {
	var imputed []float64
	for j, rows := range n.gaps {
		for _, i := range rows {
			imputed = append(imputed, n.columns[j][i])
		}
	}
	return layer.Save([]float64{n.df, n.kept}, n.weights, n.weightSums, imputed), nil
}

func (n *node) LoadState(state []byte) error {
	var scalars [2]float64
	imputed := make([]float64, len(slices.Concat(n.gaps...)))
	if err := layer.Load(state, scalars[:], n.weights, n.weightSums, imputed); err != nil {
		return err
	}
	n.df, n.kept = scalars[0], scalars[1]
	for j, rows := range n.gaps {
		for _, i := range rows {
			n.columns[j][i], imputed = imputed[0], imputed[1:]
		}
	}
	return n.refresh()
}

func (n *node) Record(*engine.Rand) error {
	floats.Add(n.weightSums, n.weights)
	n.kept++
	return nil
}

func (n *node) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	sums, kept := make([]float64, len(n.weights)), 0.0
	for _, state := range states {
		if err := n.LoadState(state); err != nil {
			return engine.Findings{}, err
		}
		floats.Add(sums, n.weightSums)
		kept += n.kept
	}
	fileRows, err := n.observed.Data.FileRows(ctx)
	if err != nil {
		return engine.Findings{}, err
	}
	// A row with no observed cell keeps the prior mean of 1.
	rows, weights := make([]float64, len(fileRows)), slices.Repeat([]float64{1}, len(fileRows))
	for i, row := range fileRows {
		rows[i] = float64(row)
	}
	for i, row := range n.observed.Rows {
		weights[row] = sums[i] / kept
	}
	return engine.Findings{Tables: []engine.Table{{Name: "weights", Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{n.name}, len(rows))},
		{Name: "row", Numbers: rows},
		{Name: "weight", Numbers: weights},
	}}}}, nil
}
