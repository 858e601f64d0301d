package graphview

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// textWidth estimates, a little generously, the width of text in Helvetica of size 1.
func textWidth(text string) (width float64) {
	for _, r := range text {
		switch {
		case r >= 0x1100 || strings.ContainsRune("MWmw@%", r):
			width++
		case strings.ContainsRune("iljtfrI .,:;'|()-", r):
			width += 0.34
		case unicode.IsUpper(r):
			width += 0.74
		default:
			width += 0.58
		}
	}
	return width
}

// shorten keeps both ends of a long name, since names often differ only at one.
func shorten(name string) string {
	const longest = 22
	if r := []rune(name); len(r) > longest {
		return string(r[:longest/2]) + "…" + string(r[len(r)-longest/2+1:])
	}
	return name
}

// box is a rectangle by its middle.
type box struct{ x, y, halfWidth, halfHeight float64 }

func (a box) meets(b box) bool {
	return math.Abs(a.y-b.y) < a.halfHeight+b.halfHeight && math.Abs(a.x-b.x) < a.halfWidth+b.halfWidth
}

type label struct {
	box
	text           string
	inside, hidden bool
}

// labels puts each name inside its node if it fits, and else at the first place round it that is clear of other
// names and nodes. Strong nodes choose first. A name with no room is hidden, for a page to show on zooming in.
func (l Layout) labels(c Cut) []label {
	p := len(c.Variables)
	labels, order, strength, nodes := make([]label, p), make([]int, p), make([]float64, p), make([]box, p)
	for _, e := range c.Edges {
		strength[e.From] += weight(e)
		strength[e.To] += weight(e)
	}
	for i, name := range c.Variables {
		text := shorten(name)
		halfWidth := textWidth(text)*l.Font/2 + 1
		order[i], nodes[i] = i, box{l.X[i], l.Y[i], 0.9 * l.Radius, 0.9 * l.Radius}
		labels[i] = label{box: box{l.X[i], l.Y[i], halfWidth, 0.55 * l.Font}, text: text, inside: l.Radius > l.Font && halfWidth <= 0.8*l.Radius}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(strength[j], strength[i]) })
	if l.Directed {
		nodes = append(nodes, l.loopBoxes(c)...)
	}
	var taken []box
	for _, i := range order {
		at := &labels[i]
		if at.inside {
			continue
		}
		spots := l.spots(at.box)
		k := slices.IndexFunc(spots, func(b box) bool { return !slices.ContainsFunc(taken, b.meets) && !slices.ContainsFunc(nodes, b.meets) })
		if k < 0 && p <= 40 { // here every name matters more than the rim of a node
			k = slices.IndexFunc(spots, func(b box) bool { return !slices.ContainsFunc(taken, b.meets) })
		}
		if at.box, at.hidden = spots[max(k, 0)], k < 0; !at.hidden {
			taken = append(taken, at.box)
		}
	}
	return labels
}

// spots lists the places round a node that are on the canvas, those away from its middle first.
func (l Layout) spots(b box) (spots []box) {
	dx := math.Copysign(l.Radius+b.halfWidth+1, b.x-l.Width/2)
	dy := math.Copysign(l.Radius+b.halfHeight+1, b.y-l.Height/2)
	for _, step := range [][2]float64{{0, 1}, {0, -1}, {1, 0}, {-1, 0}, {0.7, 1}, {-0.7, 1}, {0.7, -1}, {-0.7, -1}, {1, 0.5}, {1, -0.5}, {-1, 0.5}, {-1, -0.5}} {
		x := min(max(b.x+step[0]*dx, b.halfWidth), l.Width-b.halfWidth)
		spots = append(spots, box{x, b.y + step[1]*dy, b.halfWidth, b.halfHeight})
	}
	return spots
}

// drawLabels gives offsets in ems, so that they shrink with the font as a page zooms in. The white
// outline is a copy underneath, since drawing programs ignore paint-order.
func (l Layout) drawLabels(b *strings.Builder, c Cut, groups []Group) {
	var outlines, names strings.Builder
	for i, at := range l.labels(c) {
		extra := ""
		if at.hidden {
			extra = ` visibility="hidden"`
		} else if at.inside && groups[i].Color() == positive {
			extra = ` fill="white"`
		}
		text := fmt.Sprintf(`<text x="%.1f" y="%.1f" dx="%.2fem" dy="%.2fem"%s>%s</text>`+"\n",
			l.X[i], l.Y[i], (at.x-l.X[i])/l.Font, (at.y-l.Y[i])/l.Font+0.35, extra, escape(at.text))
		if names.WriteString(text); !at.inside && !at.hidden {
			outlines.WriteString(text)
		}
	}
	fmt.Fprintf(b, `<g aria-hidden="true" fill="white" stroke="white" stroke-width="2.5" stroke-opacity="0.8" stroke-linejoin="round">%s</g>%s`, &outlines, &names)
}
