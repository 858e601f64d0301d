package multivariate

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// The roots of a normal node's tape.
const (
	meanRoot = iota
	matrixRoot
)

// taped is what the derivatives of a normal node start from.
type taped struct {
	*normal
	tape *expr.Tape
	// law is apart from the node's factor, as the tape may run ahead of the derived nodes.
	law *factor
	own []float64 // the value's adjoint
}

func (n *normal) taped(adjoints engine.Adjoints) (taped, error) {
	tape, err := expr.NewTape(adjoints, n.mean, n.matrix)
	return taped{n, tape, newFactor(n.width, n.factor.byPrecision), adjoints(n.value)}, err
}

// evaluate runs the tape, and reports whether the matrix is valid.
func (t *taped) evaluate() bool {
	t.tape.Forward()
	return t.law.set(t.tape.Value(matrixRoot))
}

// normalDifferential holds each row's residual r, and its pull w = Pr under the precision P.
// Over n rows, the derivative is (Σwwᵀ - nP)/2 in a covariance, and (nP⁻¹ - Σrrᵀ)/2 in a precision.
type normalDifferential struct {
	taped
	residuals, pulls []float64
}

func (n *normal) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	t, err := n.taped(adjoints)
	if err != nil {
		return nil, err
	}
	return &normalDifferential{t, make([]float64, n.Cells()), make([]float64, n.Cells())}, nil
}

func (d *normalDifferential) Forward() (sum float64) {
	if !d.evaluate() {
		return math.Inf(-1)
	}
	mean := d.tape.Value(meanRoot)
	for i, x := range d.value.Data() {
		d.residuals[i] = x - at(mean, i)
	}
	if d.rows <= d.width {
		for row := range d.rows {
			sum += d.law.logDensity(d.row(d.residuals, row), d.row(d.pulls, row))
		}
		return sum
	}
	// Many short rows cost less with the inverse than with two solves each.
	precision := d.law.precision()
	for row := range d.rows {
		mulT(d.row(d.pulls, row), precision, d.row(d.residuals, row))
	}
	if squares := kernel.Dot(d.residuals, d.pulls); !math.IsNaN(squares) {
		return float64(d.rows)*d.law.logScale - squares/2
	}
	return math.Inf(-1)
}

func (d *normalDifferential) Backward() {
	if d.own != nil {
		kernel.Axpy(d.own, -1, d.pulls)
	}
	if bar := d.tape.Adjoint(meanRoot); len(bar) == 1 {
		bar[0] += kernel.Sum(d.pulls)
	} else if bar != nil {
		kernel.Axpy(bar, 1, d.pulls)
	}
	if bar := d.tape.Adjoint(matrixRoot); bar != nil {
		p, rows, half := d.width, d.pulls, 0.5
		if d.law.byPrecision {
			rows, half = d.residuals, -0.5
		}
		kernel.Affine(bar, -float64(d.rows), d.law.inverseMatrix(), 0)
		kernel.AddTMul(p, p, d.rows, rows, p, rows, p, bar, p)
		kernel.Affine(bar, half, bar, 0)
	}
	d.tape.Backward()
}
