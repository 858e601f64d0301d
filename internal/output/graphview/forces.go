package graphview

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

type spring struct {
	a, b      int
	stiffness float64
}

// springsOf squares the weights, so that many faint edges do not blur the groups that strong ones make, and slackens
// the edges between groups. It rounds and sorts, so that figures read back from a file give the same places.
func springsOf(cuts []Cut, nodes []Nodes) (springs []spring) {
	var partitions [][]Group
	for _, n := range nodes {
		partitions = append(partitions, n.groupOf(len(cuts[0].Variables)))
	}
	for _, cut := range cuts {
		for _, e := range cut.Edges {
			stiffness := math.Pow(math.Round(100*weight(e)), 2)
			for _, groups := range partitions {
				if groups[e.From].Name != groups[e.To].Name {
					stiffness *= math.Pow(0.12, 1/float64(len(partitions)))
				}
			}
			springs = append(springs, spring{e.From, e.To, stiffness})
		}
	}
	slices.SortStableFunc(springs, func(s, t spring) int { return cmp.Or(cmp.Compare(s.a, t.a), cmp.Compare(s.b, t.b)) })
	total := 1e-300
	for _, s := range springs {
		total += s.stiffness
	}
	scale := 3 * float64(min(len(cuts[0].Variables), len(springs))) / total
	if len(nodes) > 0 {
		scale /= 3 // gather does the rest
	}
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
func (l Layout) relax(springs []spring, nodes []Nodes) {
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
		l.gather(nodes, fx, fy)
		left := 1 - float64(step)/float64(steps)
		limit := math.Sqrt(float64(p))/4*left*left + 0.01
		for i := range p {
			scale := min(0.3, limit/math.Hypot(fx[i], fy[i]))
			l.X[i], l.Y[i] = l.X[i]+scale*fx[i], l.Y[i]+scale*fy[i]
		}
	}
}

// huddle moves each node most of the way to the middle of its group, so that none starts behind another group.
func (l Layout) huddle(nodes []Nodes) {
	fx, fy := make([]float64, len(l.X)), make([]float64, len(l.X))
	l.gather(nodes, fx, fy)
	floats.AddScaled(l.X, 0.8/cohesion, fx)
	floats.AddScaled(l.Y, 0.8/cohesion, fy)
}

// cohesion is the stiffness of the pull within a group.
const cohesion = 1.1

// gather adds a pull to the middle of each group, which opens gaps between the groups.
func (l Layout) gather(nodes []Nodes, fx, fy []float64) {
	pull := cohesion / float64(len(nodes))
	for _, n := range nodes {
		for _, g := range n.Groups {
			var x, y float64
			for _, i := range g.Members {
				x, y = x+l.X[i]/float64(len(g.Members)), y+l.Y[i]/float64(len(g.Members))
			}
			for _, i := range g.Members {
				fx[i], fy[i] = fx[i]+pull*(x-l.X[i]), fy[i]+pull*(y-l.Y[i])
			}
		}
	}
}
