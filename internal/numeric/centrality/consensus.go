package centrality

import "slices"

// together counts how often each pair of vertices has the same label.
type together struct {
	partitions int
	counts     []uint16 // of the pair i > j at i(i-1)/2 + j
	scratch    []int32
}

func (t *together) row(i int32) []uint16 { return t.counts[int(i)*int(i-1)/2:][:i] }

func (t *together) count(i, j int32) int { return int(t.row(max(i, j))[min(i, j)]) }

// gain is the number of partitions that join a pair less the number that part it.
func (t *together) gain(i, j int32) int { return 2*t.count(i, j) - t.partitions }

// eachPair visits the count of each pair that labels joins.
func (t *together) eachPair(labels []int32, visit func(count *uint16)) {
	eachCommunity(labels, t.scratch, func(_ int32, members []int32) {
		for at, i := range members {
			row := t.row(i)
			for _, j := range members[:at] {
				visit(&row[j])
			}
		}
	})
}

// Consensus sums up from 1 to 65,535 partitions of the same vertices, whose labels lie below
// the number of vertices. It seeks the partition that disagrees with them on the fewest pairs
// (Binder's loss): from the best of those given, it moves vertices and merges communities
// while that helps. Its labels count from 0 in order of first appearance.
//
// A vertex's stay is the share of the partitions that join it to another member of its
// community, averaged over those members. If it has none, it is the share that leave it alone.
func Consensus(partitions [][]int32) (labels []int32, stay []float64) {
	p := len(partitions[0])
	t := &together{len(partitions), make([]uint16, p*(p-1)/2), make([]int32, p)}
	for _, partition := range partitions {
		t.eachPair(partition, func(count *uint16) { *count++ })
	}
	most := int64(0)
	for _, partition := range partitions {
		score := int64(0)
		t.eachPair(partition, func(count *uint16) { score += int64(2*int(*count) - len(partitions)) })
		if labels == nil || score > most {
			labels, most = partition, score
		}
	}
	labels = slices.Clone(labels)
	for improved := true; improved; {
		improved = t.move(labels) || t.merge(labels)
	}
	renumber(labels, t.scratch)
	return labels, t.stay(labels, partitions)
}

// move puts each vertex in turn where it gains most, and reports whether any has moved.
func (t *together) move(labels []int32) (moved bool) {
	gains := make([]int, len(labels)) // a label that no other vertex has gains 0, and there is one
	for v := range int32(len(labels)) {
		clear(gains)
		for u, c := range labels {
			if int32(u) != v {
				gains[c] += t.gain(v, int32(u))
			}
		}
		if most := slices.Max(gains); most > gains[labels[v]] {
			labels[v], moved = int32(slices.Index(gains, most)), true
		}
	}
	return moved
}

// merge joins the two communities that gain most by it, and reports whether any do.
func (t *together) merge(labels []int32) bool {
	gains := make([]int, len(labels))
	most, from, to := 0, int32(0), int32(0)
	eachCommunity(labels, t.scratch, func(c int32, members []int32) {
		clear(gains)
		for _, v := range members {
			for u, other := range labels {
				if other < c {
					gains[other] += t.gain(v, int32(u))
				}
			}
		}
		if gain := slices.Max(gains); gain > most {
			most, from, to = gain, c, int32(slices.Index(gains, gain))
		}
	})
	for v, c := range labels {
		if c == from {
			labels[v] = to
		}
	}
	return most > 0
}

func (t *together) stay(labels []int32, partitions [][]int32) []float64 {
	alone, stay := make([]int, len(labels)), make([]float64, len(labels))
	for _, partition := range partitions {
		eachCommunity(partition, t.scratch, func(_ int32, members []int32) {
			if len(members) == 1 {
				alone[members[0]]++
			}
		})
	}
	eachCommunity(labels, t.scratch, func(_ int32, members []int32) {
		for _, v := range members {
			joined := 0
			for _, u := range members {
				if u != v {
					joined += t.count(u, v)
				}
			}
			if len(members) == 1 {
				joined = alone[v]
			}
			stay[v] = float64(joined) / float64(t.partitions*max(len(members)-1, 1))
		}
	})
	return stay
}
