package proxy

import "github.com/wishbone/wishbone/engine"

// dress returns the node with just those optional parts that the real one has.
// Go cannot add methods at run time, so each mix is a type.
func (n *node) dress() engine.Node {
	type mix struct{ layer, scaleFree, records, factored, derived bool }
	f := n.features
	l, r, t, d := layer{n}, recorder{n}, factored{&reads{n: n}}, &derived{reads: &reads{n: n}}
	isLayer := f.Layer && !f.Derived
	switch (mix{isLayer, isLayer && f.ScaleFree, f.Records, f.Factored && !f.Derived, f.Derived}) {
	case mix{layer: true}:
		return struct {
			*node
			layer
		}{n, l}
	case mix{records: true}:
		return struct {
			*node
			recorder
		}{n, r}
	case mix{factored: true}:
		return struct {
			*node
			factored
		}{n, t}
	case mix{derived: true}:
		return struct {
			*node
			*derived
		}{n, d}
	case mix{layer: true, records: true}:
		return struct {
			*node
			layer
			recorder
		}{n, l, r}
	case mix{layer: true, factored: true}:
		return struct {
			*node
			layer
			factored
		}{n, l, t}
	case mix{records: true, factored: true}:
		return struct {
			*node
			recorder
			factored
		}{n, r, t}
	case mix{records: true, derived: true}:
		return struct {
			*node
			recorder
			*derived
		}{n, r, d}
	case mix{layer: true, records: true, factored: true}:
		return struct {
			*node
			layer
			recorder
			factored
		}{n, l, r, t}
	case mix{layer: true, scaleFree: true}:
		return struct {
			*node
			scaleFree
		}{n, scaleFree{l}}
	case mix{layer: true, scaleFree: true, factored: true}:
		return struct {
			*node
			scaleFree
			factored
		}{n, scaleFree{l}, t}
	case mix{layer: true, scaleFree: true, records: true}:
		return struct {
			*node
			scaleFree
			recorder
		}{n, scaleFree{l}, r}
	case mix{layer: true, scaleFree: true, records: true, factored: true}:
		return struct {
			*node
			scaleFree
			recorder
			factored
		}{n, scaleFree{l}, r, t}
	}
	return n
}
