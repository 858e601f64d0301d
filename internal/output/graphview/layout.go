package graphview

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Layout is the place of each node on a canvas.
type Layout struct {
	X, Y          []float64
	Width, Height float64
	// Radius is that of a node, and Font the size of its label.
	Radius, Font float64
	Nodes        Nodes
	// Directed makes the edges arrows, whose weights are coefficients.
	Directed bool
	// heaviest is the weight of the widest line, and strong that from which lines do not fade.
	heaviest, strong float64
}

// place lays out graphs on the same variables, so that strong edges are short and each group stays together.
// The result depends on nothing but its arguments.
func place(cuts []Cut, nodes []Nodes) Layout {
	p := len(cuts[0].Variables)
	l := canvas(p)
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(n Nodes) bool { return n.Groups == nil })
	if p <= 6 {
		l.circle(nodes)
	} else {
		springs := springsOf(cuts, nodes)
		l.unfold(springs)
		l.huddle(nodes)
		l.relax(springs, nodes)
		l.turn()
	}
	l.fill()
	l.separate()
	return l
}

// scaleOf counts as strong the heaviest edges, two for every three variables of each graph, or half if that is fewer.
func scaleOf(cuts []Cut) (heaviest, strong float64) {
	var weights []float64
	for _, cut := range cuts {
		for _, e := range cut.Edges {
			weights = append(weights, weight(e))
		}
	}
	if weights == nil {
		return 0.5, 0.2
	}
	slices.Sort(weights)
	rank := min(len(cuts)*len(cuts[0].Variables)*2/3, len(weights)/2)
	return max(weights[len(weights)-1], 0.01), max(weights[len(weights)-1-rank], 0.01)
}

func (l Layout) circle(nodes []Nodes) {
	order := make([]int, len(l.X))
	for i := range order {
		order[i] = i
	}
	if len(nodes) > 0 {
		groups := nodes[0].groupOf(len(order))
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(groups[i].Name, groups[j].Name) })
	}
	for k, i := range order {
		l.Y[i], l.X[i] = math.Sincos(2*math.Pi*float64(k)/float64(len(order)) - 3*math.Pi/4)
	}
}

func canvas(p int) Layout {
	l := Layout{Width: 1100, Height: 900, Radius: 4.5, Font: 9}
	switch {
	case p <= 6:
		l = Layout{Width: 640, Height: 400, Radius: 32, Font: 15}
	case p <= 40:
		l = Layout{Width: 1000, Height: 700, Radius: 21, Font: 13}
	case p <= 150:
		l = Layout{Width: 1100, Height: 860, Radius: 9, Font: 11}
	case p <= 500:
		l.Radius, l.Height = 6, 1000
	}
	l.X, l.Y = make([]float64, p), make([]float64, p)
	return l
}

// turn lays the longest axis across the page.
func (l Layout) turn() {
	angle := math.Atan2(2*stat.Covariance(l.X, l.Y, nil), stat.Variance(l.X, nil)-stat.Variance(l.Y, nil)) / 2
	sin, cos := math.Sincos(angle)
	for i, x := range l.X {
		l.X[i], l.Y[i] = cos*x+sin*l.Y[i], cos*l.Y[i]-sin*x
	}
}

// margins leave room for labels.
func (l Layout) margins() (x, y float64) { return 6.5 * l.Font, l.Radius + 2*l.Font }

func (l Layout) fill() {
	stretch := func(axis []float64, length, margin float64) {
		low, high := floats.Min(axis), floats.Max(axis)
		for i, x := range axis {
			if axis[i] = length / 2; high-low > 1e-9 {
				axis[i] = margin + (length-2*margin)*(x-low)/(high-low)
			}
		}
	}
	x, y := l.margins()
	stretch(l.X, l.Width, x)
	stretch(l.Y, l.Height, y)
}

// separate pushes apart nodes that touch, or that leave no room to see the edge between them.
func (l Layout) separate() {
	p := len(l.X)
	gap := min(3.6*l.Radius, 0.6*math.Sqrt(l.Width*l.Height/float64(p)))
	marginX, marginY := l.margins()
	for range min(50_000_000/(p*p), 30) {
		for i := range p {
			for j := range i {
				dx, dy := l.X[i]-l.X[j]+1e-6, l.Y[i]-l.Y[j]
				if square := dx*dx + dy*dy; square < gap*gap {
					push := (gap/math.Sqrt(square) - 1) / 2
					l.X[i], l.Y[i], l.X[j], l.Y[j] = l.X[i]+push*dx, l.Y[i]+push*dy, l.X[j]-push*dx, l.Y[j]-push*dy
				}
			}
		}
		for i := range p {
			l.X[i], l.Y[i] = min(max(l.X[i], marginX), l.Width-marginX), min(max(l.Y[i], marginY), l.Height-marginY)
		}
	}
}
