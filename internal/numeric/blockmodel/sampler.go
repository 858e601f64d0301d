// Package blockmodel samples a stochastic block model given some graphs on the same variables.
//
// The number of blocks less 1 is Poisson(1), their shares are Dirichlet(1), and each pair of
// blocks has a Beta(1, 1) edge probability. The partition is updated with all of these
// integrated out, and the probabilities are then drawn given the partition.
package blockmodel

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

const (
	// mostVisits limits the variables that one update redraws singly, since each costs the square of the number of blocks.
	mostVisits = 256
	// margin keeps a probability from rounding to 0 or 1, which would forbid or require its pairs.
	margin = 1e-15
)

// Graph is a graph that follows the model.
type Graph struct {
	Edges *bitgraph.Graph
	// Pinned, if not nil, lists for each variable the others whose pairs with it the model does not govern.
	Pinned [][]int
}

// Sampler holds work space. Nothing that affects a draw carries over between updates.
type Sampler struct {
	partition
	saved        partition
	graphs       []Graph
	factorials   logFactorials
	coefficients []float64

	ties                       []count
	weights                    []float64
	neighbors, members, number []int
}

// NewSampler returns a sampler that reads the graphs, of which there is at least one, at every update.
func NewSampler(graphs []Graph) *Sampler {
	return &Sampler{graphs: graphs, factorials: newLogFactorials(), partition: partition{block: make([]int, graphs[0].Edges.Order())}}
}

func (s *Sampler) logCoefficient(blocks int) float64 {
	for len(s.coefficients) < blocks {
		s.coefficients = append(s.coefficients, s.factorials.logCoefficient(len(s.block), len(s.coefficients)+1))
	}
	return s.coefficients[blocks-1]
}

// LogPrior is the log prior probability of a state's partition.
func (s *Sampler) LogPrior(state *State) float64 {
	sizes := make([]int, state.Count)
	for _, a := range state.Block {
		sizes[a]++
	}
	sum := s.logCoefficient(state.Count)
	for _, size := range sizes {
		sum += s.factorials.of(size)
	}
	return sum
}

// Update applies a Markov kernel that keeps the law of the state given the graphs.
func (s *Sampler) Update(rng *rand.Rand, state *State) {
	s.load(state)
	if p := len(s.block); p > 1 {
		s.splitOrMerge(rng)
		start := rng.IntN(p)
		for k := range min(p, mostVisits) {
			s.redraw(rng, (start+k)%p)
		}
	}
	s.store(rng, state)
}

// redraw draws the block of i given all others.
func (s *Sampler) redraw(rng *rand.Rand, i int) {
	s.lift(i)
	fresh := s.open()
	s.weights = s.weights[:0]
	for a, size := range s.size {
		weight := math.Inf(-1)
		if size > 0 || a == fresh {
			weight = s.weight(a)
		}
		s.weights = append(s.weights, weight)
	}
	top, total := slices.Max(s.weights), 0.0
	for a, weight := range s.weights {
		total += math.Exp(weight - top)
		s.weights[a] = total
	}
	u := rng.Float64() * total
	s.place(i, slices.IndexFunc(s.weights, func(sum float64) bool { return sum > u }))
}

// store numbers the occupied blocks in order of appearance, and draws their probabilities.
func (s *Sampler) store(rng *rand.Rand, state *State) {
	s.number = s.number[:0]
	for i, a := range s.block {
		at := slices.Index(s.number, a)
		if at < 0 {
			at, s.number = len(s.number), append(s.number, a)
		}
		state.Block[i] = at
	}
	n := len(s.number)
	state.Count, state.Probability = n, slices.Grow(state.Probability[:0], n*n)[:n*n]
	for a := range n {
		for b := range a + 1 {
			c := s.cells[s.number[a]][s.number[b]]
			yes, no := variate.Gamma(rng, float64(1+c.edges)), variate.Gamma(rng, float64(1+c.pairs-c.edges))
			x := min(max(yes/(yes+no), margin), 1-margin)
			state.Probability[a*n+b], state.Probability[b*n+a] = x, x
		}
	}
}
