package scalar

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// The roots of a centring's tape.
const (
	rootMean = iota
	rootSpread
	rootScale
	rootShift
	roots
)

// leastToCentre is the fewest draws from which a centring is learned.
const leastToCentre = 10

// centring is the chart of normal effects x ~ N(m, 1/k) that enter the rest of the model as e = l + t·x.
// The warm-up fits the log density of that rest, for each element, with h·e - q·e²/2. Given all else, x is then
// nearly normal with precision P = k + q·t² and mean c = (k·m + t(h - q·l))/P, and its coordinate is
// u = (x - c)√P. That is the non-centred form where the data are weak and the centred one where they are
// strong, however the model is written. The map is exact for any q and h; until they are learned, u is x.
//
// Another law of a location and a scale takes the map of a normal one, widened by as many scales as the element
// tends to lie from its location, since a heavy tail pulls little there. A log-normal node is the exponential of x.
type centring struct {
	value       *engine.Value
	adjoint     []float64
	byPrecision bool
	blended     bool
	logged      bool
	// density is that of a law which is not normal.
	density  engine.Differential
	tape     *expr.Tape
	inputs   [roots]input
	elements []centred
	learned  bool
	observed int
}

// input is one root of the tape. Its mask is 0 if one number serves every element.
type input struct {
	value, adjoint []float64
	mask           int
}

func (in *input) at(i int) float64 { return in.value[i&in.mask] }

func (in *input) add(i int, derivative float64) {
	if in.adjoint != nil {
		in.adjoint[i&in.mask] += derivative
	}
}

type centred struct {
	q, h float64
	// k, c, sd = 1/√P, x and the derivative in x of the rest are those of the last point.
	k, c, sd, x, rest float64
	// effect and slope summarise e, and the derivative in e of the rest of the log density.
	effect, slope running
	// prior is the mean of e's prior variance, and distance that of |x - m| in scales.
	prior, distance float64
	// widening is the distance as it was last learned, for a law that is not normal.
	widening float64
}

// running is a mean, and the sum of squares around it.
type running struct{ mean, squares float64 }

func (r *running) add(x float64, count int) {
	step := x - r.mean
	r.mean += step / float64(count)
	r.squares += step * (x - r.mean)
}

// newCentring returns nil for a node whose place and size no other target moves.
func newCentring(n *node, adjoints engine.Adjoints) (engine.Chart, error) {
	if n.info.Observed || n.Terms() < 3 {
		return nil, nil
	}
	c, effect, isNormal := &centring{value: n.value, adjoint: adjoints(n.value)}, n.effect(), true
	switch law := n.family.(type) {
	case normal:
		c.byPrecision = law.byPrecision
	case logNormal:
		c.logged, effect = true, expr.Effect{}.Filled()
	case studentT, cauchy, laplace, logistic:
		isNormal = false
	default:
		return nil, nil
	}
	last := len(n.args) - 1
	tape, err := expr.NewTape(adjoints, n.args[last-1], n.args[last], effect.Scale, effect.Shift)
	if err != nil || tape.Adjoint(rootMean) == nil && tape.Adjoint(rootSpread) == nil && tape.Adjoint(rootScale) == nil {
		return nil, err
	}
	c.tape, c.blended, c.elements = tape, effect.Blended, make([]centred, n.Terms())
	if !isNormal {
		c.density, err = n.Differentiate(adjoints)
	}
	for root := range c.inputs {
		c.inputs[root] = newInput(tape, root)
	}
	return c, err
}

func newInput(tape *expr.Tape, root int) input {
	in := input{value: tape.Value(root), adjoint: tape.Adjoint(root)}
	if len(in.value) > 1 {
		in.mask = -1
	}
	return in
}

// effect is how the node enters the first of its children that shows that.
func (n *node) effect() (effect expr.Effect) {
	var uses []*expr.Expr
	for _, child := range n.children {
		if below, ok := child.Node.(*node); ok {
			uses = append(uses, below.args...)
		}
	}
	for _, e := range uses {
		var found bool
		if effect, found = e.EffectOf(n.value); found {
			break
		}
	}
	return effect.Filled()
}

func (c *centring) Len() int { return len(c.elements) }

// locate sets an element's k, c and sd from the tape.
func (c *centring) locate(i int) *centred {
	e := &c.elements[i]
	if spread := c.inputs[rootSpread].at(i); !(spread > 0) {
		e.k = math.NaN()
	} else if e.k = spread; !c.byPrecision {
		e.k = 1 / (spread * spread * (1 + e.widening*e.widening))
	}
	if e.c, e.sd = 0, 1; c.learned {
		t := c.inputs[rootScale].at(i)
		variance := 1 / (e.k + e.q*t*t)
		e.c, e.sd = variance*(e.k*c.inputs[rootMean].at(i)+t*(e.h-e.q*c.inputs[rootShift].at(i))), math.Sqrt(variance)
	}
	return e
}

