package graphview

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

const (
	legendFont, legendLine, legendMargin = 12, 22, 14
)

// flow sets the items of a legend in lines.
type flow struct {
	strings.Builder
	x, y, width float64
}

func (f *flow) newLine() { f.x, f.y = legendMargin, f.y+legendLine }

// add writes a mark, which is drawn round the origin, and then its text.
func (f *flow) add(mark string, markWidth float64, text string) {
	width := markWidth + 5 + textWidth(text)*legendFont
	if f.x > legendMargin && f.x+width > f.width {
		f.newLine()
	}
	if mark != "" {
		fmt.Fprintf(f, `<g transform="translate(%.1f %g)">%s</g>`, f.x+markWidth/2, f.y, mark)
		f.x += markWidth + 5
	}
	fmt.Fprintf(f, `<text x="%.1f" y="%g">%s</text>`+"\n", f.x, f.y+4, escape(text))
	f.x += textWidth(text)*legendFont + 12
}

// legend explains the picture from below it. The caption, which a page rewrites, has the class "rule".
func (l Layout) legend(c Cut) (svg string, height float64) {
	f := flow{x: legendMargin, y: l.Height + legendLine/2, width: l.Width}
	if l.Nodes.Groups != nil {
		l.groupKey(&f)
		f.newLine()
	}
	l.edgeKey(&f, c)
	if l.Nodes.Predictability != nil {
		f.add(glyph(8, Group{style: -1}, 0.33), 16, "ring: share of variance explained")
	}
	f.newLine()
	return fmt.Sprintf(`<g font-size="%d" fill="#333">%s<text x="%d" y="%g">%s: <tspan class="rule">%s</tspan>.</text></g>`,
		legendFont, f.String(), legendMargin, f.y+4, escape(c.Name), escape(c.Rule)), f.y + legendLine*0.75 - l.Height
}

func (l Layout) groupKey(f *flow) {
	f.add("", 0, strings.ToUpper(l.Nodes.Kind[:1])+l.Nodes.Kind[1:]+" (size):")
	rest, what := 0, "alone"
	for _, g := range l.Nodes.Groups {
		if g.style >= 0 {
			f.add(glyph(7, g, math.NaN()), 14, fmt.Sprintf("%s (%d)", shorten(g.Name), len(g.Members)))
		} else if rest += len(g.Members); len(g.Members) > 1 {
			what = "in smaller ones"
		}
	}
	if rest > 0 {
		f.add(glyph(7, Group{style: -1}, math.NaN()), 14, fmt.Sprintf("%s (%d)", what, rest))
	}
}

func (l Layout) edgeKey(f *flow, c Cut) {
	sample := func(e engine.Edge, text string) {
		f.add(fmt.Sprintf(`<path d="M-12 0H12" %s/>`, l.stroke(e)), 24, text)
	}
	large := math.Floor(l.heaviest*100) / 100
	small := max(math.Round(large*25)/100, 0.01)
	switch {
	case len(c.Edges) == 0:
	case slices.ContainsFunc(c.Edges, func(e engine.Edge) bool { return math.IsNaN(e.PartialCorrelation) }):
		f.add("", 0, "Probability:")
		for _, p := range []float64{0.5, 1} {
			sample(engine.Edge{Probability: p, PartialCorrelation: math.NaN()}, fmt.Sprint(p))
		}
	default:
		if l.Directed {
			f.add("", 0, "Effect on the next time:")
		} else {
			f.add("", 0, "Partial correlation:")
		}
		for _, w := range []float64{large, small, -small, -large} {
			sample(engine.Edge{PartialCorrelation: w}, strings.Replace(fmt.Sprintf("%+.2f", w), "-", "−", 1))
		}
	}
}
