package tally

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/diag"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// certain is how close to 1 a probability must be to count as 1. A doubt smaller
// than one draw's worth rests on rare states that the run may never have seen, and
// tables give six digits.
func certain(draws float64) float64 { return min(max(1/(draws+1), 5e-7), 1e-3) }

// Pool joins the summaries of several chains. The zero Pool is empty.
type Pool struct {
	total  Network
	chains int
	// between holds Σ (a chain's sum)² / its draws, for each pair.
	between []float64
}

// Add takes in one chain. It closes the chain's open batch.
func (p *Pool) Add(chain *Network) {
	t := &p.total
	if t.p == 0 {
		*t = *New(chain.p, chain.withPrecision)
		t.allocate()
		t.batch, p.between = nil, make([]float64, len(t.sum))
	}
	if chain.Draws() == 0 {
		return
	}
	chain.closeBatch()
	from := chain.slices()
	for i, to := range t.slices()[:len(from)-1] {
		if to != nil {
			kernel.Axpy(to, 1, from[i])
		}
	}
	t.strengths = append(t.strengths, chain.strengths...)
	kernel.AddProduct(p.between, 1/float64(chain.closed), chain.sum, chain.sum)
	t.closed += chain.closed
	t.sizeSquares += chain.sizeSquares
	p.chains++
}

// Network returns the pooled summary, without names. prior gives the prior
// probability of each edge.
func (p *Pool) Network(prior func(i, j int) float64) engine.Network {
	t, nan := &p.total, math.NaN()
	n := float64(t.closed)
	result := engine.Network{Edges: make([]engine.Edge, 0, len(t.sum))}
	if t.withPrecision {
		result.Precision, result.Strength = mat.NewSymDense(t.p, nil), p.strength()
	}
	for i := range t.p {
		if t.withPrecision {
			result.Precision.SetSym(i, i, t.diagonal[i]/n)
		}
		for j := i + 1; j < t.p; j++ {
			pair := len(result.Edges)
			e := engine.Edge{From: i, To: j, PartialCorrelation: nan, PartialCorrelationSD: nan, Correlation: nan}
			if e.Probability, e.MCSE = t.sum[pair]/n, p.standardError(pair); e.Probability >= 1-certain(n) {
				e.Probability = 1
			}
			e.BayesFactor = bayesFactor(e.Probability, prior(i, j), n)
			if t.withPrecision {
				result.Precision.SetSym(i, j, t.precision[pair]/n)
				e.PartialCorrelation, e.Correlation = t.partial[pair]/n, t.correlation[pair]/n
				e.PartialCorrelationSD = math.Sqrt(max(t.partialSquares[pair]/n-e.PartialCorrelation*e.PartialCorrelation, 0))
			}
			result.Edges = append(result.Edges, e)
		}
	}
	return result
}

// standardError is the batch-means error of an edge probability. Batches cannot
// see that a chain is stuck, so where the chains differ by far more than chance
// allows, their spread is taken instead.
func (p *Pool) standardError(pair int) float64 {
	t := &p.total
	n := float64(t.closed)
	if n < 2 {
		return math.NaN()
	}
	mean := t.sum[pair] / n
	// Σ (S - n·mean)² has expectation σ²(N - Σn²/N), where σ²/N is the variance of the mean.
	spread := t.squares[pair] - 2*mean*t.weighted[pair] + mean*mean*t.sizeSquares
	if spread <= 1e-14*t.squares[pair] { // rounding error
		return 0
	}
	variance := spread / (n - t.sizeSquares/n)
	if df := float64(p.chains - 1); df > 0 {
		if between := (p.between[pair] - n*mean*mean) / df; between > variance*(1+10/math.Sqrt(df)) {
			variance = between
		}
	}
	return math.Sqrt(variance / n)
}

func bayesFactor(posterior, prior, draws float64) float64 {
	if !(prior > 0 && prior < 1) {
		return math.NaN()
	}
	odds := posterior / (1 - posterior)
	switch posterior {
	case 0:
		odds = 1 / draws
	case 1:
		odds = draws
	}
	return odds * (1 - prior) / prior
}

func (p *Pool) strength() []engine.Interval {
	t := &p.total
	intervals, draws := make([]engine.Interval, t.p), make([]float64, len(t.strengths)/t.p)
	for i := range intervals {
		for k := range draws {
			draws[k] = t.strengths[k*t.p+i]
		}
		slices.Sort(draws)
		intervals[i] = engine.Interval{
			Mean: t.strengthSum[i] / float64(t.closed), Q5: diag.Quantile(draws, 0.05), Q95: diag.Quantile(draws, 0.95),
		}
	}
	return intervals
}
