package tally

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/sparse"
)

// certain is how close to 1 a probability must be to count as 1. A doubt smaller
// than one draw's worth rests on rare states that the run may never have seen, and
// tables give six digits.
func certain(draws float64) float64 { return min(max(1/(draws+1), 5e-7), 1e-3) }

// Pool joins the summaries of several chains. The zero Pool is empty.
type Pool struct {
	p             int
	withPrecision bool
	listed        *sparse.Pattern

	chains         []*Network // those with a draw
	places         []int      // of those, from 1, among all that were added
	added          int
	draws, longest int
	firstFormat    int // how many of the chains stand as format 1 left them
}

// Add takes in one chain, which must not change while the pool is in use.
func (p *Pool) Add(chain *Network) {
	p.p, p.withPrecision, p.listed = chain.p, chain.withPrecision, chain.listed
	if p.added++; chain.Draws() == 0 {
		return
	}
	p.places = append(p.places, p.added)
	p.chains, p.draws, p.longest = append(p.chains, chain), p.draws+chain.Draws(), max(p.longest, chain.Draws())
	if chain.first != nil {
		p.firstFormat++
	}
}

// Network returns the pooled summary, without names. prior gives the prior
// probability of each edge.
func (p *Pool) Network(prior func(i, j int) float64) engine.Network {
	if p.listed != nil {
		return p.listedNetwork()
	}
	nan := math.NaN()
	result := engine.Network{Edges: make([]engine.Edge, 0, p.p*(p.p-1)/2)}
	if p.withPrecision {
		result.Precision, result.Strength = mat.NewSymDense(p.p, nil), p.strength()
	}
	for i := range p.p {
		first := len(result.Edges)
		for j := i + 1; j < p.p; j++ {
			pair := len(result.Edges)
			e := engine.Edge{From: i, To: j, PartialCorrelation: nan, PartialCorrelationSD: nan, Correlation: nan, PartialCorrelationQ5: nan, PartialCorrelationQ95: nan}
			e.Probability, e.MCSE, e.BayesFactor = p.judge(pair, prior(i, j))
			result.Edges = append(result.Edges, e)
		}
		if p.withPrecision {
			p.fillRow(i, result.Edges[first:], result.Precision.RawSymmetric().Data[i*p.p:])
		}
	}
	if p.withPrecision {
		p.fillIntervals(result.Edges)
		result.Sample = pooledSample{p.Samples(), p.places, p.caveat()}
	}
	return result
}

// judge gives an event its probability, Monte Carlo error and Bayes factor.
func (p *Pool) judge(event int, prior float64) (probability, mcse, factor float64) {
	draws := float64(p.draws)
	if probability = p.mean(event); probability >= 1-certain(draws) {
		probability = 1
	}
	return probability, p.standardError(event), bayesFactor(probability, prior, draws)
}

// fillRow gives variable i its row of the mean precision, and its correlations with the later ones.
func (p *Pool) fillRow(i int, edges []engine.Edge, precision []float64) {
	for k := range edges {
		edges[k].PartialCorrelation, edges[k].PartialCorrelationSD, edges[k].Correlation = 0, 0, 0
	}
	n := float64(p.draws)
	for _, chain := range p.chains {
		precision[i] += chain.diagonal[i] / n
		for k, x := range chain.correlation[chain.firstPair(i):chain.firstPair(i+1)] {
			edges[k].Correlation += x
		}
		for _, l := range chain.links[i] {
			precision[l.to] += l.precision / n
			edges[l.to-i-1].PartialCorrelation += l.partial
			edges[l.to-i-1].PartialCorrelationSD += l.partialSquares
		}
	}
	for k := range edges {
		e := &edges[k]
		e.PartialCorrelation, e.Correlation = e.PartialCorrelation/n, e.Correlation/n
		e.PartialCorrelationSD = math.Sqrt(max(e.PartialCorrelationSD/n-e.PartialCorrelation*e.PartialCorrelation, 0))
	}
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

// Samples returns the sample of each chain that has a draw. It is empty for a graph alone, and
// lacks the draws that format 1 stored.
func (p *Pool) Samples() []*Sample {
	samples := make([]*Sample, len(p.chains))
	for i, chain := range p.chains {
		samples[i] = chain.sample
	}
	return samples
}

// Sampled is the number of draws in all the samples.
func (p *Pool) Sampled() (count int) {
	for _, chain := range p.chains {
		count += chain.sample.Len()
	}
	return count
}
