package graphview

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// escape returns text as XML or HTML character data.
func escape(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}

// SVG draws the cut as a file of its own.
func SVG(c Cut, l Layout) string { return xml.Header + Inline(c, l, -1) }

// Inline draws the cut and its legend for a page, with the edges of probability up to shown hidden. Edge
// k has data-edge="k", its place in the cut, and each node has its number in data-node. The network is
// an inner svg element, so that a page can zoom it and leave the legend. All styles are attributes.
func Inline(c Cut, l Layout, shown float64) string {
	var b strings.Builder
	key, keyHeight := l.legend(c)
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]g %[2]g" width="%[1]g" height="%[2]g" role="img" aria-label="The network %[3]s" `+
		`font-family="Helvetica, Arial, sans-serif">`+"\n"+`<rect width="%[1]g" height="%[2]g" fill="white"/>`+
		`<svg class="view" viewBox="0 0 %[1]g %[5]g" width="%[1]g" height="%[5]g" font-size="%[4]g">`+"\n",
		l.Width, l.Height+keyHeight, escape(c.Name), l.Font, l.Height)
	l.drawEdges(&b, c, shown)
	groups := l.Nodes.groupOf(len(c.Variables))
	for i, name := range c.Variables {
		share := math.NaN()
		if l.Nodes.Predictability != nil {
			share = l.Nodes.Predictability[i]
		}
		fmt.Fprintf(&b, `<g data-node="%d" transform="translate(%.1f %.1f)"><title>%s</title>%s</g>`+"\n",
			i, l.X[i], l.Y[i], escape(name), glyph(l.Radius, groups[i], share))
	}
	b.WriteString(`<g text-anchor="middle" fill="#111" pointer-events="none">` + "\n")
	l.drawLabels(&b, c, groups)
	return b.String() + "</g></svg>" + key + "</svg>\n"
}

// drawEdges puts the heaviest on top.
func (l Layout) drawEdges(b *strings.Builder, c Cut, shown float64) {
	order := make([]int, len(c.Edges))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(j, k int) int { return cmp.Compare(weight(c.Edges[j]), weight(c.Edges[k])) })
	b.WriteString(`<g stroke-linecap="round">` + "\n")
	var directed arrows
	if l.Directed {
		directed = l.newArrows(c, shown)
	}
	for _, k := range order {
		e, hidden := c.Edges[k], ""
		if e.Probability <= shown {
			hidden = ` class="off"`
		}
		if l.Directed {
			attributes, contents := directed.draw(e)
			fmt.Fprintf(b, `<g data-edge="%d" %s%s>%s</g>`+"\n", k, attributes, hidden, contents)
			continue
		}
		fmt.Fprintf(b, `<line data-edge="%d" %s %s%s/>`+"\n", k, l.course(e), l.stroke(e), hidden)
	}
	b.WriteString("</g>\n")
}

// course is where an edge runs, from From to To.
func (l Layout) course(e engine.Edge) string {
	return fmt.Sprintf(`x1="%.1f" y1="%.1f" x2="%.1f" y2="%.1f"`, l.X[e.From], l.Y[e.From], l.X[e.To], l.Y[e.To])
}

func (l Layout) stroke(e engine.Edge) string {
	return fmt.Sprintf(`stroke="%s" stroke-width="%.2f" stroke-opacity="%.2f"`, color(e), l.lineWidth(weight(e)), l.opacity(weight(e)))
}

func (l Layout) lineWidth(weight float64) float64 {
	width := min(0.1*l.Radius, 0.6) + min(weight/l.heaviest, 1)*(2+l.Radius/3)
	if l.Directed { // a shaft leaves room for its head, and a loop for its hole
		return min(max(0.55*width, 0.8), l.loopReach()/4)
	}
	return width
}

// opacity lets the edges below the strong ones recede, and further where there are many.
func (l Layout) opacity(weight float64) float64 {
	least := min(max(4/float64(len(l.X)), 0.06), 0.35)
	share := weight / l.strong
	return min(least+0.8*share*share, 0.9)
}

// glyph draws a node round the origin. Its ring is filled clockwise from the top, by a share that may be NaN.
func glyph(radius float64, g Group, share float64) string {
	ring := ""
	if !math.IsNaN(share) {
		width := 0.9 + radius/6
		ring = fmt.Sprintf(`<circle r="%.3g" fill="#DDD"/>`, radius)
		middle := radius - width/2
		share = min(max(share, 0), 0.997) // an arc whose ends meet is not drawn
		sin, cos := math.Sincos(2 * math.Pi * share)
		ring += fmt.Sprintf(`<path d="M0 %.2fA%.2f %.2[2]f 0 %d 1 %.2f %.2f" fill="none" stroke="#222" stroke-width="%.2g"/>`,
			-middle, middle, int(2*share), middle*sin, -middle*cos, width)
		radius -= width
	}
	paint := fmt.Sprintf(`fill="%s"`, g.Color())
	if ring == "" || g.style < 0 {
		paint += ` stroke="#555" stroke-width="0.6"`
	}
	switch g.style / colors {
	case 1:
		return ring + fmt.Sprintf(`<path d="M-%.3[1]g -%.3[1]gH%.3[1]gV%.3[1]gH-%.3[1]gz" %s/>`, 0.78*radius, paint)
	case 2:
		return ring + fmt.Sprintf(`<path d="M0 -%.3[1]gL%.3[1]g 0L0 %.3[1]gL-%.3[1]g 0z" %s/>`, 1.1*radius, paint)
	}
	return ring + fmt.Sprintf(`<circle r="%.3g" %s/>`, radius, paint)
}
