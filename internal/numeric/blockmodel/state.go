package blockmodel

import (
	"slices"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// State is a draw of the model.
type State struct {
	// Count is the number of blocks, none of them empty, and Block that of each variable.
	Count int
	Block []int
	// Probability is the symmetric Count × Count matrix of edge probabilities.
	Probability []float64
}

// Clone returns a copy.
func (s *State) Clone() State {
	return State{s.Count, slices.Clone(s.Block), slices.Clone(s.Probability)}
}

// Save writes the state.
func (s *State) Save(w *wire.Writer) {
	w.Int(s.Count)
	for _, a := range s.Block {
		w.Int(a)
	}
	for a := range s.Count {
		for _, x := range s.Probability[a*s.Count:][:a+1] {
			w.Float(x)
		}
	}
}

// Load reads what Save wrote of so many variables, and fails r if that is no valid state.
func Load(r *wire.Reader, variables int) State {
	s := State{Count: r.Int(), Block: make([]int, variables)}
	for i := range s.Block {
		s.Block[i] = r.Int()
	}
	used := slices.Compact(slices.Sorted(slices.Values(s.Block)))
	if len(used) != s.Count || used[0] != 0 || used[s.Count-1] != s.Count-1 {
		r.Fail()
		return State{}
	}
	s.Probability = make([]float64, s.Count*s.Count)
	for a := range s.Count {
		for b := range a + 1 {
			x := r.Float()
			if !(x > 0 && x < 1) {
				r.Fail()
			}
			s.Probability[a*s.Count+b], s.Probability[b*s.Count+a] = x, x
		}
	}
	return s
}

// Overlap says how the groups of some other partition fall into a state's blocks.
type Overlap struct {
	state  *State
	shares [][]share // for each group
}

type share struct{ block, members int }

// Overlap takes the group of each variable, counted from 0.
func (s *State) Overlap(groups []int32) Overlap {
	o := Overlap{s, make([][]share, slices.Max(groups)+1)}
	for i, g := range groups {
		at := slices.IndexFunc(o.shares[g], func(x share) bool { return x.block == s.Block[i] })
		if at < 0 {
			at, o.shares[g] = len(o.shares[g]), append(o.shares[g], share{block: s.Block[i]})
		}
		o.shares[g][at].members++
	}
	return o
}

// Probability is the mean edge probability of the pairs with one end in each of two groups,
// which does not depend on how the state numbers its blocks. It is NaN if there is no such pair.
func (o Overlap) Probability(from, to int) float64 {
	sum, total := 0.0, 0.0
	for _, a := range o.shares[from] {
		for _, b := range o.shares[to] {
			pairs := float64(a.members * b.members)
			if from == to && a.block == b.block {
				pairs -= float64(a.members)
			}
			sum, total = sum+pairs*o.state.Probability[a.block*o.state.Count+b.block], total+pairs
		}
	}
	return sum / total
}
