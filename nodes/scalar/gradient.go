package scalar

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// An operand is one of a tape's roots: one number for each cell, or one for all.
type operand struct {
	value, adjoint []float64
	mask           int
}

func operandOf(tape *expr.Tape, root int) operand {
	o := operand{value: tape.Value(root), adjoint: tape.Adjoint(root)}
	if len(o.value) > 1 {
		o.mask = -1
	}
	return o
}

func (o *operand) at(i int) float64 { return o.value[i&o.mask] }
func (o *operand) varies() bool     { return o.adjoint != nil }
func (o *operand) single() bool     { return o.mask == 0 }

func (o *operand) add(i int, derivative float64) {
	if o.adjoint != nil {
		o.adjoint[i&o.mask] += derivative
	}
}

// differential is a node's part in a gradient. It covers the cells that count.
type differential struct {
	node *node
	// cells lists those, and is nil if all do.
	cells []int
	// x holds their values. If those vary, dx holds the derivatives on their way to adjoint.
	x, dx, adjoint []float64
	version        uint64

	tape         *expr.Tape
	args         []operand
	lower, upper operand
	// sum returns the log density, and fills in dx and the operands' adjoints.
	sum func() float64
	// reread, if not nil, works out what sum needs to know of an x that does not vary.
	reread func()

	// constant, if not nil, is all that sum leaves out of the log density when every operand varies. It reads only data.
	constant func() float64
	// whole makes every operand count as varying.
	whole bool
}

func noConstant() float64 { return 0 }

// addConstant adds to the constant, if there is one already, as the Jacobian of logged cells is.
func (s *differential) addConstant(c float64) {
	rest := s.constant
	if rest == nil {
		rest = noConstant
	}
	s.constant = func() float64 { return rest() + c }
}

// cell is the element of the node at a place in x.
func (s *differential) cell(place int) int {
	if s.cells != nil {
		return s.cells[place]
	}
	return place
}

// Differentiate takes a fused form of the density if one fits, and else goes cell by cell.
func (n *node) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	s := &differential{node: n, x: n.value.Data(), adjoint: adjoints(n.value)}
	if n.info.Missing != nil && n.childless {
		s.cells = []int{}
		for i := range s.x {
			if n.counts(i) {
				s.cells = append(s.cells, i)
			}
		}
		if len(s.cells) == 0 {
			return nothing{}, nil
		}
		s.x, s.adjoint = make([]float64, len(s.cells)), nil
	}
	if s.adjoint != nil {
		s.dx = make([]float64, len(s.x))
	}
	args, err := s.counted(n.args)
	if err == nil {
		err = s.record(adjoints, args...)
	}
	if err != nil {
		return nil, err
	}
	for k, p := range n.parameters {
		if p.set.whole && s.args[k].varies() {
			return nil, fmt.Errorf("its %s must be a whole number, so there is %w", p.key, engine.ErrNoGradient)
		}
	}
	if err := s.fuse(adjoints, args); err != nil {
		return nil, err
	}
	if s.sum == nil {
		s.sum = s.byCell()
	}
	return s, nil
}

// counted narrows expressions to the cells that count.
func (s *differential) counted(all []*expr.Expr) (picked []*expr.Expr, err error) {
	picked = slices.Clone(all)
	for k := 0; k < len(all) && s.cells != nil && err == nil; k++ {
		picked[k], err = all[k].Pick(s.cells)
	}
	return picked, err
}

// record puts the arguments on a new tape, with the node's bounds.
func (s *differential) record(adjoints engine.Adjoints, args ...*expr.Expr) error {
	bounds, err := s.counted([]*expr.Expr{cmp.Or(s.node.lower, expr.Number(math.Inf(-1))), cmp.Or(s.node.upper, expr.Number(math.Inf(1)))})
	if err != nil {
		return err
	}
	if s.tape, err = expr.NewTape(adjoints, append(bounds, args...)...); err != nil {
		return err
	}
	s.lower, s.upper, s.args = operandOf(s.tape, 0), operandOf(s.tape, 1), nil
	for k := range args {
		arg := operandOf(s.tape, k+2)
		if s.whole {
			arg.adjoint = make([]float64, len(arg.value))
		}
		s.args = append(s.args, arg)
	}
	return nil
}

func (s *differential) Forward() float64 {
	if v := s.node.value; s.adjoint == nil && s.version != v.Version() {
		s.version = v.Version()
		for k, i := range s.cells {
			s.x[k] = v.Data()[i]
		}
		if s.reread != nil {
			s.reread()
		}
	}
	for i := 1; s.node.ordered && i < len(s.x); i++ {
		if !(s.x[i-1] < s.x[i]) {
			return math.Inf(-1)
		}
	}
	s.tape.Forward()
	if sum := s.sum(); finite.has(sum) {
		return sum
	}
	return math.Inf(-1)
}

func (s *differential) Backward() {
	if len(s.dx) == 1 {
		s.adjoint[0] += s.dx[0]
	} else if s.dx != nil {
		kernel.Axpy(s.adjoint, 1, s.dx)
	}
	s.tape.Backward()
}

// byCell serves every law.
func (s *differential) byCell() func() float64 {
	p, d := new(arguments), new(termSlopes)
	return func() (sum float64) {
		for i, x := range s.x {
			for k := range s.args {
				p[k] = s.args[k].at(i)
			}
			if sum += s.node.term(s.cell(i), x, p, s.lower.at(i), s.upper.at(i), d); !finite.has(sum) {
				return sum
			}
			for k := range s.args {
				s.args[k].add(i, d.p[k])
			}
			s.lower.add(i, d.lower)
			s.upper.add(i, d.upper)
			if s.dx != nil {
				s.dx[i] = d.x
			}
		}
		return sum
	}
}

// nothing is the share of a node without terms.
type nothing struct{}

func (nothing) Forward() float64 { return 0 }
func (nothing) Backward()        {}

// Differentiate serves children that read the node's value, not its definition.
func (d derived) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	tape, err := expr.NewTape(adjoints, d.definition)
	if err != nil {
		return nil, err
	}
	return &derivedDifferential{d.value, adjoints(d.value), tape, operandOf(tape, 0)}, nil
}

type derivedDifferential struct {
	value   *engine.Value
	adjoint []float64
	tape    *expr.Tape
	result  operand
}

func (s *derivedDifferential) Forward() float64 {
	s.tape.Forward()
	data := s.value.Edit()
	for i := range data {
		data[i] = s.result.at(i)
	}
	return 0
}

func (s *derivedDifferential) Backward() {
	for i, derivative := range s.adjoint {
		s.result.add(i, derivative)
	}
	s.tape.Backward()
}
