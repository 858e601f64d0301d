package engine

import "reflect"

// Proxy is a node, a move or a config that stands for another, such as one in a
// plugin process. Go cannot add methods at run time, so a proxy has the methods of
// many optional interfaces, and declares which of them the real one lacks.
type Proxy interface {
	// Lacks reports whether the real one is without this optional interface.
	Lacks(optional reflect.Type) bool
}

// As returns part as the optional interface I, if it has that capability. It is a
// type assertion that also heeds a [Proxy].
func As[I any](part any) (optional I, ok bool) {
	if proxy, ok := part.(Proxy); ok && proxy.Lacks(reflect.TypeFor[I]()) {
		return optional, false
	}
	optional, ok = part.(I)
	return optional, ok
}
