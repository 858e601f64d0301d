package tally

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
)

// ListedGraphs is the length of a table of the most probable graphs.
const ListedGraphs = 20

// Visits counts the most visited graphs in bounded memory, by lossy counting
// (Manku and Motwani 2002). When it is full it forgets the less visited half.
type Visits struct {
	words, capacity int
	entries         []visit
	graphs          []uint64 // words for each entry
	slots           []int32  // a hash table of entry numbers from 1
	// forgotten is the most visits that a graph without an entry can have had.
	forgotten, total int
	sorted           []int
}

type visit struct {
	hash uint64
	// The graph has had from count to count + missed visits.
	count, missed int
}

// NewVisits returns an empty count for graphs like g. It takes at most about a
// megabyte, or 16 graphs.
func NewVisits(g *bitgraph.Graph) *Visits {
	words := len(g.Bits())
	return &Visits{words: words, capacity: min(max(1<<17/words, 16), 4096)}
}

func (v *Visits) allocate() {
	if v.slots == nil {
		v.entries, v.graphs = make([]visit, 0, v.capacity), make([]uint64, 0, v.capacity*v.words)
		v.slots, v.sorted = make([]int32, 2<<bits.Len(uint(v.capacity))), make([]int, v.capacity)
	}
}

func (v *Visits) graph(entry int) []uint64 { return v.graphs[entry*v.words : (entry+1)*v.words] }

// slot finds the place of a graph in the hash table, or the free one for it.
func (v *Visits) slot(hash uint64, graph []uint64) *int32 {
	for at := hash; ; at++ {
		slot := &v.slots[at&uint64(len(v.slots)-1)]
		if entry := int(*slot) - 1; entry < 0 || v.entries[entry].hash == hash && slices.Equal(v.graph(entry), graph) {
			return slot
		}
	}
}

// Add counts one visit.
func (v *Visits) Add(g *bitgraph.Graph) {
	v.allocate()
	v.total++
	hash := g.Hash()
	if slot := v.slot(hash, g.Bits()); *slot != 0 {
		v.entries[*slot-1].count++
		return
	}
	missed := v.forgotten
	if len(v.entries) == v.capacity {
		v.forget()
	}
	v.insert(visit{hash, 1, missed}, g.Bits())
}

func (v *Visits) insert(e visit, graph []uint64) {
	slot := v.slot(e.hash, graph)
	v.entries, v.graphs = append(v.entries, e), append(v.graphs, graph...)
	*slot = int32(len(v.entries))
}

func (v *Visits) forget() {
	for i, e := range v.entries {
		v.sorted[i] = e.count + e.missed
	}
	slices.Sort(v.sorted)
	v.forgotten = max(v.forgotten, v.sorted[v.capacity/2])
	entries, graphs := v.entries, v.graphs
	v.entries, v.graphs = entries[:0], graphs[:0]
	clear(v.slots)
	for i, e := range entries {
		if e.count+e.missed > v.forgotten {
			v.insert(e, graphs[i*v.words:(i+1)*v.words])
		}
	}
}

// Size is at least the number of bytes that Save writes.
func (v *Visits) Size() int {
	size := 32 + 20*len(v.entries)
	for _, word := range v.graphs {
		size += 1 + (bits.Len64(word)+1)/7
	}
	return size
}

// Save writes the counts.
func (v *Visits) Save(w *wire.Writer) {
	w.Int(v.total)
	w.Int(v.forgotten)
	w.Int(len(v.entries))
	for i, e := range v.entries {
		w.Int(e.count)
		w.Int(e.missed)
		for _, word := range v.graph(i) {
			w.Int(int(word))
		}
	}
}

// Load replaces the counts with those that Save wrote.
func (v *Visits) Load(r *wire.Reader) {
	v.allocate()
	v.entries, v.graphs = v.entries[:0], v.graphs[:0]
	clear(v.slots)
	v.total, v.forgotten = r.Int(), r.Int()
	graph := make([]uint64, v.words)
	for range min(r.Count(), v.capacity) {
		e := visit{count: r.Int(), missed: r.Int()}
		for w := range graph {
			graph[w] = uint64(r.Int())
		}
		e.hash = bitgraph.HashBits(graph)
		v.insert(e, graph)
	}
}

// RankedGraph is a row of the table "graphs".
type RankedGraph struct {
	Bits []uint64
	// Probability is an estimate, and Error what its table says it is.
	Probability, Error float64
}

// MostVisited pools chains. Each Error bounds the share of visits that were forgotten.
func MostVisited(chains []*Visits) []RankedGraph {
	total := 0
	for _, v := range chains {
		total += v.total
	}
	var ranked []RankedGraph
	for at, owner := range chains {
	entries:
		for i, e := range owner.entries {
			graph := RankedGraph{Bits: owner.graph(i)}
			for other, v := range chains {
				found := visit{missed: v.forgotten}
				if slot := *v.slot(e.hash, graph.Bits); slot != 0 && other < at {
					continue entries
				} else if slot != 0 {
					found = v.entries[slot-1]
				}
				graph.Probability += float64(found.count) / float64(total)
				graph.Error += float64(found.missed) / float64(total)
			}
			ranked = append(ranked, graph)
		}
	}
	return ranked
}

// GraphTable lists the most probable of the graphs, which it sorts. errorName heads their Error.
func GraphTable(node string, labels []string, graphs []RankedGraph, errorName string) engine.Table {
	slices.SortStableFunc(graphs, func(a, b RankedGraph) int { return cmp.Compare(b.Probability, a.Probability) })
	columns := []engine.Column{{Name: "node"}, {Name: "rank"}, {Name: "probability"}, {Name: errorName}, {Name: "size"}, {Name: "edges"}}
	words := (len(labels) + 63) / 64
	for rank, g := range graphs[:min(len(graphs), ListedGraphs)] {
		var edges []string
		for at, word := range g.Bits {
			for _, j := range bitgraph.AppendBits(nil, at%words, word) {
				if i := at / words; i < j && j < len(labels) {
					edges = append(edges, labels[i]+"--"+labels[j])
				}
			}
		}
		columns[0].Text, columns[5].Text = append(columns[0].Text, node), append(columns[5].Text, strings.Join(edges, " "))
		for k, x := range []float64{float64(rank + 1), math.Min(g.Probability, 1), g.Error, float64(len(edges))} {
			columns[k+1].Numbers = append(columns[k+1].Numbers, x)
		}
	}
	return engine.Table{Name: "graphs", Columns: columns}
}
