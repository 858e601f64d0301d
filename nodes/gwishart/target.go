package gwishart

import (
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/graph"
)

// GraphAndPrecisions returns a graph move's target with the precision nodes on it. It fails
// unless the target is a graph whose children, one or more, are all G-Wishart nodes.
func GraphAndPrecisions(target engine.Target) (*graph.Node, []*Node, error) {
	g, ok := target.Node().(*graph.Node)
	if !ok {
		return nil, nil, engine.KeyErrorf("target", `this move updates a graph, and %s is not one; name a node with type = "graph"`, target.Name())
	}
	var precisions []*Node
	for _, child := range target.Children() {
		k, ok := child.Node.(*Node)
		if !ok || k.graph != g {
			return nil, nil, engine.KeyErrorf("target", "this move allows only gwishart nodes to depend on the graph %s, and %s is not one",
				target.Name(), child.Name)
		}
		precisions = append(precisions, k)
	}
	if precisions == nil {
		return nil, nil, engine.KeyErrorf("target", "no gwishart node has the graph %s; add one, or leave this move out", target.Name())
	}
	return g, precisions, nil
}
