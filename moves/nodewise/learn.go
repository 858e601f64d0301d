package nodewise

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/base/wire"
)

const (
	// A warm-up is cut into stages of equal length. The first is left to settle. Each of the others
	// measures the schedule that the one before it made, from so many batches.
	stages          = 4
	batchesPerStage = 6
	// leastBatch is the fewest sweeps in a batch that say something of slow edges.
	leastBatch = 2
	// cellCost is about the time of a layer's update for each cell, in the units of visitCost.
	cellCost = 0.01
	// leastJitter is the learning.jitter of a sweep from which a layer's latents matter. A copula on ratings has about 0.4,
	// and a few gaps or the weights of a t layer stay below it.
	leastJitter = 0.12
	// leastTrust is findings.trust where visits are many: what they cannot remove then passes for more
	// need. Under a layer they are few, and only a short warm-up misleads.
	leastTrust = 0.5
)

// learning measures, during a warm-up, how slowly each node's edges mix. It uses counts and never
// clocks, so that a seed gives the same schedule on any machine.
type learning struct {
	// For each pair j > i, at j(j-1)/2 + i: the sum of its estimates in the open batch, the sums of the stage's
	// batch means and of their squares, and its probability over the earlier stages.
	batch, sum, squares, probability []float32
	// need and weight make a weighted mean, over the stages, of each node's findings.need.
	need, weight []float64
	// correlations are those of each node with the next in the last sweep, for each block. jitter
	// sums their mean squared changes, in units of their sampling variance.
	correlations []float64
	jitter       float64
}

func newLearning(p, blocks int) *learning {
	pairs := func() []float32 { return make([]float32, p*(p-1)/2) }
	return &learning{
		batch: pairs(), sum: pairs(), squares: pairs(), probability: pairs(),
		need: make([]float64, p), weight: make([]float64, p), correlations: make([]float64, blocks*p),
	}
}

// learn takes in the sweep that has just ended, which is number iteration, from 0, of a warm-up of the given length.
func (s *sampler) learn(iteration, length int) {
	batch := length / (stages * batchesPerStage)
	if batch < leastBatch || !s.diagonal || s.p < 3 {
		return
	}
	// Any remainder goes to the settling, so that the last stage ends with the warm-up.
	done := iteration + 1 - (length - (stages-1)*batchesPerStage*batch)
	if done == 1 {
		s.learning = newLearning(s.p, len(s.blocks))
	}
	l := s.learning
	if l == nil {
		return // too early, or resumed from a checkpoint that has no measurements
	}
	l.add(s)
	if done%batch == 0 {
		l.closeBatch(batch)
	}
	if done%(batchesPerStage*batch) == 0 {
		f := s.findings(done)
		l.closeStage(f, &s.schedule, done/(batchesPerStage*batch), batch)
		if f.trust = leastTrust; f.layerCost > 0 {
			f.trust = max(1-3/float64(batch), leastTrust)
		}
		if f.share = 1; iteration+1 < length {
			f.share = 0.4 // enough to show what is still slow
		}
		s.schedule = f.plan()
		clear(s.parts)
	}
	if iteration+1 == length {
		s.learning = nil
	}
}

func (l *learning) add(s *sampler) {
	estimates, pair := s.probabilities.RawMatrix().Data, 0
	for j := range s.p {
		for i, x := range estimates[j*s.p:][:j] {
			l.batch[pair+i] += float32(x+estimates[i*s.p+j]) / 2
		}
		pair += j
	}
	for k, b := range s.blocks {
		for j := range s.p - 1 {
			now, last := b.scale[j*s.p+j+1]/math.Sqrt(b.scale[j*s.p+j]*b.scale[(j+1)*(s.p+1)]), &l.correlations[k*s.p+j]
			if *last != 0 {
				l.jitter += (now - *last) * (now - *last) * b.df / float64(len(s.blocks)*(s.p-1))
			}
			*last = now
		}
	}
}

func (l *learning) closeBatch(size int) {
	for pair, sum := range l.batch {
		mean := sum / float32(size)
		l.sum[pair] += mean
		l.squares[pair] += mean * mean
	}
	clear(l.batch)
}

// closeStage ends stage number count, from 1, which ran under the given schedule.
func (l *learning) closeStage(f *findings, ran *schedule, count, batch int) {
	p := len(l.need)
	visits, worst := slices.Repeat([]float64{1}, p), make([]float64, p)
	for _, g := range ran.groups {
		for a, j := range g.members() {
			visits[j] += float64(g.visits[a])
		}
	}
	pair := 0
	for j := range p {
		for i := range j {
			mean := l.sum[pair] / batchesPerStage
			l.probability[pair] += (mean - l.probability[pair]) / float32(count)
			if float64(l.probability[pair]) > likely {
				f.candidates += 2
			}
			variance := float64(l.squares[pair]-mean*l.sum[pair]) / (batchesPerStage - 1) * float64(batch)
			// Visits to either end move an edge.
			variance /= f.left((visits[i] + visits[j]) / 2)
			worst[i], worst[j] = max(worst[i], variance), max(worst[j], variance)
			pair++
		}
	}
	for j, x := range worst {
		weight := float64(count)
		l.need[j] += weight * x
		l.weight[j] += weight
		f.need[j] *= l.need[j] / l.weight[j]
	}
	clear(l.sum)
	clear(l.squares)
}

// findings starts a summary of the given number of measured sweeps, which closeStage completes.
func (s *sampler) findings(sweeps int) *findings {
	l, scale := s.learning, s.blocks[0].scale
	f := &findings{p: s.p, need: make([]float64, s.p)}
	for j := range f.need {
		// A short warm-up understates the slowest edges, and those belong to nodes that the others predict
		// well. So a measured need is weighed by the root of 1/(1-R²), relative to that of R² = 1/2.
		f.need[j] = math.Sqrt(scale[j*s.p+j] / s.blocks[0].df * s.blocks[0].k[j*s.p+j] / 2)
	}
	f.probability = func(i, j int) float64 {
		i, j = min(i, j), max(i, j)
		return float64(l.probability[j*(j-1)/2+i])
	}
	f.likeness = func(i, j int) float64 {
		return scale[i*s.p+j] * scale[i*s.p+j] / (scale[i*s.p+i] * scale[j*s.p+j])
	}
	if l.jitter > leastJitter*float64(sweeps) {
		for _, b := range s.blocks {
			f.layerCost += cellCost * (b.df - b.priorDF) * float64(s.p)
		}
	}
	return f
}

func (l *learning) pairs() [][]float32 { return [][]float32{l.batch, l.sum, l.squares, l.probability} }

func (l *learning) save(w *wire.Writer) {
	for _, x := range l.pairs() {
		w.Singles(x)
	}
	w.Floats(l.need)
	w.Floats(l.weight)
	w.Floats(l.correlations)
	w.Float(l.jitter)
}

func (l *learning) load(r *wire.Reader) {
	for _, x := range l.pairs() {
		r.Singles(x)
	}
	r.Floats(l.need)
	r.Floats(l.weight)
	r.Floats(l.correlations)
	l.jitter = r.Float()
}
