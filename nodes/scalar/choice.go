package scalar

import (
	"context"
	"fmt"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/imputed"
)

// A choiceLaw gives each element of a node a law on the categories, which it counts from 0.
type choiceLaw interface {
	// logMass is -Inf where the parameters are not valid.
	logMass(i, category int) float64
	// draw is false where they are not.
	draw(rng *engine.Rand, i int) (category int, ok bool)
	reads(i int, visit func(*engine.Value, int))
	// rule says what the parameters must be.
	rule() string
}

// choice holds independent elements with the values 1, 2, ..., categories.
type choice struct {
	imputed.Summary
	name       string
	law        choiceLaw
	categories int

	value   *engine.Value
	info    engine.NodeInfo
	missing []bool // nil for a latent node
	// childless gaps are integrated out of the density.
	childless bool
}

// build shapes the value by the data, the size, or else as given.
func (n *choice) build(ctx context.Context, scope engine.Scope, read expr.CellReader, size engine.Param, observed string, otherwise []int) error {
	shape, cells, err := expr.ShapeAndCells(ctx, scope, read, size, observed, otherwise)
	if err != nil {
		return err
	}
	n.name, n.value = scope.Name(), engine.NewValue(shape...)
	n.info.Domain = engine.Domain{Kind: engine.Discrete, Lower: 1, Upper: float64(n.categories)}
	data := n.value.Edit()
	for i := range data {
		data[i] = 1
	}
	if observed == "" {
		return nil
	}
	if n.Summary, err = imputed.New(ctx, n.name, cells, n.value); err != nil {
		return err
	}
	n.info.Observed, n.info.Missing, n.info.Fixed = true, n.Gaps(), n.Gaps() == nil
	if len(cells.Columns) > 1 {
		n.info.Labels = cells.Data.Columns()
	}
	n.missing = make([]bool, len(data))
	for i, x := range cells.Values {
		if n.missing[i] = math.IsNaN(x); n.missing[i] {
			continue
		}
		if data[i] = x; n.category(i) < 0 {
			return engine.KeyErrorf("observed", "%s is %g, but must be a whole number from 1 to %d; count the categories from 1, and give the parameters room for all of them",
				cells.Place(ctx, i), x, n.categories)
		}
	}
	return nil
}

func (n *choice) Value() *engine.Value  { return n.value }
func (n *choice) Info() engine.NodeInfo { return n.info }
func (n *choice) Terms() int            { return len(n.value.Data()) }

func (n *choice) Link(children []engine.Child) error {
	n.childless = len(children) == 0
	return nil
}

// counts reports whether an element has a term in the density.
func (n *choice) counts(i int) bool { return n.info.Missing == nil || !n.childless || !n.missing[i] }

func (n *choice) unknown(i int) bool { return n.missing == nil || n.missing[i] }

// category counts from 0, and is negative for a value outside the support.
func (n *choice) category(i int) int {
	x := n.value.Data()[i]
	if k := int(x); float64(k) == x && k >= 1 && k <= n.categories {
		return k - 1
	}
	return -1
}

func (n *choice) LogTerm(i int) float64 {
	switch k := n.category(i); {
	case !n.counts(i):
		return 0
	case k < 0:
		return math.Inf(-1)
	default:
		return n.law.logMass(i, k)
	}
}

func (n *choice) LogDensity() (sum float64) {
	for i := range n.Terms() {
		sum += n.LogTerm(i)
	}
	return sum
}

func (n *choice) Reads(i int, visit func(*engine.Value, int)) {
	visit(n.value, i)
	n.law.reads(i, visit)
}

// Init leaves an element whose parameters are not yet valid at 1.
func (n *choice) Init(_ context.Context, rng *engine.Rand) error {
	n.drawUnknown(rng)
	return nil
}

// drawUnknown returns an element that it could not draw, or -1.
func (n *choice) drawUnknown(rng *engine.Rand) (failed int) {
	failed = -1
	for i := range n.Terms() {
		if !n.unknown(i) {
			continue
		}
		if k, ok := n.law.draw(rng, i); ok {
			n.value.Edit()[i] = float64(k + 1)
		} else {
			failed = i
		}
	}
	return failed
}

// Conditional draws a node with no children.
func (n *choice) Conditional(context.Context, engine.Target) (engine.Move, error) {
	if !n.childless {
		return nil, nil
	}
	return forwardChoice{n}, nil
}

type forwardChoice struct{ node *choice }

func (m forwardChoice) Info() engine.MoveInfo {
	if m.node.info.Observed {
		return engine.MoveInfo{Method: "draw the missing values"}
	}
	return engine.MoveInfo{Method: "draw from the prior"}
}

func (m forwardChoice) Step(_ context.Context, rng *engine.Rand) error {
	n := m.node
	if i := n.drawUnknown(rng); i >= 0 {
		return fmt.Errorf("%s cannot be drawn%s; %s", n.name, expr.Place(n.value.Shape(), i), n.law.rule())
	}
	return nil
}

func (n *choice) Points() (count int, shape []int, err error) { return n.Terms(), n.value.Shape(), nil }

func (n *choice) LogPointwise(_ *engine.Rand, dst []float64) {
	for i := range dst {
		if dst[i] = math.NaN(); !n.unknown(i) {
			dst[i] = n.LogTerm(i)
		}
	}
}

func (n *choice) Predict(rng *engine.Rand, dst []float64) {
	for i := range dst {
		dst[i] = math.NaN()
		if k, ok := n.law.draw(rng, i); ok {
			dst[i] = float64(k + 1)
		}
	}
}

// held refuses a gradient in the node's own value.
func (n *choice) held(adjoints engine.Adjoints) error {
	if adjoints(n.value) != nil {
		return fmt.Errorf("its values are categories, so it has %w", engine.ErrNoGradient)
	}
	return nil
}
