package studentt

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/layer"
)

// node is a layer whose latents are the data, with the current values in the gaps.
type node struct {
	*layer.Rows
	learnDF bool
	df      float64

	weightSums []float64 // over the kept draws
	kept       float64

	distances []float64 // working space
}

// Init weighs the rows by their distance from the medians, so that outliers do not
// set the scale at which the precision matrix starts.
func (n *node) Init(_ context.Context, rng *engine.Rand) error {
	if n.learnDF {
		n.df = 2 * math.Pow(10, rng.Float64())
	}
	clear(n.distances)
	for j, column := range n.Latent {
		center, spread := medianAndSpread(slices.DeleteFunc(n.Observed(j), math.IsNaN))
		for _, i := range n.Gaps(j) {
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
	return n.Refresh()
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

// newWeight draws from the prior, Gamma(ν/2, rate ν/2). At a tiny ν that can underflow.
func (n *node) newWeight(rng *engine.Rand) float64 {
	return max(distuv.Gamma{Alpha: n.df / 2, Beta: n.df / 2, Src: rng}.Rand(), 1e-200)
}

// score is the density of some cells of a row with its weight integrated out. Any margin
// of a multivariate t is a t with the same ν.
func (n *node) score(cells int, logDet, distance float64) float64 {
	d := float64(cells)
	above, _ := math.Lgamma((n.df + d) / 2)
	below, _ := math.Lgamma(n.df / 2)
	return above - below + (logDet-d*math.Log(n.df*math.Pi)-(n.df+d)*math.Log1p(distance/n.df))/2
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

// gapCells points to the latents that change.
func (n *node) gapCells() (cells [][]float64) {
	for j, column := range n.Latent {
		for _, i := range n.Gaps(j) {
			cells = append(cells, column[i:i+1])
		}
	}
	return cells
}

func (n *node) state(scalars []float64) [][]float64 {
	return append([][]float64{scalars, n.Weights, n.weightSums}, n.gapCells()...)
}

func (n *node) SaveState() ([]byte, error) { return n.Pack(n.state([]float64{n.df, n.kept})...) }

func (n *node) LoadState(state []byte) error {
	var scalars [2]float64
	if err := n.Unpack(state, n.state(scalars[:])...); err != nil {
		return err
	}
	n.df, n.kept = scalars[0], scalars[1]
	return n.Refresh()
}

func (n *node) Record(rng *engine.Rand) error {
	floats.Add(n.weightSums, n.Weights)
	n.kept++
	return n.Rows.Record(rng)
}

func (n *node) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	means, kept := make([]float64, len(n.Weights)), 0.0
	for _, state := range states {
		if err := n.LoadState(state); err != nil {
			return engine.Findings{}, err
		}
		floats.Add(means, n.weightSums)
		kept += n.kept
	}
	for i := range means {
		means[i] /= kept
	}
	// A row with no observed cell keeps the prior mean of 1.
	weights, err := n.Table(ctx, "weights", "weight", means, 1)
	if err != nil {
		return engine.Findings{}, err
	}
	findings, err := n.Rows.Publish(ctx, states)
	findings.Tables = append(findings.Tables, weights)
	return findings, err
}
