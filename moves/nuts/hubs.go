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
	// few lists the coordinates of the short nodes, which are hubs whatever the pairs show.
	few, order []int
	// The rest is working space.
	column   []float64
	from, to point
}

// mostAlone is the correlation of a jump with its own slope above which a coordinate is no hub.
// Its square is the conditional variance over the marginal one.
const mostAlone = 0.7

func newHubs(n int, s search) *hubs {
	vector := func() []float64 { return make([]float64, n) }
	return &hubs{
		n: n, xx: vector(), xg: vector(), gg: vector(), few: s.few, order: make([]int, 0, n),
		column: make([]float64, s.room), from: newPoint(n), to: newPoint(n),
	}
}

// shortNodes lists the coordinates of the shortest targets, of as many as fit in the limit.
func shortNodes(target engine.Target, limit int) (coordinates []int, err error) {
	type node struct{ first, size int }
	var nodes []node
	first := 0
	for _, t := range engine.TargetsOf(target) {
		alone, err := engine.GradientOf(t)
		if err != nil {
			return nil, err
		}
		nodes, first = append(nodes, node{first, alone.Len()}), first+alone.Len()
	}
	slices.SortStableFunc(nodes, func(a, b node) int { return cmp.Compare(a.size, b.size) })
	for _, n := range nodes {
		if len(coordinates)+n.size > limit {
			break
		}
		for i := range n.size {
			coordinates = append(coordinates, n.first+i)
		}
	}
	return coordinates, nil
}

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

// span writes two orthonormal rows of the basis for each of at most so many hubs, and returns the number of rows.
// With H as the precision matrix, the regression of coordinate i on hub k is -H_ik / H_ii.
func (h *hubs) span(basis []float64, in *integrator, at *point, w *window, most int) int {
	chosen, pairs := h.choose(w, most), w.held()
	count := len(chosen)
	curvatures := basis[count*h.n : 2*count*h.n]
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
		response := row(basis, kept, h.n)
		kernel.Mul(response, row(curvatures, k, h.n), variances)
		// A hub to which nothing responds leaves a row of zeros, and so of NaN.
		if orthonormalize(basis, kept, h.n); finite(kernel.Sum(response)) {
			kept++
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
