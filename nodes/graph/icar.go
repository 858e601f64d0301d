package graph

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// ICAR is the node type "icar": an intrinsic conditional autoregression, with one number for
// each variable of a fixed graph. It sums to zero in each connected part, and its density there is
//
//	sd^-r exp(-Σ (f_i - f_j)² / 2sd²)
//
// up to a constant, where the sum is over the edges and r is the number of variables less that of parts.
type ICAR struct {
	// Graph names the graph node.
	Graph string `toml:"graph"`
	// SD is one number or an expression (default 1).
	SD engine.Param `toml:"sd"`
}

// Type returns "icar".
func (ICAR) Type() string { return "icar" }

// onlyFieldsRead reports whether some nodes name the one being built, and all are fields.
func onlyFieldsRead(scope engine.Scope) bool {
	s, ok := scope.(interface{ Readers() []engine.NodeConfig })
	if !ok {
		return false
	}
	readers := s.Readers()
	return len(readers) > 0 && !slices.ContainsFunc(readers, func(c engine.NodeConfig) bool { return c == nil || c.Type() != ICAR{}.Type() })
}

// NewNode builds the field.
func (c ICAR) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	parent, err := scope.Parent("graph", c.Graph)
	if err != nil {
		return nil, err
	}
	g, ok := parent.(*Node)
	switch {
	case !ok:
		return nil, engine.KeyErrorf("graph", `%s is not a graph; name a node with type = "graph"`, c.Graph)
	case !g.fixed:
		return nil, engine.KeyErrorf("graph", `%s is a random graph; fix it with edges, as in edges = "neighbours.csv"`, c.Graph)
	case g.Graph().Size() == 0:
		return nil, engine.KeyErrorf("graph", "%s has no edges, so the field would be 0 everywhere; give it some", c.Graph)
	}
	if c.SD.IsZero() {
		c.SD = engine.Number(1)
	}
	f := &field{labels: g.labels, value: engine.NewValue(len(g.labels))}
	if f.sd, err = expr.Compile(ctx, scope, "sd", c.SD); err != nil {
		return nil, err
	}
	if f.sd.Len() != 1 {
		return nil, engine.KeyErrorf("sd", "is %s, but must be a single number; to scale each element, multiply the field where it is used", expr.Describe(f.sd.Shape()))
	}
	if f.sd.Constant() && !usable(f.sd.At(0)) {
		return nil, engine.KeyErrorf("sd", "must be a finite number above 0, not %g", f.sd.At(0))
	}
	if islands := f.survey(g.Graph()); islands != nil {
		scope.Warn(fmt.Sprintf("the field is 0 where %s gives no neighbour: at %s; if that is not meant, add edges", c.Graph, suggest.List(islands)))
	}
	return f, nil
}

func usable(sd float64) bool { return sd > 0 && !math.IsInf(sd, 1) }

type field struct {
	labels []string
	value  *engine.Value
	sd     *expr.Expr

	neighbors [][]int
	edges     [][2]int32
	parts     [][]int // the connected ones that have an edge
	rank      int
}

// survey takes down the edges and the parts of the graph, and returns the names of its islands.
func (f *field) survey(g *Graph) (islands []string) {
	f.neighbors = make([][]int, g.Order())
	for i := range f.neighbors {
		f.neighbors[i] = g.Neighbors(nil, i)
		for _, j := range f.neighbors[i] {
			if i < j {
				f.edges = append(f.edges, [2]int32{int32(i), int32(j)})
			}
		}
	}
	seen := make([]bool, g.Order())
	for root := range seen {
		if f.neighbors[root] == nil {
			islands = append(islands, f.labels[root])
		} else if !seen[root] {
			part := f.partOf(root, seen)
			f.parts, f.rank = append(f.parts, part), f.rank+len(part)-1
		}
	}
	return islands
}

func (f *field) partOf(root int, seen []bool) []int {
	part := []int{root}
	seen[root] = true
	for at := 0; at < len(part); at++ {
		for _, j := range f.neighbors[part[at]] {
			if !seen[j] {
				seen[j], part = true, append(part, j)
			}
		}
	}
	slices.Sort(part)
	return part
}

func (f *field) Value() *engine.Value { return f.value }

func (f *field) Info() engine.NodeInfo {
	return engine.NodeInfo{Domain: engine.Domain{Kind: engine.Constrained}, Labels: f.labels}
}

// roughness is Σ (f_i - f_j)² over the edges.
func (f *field) roughness() (sum float64) {
	x := f.value.Data()
	for _, e := range f.edges {
		step := x[e[0]] - x[e[1]]
		sum += step * step
	}
	return sum
}

func (f *field) logDensity(roughness, sd float64) float64 {
	if !usable(sd) {
		return math.Inf(-1)
	}
	return -float64(f.rank)*math.Log(sd) - roughness/(2*sd*sd)
}

func (f *field) LogDensity() float64 { return f.logDensity(f.roughness(), f.sd.At(0)) }

// Init starts from noise that is about as rough as the prior.
func (f *field) Init(_ context.Context, rng *engine.Rand) error {
	x, sd := f.value.Edit(), f.sd.At(0)
	if !usable(sd) {
		return fmt.Errorf("its sd is %g; give it a prior above 0", sd)
	}
	for _, part := range f.parts {
		mean := 0.0
		for _, i := range part {
			x[i] = min(sd, 1) * rng.NormFloat64() / math.Sqrt(float64(len(f.neighbors[i])))
			mean += x[i] / float64(len(part))
		}
		for _, i := range part {
			x[i] -= mean
		}
	}
	return nil
}
