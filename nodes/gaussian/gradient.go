package gaussian

import (
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// differential is -Σ rᵀKr/2 over the rows' residuals r, as a function of the cells and the mean.
type differential struct {
	node    *rows
	tape    *expr.Tape
	adjoint []float64 // nil if the cells are held
	// residuals and pulls hold r and Kr of every row.
	residuals, pulls []float64
}

func (n *rows) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	return n.differential(adjoints)
}

// differential puts the mean on the tape, and then any other roots.
func (n *rows) differential(adjoints engine.Adjoints, others ...*expr.Expr) (*differential, error) {
	if n.mean == nil || adjoints(n.precision.Value()) != nil {
		return nil, fmt.Errorf("gaussian rows have %w in their precision matrix, or with their mean integrated out", engine.ErrNoGradient)
	}
	tape, err := expr.NewTape(adjoints, append([]*expr.Expr{n.mean}, others...)...)
	return &differential{
		node: n, tape: tape, adjoint: adjoints(n.value), residuals: make([]float64, n.Cells()), pulls: make([]float64, n.Cells()),
	}, err
}

func (d *differential) Forward() float64 {
	d.tape.Forward()
	return d.density()
}

// density needs the tape to be up to date.
func (d *differential) density() float64 {
	n := d.node
	copy(d.residuals, n.value.Data())
	addSpread(d.residuals, -1, d.tape.Value(0))
	k := n.precision.Value().Data()
	for at := 0; at < len(d.pulls); at += n.p {
		if pull, r := d.pulls[at:][:n.p], d.residuals[at:][:n.p]; n.thin != nil {
			n.thin.multiply(pull, r)
		} else {
			kernel.Combine(pull, 0, r, r, k, n.p)
		}
	}
	return -kernel.Dot(d.residuals, d.pulls) / 2
}

func (d *differential) Backward() {
	if d.adjoint != nil {
		kernel.Axpy(d.adjoint, -1, d.pulls)
	}
	if mean := d.tape.Adjoint(0); mean != nil {
		addGathered(mean, d.pulls)
		d.tape.Backward()
	}
}

// addSpread adds a·x to dst, where one x may serve every cell.
func addSpread(dst []float64, a float64, x []float64) {
	if len(x) == 1 {
		kernel.Affine(dst, 1, dst, a*x[0])
	} else {
		kernel.Axpy(dst, a, x)
	}
}

// addGathered adds x to dst, which may be one number that serves every cell.
func addGathered(dst, x []float64) {
	if len(dst) == 1 {
		dst[0] += kernel.Sum(x)
	} else {
		kernel.Axpy(dst, 1, x)
	}
}
