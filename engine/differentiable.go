package engine

import "errors"

// ErrNoGradient is the cause of an error that says why some part of a model cannot be differentiated.
var ErrNoGradient = errors.New("no gradient")

// Adjoints returns the slice in which the derivative of the log density with respect to each
// element of a value is summed. It is nil for a value that the move holds constant, although other
// moves may change that between its steps. Ask only while a [Differential] or a [Chart] is being built.
type Adjoints func(v *Value) []float64

// Differentiable is a node that can give derivatives, for moves such as "nuts".
type Differentiable interface {
	// Differentiate prepares the node's share of a gradient. It may be called more than once. If the
	// node is not smooth in a value that varies, the error has the cause [ErrNoGradient].
	Differentiate(adjoints Adjoints) (Differential, error)
}

// Differential is one node's share of a gradient. Neither method should allocate.
type Differential interface {
	// Forward returns the node's log density, from which it may drop terms that read no value
	// with an adjoint. A [Derived] node sets its own value, and returns 0.
	Forward() float64
	// Backward adds the derivatives of that log density to the adjoints, its own value's included.
	// A [Derived] node passes its own adjoint on to its parents'. It is called only after a finite Forward.
	Backward()
}

// Charted is a node that has coordinates of its own for a gradient move, such as those of a simplex.
// Any other node's unknown elements are mapped from the whole line to its [Domain], one by one.
type Charted interface {
	// Chart prepares the coordinates. It may return nil to take the usual ones.
	Chart(adjoints Adjoints) (Chart, error)
}

// Chart maps unbounded coordinates to a node's value. The map may depend on the node's parents.
type Chart interface {
	// Len is the number of coordinates.
	Len() int
	// Read sets u to the coordinates of the current value, under the parents' current values.
	Read(u []float64)
	// Forward sets the value from u, and returns the log density of u given the parents: the
	// node's own, as [Differential.Forward] gives it, plus the log Jacobian.
	Forward(u []float64) float64
	// Backward sets gradient to the derivative in u of that density and, through the value's
	// adjoint, of all below it. It adds to the parents' adjoints likewise.
	Backward(gradient []float64)
}

// TunedChart is a [Chart] that learns its map in the warm-up, such as how far to centre an effect.
// It is passed over for the usual coordinates if it reads a node whose own coordinates wait on it.
type TunedChart interface {
	Chart
	Stateful
	// Observe takes in a draw of the warm-up. Forward and Backward have just been called at it.
	Observe()
	// Retune chooses the map from the draws observed since it was last called, and reports whether that changed it.
	Retune() bool
}
