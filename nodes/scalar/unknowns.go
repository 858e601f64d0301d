package scalar

import (
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// unknowns are the nodes of a normal update. Their elements are numbered one node after another.
type unknowns []*node

func (u unknowns) len() (count int) {
	for _, n := range u {
		count += n.Terms()
	}
	return count
}

// start is the number of the first element of v, or -1.
func (u unknowns) start(v *engine.Value) (first int) {
	for _, n := range u {
		if n.value == v {
			return first
		}
		first += n.Terms()
	}
	return -1
}

// at returns the node of an element, and its index there.
func (u unknowns) at(element int) (*node, int) {
	for ; element >= u[0].Terms(); u = u[1:] {
		element -= u[0].Terms()
	}
	return u[0], element
}

// linearChildren returns each child once, and nil unless all are normal with means affine in the unknowns.
func (u unknowns) linearChildren(children []engine.Child) (linear []linearChild) {
	var values []*engine.Value
	for _, n := range u {
		values = append(values, n.value)
	}
	for k, child := range children {
		if slices.ContainsFunc(children[:k], func(c engine.Child) bool { return c.Name == child.Name }) {
			continue
		}
		c := linearChild{NormalRows: expr.RowsOf(child, children)}
		if c.NormalRows == nil || u.start(child.Node.Value()) >= 0 {
			return nil
		}
		for _, v := range values {
			if c.mean, c.width = c.NormalIn(v); c.mean == nil || !c.mean.On(v).Affine {
				return nil
			}
		}
		if len(u) > 1 && !c.mean.AffineIn(values) {
			return nil
		}
		linear = append(linear, c)
	}
	return linear
}

func (*node) BlockWith(targets []engine.Target) engine.Move {
	var u unknowns
	var children []engine.Child
	for _, target := range targets {
		other, ok := target.Node().(*node)
		if !ok || other.info.Observed || other.Law().Kind != expr.Normal && other.Law().Kind != expr.Flat {
			return nil
		}
		u, children = append(u, other), append(children, target.Children()...)
	}
	if u.len() > maxBlock {
		return nil
	}
	linear := u.linearChildren(children)
	if linear == nil {
		return nil
	}
	return normalUpdateOf(u, linear)
}
