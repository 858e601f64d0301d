package graphview

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"
)

// escape returns text as XML or HTML character data.
func escape(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}

// SVG draws the cut as a file of its own, with a caption.
func SVG(c Cut, l Layout) string {
	caption := fmt.Sprintf(`<text x="12" y="%g" font-size="12" fill="#444">%s: %s. Width: partial correlation, `+
		`<tspan fill="%s">positive</tspan> or <tspan fill="%s">negative</tspan>.</text>`, l.Height+14, escape(c.Name), c.Rule, positive, negative)
	return xml.Header + draw(c, l, 0, 24, caption)
}

// Inline draws the cut for a page, with the edges of probability up to shown hidden. Line
// k has data-edge="k", its place in the cut, and each node has its number in data-node.
func Inline(c Cut, l Layout, shown float64) string { return draw(c, l, shown, 0, "") }

func draw(c Cut, l Layout, shown, footer float64, caption string) string {
	var b strings.Builder
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]g %[2]g" width="%[1]g" height="%[2]g" role="img" aria-label="The network %[3]s" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="%[4]g">`+"\n"+`<rect width="%[1]g" height="%[2]g" fill="white"/><g stroke-linecap="round">`+"\n",
		l.Width, l.Height+footer, escape(c.Name), l.Font)
	heaviest, strength := c.heaviest(), make([]float64, len(c.Variables))
	for k, e := range slices.Backward(c.Edges) {
		share, hidden := weight(e)/heaviest, ""
		if e.Probability <= shown {
			hidden = ` class="off"`
		}
		strength[e.From] += share
		strength[e.To] += share
		fmt.Fprintf(&b, `<line data-edge="%d" x1="%.1f" y1="%.1f" x2="%.1f" y2="%.1f" stroke="%s" stroke-width="%.2f" stroke-opacity="%.2f"%s/>`+"\n",
			k, l.X[e.From], l.Y[e.From], l.X[e.To], l.Y[e.To], color(e), l.lineWidth(share), l.opacity(share), hidden)
	}
	b.WriteString(`</g><g fill="#F4F4F0" stroke="#333">` + "\n")
	for i, name := range c.Variables {
		fmt.Fprintf(&b, `<circle data-node="%d" cx="%.1f" cy="%.1f" r="%g"><title>%s</title></circle>`+"\n", i, l.X[i], l.Y[i], l.Radius, escape(name))
	}
	b.WriteString(`</g><g text-anchor="middle" fill="#111" pointer-events="none" stroke="white" stroke-width="2.5" stroke-opacity="0.8" stroke-linejoin="round" paint-order="stroke">` + "\n")
	l.label(&b, c.Variables, strength)
	return b.String() + "</g>" + caption + "</svg>\n"
}

func (l Layout) lineWidth(share float64) float64 {
	return min(0.15*l.Radius, 0.7) + share*(2+l.Radius/2.5)
}

// opacity fades weak edges, and more so where there are many.
func (l Layout) opacity(share float64) float64 {
	least := 0.3
	if len(l.X) > 150 {
		least = 0.1
	}
	return min(least+1.3*share, 0.92)
}

type box struct{ x, y, halfWidth float64 }

// label writes each name inside its node if all fit, and else beside it, away from the middle. Strong
// nodes choose first. A name with no room is hidden, for a page to show on zooming in.
func (l Layout) label(b *strings.Builder, names []string, strength []float64) {
	const longest = 22
	texts, order, inside := make([][]rune, len(names)), make([]int, len(names)), true
	halfWidth := func(i int) float64 { return 0.32 * l.Font * float64(len(texts[i])) }
	for i, name := range names {
		if texts[i], order[i] = []rune(name), i; len(texts[i]) > longest {
			texts[i] = slices.Concat(texts[i][:longest/2], []rune{'…'}, texts[i][len(texts[i])-longest/2+1:])
		}
		inside = inside && halfWidth(i) <= l.Radius
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(strength[j], strength[i]) })
	var taken []box
	free := func(i int, offset float64) bool {
		return !slices.ContainsFunc(taken, func(other box) bool {
			return math.Abs(other.y-l.Y[i]-offset) < 1.1*l.Font && math.Abs(other.x-l.X[i]) < other.halfWidth+halfWidth(i)+2
		})
	}
	for _, i := range order {
		offset, hidden := math.Copysign(l.Radius+0.65*l.Font, l.Y[i]-l.Height/2), ""
		switch {
		case inside:
			offset = 0
		case free(i, offset):
		case free(i, -offset):
			offset = -offset
		case len(names) > 40:
			hidden = ` visibility="hidden"`
		}
		if hidden == "" {
			taken = append(taken, box{l.X[i], l.Y[i] + offset, halfWidth(i)})
		}
		fmt.Fprintf(b, `<text x="%.1f" y="%.1f" dy="%.2fem"%s>%s</text>`+"\n", l.X[i], l.Y[i], offset/l.Font+0.35, hidden, escape(string(texts[i])))
	}
}
