package describe

import (
	"fmt"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// Moves lists the types of the moves that update a node.
func Moves(plan engine.Plan, node string) (types []string) {
	for _, move := range plan.Moves {
		for _, name := range append(move.Targets(), move.AlsoSamples...) {
			if name == node {
				types = append(types, move.Type)
			}
		}
	}
	return types
}

// DOT draws the model graph in Graphviz's language. Observed nodes are shaded,
// derived ones dashed, and fixed nodes and data sets are boxes.
func DOT(plan engine.Plan) string {
	var b strings.Builder
	b.WriteString("digraph model {\n  node [fontname=\"Helvetica\"];\n")
	for _, data := range plan.Data {
		label := fmt.Sprintf("%s\n%d × %d", data.Name(), data.Rows(), len(data.Columns()))
		fmt.Fprintf(&b, "  %s [label=%s, shape=note];\n", QuoteDOT("data "+data.Name()), QuoteDOT(label))
	}
	for _, n := range plan.Nodes {
		label, style := strings.TrimSpace(n.Name+"\n"+n.Type+" "+Size(n)), ""
		if moves := Moves(plan, n.Name); moves != nil {
			label += "\n(" + strings.Join(moves, ", ") + ")"
		}
		switch {
		case n.Info.Observed:
			style = ", style=filled, fillcolor=gray85"
		case n.Derived:
			style = ", style=dashed"
		case n.Info.Fixed:
			style = ", shape=box"
		}
		fmt.Fprintf(&b, "  %s [label=%s%s];\n", QuoteDOT(n.Name), QuoteDOT(label), style)
		for _, parent := range n.Parents {
			fmt.Fprintf(&b, "  %s -> %s;\n", QuoteDOT(parent), QuoteDOT(n.Name))
		}
		for _, data := range n.Data {
			fmt.Fprintf(&b, "  %s -> %s [style=dotted];\n", QuoteDOT("data "+data), QuoteDOT(n.Name))
		}
	}
	return b.String() + "}\n"
}

// QuoteDOT returns text as a DOT string that shows as just that text.
func QuoteDOT(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", "", "&", "&amp;").Replace(text) + `"`
}
