package gwishart

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/contrast"
	"github.com/wishbone/wishbone/internal/model/tally"
)

// Contrast is the node type "contrast". It compares the partial correlations of two or more
// precision matrices draw by draw, and publishes the tables "contrasts" and "overall_contrasts".
// It has no value, and no effect on the posterior.
type Contrast struct {
	// Precisions names gwishart nodes with the same variables, one for each group.
	Precisions []string `toml:"precisions"`
	// Groups gives the groups' names in the tables (default: those of the nodes).
	Groups []string `toml:"groups,loose"`
	// Threshold is the size above which a difference of partial correlations counts (default 0.1).
	Threshold *float64 `toml:"threshold"`
}

// Type returns "contrast".
func (Contrast) Type() string { return "contrast" }

// NewNode builds the node.
func (c Contrast) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	precisions, err := c.parents(scope)
	if err != nil {
		return nil, err
	}
	design := contrast.Design{Groups: c.Groups, Variables: precisions[0].Info().Labels, Threshold: *cmp.Or(c.Threshold, new(contrast.Threshold))}
	if c.Groups == nil {
		design.Groups = c.Precisions
	}
	switch distinct := slices.Compact(slices.Sorted(slices.Values(design.Groups))); {
	case len(design.Groups) != len(precisions) || len(distinct) != len(precisions):
		return nil, engine.KeyErrorf("groups", "must give %d different names, one for each of precisions", len(precisions))
	case !(design.Threshold >= 0 && design.Threshold < 2):
		return nil, engine.KeyErrorf("threshold", "must be at least 0 and below 2, such as 0.1, not %g", design.Threshold)
	}
	return &contrastNode{
		precisions: precisions, design: design, value: engine.NewValue(0),
		tally: contrast.NewTally(design), links: make([][]tally.Link, len(precisions)),
	}, nil
}

func (c Contrast) parents(scope engine.Scope) (precisions []*Node, _ error) {
	const key = "precisions"
	for _, name := range c.Precisions {
		parent, err := scope.Parent(key, name)
		if err != nil {
			return nil, err
		}
		k, ok := parent.(*Node)
		switch {
		case !ok:
			return nil, engine.KeyErrorf(key, `%s is not a precision matrix; name nodes with type = "gwishart"`, name)
		case slices.Contains(precisions, k):
			return nil, engine.KeyErrorf(key, "%s is listed twice; name different nodes", name)
		case precisions != nil && !slices.Equal(k.Info().Labels, precisions[0].Info().Labels):
			return nil, engine.KeyErrorf(key, "%s and %s have different variables; select the same columns for both", c.Precisions[0], name)
		}
		precisions = append(precisions, k)
	}
	if len(precisions) < 2 {
		return nil, engine.KeyErrorf(key, `must list at least two gwishart nodes, such as ["K1", "K2"]`)
	}
	return precisions, nil
}

// contrastNode is a derived node without elements, so no move counts it among a matrix's children.
type contrastNode struct {
	precisions []*Node
	design     contrast.Design
	value      *engine.Value
	tally      *contrast.Tally

	links     [][]tally.Link // work space
	neighbors []int
}

func (n *contrastNode) Value() *engine.Value                { return n.value }
func (n *contrastNode) LogDensity() float64                 { return 0 }
func (n *contrastNode) Info() engine.NodeInfo               { return engine.NodeInfo{Fixed: true} }
func (n *contrastNode) Compute(int) float64                 { return 0 }
func (n *contrastNode) Reads(int, func(*engine.Value, int)) {}
func (n *contrastNode) SaveState() ([]byte, error)          { return n.tally.Save(), nil }
func (n *contrastNode) LoadState(state []byte) error        { return n.tally.Load(state) }

func (n *contrastNode) Record(*engine.Rand) error {
	for group, precision := range n.precisions {
		k, p, links := precision.value.Data(), precision.p, n.links[group][:0]
		for i := range p {
			n.neighbors = precision.graph.Graph().Neighbors(n.neighbors[:0], i)
			for _, j := range n.neighbors {
				if j > i {
					links = append(links, tally.Link{From: int32(i), To: int32(j), Weight: float32(-k[i*p+j] / math.Sqrt(k[i*p+i]*k[j*p+j]))})
				}
			}
		}
		n.links[group] = links
	}
	n.tally.Add(n.links)
	return nil
}

func (n *contrastNode) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	tables, err := contrast.Tables(ctx, n.design, states)
	return engine.Findings{Tables: tables}, err
}
