package contrast

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/tally"
)

// Tables pools the saved tallies of all chains into "contrasts" and "overall_contrasts".
func Tables(ctx context.Context, d Design, states [][]byte) ([]engine.Table, error) {
	pool, chain := NewTally(d), NewTally(d)
	pool.allocate()
	var sample [][][]tally.Link // by draw and group
	for _, state := range states {
		if err := chain.Load(state); err != nil {
			return nil, err
		}
		if chain.draws == 0 {
			continue
		}
		pool.draws += chain.draws
		floats.Add(pool.sums, chain.sums)
		floats.Add(pool.strengths, chain.strengths)
		for _, draw := range chain.sample.Draws() {
			sample = append(sample, d.split(draw.Links))
		}
	}
	edges := newTable("contrasts", "first", "second", "from", "to", "difference", "sd", "q5", "q95", "probability")
	overall := newTable("overall_contrasts", "first", "second", "first_strength", "second_strength", "difference", "sd", "q5", "q95", "probability", "threshold")
	sums, n := pool.sums, float64(pool.draws)
	// next summarises the next of the sums, given the sampled differences that are not 0.
	next := func(sampled []float32) []float64 {
		mean := sums[total] / n
		q5, q95 := tally.Quantiles(sampled, len(sample))
		row := []float64{mean, math.Sqrt(max(sums[squares]/n-float64(mean*mean), 0)), q5, q95, sums[above] / n}
		sums = sums[moments:]
		return row
	}
	for a, b := range d.couples() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sampled := make([][]float32, d.pairs()+1)
		for _, groups := range sample {
			d.differences(groups[a], groups[b], func(pair int, x float64) { sampled[pair] = append(sampled[pair], float32(x)) })
			sampled[d.pairs()] = append(sampled[d.pairs()], float32(strength(groups[a])-strength(groups[b])))
		}
		for i, from := range d.Variables {
			for _, to := range d.Variables[i+1:] {
				addRow(&edges, []string{d.Groups[a], d.Groups[b], from, to}, next(sampled[0]))
				sampled = sampled[1:]
			}
		}
		row := append([]float64{pool.strengths[a] / n, pool.strengths[b] / n}, next(sampled[0])...)
		addRow(&overall, []string{d.Groups[a], d.Groups[b]}, append(row, d.Threshold))
	}
	return []engine.Table{edges, overall}, nil
}

func newTable(name string, columns ...string) engine.Table {
	t := engine.Table{Name: name}
	for _, column := range columns {
		t.Columns = append(t.Columns, engine.Column{Name: column})
	}
	return t
}

func addRow(t *engine.Table, text []string, numbers []float64) {
	for k, cell := range text {
		t.Columns[k].Text = append(t.Columns[k].Text, cell)
	}
	for k, x := range numbers {
		t.Columns[len(text)+k].Numbers = append(t.Columns[len(text)+k].Numbers, x)
	}
}
