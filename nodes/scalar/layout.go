package scalar

import (
	"cmp"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// maxBlock is the most elements that are drawn together.
const maxBlock = 200

type linearChild struct {
	expr.NormalRows
	mean  *expr.Expr
	width int
}

// layout divides normal nodes into blocks. Elements that meet in a row of a child,
// as a regression's coefficients do, share a block as far as its size allows.
type layout struct {
	blocks []block
	places []place // by element
	split  bool    // some row spans several blocks
	// The largest block, number of features and width.
	largest, features, width int
}

type place struct{ block, slot int }

type block struct {
	elements []int
	shares   []share
}

// A share is the part of a child that depends on a block.
type share struct {
	child    *linearChild
	rows     []int32
	features []feature // sorted by column
	// positions holds the index in features of each column and slot, or -1.
	positions []int32
}

// A feature is the slope of one column of a child by one element.
type feature struct{ slot, column int }

func (s *share) feature(slot, column int) int32 { return s.positions[slot*s.child.width+column] }

func newLayout(u unknowns, children []linearChild) layout {
	l := layout{places: make([]place, u.len())}
	filling := map[int]int{} // the open block of each component
	for i, root := range components(u, children) {
		at, open := filling[root]
		if full := open && len(l.blocks[at].elements) == maxBlock; full || !open {
			at, l.blocks, l.split = len(l.blocks), append(l.blocks, block{}), l.split || full
			filling[root] = at
		}
		b := &l.blocks[at]
		l.places[i], b.elements = place{at, len(b.elements)}, append(b.elements, i)
		l.largest = max(l.largest, len(b.elements))
	}
	for k := range children {
		child := &children[k]
		child.each(u, func(row, column, element int) { l.note(child, row, column, element) })
		l.width = max(l.width, child.width)
	}
	for _, b := range l.blocks {
		for _, s := range b.shares {
			slices.SortFunc(s.features, func(a, b feature) int { return cmp.Or(a.column-b.column, a.slot-b.slot) })
			for k, f := range s.features {
				s.positions[f.slot*s.child.width+f.column] = int32(k)
			}
			l.features = max(l.features, len(s.features))
		}
	}
	return l
}

// note must see each child's rows in order.
func (l *layout) note(child *linearChild, row, column, element int) {
	at := l.places[element]
	b := &l.blocks[at.block]
	if len(b.shares) == 0 || b.shares[len(b.shares)-1].child != child {
		b.shares = append(b.shares, share{child: child, positions: slices.Repeat([]int32{-1}, len(b.elements)*child.width)})
	}
	s := &b.shares[len(b.shares)-1]
	if len(s.rows) == 0 || s.rows[len(s.rows)-1] != int32(row) {
		s.rows = append(s.rows, int32(row))
	}
	if s.feature(at.slot, column) < 0 {
		s.positions[at.slot*child.width+column] = 0
		s.features = append(s.features, feature{at.slot, column})
	}
}

// each visits every unknown element that a cell of the child may depend on.
func (c *linearChild) each(u unknowns, visit func(row, column, element int)) {
	for cell := range c.Cells() {
		c.mean.Sources(cell, func(source *engine.Value, element int) {
			switch start := u.start(source); {
			case start < 0:
			case element != engine.AllElements:
				visit(cell/c.width, cell%c.width, start+element)
			default:
				for element := range source.Data() {
					visit(cell/c.width, cell%c.width, start+element)
				}
			}
		})
	}
}

// components labels the unknown elements so that those which share a row have the same label.
func components(u unknowns, children []linearChild) []int {
	parent := make([]int, u.len())
	for i := range parent {
		parent[i] = i
	}
	root := func(i int) int {
		for ; parent[i] != i; i = parent[i] {
			parent[i] = parent[parent[i]]
		}
		return i
	}
	for _, child := range children {
		lastRow, first := -1, 0
		child.each(u, func(row, _, element int) {
			if row != lastRow {
				lastRow, first = row, element
			}
			parent[root(element)] = root(first)
		})
	}
	for i := range parent {
		parent[i] = root(i)
	}
	return parent
}
