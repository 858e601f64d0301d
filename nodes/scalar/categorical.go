package scalar

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Categorical is the node type "categorical": the value k, counted from 1, has probability
// p[k] / sum(p). P is a vector, or a matrix with a row for each element.
type Categorical struct {
	P        engine.Param `toml:"p"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "categorical".
func (Categorical) Type() string { return "categorical" }

// NewNode builds the node.
func (c Categorical) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	p, err := expr.Compile(ctx, scope, "p", c.P)
	if err != nil {
		return nil, err
	}
	n := &categorical{p: p}
	n.law, n.categories = n, p.Len()
	var shape []int
	if of := p.Shape(); len(of) == 2 && of[0] > 1 && of[1] > 1 {
		shape, n.categories, n.stride = of[:1], of[1], of[1]
	}
	if n.categories < 2 {
		return nil, engine.KeyErrorf("p", "is a single number, but needs one for each category, as in [0.2, 0.3, 0.5]; for 0 or 1 use the type bernoulli")
	}
	if name, info, ok := p.Node(); ok && !info.Observed && !within(info.Domain, nonNegative.domain()) {
		return nil, engine.KeyErrorf("p", "must be 0 or more, and the distribution of %s allows other values; make it a dirichlet node, or write exp(%[1]s)", name)
	}
	if err := n.build(ctx, scope, expr.ReadCategories, c.Size, c.Observed, shape); err != nil {
		return nil, err
	}
	if n.stride > 0 && shape[0] != n.Terms() {
		return nil, engine.KeyErrorf("p", "is %s, but this node has %d element(s); give one vector, or a row for each element, as in p[data.group, ]",
			expr.Describe(p.Shape()), n.Terms())
	}
	n.weights = make([]float64, n.categories)
	if _, info, ok := p.Node(); ok && info.Domain.Kind == engine.Simplex {
		n.shares = slices.ContainsFunc(p.Inputs(), n.takesRowsOf)
	}
	if p.Constant() {
		err = n.checkConstant(scope)
	}
	return n, err
}

type categorical struct {
	choice
	p *expr.Expr
	// stride is the distance in p between the rows of two elements: 0 if they share one.
	stride int
	// shares is set if the rows of p are those of a simplex, which need not be summed.
	shares bool

	// weights is the row of p that starts at start, as it was at a version. total is NaN if it is not valid.
	weights []float64
	total   float64
	start   int
	version uint64
}

func (n *categorical) rule() string { return "p must be finite and 0 or more, and not all 0" }

func (n *categorical) checkConstant(scope engine.Scope) error {
	scaled := false
	for i := range n.Terms() {
		switch n.load(i); {
		case math.IsNaN(n.total):
			return engine.KeyErrorf("p", "is %v%s; %s", n.weights, expr.Place([]int{n.p.Len() / n.categories}, i), n.rule())
		case !n.unknown(i) && n.weights[n.category(i)] == 0:
			return engine.KeyErrorf("observed", "is %d%s, which p rules out; mend the data or p", n.category(i)+1, expr.Place(n.value.Shape(), i))
		}
		scaled = scaled || math.Abs(n.total-1) > 1e-6
	}
	if scaled {
		scope.Warn(fmt.Sprintf("the p of %s does not sum to 1, so it is divided by its sum", n.name))
	}
	return nil
}

// totalOf is NaN unless the weights are valid.
func totalOf(weights []float64) (total float64) {
	for _, w := range weights {
		if total += w; w < 0 {
			return math.NaN()
		}
	}
	if !positive.has(total) {
		return math.NaN()
	}
	return total
}

func (n *categorical) load(i int) {
	start, version := i*n.stride, n.p.Version()+1
	if start == n.start && version == n.version {
		return
	}
	for k := range n.weights {
		n.weights[k] = n.p.At(start + k)
	}
	n.start, n.version, n.total = start, version, totalOf(n.weights)
}

func (n *categorical) logMass(i, category int) float64 {
	if n.shares {
		if p := n.p.At(i*n.stride + category); p > 0 {
			return math.Log(p)
		}
		return math.Inf(-1)
	}
	if n.load(i); math.IsNaN(n.total) {
		return math.Inf(-1)
	}
	return math.Log(n.weights[category] / n.total)
}

func (n *categorical) draw(rng *engine.Rand, i int) (category int, ok bool) {
	n.load(i)
	left := n.total * rng.Float64()
	for k, w := range n.weights {
		if left >= 0 && w > 0 {
			category, left = k, left-w
		}
	}
	return category, !math.IsNaN(n.total)
}

func (n *categorical) reads(i int, visit func(*engine.Value, int)) {
	for k := range n.categories {
		n.p.Reads(i*n.stride+k, visit)
	}
}

// takesRowsOf reports whether each row of p is a row of x.
func (n *categorical) takesRowsOf(x *engine.Value) bool {
	if shape := x.Shape(); !n.p.On(x).Identity || len(shape) == 0 || shape[len(shape)-1] != n.categories {
		return false
	}
	first := 0
	for i := range n.p.Len() {
		element, _ := n.p.Monomial(i, x)
		if i%n.categories == 0 {
			first = element
		}
		if first%n.categories != 0 || element != first+i%n.categories {
			return false
		}
	}
	return true
}

// Chosen gives a dirichlet parent x its counts.
func (n *categorical) Chosen(x *engine.Value) func(counts []float64) {
	if !n.takesRowsOf(x) {
		return nil
	}
	return func(counts []float64) {
		first, factor := 0, 0.0
		for i := range n.Terms() {
			if i == 0 || n.stride > 0 {
				first, factor = n.p.Monomial(i*n.stride, x)
			}
			if k := n.category(i); k >= 0 && n.counts(i) && factor == 1 {
				counts[first+k]++
			}
		}
	}
}

// TermWriter takes one logarithm for each category, if the elements share p.
func (n *categorical) TermWriter() func(terms []float64) {
	if n.stride > 0 || n.missing != nil {
		return nil
	}
	logs := make([]float64, n.categories)
	return func(terms []float64) {
		for k := range logs {
			logs[k] = n.logMass(0, k)
		}
		for i := range terms {
			if k := n.category(i); k >= 0 {
				terms[i] = logs[k]
			} else {
				terms[i] = math.Inf(-1)
			}
		}
	}
}

// categoricalDifferential is Σ count·log(p / its row's total), over the cells of p that some element has chosen.
type categoricalDifferential struct {
	node    *categorical
	tape    *expr.Tape
	version uint64 // of the value that was counted
	cells   []int
	counts  []float64 // by chosen cell, as are shares and logs
	shares  []float64
	logs    []float64
	totals  []float64 // by row, as is rows
	rows    []float64 // the number of elements that count
	all     []float64 // the count of every cell
}

func (n *categorical) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	if err := n.held(adjoints); err != nil {
		return nil, err
	}
	tape, err := expr.NewTape(adjoints, n.p)
	rows, most := n.p.Len()/n.categories, min(n.p.Len(), n.Terms())
	return &categoricalDifferential{
		node: n, tape: tape, cells: make([]int, most), counts: make([]float64, most), shares: make([]float64, most), logs: make([]float64, most),
		totals: make([]float64, rows), rows: make([]float64, rows), all: make([]float64, n.p.Len()),
	}, err
}

func (d *categoricalDifferential) count() {
	n := d.node
	clear(d.all)
	clear(d.rows)
	for i := range n.Terms() {
		if k := n.category(i); k >= 0 && n.counts(i) {
			d.all[i*n.stride+k]++
		}
	}
	d.version, d.cells, d.counts = n.value.Version(), d.cells[:0], d.counts[:0]
	for cell, count := range d.all {
		if count > 0 {
			d.cells, d.counts = append(d.cells, cell), append(d.counts, count)
			d.rows[cell/n.categories] += count
		}
	}
}

func (d *categoricalDifferential) Forward() float64 {
	if d.version != d.node.value.Version() {
		d.count()
	}
	d.tape.Forward()
	p, width := d.tape.Value(0), d.node.categories
	for row := range d.totals {
		if d.totals[row] = totalOf(p[row*width:][:width]); math.IsNaN(d.totals[row]) && d.rows[row] > 0 {
			return math.Inf(-1)
		}
	}
	for k, cell := range d.cells {
		d.shares[k] = p[cell] / d.totals[cell/width]
	}
	kernel.Log(d.logs[:len(d.cells)], d.shares)
	return kernel.Dot(d.counts, d.logs)
}

func (d *categoricalDifferential) Backward() {
	p, bar, width := d.tape.Value(0), d.tape.Adjoint(0), d.node.categories
	if bar == nil {
		return
	}
	for row, count := range d.rows {
		for k := 0; count > 0 && k < width; k++ {
			bar[row*width+k] = -count / d.totals[row]
		}
	}
	for k, cell := range d.cells {
		bar[cell] += d.counts[k] / p[cell]
	}
	d.tape.Backward()
}
