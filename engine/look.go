package engine

import (
	"fmt"

	"github.com/wishbone/wishbone/internal/base/gauge"
)

// Mount makes a scope a [gauge.Panel].
func (s scope) Mount(g gauge.Gauge) { s.v.graph.gauges = append(s.v.graph.gauges, g) }

// fallsShort reports whether one edge or one column of the open chains, which have so many
// draws each, already rules out that the run ends here. It uses the very figures that a summary
// would, so it spares the checkpoints and the summary without moving the end.
func (r *runner) fallsShort(draws int) bool {
	limit := r.model.spec.Run.UntilMCSE
	r.expected = 0
	if e := r.edgeAbove(limit); e > 0 {
		r.expect(draws, e*e/(limit*limit))
		return true
	}
	w := r.watch
	if w == nil {
		return false
	}
	v := summarizeColumn("", w.samples, 0, 0)
	if factor := shortfall(v, len(r.chains)); factor > 1 {
		if limit /= 2; draws < patience || r.edgeAbove(limit) > 0 {
			r.expect(draws, factor)
			return true
		}
	}
	return w.edgeless && v.MCSE/v.SD > limit
}

// expect notes that the chains must grow by about a factor.
func (r *runner) expect(draws int, factor float64) {
	r.expected = int(min(factor*float64(draws), float64(r.model.spec.Run.Draws)))
}

// edgeAbove returns an error above the limit, or 0.
func (r *runner) edgeAbove(limit float64) float64 {
	for k, first := range r.chains[0].chain.graph.gauges {
		var all []gauge.Gauge
		for _, s := range r.chains {
			all = append(all, s.chain.graph.gauges[k])
		}
		if e := first.Above(all, limit); e > 0 {
			return e
		}
	}
	return 0
}

// shortfall is about the factor by which the chains must grow before R-hat and ESS pass a column.
func shortfall(v Variable, chains int) (factor float64) {
	needed := float64(neededESS(chains))
	for _, x := range []float64{(v.Rhat - 1) / (maxRhat - 1), needed / v.ESSBulk, needed / v.ESSTail} {
		if x > factor { // and not NaN
			factor = x
		}
	}
	return factor
}

// watch follows the column that was furthest from passing in the last summary.
type watch struct {
	column   int
	samples  []sample // one for each chain
	edgeless bool     // the precision that was asked for applies to the columns
}

func (w *watch) add(draw Draw) {
	if w != nil {
		w.samples[draw.Chain-1].add(draw.Values[w.column : w.column+1])
	}
}

// watchSlowest chooses the watch, after a summary of so many draws a chain has fallen short.
func (r *runner) watchSlowest(result *Result, draws int) error {
	r.watch = nil
	w, worst := &watch{samples: make([]sample, len(r.chains)), edgeless: result.worstEdgeError() < 0}, 1.0
	for column, v := range result.Variables {
		factor := shortfall(v, len(r.chains))
		if ratio := v.MCSE / v.SD / r.model.spec.Run.UntilMCSE; w.edgeless && ratio*ratio > factor {
			factor = ratio * ratio
		}
		if factor > worst {
			w.column, worst = column, factor
		}
	}
	if worst == 1 {
		return nil
	}
	for i := range w.samples {
		s := &w.samples[i]
		s.reset(1, r.model.spec.Run.Draws, rankedDraws(len(r.chains)))
		if err := r.Store.Scan(i+1, w.column, w.column+1, s.add); err != nil {
			return fmt.Errorf("chain %d: %w", i+1, err)
		}
		if s.seen != draws {
			return nil // the store has thinned the draws, so only it can say what a summary would see
		}
	}
	r.watch = w
	return nil
}
