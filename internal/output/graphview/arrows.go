package graphview

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Points and directions are complex numbers here, so that a product turns them.

func (l Layout) at(i int) complex128 { return complex(l.X[i], l.Y[i]) }

// toward is the step of that length in the direction of z.
func toward(z complex128, length float64) complex128 { return cmplx.Rect(length, cmplx.Phase(z)) }

func point(z complex128) string { return fmt.Sprintf("%.1f %.1f", real(z), imag(z)) }

// arrows draws the edges of a directed cut.
type arrows struct {
	Layout
	// probability has the edges of the cut, of which those above shown are seen at first.
	probability map[[2]int]float64
	shown       float64
	// loops is the direction of each node's loop.
	loops []complex128
}

func (l Layout) newArrows(c Cut, shown float64) arrows {
	a := arrows{l, map[[2]int]float64{}, shown, l.loopDirections(c)}
	for _, e := range c.Edges {
		a.probability[[2]int{e.From, e.To}] = e.Probability
	}
	return a
}

// loopDirections puts each loop in the widest gap between the node's probable arrows, or else away from the middle.
func (l Layout) loopDirections(c Cut) []complex128 {
	angles, directions := make([][]float64, len(l.X)), make([]complex128, len(l.X))
	for _, e := range c.Edges {
		if step := l.at(e.To) - l.at(e.From); e.From != e.To && e.Probability > 0.5 {
			angles[e.From], angles[e.To] = append(angles[e.From], cmplx.Phase(step)), append(angles[e.To], cmplx.Phase(-step))
		}
	}
	for i, round := range angles {
		directions[i] = toward(l.at(i)-complex(l.Width/2, l.Height/2), 1)
		slices.Sort(round)
		widest := 0.0
		for k, angle := range round {
			next := round[0] + 2*math.Pi
			if k+1 < len(round) {
				next = round[k+1]
			}
			if next-angle > widest {
				widest, directions[i] = next-angle, cmplx.Rect(1, (angle+next)/2)
			}
		}
	}
	return directions
}

// loopReach is about how far a loop stands out from its node's rim.
func (l Layout) loopReach() float64 { return min(max(1.1*l.Radius, 13), 26) }

// loopBoxes are the places that labels keep clear of.
func (l Layout) loopBoxes(c Cut) (boxes []box) {
	directions, half := l.loopDirections(c), l.loopReach()/2
	for _, e := range c.Edges {
		if e.From == e.To && e.Probability > 0.5 {
			middle := l.at(e.From) + toward(directions[e.From], l.Radius+half)
			boxes = append(boxes, box{real(middle), imag(middle), half, half})
		}
	}
	return boxes
}

// draw gives the attributes and the contents of an edge's group. It fades as a whole, so that its shaft does not show through its head.
func (a arrows) draw(e engine.Edge) (attributes, contents string) {
	width := a.lineWidth(weight(e))
	head := 3 + a.Radius/4 + 1.7*width
	from, to := a.at(e.From), a.at(e.To)
	var shaft string
	var back complex128 // from the middle of the node that the head points at
	if e.From == e.To {
		head = min(head, 0.45*a.loopReach())
		out := a.loops[e.From] * cmplx.Rect(1, -0.5)
		back = a.loops[e.From] * cmplx.Rect(1, 0.5)
		far := a.Radius + 1.6*a.loopReach()
		shaft = fmt.Sprintf("M%sC%s %s %s", point(from+toward(out, a.Radius)), point(from+toward(out, far)),
			point(to+toward(back, far)), point(to+toward(back, a.Radius+0.9*head)))
	} else {
		// Each of two opposite arrows bends to its own left. One that is seen alone stays straight if it can.
		bends := []float64{0, 0.6, -0.6, 1.2, -1.2, 1.8, -1.8}
		if other, both := a.probability[[2]int{e.To, e.From}]; both && (other > a.shown || e.Probability <= a.shown) {
			bends = []float64{1, 1.5, 2, 2.5}
		}
		control := a.clearest(e, bends)
		back = control - to
		end := to + toward(back, a.Radius+0.9*head)
		shaft = fmt.Sprintf("M%sQ%s %s", point(from+toward(control-from, a.Radius)), point(control), point(end))
	}
	base, side := to+toward(back, a.Radius+1+head), toward(back*1i, 0.3*head+width/2)
	return fmt.Sprintf(`opacity="%.2f"`, a.opacity(weight(e))),
		fmt.Sprintf(`<path d="%s" fill="none" stroke="%s" stroke-width="%.2f" stroke-linecap="butt"/><path d="M%sL%sL%sz" fill="%[2]s"/>`,
			shaft, color(e), width, point(to+toward(back, a.Radius+1)), point(base+side), point(base-side))
}

// steered is the most nodes that arrows steer round. Among more, no course is clear.
const steered = 60

// clearest returns the control point of the first bend that passes no other node, or else of the one that keeps furthest off.
// An arrow that ran behind a node would seem to start there.
func (a arrows) clearest(e engine.Edge, bends []float64) (best complex128) {
	from, to := a.at(e.From), a.at(e.To)
	left := toward((to-from)*-1i, max(0.14*cmplx.Abs(to-from), 0.9*a.Radius))
	widest := -1.0
	for _, bend := range bends {
		control := (from+to)/2 + complex(bend, 0)*left
		if len(a.X) > steered {
			return control
		}
		gap := a.clearance(e, control)
		if gap > 1.4*a.Radius {
			return control
		} else if gap > widest {
			widest, best = gap, control
		}
	}
	return best
}

// clearance is the least distance from the curve to the middle of another node. It is 0 if the curve leaves the canvas.
func (a arrows) clearance(e engine.Edge, control complex128) float64 {
	from, to, gap := a.at(e.From), a.at(e.To), math.Inf(1)
	steps := int(2*cmplx.Abs(to-from)/a.Radius) + 2
	for k := range steps {
		t := complex(float64(k)/float64(steps), 0)
		z := (1-t)*(1-t)*from + 2*t*(1-t)*control + t*t*to
		if real(z) < 0 || real(z) > a.Width || imag(z) < 0 || imag(z) > a.Height {
			return 0
		}
		for i := range a.X {
			if d := z - a.at(i); i != e.From && i != e.To {
				gap = min(gap, real(d)*real(d)+imag(d)*imag(d))
			}
		}
	}
	return math.Sqrt(gap)
}
