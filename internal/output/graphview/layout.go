package graphview

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Layout is the place of each node on a canvas.
type Layout struct {
	X, Y          []float64
	Width, Height float64
	// Radius is that of a node, and Font the size of its label.
	Radius, Font float64
}

type spring struct {
	a, b      int
	stiffness float64
}

// Place lays out graphs on the same variables, so that strong edges are short.
// The result depends on nothing but the cuts.
func Place(cuts ...Cut) Layout {
	p := len(cuts[0].Variables)
	l := canvas(p)
	if p <= 6 {
		for i := range p {
			sin, cos := math.Sincos(2*math.Pi*float64(i)/float64(p) - 3*math.Pi/4)
			l.X[i], l.Y[i] = cos, sin
		}
	} else {
		springs := springsOf(cuts)
		l.unfold(springs)
		l.relax(springs)
		l.turn()
	}
	l.fill()
	l.separate()
	return l
}

func canvas(p int) Layout {
	l := Layout{Width: 1100, Height: 900, Radius: 3, Font: 9}
	switch {
	case p <= 6:
		l = Layout{Width: 640, Height: 400, Radius: 28, Font: 15}
	case p <= 40:
		l = Layout{Width: 960, Height: 660, Radius: 18, Font: 13}
	case p <= 150:
		l = Layout{Width: 1100, Height: 800, Radius: 6, Font: 11}
	}
	l.X, l.Y = make([]float64, p), make([]float64, p)
	return l
}

// springsOf squares the weights, so that many faint edges do not blur the groups that strong ones make.
func springsOf(cuts []Cut) (springs []spring) {
	total := 1e-300
	for _, cut := range cuts {
		for _, e := range cut.Edges {
			stiffness := weight(e) * weight(e)
			springs, total = append(springs, spring{e.From, e.To, stiffness}), total+stiffness
		}
	}
	scale := 3 * float64(min(len(cuts[0].Variables), len(springs))) / total
	for i := range springs {
		springs[i].stiffness *= scale
	}
	return springs
}

// unfold smooths random places along the edges. That approaches the graph's slowest
// modes, in which cycles and lattices lie flat.
func (l Layout) unfold(springs []spring) {
	rng, p := rand.New(rand.NewPCG(1, 1)), len(l.X)
	pull, degree := make([]float64, p), make([]float64, p)
	for _, s := range springs {
		degree[s.a]++
		degree[s.b]++
	}
	for k, axis := range [][]float64{l.X, l.Y} {
		for i := range axis {
			axis[i] = rng.NormFloat64()
		}
		for range 1000 {
			clear(pull)
			for _, s := range springs {
				pull[s.a] += axis[s.b] - axis[s.a]
				pull[s.b] += axis[s.a] - axis[s.b]
			}
			for i := range axis {
				axis[i] += (pull[i] - axis[i]/100) / (2*degree[i] + 0.1)
			}
			floats.AddConst(-stat.Mean(axis, nil), axis)
			if k == 1 {
				floats.AddScaled(axis, -floats.Dot(axis, l.X)/floats.Dot(l.X, l.X), l.X)
			}
			floats.Scale(float64(p)/2/floats.Norm(axis, 2), axis)
		}
	}
	for i := range p {
		l.X[i], l.Y[i] = l.X[i]+rng.NormFloat64()/10, l.Y[i]+rng.NormFloat64()/10
	}
}

// relax follows the forces of Fruchterman and Reingold (1991), with weighted edges and a pull to the centre.
func (l Layout) relax(springs []spring) {
	p := len(l.X)
	fx, fy := make([]float64, p), make([]float64, p)
	steps := min(max(200_000_000/(p*p), 40), 300)
	const gravity = 0.7
	for step := range steps {
		floats.ScaleTo(fx, -gravity, l.X)
		floats.ScaleTo(fy, -gravity*l.Width/l.Height, l.Y)
		for i := range p {
			var sumX, sumY float64
			for j := range i {
				dx, dy := l.X[i]-l.X[j], l.Y[i]-l.Y[j]
				push := 1 / (dx*dx + dy*dy + 1e-6)
				sumX, sumY, fx[j], fy[j] = sumX+push*dx, sumY+push*dy, fx[j]-push*dx, fy[j]-push*dy
			}
			fx[i], fy[i] = fx[i]+sumX, fy[i]+sumY
		}
		for _, s := range springs {
			dx, dy := l.X[s.b]-l.X[s.a], l.Y[s.b]-l.Y[s.a]
			pull := s.stiffness * math.Sqrt(dx*dx+dy*dy)
			fx[s.a], fy[s.a], fx[s.b], fy[s.b] = fx[s.a]+pull*dx, fy[s.a]+pull*dy, fx[s.b]-pull*dx, fy[s.b]-pull*dy
		}
		left := 1 - float64(step)/float64(steps)
		limit := math.Sqrt(float64(p))/4*left*left + 0.01
		for i := range p {
			scale := min(0.3, limit/math.Hypot(fx[i], fy[i]))
			l.X[i], l.Y[i] = l.X[i]+scale*fx[i], l.Y[i]+scale*fy[i]
		}
	}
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
	gap := min(4*l.Radius, 0.6*math.Sqrt(l.Width*l.Height/float64(p)))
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
