package repeated

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/gauge"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/imputed"
	"github.com/wishbone/wishbone/internal/model/measure"
	"github.com/wishbone/wishbone/internal/model/tally"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// record holds the summaries of the kept draws.
type record struct {
	name string
	gaps imputed.Summary
	// These are of B, and nil without a time.
	arrows       *tally.Indicators
	sum, squares []float64
	measures     *measure.Directed
}

func (r *record) open(ctx context.Context, scope engine.Scope, observed string, data *panel) error {
	r.name = scope.Name()
	if size := data.p * data.p; data.timed {
		r.arrows, r.sum, r.squares = tally.NewIndicators(size), make([]float64, size), make([]float64, size)
		r.measures = measure.NewDirected(data.p)
		if panel, ok := scope.(gauge.Panel); ok {
			panel.Mount(r.arrows.Gauge())
		}
	}
	if data.partial == nil && data.blank == nil {
		return nil
	}
	cells, err := expr.ReadCells(ctx, scope, "observed", observed)
	if err != nil {
		return err
	}
	r.gaps, err = imputed.New(ctx, r.name, cells, nil)
	return err
}

func (n *node) Record(rng *engine.Rand) error {
	r := &n.record
	if t := n.temporal; t != nil {
		r.arrows.Add(t.chances)
		r.measures.Add(t.b)
		kernel.Axpy(r.sum, 1, t.b)
		kernel.AddProduct(r.squares, 1, t.b, t.b)
	}
	if err := n.drawBlanks(rng); err != nil {
		return err
	}
	r.gaps.Add(n.data.cells)
	return nil
}

func (n *node) SaveState() ([]byte, error) {
	var w wire.Writer
	if n.single {
		w.Floats(n.means.Data())
	}
	for _, i := range n.data.partial {
		for _, j := range n.data.gaps[i] {
			w.Float(n.data.row(i)[j])
		}
	}
	if r := &n.record; n.data.timed {
		for _, part := range [][]float64{n.temporal.b, n.lambda.Data(), r.sum, r.squares} {
			w.Floats(part)
		}
		r.arrows.Save(&w)
		r.measures.Save(&w)
	}
	gaps, err := n.record.gaps.SaveState()
	w.Bytes(gaps)
	return w.Result(), err
}

func (n *node) LoadState(state []byte) error {
	saved := wire.NewReader(state)
	if n.single {
		saved.Floats(n.means.Edit())
	}
	for _, i := range n.data.partial {
		for _, j := range n.data.gaps[i] {
			n.data.row(i)[j] = saved.Float()
		}
	}
	if r := &n.record; n.data.timed {
		for _, part := range [][]float64{n.temporal.b, n.lambda.Edit(), r.sum, r.squares} {
			saved.Floats(part)
		}
		r.arrows.Load(saved)
		r.measures.Load(saved)
	}
	gaps := saved.Bytes()
	if err := saved.Close(); err != nil {
		return err
	}
	n.refill()
	return n.record.gaps.LoadState(gaps)
}

func (n *node) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	r, size := &n.record, len(n.record.sum)
	var gaps [][]byte
	var arrows []*tally.Indicators
	var measures []*measure.Directed
	sum, squares, draws := make([]float64, size), make([]float64, size), 0.0
	for _, state := range states {
		if err := n.LoadState(state); err != nil {
			return engine.Findings{}, err
		}
		summary, err := r.gaps.SaveState()
		if err != nil {
			return engine.Findings{}, err
		}
		if gaps = append(gaps, summary); n.data.timed {
			kernel.Axpy(sum, 1, r.sum)
			kernel.Axpy(squares, 1, r.squares)
			draws += float64(r.arrows.Draws())
			arrows, r.arrows = append(arrows, r.arrows), tally.NewIndicators(size)
			measures, r.measures = append(measures, r.measures), measure.NewDirected(n.data.p)
		}
	}
	findings, err := r.gaps.Publish(ctx, gaps)
	if n.data.timed {
		for at := range sum {
			sum[at] /= draws
			squares[at] = math.Sqrt(max(squares[at]/draws-sum[at]*sum[at], 0))
		}
		findings.Tables = append(findings.Tables, n.temporalTable(arrows, sum, squares),
			measure.DirectedTable(r.name, n.data.labels, measures), measure.ArrowDraws(r.name, n.data.labels, measures))
	}
	return findings, err
}

// temporalTable lists every ordered pair. A coefficient's mean and sd count the draws in which it is zero.
func (n *node) temporalTable(arrows []*tally.Indicators, mean, sd []float64) engine.Table {
	labels, p := n.data.labels, n.data.p
	var from []string
	for _, label := range labels {
		from = append(from, slices.Repeat([]string{label}, p)...)
	}
	column := func(name string, byTarget []float64) engine.Column {
		numbers := make([]float64, p*p)
		kernel.Transpose(p, p, byTarget, p, numbers, p)
		return engine.Column{Name: name, Numbers: numbers}
	}
	probability, mcse, factor := tally.PoolIndicators(arrows, n.prior)
	return engine.Table{Name: "temporal", Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{n.record.name}, p*p)}, {Name: "from", Text: from}, {Name: "to", Text: slices.Repeat(labels, p)},
		column("probability", probability), column("mcse", mcse), column("bayes_factor", factor),
		column("coefficient", mean), column("coefficient_sd", sd),
	}}
}
