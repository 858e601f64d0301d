package blockmodel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/centrality"
	"github.com/wishbone/wishbone/internal/numeric/diag"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func oneBlock(p int) *State { return &State{Count: 1, Block: make([]int, p)} }

func partitions(p int) []*State {
	all := []*State{oneBlock(1)}
	for range p - 1 {
		var longer []*State
		for _, s := range all {
			for a := range s.Count + 1 {
				longer = append(longer, &State{Count: max(s.Count, a+1), Block: append(slices.Clone(s.Block), a)})
			}
		}
		all = longer
	}
	return all
}

func TestThePriorSumsToOne(t *testing.T) {
	for p := 1; p <= 7; p++ {
		s, sum := NewSampler([]Graph{{Edges: bitgraph.New(p)}}), 0.0
		for _, state := range partitions(p) {
			sum += math.Exp(s.LogPrior(state))
		}
		if near.Off(sum, 1, 1e-12) {
			t.Errorf("%d variables: %v", p, sum)
		}
	}
}

func TestLargeFactorials(t *testing.T) {
	for _, n := range []int{tabled - 1, tabled, 1e6} {
		if want, _ := math.Lgamma(float64(n + 1)); near.Off(newLogFactorials().of(n), want, 1e-14*want) {
			t.Errorf("log %d! is not %v", n, want)
		}
	}
}

// Each kernel is run alone, so that neither can hide a fault of the other.
func TestEachKernelMatchesEnumeration(t *testing.T) {
	const p, draws = 6, 40_000
	graphs := []Graph{{Edges: bitgraph.New(p)}, {Edges: bitgraph.New(p), Pinned: [][]int{{1, 5}, {0}, nil, nil, nil, {0}}}}
	for k, edges := range [][][2]int{{{0, 1}, {0, 2}, {1, 2}, {3, 4}, {2, 3}}, {{0, 1}, {1, 2}, {4, 5}, {3, 4}, {3, 5}}} {
		for _, e := range edges {
			graphs[k].Edges.Set(e[0], e[1], true)
		}
	}
	s := NewSampler(graphs)
	events := map[string]func(*State) bool{}
	for k := 1; k <= 4; k++ {
		events[fmt.Sprint(k, " blocks")] = func(x *State) bool { return x.Count == k }
		events[fmt.Sprint("0 with ", k)] = func(x *State) bool { return x.Block[0] == x.Block[k] }
	}
	want, total := map[string]float64{}, 0.0
	for _, state := range partitions(p) {
		weight := math.Exp(s.LogPrior(state)) * likelihood(graphs, state)
		total += weight
		for name, holds := range events {
			if holds(state) {
				want[name] += weight
			}
		}
	}
	for kernel, step := range map[string]func(*rand.Rand){
		"split and merge": s.splitOrMerge,
		"Gibbs": func(rng *rand.Rand) {
			for i := range p {
				s.redraw(rng, i)
			}
		},
	} {
		rng, state, seen := rand.New(rand.NewPCG(1, 2)), oneBlock(p), map[string][]float64{}
		for range draws {
			s.load(state)
			step(rng)
			s.store(rng, state)
			for name, holds := range events {
				x := 0.0
				if holds(state) {
					x = 1
				}
				seen[name] = append(seen[name], x)
			}
		}
		for name, x := range seen {
			if got := diag.Summarize([][]float64{x}); near.Off(got.Mean, want[name]/total, 4*got.MCSE) || got.MCSE > 0.01 {
				t.Errorf("%s, %s: %.4f ± %.4f, want %.4f", kernel, name, got.Mean, got.MCSE, want[name]/total)
			}
		}
	}
}

func likelihood(graphs []Graph, state *State) float64 {
	var yes, no [6][6]float64
	for _, g := range graphs {
		for i, a := range state.Block {
			for j, b := range state.Block[:i] {
				switch {
				case g.Pinned != nil && slices.Contains(g.Pinned[i], j):
				case g.Edges.Has(i, j):
					yes[max(a, b)][min(a, b)]++
				default:
					no[max(a, b)][min(a, b)]++
				}
			}
		}
	}
	product := 1.0
	for a := range yes {
		for b := range a + 1 {
			product *= mathext.Beta(1+yes[a][b], 1+no[a][b])
		}
	}
	return product
}

func TestPlantedBlocksAreFoundFromOne(t *testing.T) {
	for _, c := range []struct {
		p, blocks       int
		within, between float64
	}{{30, 3, 0.9, 0.05}, {100, 5, 0.6, 0.03}, {1000, 8, 0.2, 0.003}} {
		rng, g := rand.New(rand.NewPCG(1, 2)), bitgraph.New(c.p)
		for i := range c.p {
			for j := range i {
				x := c.between
				if i%c.blocks == j%c.blocks {
					x = c.within
				}
				g.Set(i, j, rng.Float64() < x)
			}
		}
		s, state := NewSampler([]Graph{{Edges: g}}), oneBlock(c.p)
		for range 100 {
			s.Update(rng, state)
		}
		var draws [][]int32
		for range 50 {
			s.Update(rng, state)
			draw := make([]int32, c.p)
			for i, a := range state.Block {
				draw[i] = int32(a)
			}
			draws = append(draws, draw)
		}
		found, _ := centrality.Consensus(draws)
		for i, a := range found {
			if int(a) != i%c.blocks {
				t.Errorf("%d variables: %d blocks, and variable %d is in block %d", c.p, state.Count, i, a)
				break
			}
		}
	}
}
