package gaussian

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/imputed"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// rows is a node that holds every cell: latent rows, data with gaps, or a regression.
type rows struct {
	imputed.Summary
	precision  *gwishart.Node
	rows, p    int
	value      *engine.Value
	observed   bool
	incomplete []gaps
	centered   []float64    // see CenteredSquares
	offsets    []*expr.Expr // what a child adds to latent cells

	// mean is nil if it is integrated out. center then stands in for it: a draw of it
	// during an update, and else any point near the data, to keep sums small.
	mean   *expr.Expr
	center []float64

	// settled sums over the rows whose residuals never change, and moving lists the others.
	settled *sums
	moving  []int
	total   *sums
	summed  uint64 // the versions that total belongs to

	residual []float64
	factor   *precision.Factor
	thin     *thin // may be nil
}

// sums are those of residuals from origin, and of their products in the upper triangle.
type sums struct {
	origin, linear, block []float64
	scatter               *mat.SymDense
}

func newRows(k *gwishart.Node, shape []int, mean *expr.Expr) (*rows, error) {
	p := shape[len(shape)-1]
	n := &rows{
		precision: k, rows: expr.Len(shape) / p, p: p, value: engine.NewValue(shape...),
		center: make([]float64, p), residual: make([]float64, p), factor: precision.NewFactor(k.Value()), thin: thinOf(k),
	}
	if mean != nil {
		var err error
		if n.mean, err = expr.FitMean(mean, shape); err != nil {
			return nil, err
		}
	}
	return n, nil
}

// observe copies the data, with each column's mean in its gaps.
func (n *rows) observe(ctx context.Context, name string, cells expr.Cells) (err error) {
	n.observed, n.incomplete = true, findGaps(cells.Values, n.p)
	data, present := n.value.Edit(), make([]float64, n.p)
	for i, x := range cells.Values {
		if data[i] = x; !math.IsNaN(x) {
			present[i%n.p]++
			n.center[i%n.p] += (x - n.center[i%n.p]) / present[i%n.p]
		}
	}
	if j := slices.Index(present, 0); j >= 0 {
		return engine.KeyErrorf("observed", "the column %s has no values; leave it out", cells.Data.Columns()[j])
	}
	for _, g := range n.incomplete {
		for _, j := range g.columns {
			data[g.row*n.p+j] = n.center[j]
		}
	}
	if n.mean != nil && !n.mean.Constant() {
		n.centered = make([]float64, n.p)
		for i, x := range data {
			n.centered[i%n.p] += (x - n.center[i%n.p]) * (x - n.center[i%n.p])
		}
	}
	n.Summary, err = imputed.New(ctx, name, cells, n.value)
	n.Scatter() // fixes the origin before a chain moves the centre
	return err
}

// CenteredSquares shows the precision node the scale of data whose mean is random.
func (n *rows) CenteredSquares() []float64 { return n.centered }

func (n *rows) Value() *engine.Value { return n.value }

func (n *rows) Info() engine.NodeInfo {
	return engine.NodeInfo{Labels: n.precision.Info().Labels, Observed: n.observed, Missing: n.Gaps(), Fixed: n.incomplete == nil}
}

// Init scatters the unknown cells around their means.
func (n *rows) Init(_ context.Context, rng *engine.Rand) error {
	data, k := n.value.Edit(), n.precision.Value().Data()
	for _, g := range n.incomplete {
		for _, j := range g.columns {
			i := g.row*n.p + j
			if !n.observed {
				data[i] = n.mean.At(i)
			}
			data[i] += rng.NormFloat64() / math.Sqrt(k[j*n.p+j])
		}
	}
	return nil
}

func (n *rows) meanAt(cell int) float64 {
	if n.mean == nil {
		return n.center[cell%n.p]
	}
	return n.mean.At(cell)
}

// residuals returns a row less its mean. The next call overwrites it.
func (n *rows) residuals(row int) []float64 {
	for j := range n.residual {
		n.residual[j] = n.Residual(row*n.p + j)
	}
	return n.residual
}

