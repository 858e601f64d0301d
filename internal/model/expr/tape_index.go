package expr

import (
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Pick returns the vector of the elements at the given positions. A single number stays as it is.
func (e *Expr) Pick(positions []int) (*Expr, error) {
	if e.Len() == 1 {
		return e, nil
	}
	return pick(e, []int{len(positions)}, func(i int) int { return positions[i] })
}

func (r *recorder) gather(a *slot, index []int32) *slot {
	reached, contiguous, repeats := make([]bool, a.len), true, 0
	for i, at := range index {
		reached[int(at)&a.mask()], contiguous = true, contiguous && at == index[0]+int32(i)
		if i > 0 && at == index[i-1] {
			repeats++
		}
	}
	if a.len == 1 || contiguous && len(index) == a.len {
		return a
	}
	s := r.operation(fmt.Sprint("gather", r.indexNumber(index)), len(index), func(s *slot) step {
		switch {
		case contiguous && s.len > 1:
			return bindSlice(s, int(index[0]))
		case 4*repeats > 3*s.len:
			return bindRuns(s, index)
		}
		return bindGather(s, index)
	}, a)
	s.selective = slices.Contains(reached, false)
	return s
}

func bindGather(s *slot, index []int32) step {
	x, dx, y, dy := s.unary()
	return step{func() { gatherInto(y, x, index) }, func() { scatterInto(dx, dy, index) }}
}

func gatherInto(y, x []float64, index []int32) {
	y = y[:len(index)]
	for i, at := range index {
		y[i] = x[at]
	}
}

func scatterInto(dx, dy []float64, index []int32) {
	dy = dy[:len(index)]
	for i, at := range index {
		dx[at] += dy[i]
	}
}

func bindSlice(s *slot, from int) step {
	x, dx, y, dy := s.unary()
	return step{func() { copy(y, x[from:]) }, func() { kernel.Axpy(dx[from:][:len(dy)], 1, dy) }}
}

// bindRuns serves rows that are sorted by group, where each addition to memory would wait for the last.
func bindRuns(s *slot, index []int32) step {
	type run struct{ at, from, to int }
	var runs []run
	for i, at := range index {
		if i == 0 || at != index[i-1] {
			runs = append(runs, run{int(at), i, i})
		}
		runs[len(runs)-1].to++
	}
	x, dx, y, dy := s.unary()
	return step{func() { gatherInto(y, x, index) }, func() {
		for _, r := range runs {
			var even, odd float64
			part := dy[r.from:r.to]
			for ; len(part) > 1; part = part[2:] {
				even, odd = even+part[0], odd+part[1]
			}
			if len(part) == 1 {
				even += part[0]
			}
			dx[r.at] += even + odd
		}
	}}
}

func bindLookup(s *slot) step {
	x, dx, y, dy := s.unary()
	positions := s.operands[1].value
	return step{func() {
		for i, at := range positions {
			if math.IsNaN(at) {
				y[i] = at
			} else {
				y[i] = x[int(at)]
			}
		}
	}, func() {
		for i, at := range positions {
			if !math.IsNaN(at) {
				dx[int(at)] += dy[i]
			}
		}
	}}
}

func (r *recorder) stack(e *Expr) *slot {
	name, operands := "stack", make([]*slot, len(e.parts))
	for j, c := range e.parts {
		name, operands[j] = fmt.Sprint(name, c.offset, c.stride, ";"), r.record(c.from)
	}
	return r.operation(name, e.Len(), func(s *slot) step {
		return step{func() {
			for j, c := range e.parts {
				x, mask := operands[j].value, operands[j].mask()
				for i, at := j, c.offset; i < s.len; i, at = i+e.width, at+c.stride {
					s.value[i] = x[at&mask]
				}
			}
		}, func() {
			for j, c := range e.parts {
				dx, mask := operands[j].adjoint, operands[j].mask()
				for i, at := j, c.offset; dx != nil && i < s.len; i, at = i+e.width, at+c.stride {
					dx[at&mask] += s.adjoint[i]
				}
			}
		}}
	}, operands...)
}

// Number returns a constant.
func Number(x float64) *Expr { return number(x) }

// A stretch is a run of elements of a splice that come one after another from an operand, or from its single number.
type stretch struct {
	operand  *slot
	from, to int
	at       int
}

// splice is a gather from a stack, as lag, diag and ifelse make, without the stack. It is nil if the stretches are short.
func (r *recorder) splice(e *Expr) *slot {
	var stretches []stretch
	var operands []*slot
	name := "splice"
	for i, position := range e.index {
		from, at := e.a.part(int(position) & e.a.mask)
		x := r.record(from)
		at &= x.mask()
		if k := len(stretches) - 1; k >= 0 && stretches[k].operand == x && at == stretches[k].at+(i-stretches[k].from)&x.mask() {
			stretches[k].to++
			continue
		}
		if stretches = append(stretches, stretch{x, i, i + 1, at}); len(stretches) > min(2+len(e.index)/8, 1000) {
			return nil
		}
		if name += fmt.Sprint(" ", i, x.id, at); !slices.Contains(operands, x) {
			operands = append(operands, x)
		}
	}
	return selective(r.operation(name, len(e.index), func(s *slot) step {
		return step{func() {
			for _, c := range stretches {
				y, x := s.value[c.from:c.to], c.operand.value
				if len(x) > 1 {
					copy(y, x[c.at:])
					continue
				}
				for i := range y {
					y[i] = x[0]
				}
			}
		}, func() {
			for _, c := range stretches {
				if dy, dx := s.adjoint[c.from:c.to], c.operand.adjoint; len(dx) == 1 {
					dx[0] += kernel.Sum(dy)
				} else if dx != nil {
					kernel.Axpy(dx[c.at:][:len(dy)], 1, dy)
				}
			}
		}}
	}, operands...))
}

// indexNumber is the same for equal lists of positions.
func (r *recorder) indexNumber(index []int32) int {
	known := slices.IndexFunc(r.indices, func(other []int32) bool { return slices.Equal(index, other) })
	if known < 0 {
		known, r.indices = len(r.indices), append(r.indices, index)
	}
	return known
}

// Indexed returns the expression that this one picks its elements from, and their positions in it, which
// count from 0 and are NaN out of range. A single number picks from itself. Any other expression gives nil.
func (e *Expr) Indexed() (base, positions *Expr) {
	switch {
	case e.Len() == 1:
		return e, number(0)
	case e.op == node && e.definition != nil:
		return e.definition.Indexed()
	case e.op == lookup:
		return e.a, e.b
	case e.op != gather:
		return nil, nil
	}
	positions = numbers(make([]float64, len(e.index)), e.shape...)
	for i, at := range e.index {
		positions.data[i] = float64(at)
	}
	return e.a, positions
}
