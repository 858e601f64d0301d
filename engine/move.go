package engine

import (
	"context"
	"errors"
)

// Move is a Markov kernel that leaves the posterior invariant. A move that holds
// resources also implements io.Closer.
type Move interface {
	// Step applies the move once. A long step returns ctx.Err() when ctx is done.
	Step(ctx context.Context, rng *Rand) error
	// Info describes the move.
	Info() MoveInfo
}

// MoveInfo describes a move. The zero MoveInfo is that of an exact move that
// updates only its target.
type MoveInfo struct {
	// Method names the variant in a few words, for people.
	Method string
	// Approximation is empty for an exact move. Otherwise it says what is
	// approximated, and the run is reported as approximate.
	Approximation string
	// AlsoSamples lists other nodes that the move samples fully, so that they need no
	// move of their own.
	AlsoSamples []Node
	// Fallback marks a [Conditioner]'s update that is no draw from the conditional
	// law, so that a move with gradients is the better default.
	Fallback bool
}

// MoveConfig is a move type together with its settings. It is a struct whose
// fields carry `toml:"key"` tags; see [Decode].
type MoveConfig interface {
	// Type is the name that selects this config in a spec.
	Type() string
	// NewMove checks the settings and builds the move for one chain. It may be
	// called concurrently, and must not change the config.
	NewMove(ctx context.Context, target Target) (Move, error)
}

// DefaultMove is a [MoveConfig] that the engine may choose for a node to which
// the spec gives no move.
type DefaultMove interface {
	MoveConfig
	// Suits reports whether the move is meant for such a node.
	Suits(ctx context.Context, target Target) (bool, error)
}

// ExtraMove is a [DefaultMove] that speeds mixing but cannot sample its target alone.
// The engine adds it for every node that it suits, beside that node's other moves.
type ExtraMove interface {
	DefaultMove
	// Extra does nothing but mark the type.
	Extra()
}

// Target is the node that a move is to update, with its place in the model.
// The engine implements Target, and may add methods to it.
type Target interface {
	// Name is the node's name in the spec.
	Name() string
	// Node is the node itself.
	Node() Node
	// Children lists the nodes whose densities depend on it.
	Children() []Child
	// Density returns the node's conditional density given all other nodes, or
	// an error that says why it cannot be evaluated.
	Density() (Density, error)
}

// Density evaluates the conditional density of a node without knowing the types
// around it. The log conditional density of an element is, up to a constant,
// LogPrior plus LogLikelihood. The engine implements Density, and may add
// methods to it.
type Density interface {
	// Set changes one element, and the derived values that depend on it.
	Set(index int, x float64)
	// LogPrior sums those terms of the node's own log density that depend on the
	// element, or all of them for [AllElements].
	LogPrior(index int) float64
	// LogLikelihood does the same for the node's children.
	LogLikelihood(index int) float64
}

// BlockDensity is a [Density] that can change all elements at once: see [SetAll].
type BlockDensity interface {
	Density
	SetAll(x []float64)
}

// SetAll gives every element of the density's target its number in x. The engine's
// densities then compute each derived value once, and not once for each element.
func SetAll(density Density, x []float64) {
	if block, ok := As[BlockDensity](density); ok {
		block.SetAll(x)
		return
	}
	for i, element := range x {
		density.Set(i, element)
	}
}

// Counter is a move that counts events, such as "proposed" and "accepted". The
// counts are summed over chains and reported with the run.
type Counter interface {
	Counts() map[string]int64
}

// Conditional is the move "conditional": the target's own update, as offered by
// a [Conditioner].
type Conditional struct{}

// Type returns "conditional".
func (Conditional) Type() string { return "conditional" }

// NewMove returns the target's own update.
func (Conditional) NewMove(ctx context.Context, target Target) (Move, error) {
	move, err := ownUpdate(ctx, target)
	if move == nil && err == nil {
		err = errors.New("this node has no conditional update in this model; leave the move out to get the default")
	}
	return move, err
}

func ownUpdate(ctx context.Context, target Target) (Move, error) {
	if node, ok := As[Conditioner](target.Node()); ok {
		return node.Conditional(ctx, target)
	}
	return nil, nil
}
