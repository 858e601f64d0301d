package graphview

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/csvout"
	"github.com/wishbone/wishbone/internal/output/describe"
)

// attribute is a figure of an edge that the file formats carry.
type attribute struct {
	name  string
	value float64
}

func (l Layout) attributes(e engine.Edge) []attribute {
	if l.Directed {
		return []attribute{
			{"probability", e.Probability}, {"mcse", e.MCSE}, {"bayes_factor", e.BayesFactor},
			{"coefficient", e.PartialCorrelation}, {"coefficient_sd", e.PartialCorrelationSD},
		}
	}
	return []attribute{
		{"probability", e.Probability}, {"mcse", e.MCSE}, {"bayes_factor", e.BayesFactor},
		{"partial_correlation", e.PartialCorrelation}, {"correlation", e.Correlation},
	}
}

// GraphML writes the cut for igraph, NetworkX, Gephi and Cytoscape. A figure that is not defined is left out.
func GraphML(c Cut, l Layout) string {
	var b strings.Builder
	b.WriteString(xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + "\n")
	key := func(name, of, kind string) {
		fmt.Fprintf(&b, `  <key id="%[1]s" for="%s" attr.name="%[1]s" attr.type="%[3]s"/>`+"\n", name, of, kind)
	}
	key("name", "node", "string")
	key("label", "node", "string")
	key("x", "node", "double")
	key("y", "node", "double")
	key("weight", "edge", "double")
	for _, a := range l.attributes(engine.Edge{}) {
		key(a.name, "edge", "double")
	}
	kind := "undirected"
	if l.Directed {
		kind = "directed"
	}
	fmt.Fprintf(&b, "  <graph id=\"network\" edgedefault=%q>\n    <desc>%s: %s</desc>\n", kind, escape(c.Name), c.Rule)
	for i, name := range c.Variables {
		fmt.Fprintf(&b, `    <node id="n%d"><data key="name">%[2]s</data><data key="label">%[2]s</data><data key="x">%.1f</data><data key="y">%.1f</data></node>`+"\n",
			i+1, escape(name), l.X[i], l.Y[i])
	}
	for _, e := range c.Edges {
		fmt.Fprintf(&b, `    <edge source="n%d" target="n%d">`, e.From+1, e.To+1)
		for _, a := range append(l.attributes(e), attribute{"weight", weight(e)}) {
			if !math.IsNaN(a.value) {
				fmt.Fprintf(&b, `<data key="%s">%g</data>`, a.name, a.value)
			}
		}
		b.WriteString("</edge>\n")
	}
	return b.String() + "  </graph>\n</graphml>\n"
}

// DOT writes the cut for Graphviz. "neato -n" keeps the layout.
func DOT(c Cut, l Layout) string {
	var b strings.Builder
	kind, link := "graph", "--"
	if l.Directed {
		kind, link = "digraph", "->"
	}
	fmt.Fprintf(&b, "%s network {\n  label=%s;\n  node [fontname=\"Helvetica\"];\n", kind, describe.QuoteDOT(c.Name+": "+c.Rule))
	for i, name := range c.Variables {
		fmt.Fprintf(&b, "  n%d [label=%s, pos=\"%.1f,%.1f\"];\n", i+1, describe.QuoteDOT(name), l.X[i], l.Height-l.Y[i])
	}
	for _, e := range c.Edges {
		fmt.Fprintf(&b, "  n%d %s n%d [color=%q, penwidth=%.2f", e.From+1, link, e.To+1, color(e), l.lineWidth(weight(e)))
		for _, a := range l.attributes(e) {
			if !math.IsNaN(a.value) {
				fmt.Fprintf(&b, ", %s=\"%g\"", a.name, a.value)
			}
		}
		b.WriteString("];\n")
	}
	return b.String() + "}\n"
}

// Matrix writes the cut as a square table with names on both sides, in which a row is an edge's start and a column its end.
// A cell is the signed weight, or the probability in a graph with no matrix, or 0 for a pair that the cut lacks.
func Matrix(c Cut, l Layout) string {
	p := len(c.Variables)
	cells := make([]float64, p*p)
	for _, e := range c.Edges {
		w := weight(e)
		if e.PartialCorrelation < 0 {
			w = -w
		}
		if cells[e.From*p+e.To] = w; !l.Directed {
			cells[e.To*p+e.From] = w
		}
	}
	text := csvout.Header(nil, append([]string{""}, c.Variables...)...)
	for i, name := range c.Variables {
		text = csvout.Numbers(csvout.Text(text, name), csvout.Short, cells[i*p:][:p]...)
	}
	return string(text)
}
