package engine

import (
	"fmt"
	"slices"
)

// density implements BlockDensity. For each element of the target it holds the
// derived elements and the terms that depend on it, worked out once.
type density struct {
	target   *vertex
	value    *Value
	elements []reach
	children []Node // each once
}

// reach is everything that depends on one element.
type reach struct {
	prior      part
	derived    []part // parents first
	likelihood []part
}

// part is some of the terms of a node, or some elements of a derived one.
type part struct {
	node     Node
	factored Factored
	derived  Derived
	items    []int32 // nil means all
}

func (p *part) logDensity() float64 {
	if p.items == nil {
		return p.node.LogDensity()
	}
	sum := 0.0
	for _, term := range p.items {
		sum += p.factored.LogTerm(int(term))
	}
	return sum
}

func (d *density) Set(index int, x float64) {
	d.value.Edit()[index] = x
	for _, p := range d.elements[index].derived {
		data := p.node.Value().Edit()
		if p.items == nil {
			for i := range data {
				data[i] = p.derived.Compute(i)
			}
		}
		for _, i := range p.items {
			data[i] = p.derived.Compute(int(i))
		}
	}
}

func (d *density) SetAll(x []float64) {
	copy(d.value.Edit(), x)
	d.target.graph.refresh()
}

func (d *density) LogPrior(index int) float64 {
	if index == AllElements {
		return d.target.node.LogDensity()
	}
	return d.elements[index].prior.logDensity()
}

func (d *density) LogLikelihood(index int) float64 {
	sum := 0.0
	if index == AllElements {
		for _, child := range d.children {
			sum += child.LogDensity()
		}
		return sum
	}
	parts := d.elements[index].likelihood
	for i := range parts {
		sum += parts[i].logDensity()
	}
	return sum
}

// partlyNormalized is a node whose missing constant does not depend on the parents under some keys.
type partlyNormalized interface{ NormalizedIn(key string) bool }

func normalizedFor(child Child) bool {
	node, ok := child.Node.(partlyNormalized)
	return ok && node.NormalizedIn(child.Key)
}

func (v *vertex) Density() (Density, error) {
	if v.density != nil {
		return v.density, nil
	}
	d := &density{target: v, value: v.node.Value()}
	seen := map[string]bool{}
	for _, child := range v.children {
		if why := child.Node.Info().Unnormalized; why != "" && !normalizedFor(child) {
			return nil, fmt.Errorf("%s cannot be sampled from densities, because %s depends on it and %s", v.name, child.Name, why)
		}
		if !seen[child.Name] {
			seen[child.Name] = true
			d.children = append(d.children, child.Node)
		}
	}
	own := newReadIndex(v)
	var below []*readIndex
	for _, other := range v.downstream() {
		below = append(below, newReadIndex(other))
	}
	d.elements = make([]reach, len(d.value.Data()))
	for i := range d.elements {
		r := &d.elements[i]
		changed := map[*Value][]int32{d.value: {int32(i)}}
		r.prior, _ = own.touchedBy(changed)
		for _, reader := range below {
			switch p, touched := reader.touchedBy(changed); {
			case !touched:
			case p.derived != nil:
				r.derived = append(r.derived, p)
				changed[p.node.Value()] = p.items
			default:
				r.likelihood = append(r.likelihood, p)
			}
		}
	}
	v.density = d
	return d, nil
}

// downstream lists the derived nodes and the children below v, parents first.
func (v *vertex) downstream() []*vertex {
	found := []*vertex{v}
	for i := 0; i < len(found); i++ {
		if i > 0 && found[i].derived == nil {
			continue
		}
		for _, reader := range found[i].readers {
			if !slices.Contains(found, reader.other) {
				found = append(found, reader.other)
			}
		}
	}
	slices.SortFunc(found, func(a, b *vertex) int { return a.position - b.position })
	return found[1:]
}

// readIndex says which items (terms, or derived elements) of a node read each
// element of each value.
type readIndex struct {
	all    part
	count  int
	values map[*Value]*readers
}

type readers struct {
	whole     []int32
	byElement [][]int32
}

func newReadIndex(v *vertex) *readIndex {
	index := &readIndex{all: part{node: v.node, derived: v.derived}, values: map[*Value]*readers{}}
	var reads func(item int, visit func(*Value, int))
	if factored, ok := As[Factored](v.node); ok && v.derived == nil {
		index.all.factored, index.count, reads = factored, factored.Terms(), factored.Reads
	} else if v.derived != nil {
		index.count, reads = len(v.node.Value().Data()), v.derived.Reads
	} else {
		index.count, reads = 1, func(_ int, visit func(*Value, int)) {
			visit(v.node.Value(), AllElements)
			for _, parent := range v.parents {
				visit(parent.other.node.Value(), AllElements)
			}
		}
	}
	for item := range index.count {
		reads(item, func(value *Value, element int) { index.add(int32(item), value, element) })
	}
	return index
}

// add must see the items in increasing order.
func (x *readIndex) add(item int32, value *Value, element int) {
	r := x.values[value]
	if r == nil {
		r = &readers{}
		x.values[value] = r
	}
	list := &r.whole
	if element != AllElements {
		if r.byElement == nil {
			r.byElement = make([][]int32, len(value.Data()))
		}
		list = &r.byElement[element]
	}
	if n := len(*list); n == 0 || (*list)[n-1] != item {
		*list = append(*list, item)
	}
}

// touchedBy returns the items that read any changed element. A nil list of
// elements stands for the whole value.
func (x *readIndex) touchedBy(changed map[*Value][]int32) (p part, touched bool) {
	p = x.all
	p.items = []int32{}
	for value, elements := range changed {
		r := x.values[value]
		if r == nil {
			continue
		}
		if len(r.whole) == x.count {
			return x.all, true
		}
		p.items = append(p.items, r.whole...)
		if elements == nil {
			for _, items := range r.byElement {
				p.items = append(p.items, items...)
			}
		} else if r.byElement != nil {
			for _, element := range elements {
				p.items = append(p.items, r.byElement[element]...)
			}
		}
	}
	slices.Sort(p.items)
	p.items = slices.Compact(p.items)
	if len(p.items) == x.count && x.count > 0 {
		return x.all, true
	}
	return p, len(p.items) > 0
}
