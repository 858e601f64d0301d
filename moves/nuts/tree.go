package nuts

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// maxEnergyError is the rise in energy at which a trajectory has diverged.
const maxEnergyError = 1000

// span holds the momenta at the ends of a stretch of trajectory, and the sum of all its momenta.
type span struct{ first, last, sum []float64 }

func newSpan(n int) span { return span{make([]float64, n), make([]float64, n), make([]float64, n)} }

func (s *span) begin(momentum []float64) {
	copy(s.first, momentum)
	copy(s.last, momentum)
	copy(s.sum, momentum)
}

// join appends next, which it spoils, and reports whether the two are free of a U-turn. Unless
// they are single points, it also checks each with the nearest point of the other: a trajectory
// that has come full circle passes the check of the whole.
func (s *span) join(next *span, single bool) bool {
	if !single && (turns(s.first, next.first, s.sum, next.first) || turns(s.last, next.last, next.sum, s.last)) {
		return false
	}
	kernel.Axpy(s.sum, 1, next.sum)
	s.last, next.last = next.last, s.last
	return kernel.Dot(s.first, s.sum) > 0 && kernel.Dot(s.last, s.sum) > 0
}

// turns reports whether the momentum at either end points against sum + extra.
func turns(first, last, sum, extra []float64) bool {
	return kernel.Dot(first, sum)+kernel.Dot(first, extra) <= 0 || kernel.Dot(last, sum)+kernel.Dot(last, extra) <= 0
}

// draw is a point of a trajectory that may be kept.
type draw struct {
	point
	values []float64 // of the targets there, which saves evaluating the point again
	energy float64
}

// outcome describes one trajectory.
type outcome struct {
	accept, step, energy float64
	depth, leapfrogs     int
	divergent            bool
	saturated            bool // it ended at the limit of depth, with no U-turn
}

// tree doubles a trajectory until it turns, and draws a point of it with weight exp(-energy).
type tree struct {
	*integrator
	targets targets
	ends    [2]particle // backward and forward in time
	whole   span
	branch  span
	halves  []span // the second half of the subtree in progress, by its depth

	chosen, candidate draw // from the whole, and from the branch that is growing
	// The weights are sums of exp(start - energy - shift).
	start, shift, wholeWeight, branchWeight float64
	outcome
}

func newTree(in *integrator, targets targets, maxDepth int) *tree {
	n := in.model.Len()
	t := &tree{integrator: in, targets: targets, ends: [2]particle{newParticle(n), newParticle(n)}, whole: newSpan(n), branch: newSpan(n)}
	for range maxDepth {
		t.halves = append(t.halves, newSpan(n))
	}
	t.chosen = draw{point: newPoint(n), values: make([]float64, targets.size())}
	t.candidate = draw{point: newPoint(n), values: make([]float64, targets.size())}
	return t
}

// transition replaces chosen by the next draw, and leaves the targets at some other point.
func (t *tree) transition(ctx context.Context, rng *engine.Rand, step float64, maxDepth int) error {
	t.launch(&t.ends[0], &t.chosen.point, rng)
	t.ends[1].set(&t.ends[0])
	t.whole.begin(t.ends[0].momentum)
	t.start, t.shift, t.wholeWeight = t.ends[0].energy(), 0, 1
	t.chosen.energy = t.start
	t.outcome = outcome{step: step, saturated: true}
	for facing := 1; t.saturated && t.depth < maxDepth; {
		if t.depth > 4 && ctx.Err() != nil {
			return ctx.Err()
		}
		side := int(rng.Uint64() >> 63)
		if side != facing {
			t.whole.first, t.whole.last, facing = t.whole.last, t.whole.first, side
		}
		t.branchWeight = 0
		if !t.grow(rng, &t.ends[side], float64(2*side-1)*step, t.depth, &t.branch) {
			t.saturated = false
			break
		}
		// Favouring the new half moves further, and keeps the law (Betancourt 2017, A.3.2).
		if rng.Float64()*t.wholeWeight < t.branchWeight {
			t.chosen, t.candidate = t.candidate, t.chosen
		}
		t.wholeWeight += t.branchWeight
		t.saturated = t.whole.join(&t.branch, t.depth == 0)
		t.depth++
	}
	t.accept /= float64(t.leapfrogs)
	t.energy = t.chosen.energy
	return nil
}

// grow takes 2^depth steps from end, and reports whether they neither turned nor diverged.
func (t *tree) grow(rng *engine.Rand, end *particle, step float64, depth int, into *span) bool {
	if depth == 0 {
		t.leapfrog(end, step)
		into.begin(end.momentum)
		return t.weigh(rng, end)
	}
	second := &t.halves[depth]
	return t.grow(rng, end, step, depth-1, into) && t.grow(rng, end, step, depth-1, second) && into.join(second, depth == 1)
}

// weigh makes p the branch's candidate with its share of the branch's weight so far.
func (t *tree) weigh(rng *engine.Rand, p *particle) bool {
	t.leapfrogs++
	energy := p.energy()
	fall := t.start - energy
	if fall < -maxEnergyError {
		t.divergent = true
		return false
	}
	if fall > t.shift+100 { // far from the posterior, where the weights would overflow
		shrink := math.Exp(t.shift - fall)
		t.shift, t.wholeWeight, t.branchWeight = fall, t.wholeWeight*shrink, t.branchWeight*shrink
	}
	weight := math.Exp(fall - t.shift)
	if t.shift == 0 {
		t.accept += min(weight, 1)
	} else {
		t.accept += math.Exp(min(fall, 0))
	}
	t.branchWeight += weight
	if rng.Float64()*t.branchWeight < weight {
		t.candidate.set(&p.point)
		t.candidate.energy = energy
		t.targets.read(t.candidate.values)
	}
	return true
}

// targets are the values that the move updates.
type targets []*engine.Value

func (t targets) size() (n int) {
	for _, v := range t {
		n += len(v.Data())
	}
	return n
}

func (t targets) read(dst []float64) {
	for _, v := range t {
		dst = dst[copy(dst, v.Data()):]
	}
}

func (t targets) write(src []float64) {
	for _, v := range t {
		src = src[copy(v.Edit(), src):]
	}
}
