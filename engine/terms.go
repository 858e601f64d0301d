package engine

// TermDensity is a [Density] that tells which terms of the children depend on an element. Elements that
// share no term are independent given the rest of the model, if the node's own terms keep them apart too.
type TermDensity interface {
	Density
	// Terms calls visit for each such term of a [Factored] child, or once with [AllElements]
	// for a child that depends on the element as a whole.
	Terms(index int, visit func(child Node, term int))
}

func (d *density) Terms(index int, visit func(child Node, term int)) {
	for _, p := range d.elements[index].likelihood {
		if p.items == nil {
			visit(p.node, AllElements)
		}
		for _, term := range p.items {
			visit(p.node, int(term))
		}
	}
}
