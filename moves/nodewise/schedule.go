package nodewise

import (
	"cmp"
	"slices"

	"github.com/wishbone/wishbone/internal/base/wire"
)

const (
	maxMembers = 64
	maxVisits  = 256
)

// A schedule lists the extra visits that follow each sweep. It does not depend on the chain's state.
// The zero schedule has none.
type schedule struct {
	groups []group
	// shares turn the sums of estimates that the visits leave in sampler.probabilities into means.
	shares []share
}

// A group is some nodes that are visited together, its members, and the nodes to which their edges are redrawn.
type group struct {
	nodes  []int // the members, and then the other candidates
	visits []int // for each member

	holds []bool // for each node of the whole, whether it is in nodes
	order []int  // the visits, as places in nodes
}

type share struct {
	from, to int32
	factor   float64
}

func (g *group) members() []int { return g.nodes[:len(g.visits)] }

// newSchedule completes groups that have nodes and visits, and no member in common.
func newSchedule(p int, groups []group) schedule {
	visits, home := make([]int, p), make([]*group, p)
	for k := range groups {
		g := &groups[k]
		g.holds, g.order = make([]bool, p), interleave(g.visits)
		for _, i := range g.nodes {
			g.holds[i] = true
		}
		for a, j := range g.members() {
			visits[j], home[j] = g.visits[a], g
		}
	}
	extraScans := func(j, i int) int {
		if home[j] == nil || !home[j].holds[i] {
			return 0
		}
		return visits[j]
	}
	s := schedule{groups: groups}
	for j := range p {
		for i := range j {
			// The sweep scans a pair from both ends, and the graph's node halves the sum of its two cells.
			if extra := extraScans(j, i) + extraScans(i, j); extra > 0 {
				s.shares = append(s.shares, share{int32(i), int32(j), 2 / float64(2+extra)})
			}
		}
	}
	return s
}

// interleave lists each place as often as visits says, evenly spread.
func interleave(visits []int) []int {
	type turn struct {
		at    float64
		place int
	}
	var turns []turn
	for place, count := range visits {
		for k := range count {
			turns = append(turns, turn{(float64(k) + 0.5) / float64(count), place})
		}
	}
	slices.SortStableFunc(turns, func(a, b turn) int { return cmp.Compare(a.at, b.at) })
	order := make([]int, len(turns))
	for k, t := range turns {
		order[k] = t.place
	}
	return order
}

// average scales the p × p sums of a sweep's estimates, so that each pair's two cells have its mean as theirs.
func (s *schedule) average(sums []float64, p int) {
	for _, share := range s.shares {
		sums[int(share.from)*p+int(share.to)] *= share.factor
		sums[int(share.to)*p+int(share.from)] *= share.factor
	}
}

func (s *schedule) save(w *wire.Writer) {
	w.Int(len(s.groups))
	for _, g := range s.groups {
		for _, list := range [][]int{g.nodes, g.visits} {
			w.Int(len(list))
			for _, n := range list {
				w.Int(n)
			}
		}
	}
}

func loadSchedule(r *wire.Reader, p int) schedule {
	list := func(limit int) (numbers []int) {
		for range r.Count() {
			n := r.Int()
			if numbers = append(numbers, n); n < 0 || n >= limit {
				r.Fail()
			}
		}
		return numbers
	}
	var groups []group
	for range r.Count() {
		g := group{nodes: list(p), visits: list(maxVisits + 1)}
		if distinct := slices.Compact(slices.Sorted(slices.Values(g.nodes))); len(distinct) < len(g.nodes) ||
			len(g.visits) == 0 || len(g.visits) > min(len(g.nodes), maxMembers) {
			r.Fail()
		}
		if r.Err() != nil {
			return schedule{}
		}
		groups = append(groups, g)
	}
	return newSchedule(p, groups)
}