func (c *centring) Read(u []float64) {
	c.tape.Forward()
	for i, x := range c.value.Data() {
		if c.logged {
			x = math.Log(x)
		}
		e := c.locate(i)
		u[i] = (x - e.c) / e.sd
	}
}

func (c *centring) Forward(u []float64) float64 {
	c.tape.Forward()
	x, twice, product := c.value.Edit(), 0.0, 1.0
	for i := range x {
		e := c.locate(i)
		e.x = e.c + e.sd*u[i]
		x[i] = e.x
		factor := e.sd * e.sd
		if c.density == nil {
			residual := e.x - c.inputs[rootMean].at(i)
			twice, factor = twice-e.k*residual*residual, factor*e.k
		}
		if product *= factor; product < 1e-30 || product > 1e30 { // one logarithm serves many elements
			twice, product = twice+math.Log(product), 1
		}
	}
	if c.logged {
		kernel.Exp(x, x)
	}
	sum := (twice + math.Log(product)) / 2
	if c.density != nil {
		sum += c.density.Forward()
	}
	return sum
}

func (c *centring) Backward(gradient []float64) {
	mean, spread, scale, shift := &c.inputs[rootMean], &c.inputs[rootSpread], &c.inputs[rootScale], &c.inputs[rootShift]
	if c.logged {
		kernel.Mul(c.adjoint, c.adjoint, c.value.Data())
	}
	for i, rest := range c.adjoint {
		c.elements[i].rest = rest
	}
	if c.density != nil {
		c.density.Backward()
	}
	for i := range c.elements {
		e := &c.elements[i]
		inX, inMean, inK := c.adjoint[i], 0.0, 0.0
		if c.density == nil {
			residual := e.x - mean.at(i)
			inX, inMean, inK = inX-e.k*residual, e.k*residual, (1/e.k-residual*residual)/2
		}
		gradient[i] = inX * e.sd
		if c.learned {
			t, variance := scale.at(i), e.sd*e.sd
			inNumerator, inP := inX*variance, -(inX*(e.c+e.x)+1)*variance/2
			inMean, inK = inMean+inNumerator*e.k, inK+inP+inNumerator*mean.at(i)
			scale.add(i, inNumerator*(e.h-e.q*shift.at(i))+2*inP*e.q*t)
			shift.add(i, -inNumerator*t*e.q)
		}
		if mean.add(i, inMean); !c.byPrecision {
			inK *= -2 * e.k / spread.at(i)
		}
		spread.add(i, inK)
	}
	c.tape.Backward()
}

func (c *centring) Observe() {
	c.observed++
	for i := range c.elements {
		e, t := &c.elements[i], c.inputs[rootScale].at(i)
		e.effect.add(c.inputs[rootShift].at(i)+t*e.x, c.observed)
		e.slope.add(e.rest/t, c.observed)
		e.prior += (t*t/e.k - e.prior) / float64(c.observed)
		e.distance += (math.Abs(e.x-c.inputs[rootMean].at(i))/c.inputs[rootSpread].at(i) - e.distance) / float64(c.observed)
	}
}

// Retune takes q as the ratio of the slope's sd to the effect's, which is exact where the slope is h - q·e.
// In a series of sums, the data may pin each given the rest and yet say little of it alone.
// q is then at most the precision that the draws have gained on the prior.
func (c *centring) Retune() bool {
	if c.observed < leastToCentre {
		return false
	}
	changed := false
	for i := range c.elements {
		e := &c.elements[i]
		q := math.Sqrt(e.slope.squares / e.effect.squares)
		if c.blended {
			q = min(q, max(float64(c.observed-1)/e.effect.squares-1/e.prior, 0))
		}
		if h := e.slope.mean + q*e.effect.mean; finite.has(h) && finite.has(q) {
			e.q, e.h, changed = q, h, true
		}
		if c.density != nil {
			e.widening = e.distance
		}
		e.effect, e.slope = running{}, running{}
	}
	c.learned, c.observed = c.learned || changed, 0
	return changed
}

func (e *centred) state() []*float64 {
	return []*float64{&e.q, &e.h, &e.effect.mean, &e.effect.squares, &e.slope.mean, &e.slope.squares, &e.prior, &e.distance, &e.widening}
}

func (c *centring) SaveState() ([]byte, error) {
	var w wire.Writer
	w.Bool(c.learned)
	w.Int(c.observed)
	for i := range c.elements {
		for _, x := range c.elements[i].state() {
			w.Float(*x)
		}
	}
	return w.Result(), nil
}

func (c *centring) LoadState(state []byte) error {
	r := wire.NewReader(state)
	c.learned, c.observed = r.Bool(), r.Int()
	for i := range c.elements {
		for _, x := range c.elements[i].state() {
			*x = r.Float()
		}
	}
	return r.Close()
}
