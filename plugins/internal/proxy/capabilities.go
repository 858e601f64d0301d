package proxy

import (
	"reflect"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// capabilities implements engine.Proxy: it says which optional interfaces the plugin
// has announced. The methods of the others still tell the truth, for callers that use
// a plain type assertion: there is nothing to save, one term, no prediction, and so on.
type capabilities map[reflect.Type]bool

func (c capabilities) Lacks(optional reflect.Type) bool {
	has, listed := c[optional]
	return listed && !has
}

func nodeCapabilities(f *protocol.Node) capabilities {
	return capabilities{
		reflect.TypeFor[engine.Linker]():       f.GetLinks(),
		reflect.TypeFor[engine.Initializer]():  f.GetInitializes(),
		reflect.TypeFor[engine.Conditioner]():  f.GetConditions(),
		reflect.TypeFor[engine.Stateful]():     f.GetStateful(),
		reflect.TypeFor[engine.Recorder]():     f.GetRecords(),
		reflect.TypeFor[engine.Factored]():     f.GetFactored() && !f.GetDerived(),
		reflect.TypeFor[engine.Predictor]():    f.GetPredicts(),
		reflect.TypeFor[precision.Stretcher](): f.GetStretches(),
	}
}

func moveCapabilities(f *protocol.Move) capabilities {
	return capabilities{
		reflect.TypeFor[engine.Stateful](): f.Stateful,
		reflect.TypeFor[engine.Adapter]():  f.Adapts,
		reflect.TypeFor[engine.Counter]():  f.Counts,
		reflect.TypeFor[engine.Pacer]():    f.Paces,
		reflect.TypeFor[engine.Reporter](): len(f.Statistics) > 0,
	}
}

func moveTypeCapabilities(t *protocol.Type) capabilities {
	return capabilities{reflect.TypeFor[engine.JointMove](): t.JointMove}
}

// ofItsKind returns the node as a derived one, a layer or a scale-free layer, if it is
// one. These say what a node is, and no other node could answer their methods truly,
// so each is a type. They exclude or contain each other, and do not multiply.
func (n *node) ofItsKind() engine.Node {
	switch f := n.features; {
	case f.Derived:
		return &derived{node: n}
	case f.Layer && f.ScaleFree:
		return scaleFree{layer{n}}
	case f.Layer:
		return layer{n}
	}
	return n
}
