package nodewise

import (
	"cmp"
	"math"
	"slices"
)

const (
	// Extra visits may take extraTime times as long as the rest of an iteration if they cost what a sweep's do, and
	// more in proportion if they are cheaper, up to mostTime.
	extraTime = 1.3
	mostTime  = 5
	// residue is about the variance that an iteration leaves in a doubtful edge however many extra visits it
	// has, since all that lies outside a group stands still during them.
	residue = 0.15
	// layerShare is about the share of an edge's variance that comes through a layer's latents, which no visit lowers.
	layerShare = 0.2
	// Noise alone makes some nodes seem slow, so a schedule must promise at least this factor.
	leastSaving = 1.4
	// The best level is a broad optimum, and a slow node that the warm-up missed gains from a low one. So
	// the lowest is taken whose time × variance is within this factor of the best.
	generosity = 1.25
	// A node gets this share of the need of one that it is fully tied to.
	spillShare = 0.5
	// A group's candidates are the nodes with an edge to a member that is more probable than this.
	likely = 0.12
	// doubt is the tie of a pair whose edge is as likely as not.
	doubt = 0.5
	// Up to smallModel variables all nodes are candidates.
	smallModel = 32
)

// findings are what a warm-up has learned.
type findings struct {
	p int
	// probability is that of an edge, and likeness the squared correlation of a pair.
	probability, likeness func(i, j int) float64
	// need is, for each node, the largest variance that a sweep without extra visits would leave in one of its edges.
	need []float64
	// candidates counts the ordered pairs that are likely edges.
	candidates int
	// trust is the power, up to 1, to which ratios of needs are raised, since they are measured with noise.
	trust float64
	// share is the part of the time allowed for extra visits that the plan may use.
	share float64
	// layerCost is the time that the layers take in an iteration, or 0 if their statistics hardly change.
	layerCost float64
}

// visitCost is a model of the time of a visit among so many nodes, in about microseconds. Only ratios matter.
func visitCost(nodes int) float64 {
	n := float64(nodes)
	return 4 + 0.015*n + 0.00015*n*n
}

// room is the most nodes for a group. Larger groups let more edges move together, but each visit costs more.
func (f *findings) room() int { return min(max(12*f.candidates/f.p, 48), 192) }

// plan gives extra visits to the nodes that need them, so that all edges end about equally precise.
func (f *findings) plan() schedule {
	f.suspect()
	need := f.spill()
	visits := f.allot(need)
	waiting := make([]int, 0, f.p)
	for j, count := range visits {
		if count > 0 {
			waiting = append(waiting, j)
		}
	}
	slices.SortStableFunc(waiting, func(a, b int) int { return cmp.Compare(need[b], need[a]) })
	var groups []group
	for len(waiting) > 0 {
		var g group
		g, waiting = f.gather(waiting, visits)
		groups = append(groups, g)
	}
	return newSchedule(f.p, groups)
}

// suspect raises the need of a node that has two near copies. Edges among such nodes can stay put for
// a whole warm-up, and so show no variance at all.
func (f *findings) suspect() {
	for j := range f.p {
		var closest, second float64
		for i := range f.p {
			if x := min(f.likeness(i, j), 0.98); i != j {
				closest, second = max(closest, x), max(second, min(closest, x))
			}
		}
		f.need[j] = max(f.need[j], second*second/(1-second)/2)
	}
}

// spill passes some of each node's need to those it is tied to, since its edges cannot move until theirs do.
func (f *findings) spill() []float64 {
	need := slices.Clone(f.need)
	for j := range f.p {
		for i, other := range f.need {
			if i != j && spillShare*other > need[j] {
				need[j] = max(need[j], spillShare*other*f.tie(i, j))
			}
		}
	}
	largest := slices.Max(need)
	for j := range need {
		need[j] = math.Pow(largest, 1-f.trust) * math.Pow(need[j], f.trust)
	}
	return need
}

// tie is from 0 to 1: large for near copies, for likely neighbours that correlate, and for a doubtful edge.
func (f *findings) tie(i, j int) float64 {
	likeness := f.likeness(i, j)
	probability := f.probability(i, j)
	return max(likeness*likeness, probability*math.Sqrt(likeness), doubt*4*probability*(1-probability))
}

// left is the share of an edge's variance that remains when its nodes have so many visits in all.
func (f *findings) left(visits float64) float64 {
	if f.layerCost > 0 {
		return layerShare + (1-layerShare)/visits
	}
	return 1 / visits
}

// allot returns the extra visits of each node, which bring need/visits to the same level for all. That level
// is the one that minimises time × variance, within the time allowed.
func (f *findings) allot(need []float64) []int {
	visit, whole := visitCost(min(f.p, f.room())), 1.4*visitCost(f.p) // with the shadow
	base, most := float64(f.p)*whole+f.layerCost, slices.Max(need)
	at := func(level float64) (visits []int, cost float64) {
		visits = make([]int, f.p)
		for j, x := range need {
			// One extra visit would hardly pay for moving the node to a part and back.
			if count := int(min(x/level-0.5, maxVisits)); count > 1 {
				visits[j], cost = count, cost+float64(count)*visit+0.8*whole
			}
		}
		return visits, cost
	}
	plain, saving, slack := base*(most+residue), leastSaving, generosity
	if f.layerCost > 0 {
		saving, slack = 1.0, 1.0
	}
	best, least := make([]int, f.p), plain
	for level := most; level > residue/2; level *= 0.9 {
		visits, cost := at(level)
		if cost > f.share*min(extraTime*whole/visit, mostTime)*base {
			break
		}
		loss := (base + cost) * (most*f.left(most/level) + residue)
		if least = min(least, loss); loss <= slack*least {
			best = visits
		}
	}
	if least*saving > plain {
		clear(best)
	}
	return best
}

// gather forms a group around the first waiting node, and returns the nodes that still wait. It takes in
// whichever is tied most closely to the members, for as long as the group's nodes stay few.
func (f *findings) gather(waiting, visits []int) (group, []int) {
	var g group
	holds, size, pull := make([]bool, f.p), 0, make([]float64, f.p)
	for next := 0; len(waiting) > 0 && len(g.visits) < maxMembers; {
		j := waiting[next]
		var added []int
		for i := range f.p {
			if !holds[i] && (i == j || f.p <= smallModel || f.probability(i, j) > likely) {
				added = append(added, i)
			}
		}
		if size > 0 && len(added) > 1 && size+len(added) > f.room() {
			break
		}
		for _, i := range added {
			holds[i] = true
		}
		size += len(added)
		g.nodes, g.visits = append(g.nodes, j), append(g.visits, visits[j])
		waiting, next = slices.Delete(waiting, next, next+1), 0
		for k, i := range waiting {
			if pull[i] += f.tie(i, j); pull[i] > pull[waiting[next]] {
				next = k
			}
		}
	}
	for i, held := range holds {
		if held && !slices.Contains(g.members(), i) {
			g.nodes = append(g.nodes, i)
		}
	}
	return g, waiting
}
