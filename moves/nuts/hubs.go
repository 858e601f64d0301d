package nuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// hubs finds the few coordinates that are tied to many others or tightly to each other, as the fixed
// effects and the scales of a mixed model are. If the rest are independent given those, the covariance
// is diagonal but for the span of the hubs and of the rest's regression on them. A few gradients give
// that span, where a blind search among n coordinates needs many times n pairs.
type hubs struct {
	n int
	// These are sums over the pairs, for each coordinate.
	xx, xg, gg []float64
	layout
	order []int
	// The rest is working space.
	column, curvatures []float64
	from, to           point
}

// mostAlone is the correlation of a jump with its own slope above which a coordinate is no hub.
// Its square is the conditional variance over the marginal one.
const mostAlone = 0.7

func newHubs(n int, s search) *hubs {
	vector := func() []float64 { return make([]float64, n) }
	return &hubs{
		n: n, xx: vector(), xg: vector(), gg: vector(), layout: s.layout, order: make([]int, 0, n),
		column: make([]float64, s.room), curvatures: make([]float64, s.hubs*n), from: newPoint(n), to: newPoint(n),
	}
}

// A layout divides the coordinates by their nodes.
type layout struct {
	// few lists those of the shortest nodes, which are hubs whatever the pairs show.
	few []int
	// parts are the stretches that respond to a hub apart. Of two crossed effects, either can make up for an intercept.
	parts [][2]int
}

// layOut takes as many short nodes as fit in the limit. The others are parts, if the limit leaves room for their rows.
func layOut(target engine.Target, limit int) (l layout, err error) {
	n := 0
	for _, t := range engine.TargetsOf(target) {
		alone, err := engine.GradientOf(t)
		if err != nil {
			return l, err
		}
		l.parts, n = append(l.parts, [2]int{n, n + alone.Len()}), n+alone.Len()
	}
	size := func(part [2]int) int { return part[1] - part[0] }
	slices.SortStableFunc(l.parts, func(a, b [2]int) int { return cmp.Compare(size(a), size(b)) })
	for ; len(l.parts) > 0 && len(l.few)+size(l.parts[0]) <= limit; l.parts = l.parts[1:] {
		for i := l.parts[0][0]; i < l.parts[0][1]; i++ {
			l.few = append(l.few, i)
		}
	}
	if len(l.parts) < 2 || len(l.few)*(1+len(l.parts)) > 2*limit {
		l.parts = [][2]int{{0, n}}
	}
	return l, nil
}

// needs is about the number of pairs that give every short node its rows.
func (h *hubs) needs() int { return 2*len(h.few)*(1+len(h.parts)) + 2 }

// choose returns at most so many hubs, those of the short nodes and then the most tied.
func (h *hubs) choose(w *window, most int) []int {
	clear(h.xx)
	clear(h.xg)
	clear(h.gg)
	for pair := range w.held() {
		if x, g := row(w.jumps, pair, h.n), row(w.slopes, pair, h.n); !heldOut(pair) {
			kernel.AddProduct(h.xx, 1, x, x)
			kernel.AddProduct(h.xg, 1, x, g)
			kernel.AddProduct(h.gg, 1, g, g)
		}
	}
	alone := func(i int) float64 { return -h.xg[i] / math.Sqrt(h.xx[i]*h.gg[i]) }
	chosen := append(h.order[:0], h.few...)
	for i := range h.n {
		if alone(i) < mostAlone && !slices.Contains(h.few, i) {
			chosen = append(chosen, i)
		}
	}
	slices.SortStableFunc(chosen[len(h.few):], func(a, b int) int { return cmp.Compare(alone(a), alone(b)) })
	return chosen[:min(most, len(chosen))]
}

// span writes at most so many orthonormal rows of the basis, and returns their number.
// With H as the precision matrix, the regression of coordinate i on hub k is -H_ik / H_ii.
func (h *hubs) span(basis []float64, in *integrator, at *point, w *window, most int) int {
	chosen, pairs := h.choose(w, most/(1+len(h.parts))), w.held()
	count := len(chosen)
	curvatures := h.curvatures[:count*h.n]
	if count == 0 || !h.probe(curvatures, in, at, w, chosen) {
		return 0
	}
	// H_ii is the slope of -g_i on x_i, once the hubs' part of g_i is taken out.
	for k, i := range chosen {
		for pair := range pairs {
			if h.column[pair] = 0; !heldOut(pair) {
				h.column[pair] = w.jumps[pair*h.n+i]
			}
		}
		cross := row(basis, k, h.n)
		kernel.Combine(cross, 0, h.xx, h.column[:pairs], w.jumps, h.n)
		kernel.AddProduct(h.xg, 1, cross, row(curvatures, k, h.n))
		clear(cross)
		cross[i] = 1
	}
	variances := h.xx
	for i, xg := range h.xg {
		// The diagonal metric has brought each near 1, so one far above that is noise.
		if variances[i] /= -xg; !(variances[i] > 0 && variances[i] < 10) {
			variances[i] = 1
		}
	}
	kept := count
	for k := range count {
		for _, part := range h.parts {
			response, from, to := row(basis, kept, h.n), part[0], part[1]
			clear(response)
			kernel.Mul(response[from:to], row(curvatures, k, h.n)[from:to], variances[from:to])
			// A part that does not respond leaves a row of zeros, and so of NaN.
			if orthonormalize(basis, kept, h.n); finite(kernel.Sum(response)) {
				kept++
			}
		}
	}
	return kept
}

// probe stores the hubs' rows of H by finite differences, as a mean over some of the latest points.
// Regression on the jumps would not do: its noise hides the small differences between collinear hubs.
func (h *hubs) probe(dst []float64, in *integrator, at *point, w *window, chosen []int) bool {
	const nudge, pairsForPoint, mostPoints = 1e-4, 6, 16
	scale, points := in.metric.scale, 0.0
	clear(dst)
	copy(h.from.position, at.position)
	for back := range min(1+w.held()/pairsForPoint, mostPoints) {
		if in.evaluate(&h.from); h.from.finite() {
			for k, i := range chosen {
				h.to.set(&h.from)
				h.to.position[i] += nudge * scale[i]
				if in.evaluate(&h.to); !h.to.finite() {
					return false
				}
				kernel.Axpy(h.to.gradient, -1, h.from.gradient)
				kernel.AddProduct(row(dst, k, h.n), -1/nudge, h.to.gradient, scale)
			}
			points++
		}
		kernel.AddProduct(h.from.position, -1, row(w.jumps, (w.count-1-back)%w.room, h.n), scale)
	}
	kernel.Affine(dst, 1/points, dst, 0)
	return points > 0
}
