package scalar

import (
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// OrderedLogit is the node type "ordered-logit": P(y ≤ k) = inv_logit(cutpoints[k] - location).
// Its values run from 1 to one more than the number of cutpoints, which must rise.
type OrderedLogit struct {
	Location  engine.Param `toml:"location"`
	Cutpoints engine.Param `toml:"cutpoints"`
	Size      engine.Param `toml:"size"`
	Observed  string       `toml:"observed"`
}

// Type returns "ordered-logit".
func (OrderedLogit) Type() string { return "ordered-logit" }

// NewNode builds the node.
func (c OrderedLogit) NewNode(ctx context.Context, scope engine.Scope) (_ engine.Node, err error) {
	n := &orderedLogit{}
	if n.location, err = expr.Compile(ctx, scope, "location", c.Location); err != nil {
		return nil, err
	}
	if n.cutpoints, err = expr.Compile(ctx, scope, "cutpoints", c.Cutpoints); err != nil {
		return nil, err
	}
	if shape := n.cutpoints.Shape(); len(shape) == 2 && min(shape[0], shape[1]) > 1 {
		return nil, engine.KeyErrorf("cutpoints", "is %s, but must be a vector, with one element fewer than there are categories", expr.Describe(shape))
	}
	n.law, n.categories = n, n.cutpoints.Len()+1
	n.cuts, n.logGaps = make([]float64, n.cutpoints.Len()), make([]float64, n.categories)
	if n.cutpoints.Constant() && !n.load() {
		return nil, engine.KeyErrorf("cutpoints", "must rise, but are %v; sort them, and remove any repeat", n.cuts)
	}
	if name, ok := c.Cutpoints.Text(); ok && n.categories > 2 {
		if parent, _, direct := n.cutpoints.Node(); direct && parent == name {
			if err := warnUnordered(scope, name); err != nil {
				return nil, err
			}
		}
	}
	if err := n.build(ctx, scope, expr.ReadCells, c.Size, c.Observed, n.location.Shape()); err != nil {
		return nil, err
	}
	n.location, err = fit("location", n.location, n.value.Shape())
	return n, err
}

func warnUnordered(scope engine.Scope, name string) error {
	parent, err := scope.Parent("cutpoints", name)
	if cuts, ok := parent.(*node); ok && !cuts.ordered && !cuts.info.Observed {
		scope.Warn(fmt.Sprintf("the cutpoints of %s must rise, and a chain may not find a start at which they do; set ordered = true on %s", scope.Name(), name))
	}
	return err
}

// orderedLogit takes the mass between the cutpoints a < b, at the location η, as
// inv_logit(b - η) · inv_logit(η - a) · (1 - exp(a - b)), in which nothing cancels.
type orderedLogit struct {
	choice
	location, cutpoints *expr.Expr

	// cuts holds the cutpoints as they were at a version.
	cuts, logGaps []float64
	rising        bool
	version       uint64
}

func (n *orderedLogit) rule() string {
	return "its location must be finite, and its cutpoints must rise"
}

// setLogGaps stores each category's log(1 - exp(a - b)), and reports whether the cuts rise.
func setLogGaps(logGaps, cuts []float64) bool {
	for k, cut := range cuts {
		if !finite.has(cut) || k > 0 && cut <= cuts[k-1] {
			return false
		}
		if k > 0 {
			logGaps[k] = math.Log(-math.Expm1(cuts[k-1] - cut))
		}
	}
	return true
}

func (n *orderedLogit) load() bool {
	if version := n.cutpoints.Version() + 1; version != n.version {
		for k := range n.cuts {
			n.cuts[k] = n.cutpoints.At(k)
		}
		n.version, n.rising = version, setLogGaps(n.logGaps, n.cuts)
	}
	return n.rising
}

func (n *orderedLogit) logMass(i, category int) float64 {
	location := n.location.At(i)
	if !n.load() || !finite.has(location) {
		return math.Inf(-1)
	}
	sum := n.logGaps[category]
	if category > 0 {
		sum -= softplus(n.cuts[category-1] - location)
	}
	if category < len(n.cuts) {
		sum -= softplus(location - n.cuts[category])
	}
	return sum
}

func (n *orderedLogit) draw(rng *engine.Rand, i int) (category int, ok bool) {
	location, u := n.location.At(i), rng.Float64()
	if !n.load() || !finite.has(location) {
		return 0, false
	}
	for latent := location + math.Log(u/(1-u)); category < len(n.cuts) && latent > n.cuts[category]; {
		category++
	}
	return category, true
}

func (n *orderedLogit) reads(i int, visit func(*engine.Value, int)) {
	n.location.Reads(i, visit)
	for _, v := range n.cutpoints.Inputs() {
		visit(v, engine.AllElements)
	}
}

// A flank is one end of the interval of an element's category. Its term is -softplus(sign·(location - cut)).
type flank struct {
	location, cut int32
	sign          float64
}

type orderedLogitDifferential struct {
	node    *orderedLogit
	tape    *expr.Tape
	version uint64 // of the value that flanks and counts describe
	flanks  []flank
	// counts and logGaps go by category, and the others by flank.
	counts, logGaps          []float64
	beyond, softplus, slopes []float64
}

func (n *orderedLogit) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	if err := n.held(adjoints); err != nil {
		return nil, err
	}
	tape, err := expr.NewTape(adjoints, n.location, n.cutpoints)
	most := 2 * n.Terms()
	return &orderedLogitDifferential{
		node: n, tape: tape, flanks: make([]flank, most), counts: make([]float64, n.categories), logGaps: make([]float64, n.categories),
		beyond: make([]float64, most), softplus: make([]float64, most), slopes: make([]float64, most),
	}, err
}

