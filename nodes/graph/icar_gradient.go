package graph

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// fieldDifferential is the density of a field, as a function of its value and its sd.
type fieldDifferential struct {
	*field
	tape    *expr.Tape
	adjoint []float64 // nil if the field is held
	squares float64   // the roughness, as of Forward
}

func (f *field) differential(adjoints engine.Adjoints) (*fieldDifferential, error) {
	tape, err := expr.NewTape(adjoints, f.sd)
	return &fieldDifferential{field: f, tape: tape, adjoint: adjoints(f.value)}, err
}

func (f *field) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	return f.differential(adjoints)
}

func (d *fieldDifferential) Forward() float64 {
	d.tape.Forward()
	return d.density()
}

func (d *fieldDifferential) scale() float64 { return d.tape.Value(0)[0] }

func (d *fieldDifferential) density() float64 {
	d.squares = d.roughness()
	return d.logDensity(d.squares, d.scale())
}

func (d *fieldDifferential) Backward() {
	d.pullField()
	d.pullScale(d.excess())
}

// excess is the derivative of the log density in log sd.
func (d *fieldDifferential) excess() float64 {
	return d.squares/(d.scale()*d.scale()) - float64(d.rank)
}

func (d *fieldDifferential) pullField() {
	if d.adjoint == nil {
		return
	}
	x, precision := d.value.Data(), 1/(d.scale()*d.scale())
	for _, e := range d.edges {
		pull := (x[e[0]] - x[e[1]]) * precision
		d.adjoint[e[0]] -= pull
		d.adjoint[e[1]] += pull
	}
}

// pullScale passes on a derivative in log sd.
func (d *fieldDifferential) pullScale(slope float64) {
	if adjoint := d.tape.Adjoint(0); adjoint != nil {
		adjoint[0] += slope / d.scale()
		d.tape.Backward()
	}
}

// fieldChart gives a part of n variables n - 1 coordinates u, with sum s, by the reflection
//
//	f_i = c (u_i - s/(n + √n)) for i < n,   f_n = -c s/√n,   c = sd^w.
//
// It keeps lengths, and each coordinate stays close to one element, as a diagonal metric needs.
// w is 0 for a centred field and 1 for one in units of its sd.
type fieldChart struct {
	*fieldDifferential
	w float64
	// prior and likelihood are the latest derivatives in log sd at w = 0 and at w = 1.
	prior, likelihood float64
	// sums are those of 1, a, b, a² and ab over the observed draws, where a = prior - likelihood and b = prior.
	sums [5]float64
}

func (f *field) Chart(adjoints engine.Adjoints) (engine.Chart, error) {
	d, err := f.differential(adjoints)
	if err != nil {
		return nil, err
	}
	c := &fieldChart{fieldDifferential: d}
	if d.tape.Adjoint(0) != nil {
		c.w = 1
	}
	return c, nil
}

func (c *fieldChart) Len() int { return c.rank }

func (c *fieldChart) unit() float64 {
	if c.w == 0 {
		return 1
	}
	return math.Pow(c.scale(), c.w)
}

func (c *fieldChart) Read(u []float64) {
	c.tape.Forward()
	x, unit := c.value.Data(), c.unit()
	for _, part := range c.parts {
		last := len(part) - 1
		shift := x[part[last]] / (math.Sqrt(float64(len(part))) + 1)
		for k, i := range part[:last] {
			u[k] = (x[i] - shift) / unit
		}
		u = u[last:]
	}
}

func (c *fieldChart) Forward(u []float64) float64 {
	if c.tape.Forward(); !usable(c.scale()) {
		return math.Inf(-1)
	}
	x, unit := c.value.Edit(), c.unit()
	for _, part := range c.parts {
		last, n := len(part)-1, float64(len(part))
		sum := kernel.Sum(u[:last])
		shift := sum / (n + math.Sqrt(n))
		for k, i := range part[:last] {
			x[i] = unit * (u[k] - shift)
		}
		x[part[last]], u = -unit*sum/math.Sqrt(n), u[last:]
	}
	return c.density() + float64(c.rank)*math.Log(unit)
}

func (c *fieldChart) Backward(gradient []float64) {
	c.prior, c.likelihood = c.excess(), kernel.Dot(c.value.Data(), c.adjoint)
	c.pullField()
	unit := c.unit()
	for _, part := range c.parts {
		last, n, sum := len(part)-1, float64(len(part)), 0.0
		for k, i := range part[:last] {
			gradient[k] = c.adjoint[i]
			sum += c.adjoint[i]
		}
		shift := sum/(n+math.Sqrt(n)) + c.adjoint[part[last]]/math.Sqrt(n)
		kernel.Affine(gradient[:last], unit, gradient[:last], -unit*shift)
		gradient = gradient[last:]
	}
	c.pullScale((1-c.w)*c.prior + c.w*c.likelihood)
}

func (c *fieldChart) Observe() {
	a, b := c.prior-c.likelihood, c.prior
	for k, x := range [...]float64{1, a, b, a * a, a * b} {
		c.sums[k] += x
	}
}

// Retune takes the w under which the derivative in log sd, b - wa, varies least. That leaves
// the sd the most room to move while the coordinates stand.
func (c *fieldChart) Retune() bool {
	n, a, b, squares, products := c.sums[0], c.sums[1], c.sums[2], c.sums[3], c.sums[4]
	c.sums = [5]float64{}
	w := min(max((products-a*b/n)/(squares-a*a/n), 0), 1)
	if c.tape.Adjoint(0) == nil || n < 10 || !(math.Abs(w-c.w) > 0.05) {
		return false
	}
	c.w = w
	return true
}

func (c *fieldChart) SaveState() ([]byte, error) {
	var w wire.Writer
	w.Float(c.w)
	w.Floats(c.sums[:])
	return w.Result(), nil
}

func (c *fieldChart) LoadState(state []byte) error {
	r := wire.NewReader(state)
	c.w = r.Float()
	r.Floats(c.sums[:])
	return r.Close()
}
