package copula

import (
	"math"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

const (
	// jitter is the noise of the over-relaxed step. At one half, a latent's side of its
	// slice tends to alternate, while its distance from the middle is forgotten at once.
	jitter = 0.5
	// A level of largeLevel rows or more gets a call of the kernel to itself.
	largeLevel = 16
	// A column of up to fewLevels levels can be swept in place.
	fewLevels = 16
)

// column holds one latent column and its conditional means in the order of its ranking,
// where every step is a vector loop over a run of cells.
type column struct {
	z, mean, spare []float64
	stretch        stretch
	slicer         kernel.Slicer
	batch          batch
	edges          [fewLevels + 1]float64
}

// batch collects the cells of small levels, each with its bounds.
type batch struct {
	z, mean, lower, upper []float64
	levels                []int
}

func newColumn(rows int) *column {
	cells := func() []float64 { return make([]float64, rows) }
	return &column{z: cells(), mean: cells(), spare: cells(), batch: batch{cells(), cells(), cells(), cells(), make([]int, rows)}}
}

func (c *column) gather(z, mean []float64, r *ranking) {
	sorted, means, mean := c.z[:len(r.order)], c.mean[:len(r.order)], mean[:len(z)]
	for k, i := range r.order {
		sorted[k], means[k] = z[i], mean[i]
	}
}

// sweep updates every latent, which is N(mean, sd²) before truncation, and stores it in its
// row of dst. The rows of a level lie between the top of the level below and the bottom
// of the level above. So all even levels are independent given the odd ones, and the reverse.
func (c *column) sweep(dst []float64, sd float64, r *ranking) {
	for parity := range 2 {
		c.sweepLevels(dst, sd, r, parity)
		c.sweepSingles(dst, sd, r.singles[parity], r.order)
	}
	gaps := r.observed()
	c.slicer.Step(c.z[gaps:], c.mean[gaps:], sd, jitter, math.Inf(-1), math.Inf(1))
	for k, i := range r.order[gaps:] {
		dst[i] = c.z[gaps+k]
	}
}

// sweepLevels leaves out the singles.
func (c *column) sweepLevels(dst []float64, sd float64, r *ranking, parity int) {
	b, cells, small := &c.batch, 0, c.batch.levels[:0]
	for _, l := range r.others[parity] {
		start, end, lower, upper := r.starts[l], r.starts[l+1], math.Inf(-1), math.Inf(1)
		if l > 0 {
			lower = c.z[r.tops[l-1]]
		}
		if l+1 < r.levels() {
			upper = least(c.z[end:r.starts[l+2]])
		}
		if end-start >= largeLevel {
			c.slicer.Step(c.z[start:end], c.mean[start:], sd, jitter, lower, upper)
			c.settle(dst, l, r)
			continue
		}
		for k := start; k < end; k++ {
			b.z[cells], b.mean[cells], b.lower[cells], b.upper[cells] = c.z[k], c.mean[k], lower, upper
			cells++
		}
		small = append(small, l)
	}
	c.slicer.StepEach(b.z[:cells], b.mean, sd, jitter, b.lower, b.upper)
	fresh := b.z
	for _, l := range small {
		fresh = fresh[copy(c.z[r.starts[l]:r.starts[l+1]], fresh):]
		c.settle(dst, l, r)
	}
}

// sweepSingles updates the latents at the given places, each between its two neighbours.
func (c *column) sweepSingles(dst []float64, sd float64, places []int, order []int32) {
	b, n, sorted, means := &c.batch, len(places), c.z, c.mean
	z, mean, lower, upper := b.z[:n], b.mean[:n], b.lower[:n], b.upper[:n]
	for i, k := range places {
		lower[i], z[i], upper[i], mean[i] = sorted[k-1], sorted[k], sorted[k+1], means[k]
	}
	c.slicer.StepEach(z, mean, sd, jitter, lower, upper)
	for i, k := range places {
		sorted[k], dst[order[k]] = z[i], z[i]
	}
}

// least branches, which is faster than min because a new least is rare.
func least(z []float64) float64 {
	bottom := z[0]
	for _, x := range z[1:] {
		if x < bottom {
			bottom = x
		}
	}
	return bottom
}

// settle stores a level in its rows of dst, and finds its top.
func (c *column) settle(dst []float64, level int, r *ranking) {
	start, rows := r.starts[level], r.rows(level)
	z := c.z[start:][:len(rows)]
	top, most := 0, z[0]
	for k, i := range rows {
		if dst[i] = z[k]; z[k] > most {
			top, most = k, z[k]
		}
	}
	r.tops[level] = start + top
}

// sweepInPlace updates a column of at most fewLevels levels without sorting it. It holds the top
// of each level fixed. Given those, all other rows are independent, and a latent's own value
// tells between which two tops it must stay.
func (c *column) sweepInPlace(z, mean []float64, sd float64, r *ranking) {
	gaps, tops := r.missing(), r.tops[:r.levels()-1]
	for k, i := range gaps {
		c.z[k], c.mean[k] = z[i], mean[i]
	}
	c.slicer.Step(c.z[:len(gaps)], c.mean, sd, jitter, math.Inf(-1), math.Inf(1))
	edges := append(c.edges[:0], math.Inf(-1))
	for _, top := range tops {
		edges = append(edges, z[r.order[top]])
	}
	c.slicer.StepBetween(z, mean, sd, jitter, append(edges, math.Inf(1)))
	for l, top := range tops {
		z[r.order[top]] = edges[l+1]
	}
	for k, i := range gaps {
		z[i] = c.z[k]
	}
}