func (d *orderedLogitDifferential) listFlanks() {
	n, last := d.node, len(d.tape.Value(0))-1
	d.version, d.flanks = n.value.Version(), d.flanks[:0]
	clear(d.counts)
	for i := range n.Terms() {
		k, location := n.category(i), int32(min(i, last))
		if k < 0 || !n.counts(i) {
			continue
		}
		if d.counts[k]++; k > 0 {
			d.flanks = append(d.flanks, flank{location, int32(k - 1), -1})
		}
		if k < n.categories-1 {
			d.flanks = append(d.flanks, flank{location, int32(k), 1})
		}
	}
}

func (d *orderedLogitDifferential) Forward() float64 {
	if d.version != d.node.value.Version() {
		d.listFlanks()
	}
	d.tape.Forward()
	location, cuts, size := d.tape.Value(0), d.tape.Value(1), len(d.flanks)
	if !setLogGaps(d.logGaps, cuts) || !finite.has(kernel.Sum(location)) {
		return math.Inf(-1)
	}
	for k, s := range d.flanks {
		d.beyond[k] = s.sign * (location[s.location] - cuts[s.cut])
	}
	kernel.Logistic(d.softplus[:size], d.slopes, d.beyond)
	return kernel.Dot(d.counts, d.logGaps) - kernel.Sum(d.softplus[:size])
}

func (d *orderedLogitDifferential) Backward() {
	if bar := d.tape.Adjoint(0); bar != nil {
		for k, s := range d.flanks {
			bar[s.location] -= s.sign * d.slopes[k]
		}
	}
	if bar, cuts := d.tape.Adjoint(1), d.tape.Value(1); bar != nil {
		for k, s := range d.flanks {
			bar[s.cut] += s.sign * d.slopes[k]
		}
		for k := 1; k < len(cuts); k++ {
			push := d.counts[k] / math.Expm1(cuts[k]-cuts[k-1])
			bar[k], bar[k-1] = bar[k]+push, bar[k-1]-push
		}
	}
	d.tape.Backward()
}