func (n *rows) Scatter() (count float64, scatter *mat.SymDense) {
	count, version := float64(n.rows), n.value.Version()
	if n.mean == nil {
		count--
	} else {
		version += n.mean.Version()
	}
	if n.settled == nil {
		n.settle()
	}
	if t := n.total; n.summed != version {
		n.summed = version
		copy(t.linear, n.settled.linear)
		copy(t.scatter.RawSymmetric().Data, n.settled.scatter.RawSymmetric().Data)
		n.add(t, n.moving)
		if u := t.scatter.RawSymmetric().Data; n.mean == nil {
			for i, x := range t.linear {
				kernel.Axpy(u[i*n.p+i:(i+1)*n.p], -x/float64(n.rows), t.linear[i:])
			}
		}
	}
	return count, n.total.scatter
}

const blockRows = 48

func (n *rows) settle() {
	origin, block := slices.Clone(n.center), make([]float64, blockRows*n.p)
	n.settled = &sums{origin, make([]float64, n.p), block, mat.NewSymDense(n.p, nil)}
	n.total = &sums{origin, make([]float64, n.p), block, mat.NewSymDense(n.p, nil)}
	moves := slices.Repeat([]bool{n.mean != nil && !n.mean.Constant()}, n.rows)
	for _, g := range n.incomplete {
		moves[g.row] = true
	}
	var still []int
	for row := range n.rows {
		if moves[row] {
			n.moving = append(n.moving, row)
		} else {
			still = append(still, row)
		}
	}
	n.add(n.settled, still)
}

func (n *rows) add(s *sums, rows []int) {
	for part := range slices.Chunk(rows, blockRows) {
		for k, row := range part {
			r := s.block[k*n.p:][:n.p]
			if n.mean != nil {
				copy(r, n.residuals(row))
				continue
			}
			copy(r, n.value.Data()[row*n.p:])
			kernel.Axpy(r, -1, s.origin)
			kernel.Axpy(s.linear, 1, r)
		}
		linalg.AddTMulUpper(n.p, len(part), s.block, n.p, s.block, n.p, s.scatter.RawSymmetric().Data, n.p)
	}
}

// LogDensity is that of the rows with their gaps filled.
func (n *rows) LogDensity() float64 {
	if n.alongEdges() {
		sum := 0.0
		for row := range n.rows {
			sum += n.LogTerm(row)
		}
		return sum
	}
	count, scatter := n.Scatter()
	constant := 0.0
	if n.mean == nil {
		_, constant = integrateMean(n.rows, n.p)
	}
	return constant + precision.LogDensity(n.precision.Value().Data(), n.precision.LogDet(), count, scatter)
}

// Terms is the number of rows, unless an integrated mean ties them together.
func (n *rows) Terms() int {
	if n.mean == nil {
		return 1
	}
	return n.rows
}

func (n *rows) LogTerm(row int) float64 {
	if n.mean == nil {
		return n.LogDensity()
	}
	return n.logRow(n.residuals(row))
}

func (n *rows) logRow(residual []float64) float64 {
	if n.thin != nil {
		return precision.LogPeak(n.precision.LogDet(), n.p) - n.thin.distance(residual)/2
	}
	return precision.LogPeak(n.precision.LogDet(), n.p) - precision.Distance(n.precision.Value().Data(), residual)/2
}

func (n *rows) Reads(row int, visit func(*engine.Value, int)) {
	visit(n.precision.Value(), engine.AllElements)
	if n.mean == nil {
		visit(n.value, engine.AllElements)
		return
	}
	for cell := row * n.p; cell < (row+1)*n.p; cell++ {
		visit(n.value, cell)
		n.mean.Reads(cell, visit)
	}
}

// NormalIn, Cells, Residual, Weight and Coupling make the node an expr.NormalRows.

func (n *rows) NormalIn(*engine.Value) (mean *expr.Expr, width int) { return n.mean, n.p }
func (n *rows) Cells() int                                          { return n.rows * n.p }
func (n *rows) Residual(cell int) float64                           { return n.value.Data()[cell] - n.meanAt(cell) }
func (n *rows) Weight(int) float64                                  { return 1 }
func (n *rows) Coupling() []float64                                 { return n.precision.Value().Data() }
