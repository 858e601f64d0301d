package graphview

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

// Group is a community or a block.
type Group struct {
	Name    string
	Members []int
	// Certainty is how surely each member belongs.
	Certainty []float64
	// style picks the colour and the shape. It is negative for a group that has none.
	style int
}

// Nodes is what a picture shows of the variables. Each part may be missing.
type Nodes struct {
	// Kind is "community" or "block". Groups has the largest first.
	Kind   string
	Groups []Group
	// Predictability is NaN where it is not known.
	Predictability []float64
}

// Rows yields the rows of a table that are about a network's variables, each with its variable.
func Rows(t *engine.Table, n engine.Network) iter.Seq2[int, int] {
	return func(yield func(row, variable int) bool) {
		index := make(map[string]int, len(n.Variables))
		for i, name := range n.Variables {
			index[name] = i
		}
		variables := describe.Texts(t, "variable")
		for row, node := range describe.Texts(t, "node") {
			if i, known := index[variables[row]]; known && node == n.Name && !yield(row, i) {
				return
			}
		}
	}
}

// Groups reads a network's partition from a table with a column of that kind.
func Groups(t *engine.Table, kind string, n engine.Network) (groups []Group) {
	names, certainty, index := describe.Texts(t, kind), describe.Numbers(t, "probability"), map[string]int{}
	for row, i := range Rows(t, n) {
		if _, known := index[names[row]]; !known {
			index[names[row]], groups = len(groups), append(groups, Group{Name: names[row]})
		}
		g := &groups[index[names[row]]]
		g.Members, g.Certainty = append(g.Members, i), append(g.Certainty, certainty[row])
	}
	slices.SortStableFunc(groups, func(a, b Group) int {
		return cmp.Or(cmp.Compare(len(b.Members), len(a.Members)), cmp.Compare(len(a.Name), len(b.Name)), cmp.Compare(a.Name, b.Name))
	})
	return groups
}

func nodesOf(f *engine.Findings, n engine.Network) Nodes {
	nodes := Nodes{Kind: "community", Groups: Groups(f.Table("communities"), "community", n)}
	if nodes.Groups == nil {
		nodes = Nodes{Kind: "block", Groups: Groups(f.Table("blocks"), "block", n)}
	}
	t := f.Table("nodes")
	measures, means := describe.Texts(t, "measure"), describe.Numbers(t, "mean")
	for row, i := range Rows(t, n) {
		if measures[row] == "predictability" && !math.IsNaN(means[row]) {
			if nodes.Predictability == nil {
				nodes.Predictability = slices.Repeat([]float64{math.NaN()}, len(n.Variables))
			}
			nodes.Predictability[i] = means[row]
		}
	}
	return nodes
}

// Arrange gives a layout to each of [Networks]. Those on the same variables share places, and their groups share
// colours as far as they share members. The undirected ones also share the scale of their lines.
func Arrange(f *engine.Findings) []Layout {
	networks := Networks(f)
	layouts := make([]Layout, len(networks))
	for first, n := range networks {
		if layouts[first].X != nil {
			continue
		}
		var alike []int
		var cuts, undirected []Cut
		var nodes []Nodes
		var leader []Group
		for k, other := range networks {
			if !slices.Equal(other.Variables, n.Variables) {
				continue
			}
			own, cut := nodesOf(f, other.Network), Above(other.Network, 0.5)
			if dress(own.Groups, leader); leader == nil {
				leader = own.Groups
			}
			if other.Directed {
				cut.Edges = slices.DeleteFunc(cut.Edges, func(e engine.Edge) bool { return e.From == e.To })
			} else {
				undirected = append(undirected, cut)
			}
			alike, cuts, nodes = append(alike, k), append(cuts, cut), append(nodes, own)
		}
		l := place(cuts, nodes)
		for i, k := range alike {
			scaled := undirected
			if l.Nodes, l.Directed = nodes[i], networks[k].Directed; l.Directed {
				scaled = []Cut{Above(networks[k].Network, 0.5)}
			}
			l.heaviest, l.strong = scaleOf(scaled)
			layouts[k] = l
		}
	}
	return layouts
}

// dress gives each group the style of the leader's group that it overlaps most, or else the first that is free.
func dress(groups, leader []Group) {
	styleOf, taken := map[int]int{}, map[int]bool{}
	for _, g := range leader {
		for _, i := range g.Members {
			styleOf[i] = g.style + 1
		}
	}
	for k, g := range groups {
		var overlap [styles]int
		best := -1
		for _, i := range g.Members {
			if s := styleOf[i] - 1; s >= 0 && !taken[s] && len(g.Members) > 1 {
				if overlap[s]++; best < 0 || overlap[s] > overlap[best] {
					best = s
				}
			}
		}
		groups[k].style, taken[best] = best, true
	}
	next := 0
	for k, g := range groups {
		for taken[next] {
			next++
		}
		if g.style < 0 && len(g.Members) > 1 && next < styles {
			groups[k].style, taken[next] = next, true
		}
	}
}

// Seven colours of Okabe and Ito's palette, in three shapes, tell groups apart.
const (
	colors = 7
	styles = 3 * colors
)

// Color is the fill of the group's nodes.
func (g Group) Color() string {
	if g.style < 0 {
		return "#FFFFFF"
	}
	return [colors]string{"#E69F00", "#56B4E9", "#009E73", "#F0E442", "#CC79A7", positive, negative}[g.style%colors]
}

// groupOf lists each variable's group.
func (n Nodes) groupOf(p int) []Group {
	of := slices.Repeat([]Group{{style: -1}}, p)
	for _, g := range n.Groups {
		for _, i := range g.Members {
			of[i] = g
		}
	}
	return of
}
