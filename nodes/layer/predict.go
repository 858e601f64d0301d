package layer

import (
	"cmp"
	"errors"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
)

// Points makes each row of the data a point. A layer with no Score gives the shape of
// a replicate, and an error that says why it has no points.
func (r *Rows) Points() (count int, shape []int, err error) {
	shape = []int{len(r.place), r.p}
	if r.options.Score == nil {
		return 0, shape, errors.New(cmp.Or(r.options.Unscored, "this layer gives no likelihood of a single row") + "; remove this key")
	}
	return len(r.place), shape, nil
}

// LogPointwise gives each row the density of its observed cells o. Their precision matrix has
// the determinant |K| / |K_mm|, and their distance is the whole row's, with the missing cells m
// at their conditional mean.
func (r *Rows) LogPointwise(rng *engine.Rand, dst []float64) {
	fill(dst, math.NaN())
	if r.options.Score == nil || r.Prepare(rng) != nil {
		return
	}
	all := r.whole.LogDet()
	for k, row := range r.source {
		for j, y := range r.values.RawRowView(row) {
			r.row[j] = y - r.meanAt(row, j)
		}
		missing, logDet := r.missing(k), all
		if missing != nil {
			if r.part.Complete(nil, r.row, missing) != nil {
				continue
			}
			logDet -= r.part.LogDet()
		}
		dst[row] = r.options.Score(r.p-len(missing), logDet, precision.Distance(r.parent.Value().Data(), r.row))
	}
}

// missing lists the gaps of a row.
func (r *Rows) missing(row int) []int {
	if r.patterns == nil {
		r.patterns = make([][]int, r.n)
		for j, rows := range r.gaps {
			for _, i := range rows {
				r.patterns[i] = append(r.patterns[i], j)
			}
		}
	}
	return r.patterns[row]
}

// Predict stores a replicate of the data, with new latents and weights.
func (r *Rows) Predict(rng *engine.Rand, dst []float64) {
	if r.Prepare(rng) != nil {
		fill(dst, math.NaN())
		return
	}
	for row := range r.place {
		r.replicate(rng, row, dst[row*r.p:][:r.p])
	}
}

// replicate draws a row of the data anew.
func (r *Rows) replicate(rng *engine.Rand, row int, dst []float64) {
	if r.whole.Complete(rng, dst, nil) != nil {
		fill(dst, math.NaN())
		return
	}
	spread := 1.0
	if r.options.Weight != nil {
		spread /= math.Sqrt(r.options.Weight(rng))
	}
	for j, noise := range dst {
		dst[j] = r.observe(rng, r.place[row], j, r.meanAt(row, j)+spread*noise)
	}
}

func (r *Rows) observe(rng *engine.Rand, row, column int, latent float64) float64 {
	if r.options.Observe == nil {
		return latent
	}
	return r.options.Observe(rng, row, column, latent)
}
