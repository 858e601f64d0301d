package engine

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// Node is one quantity of a model, in one chain. A node that holds resources
// also implements io.Closer.
type Node interface {
	// Value returns the node's value, the same pointer every time.
	Value() *Value
	// LogDensity is the log density of the value given the node's parents, and
	// -Inf outside the support.
	LogDensity() float64
	// Info describes the node. It must not change once the model is linked.
	Info() NodeInfo
}

// NodeInfo tells the engine and the moves what a node is. The zero NodeInfo
// describes unknown real numbers.
type NodeInfo struct {
	Domain Domain
	// Labels names the columns of a matrix value, if they have names.
	Labels []string
	// Observed marks a node that carries data. Its density is part of the log likelihood.
	Observed bool
	// Missing lists the elements of an observed value that are unknown.
	Missing []int
	// Fixed marks a node with nothing to sample, which therefore gets no move.
	Fixed bool
	// Unnormalized, if not empty, says why LogDensity leaves out a constant that
	// depends on the parents. [Target.Density] then refuses those parents.
	Unnormalized string
	// Approximation, if not empty, says how the node departs from the stated model.
	Approximation string
}

// NodeConfig is a node type together with its settings. It is a struct whose
// fields carry `toml:"key"` tags; see [Decode].
type NodeConfig interface {
	// Type is the name that selects this config in a spec.
	Type() string
	// NewNode checks the settings and builds the node for one chain. It may be
	// called concurrently, and must not change the config.
	NewNode(ctx context.Context, scope Scope) (Node, error)
}

// Scope is the rest of the model, as seen by a node that is being built. Each
// key argument is the config key that asks, so that errors can give its line.
// The engine implements Scope, and may add methods to it.
type Scope interface {
	// Name is the name of the node being built.
	Name() string
	// Names lists the model's nodes and its data sets, each sorted.
	Names() (nodes, data []string)
	// Parent returns the named node and records that this node depends on it.
	Parent(key, name string) (Node, error)
	// Data returns the named data set.
	Data(key, name string) (*Data, error)
	// DataBelow returns the nearest data set that a descendant names in its
	// "observed" key, or nil. It lets a node take its size from the data.
	DataBelow() *Data
	// Matrix reads a matrix from a file named relative to the spec. The names
	// of its columns are nil if the file has no header. Both are read-only.
	Matrix(key, file string) (m *mat.Dense, names []string, err error)
	// Warn adds a caution to the model's warnings. Unlike the other methods, it
	// may still be called from [Linker.Link].
	Warn(message string)
}

// Child is a node whose density depends on another node, directly or through
// [Derived] nodes.
type Child struct {
	Name string
	Node Node
	// Key is the key of the child's config through which it depends. A child
	// that depends through two keys is listed twice.
	Key string
	// Direct is false if the dependence passes through a [Derived] node.
	Direct bool
}

// Linker is a node that needs to know its children. Link is called once, after
// all nodes are built, on children before their parents.
type Linker interface {
	Link(children []Child) error
}

// Initializer is a node that picks its own starting point. Init is called on
// parents before their children, with different random numbers in each chain.
// Before that, a node's value need only be valid, not plausible.
type Initializer interface {
	Init(ctx context.Context, rng *Rand) error
}

// Conditioner is a node that can update itself given the rest of the model.
// Conditional returns that update, or nil if this model allows none. It may be
// called more than once, and only the last result used.
type Conditioner interface {
	Conditional(ctx context.Context, target Target) (Move, error)
}

// AllElements stands for all elements of a value, where an index is expected.
const AllElements = -1

// Factored is a node whose log density is a sum of terms that each read few
// elements. A move on one element then evaluates only the terms that read it.
type Factored interface {
	// Terms is the number of terms.
	Terms() int
	// LogTerm returns one term.
	LogTerm(term int) float64
	// Reads calls visit for every element that the term may read, in the node's
	// own value and in its parents' values. The index may be [AllElements].
	Reads(term int, visit func(v *Value, index int))
}

// Derived is a node whose value is a function of its parents. The engine keeps
// it up to date. It is never sampled, and its LogDensity is zero.
type Derived interface {
	// Compute returns one element from the parents' current values.
	Compute(index int) float64
	// Reads calls visit for every element of a parent that Compute(index) may
	// read. The parent's index may be [AllElements].
	Reads(index int, visit func(v *Value, index int))
}

// Tracer is a node with summaries that belong in every draw. A summary named
// "edges" on the node G becomes the column G.edges.
type Tracer interface {
	TraceNames() []string
	Trace(dst []float64)
}

// Stateful is a node or a move that carries more from one iteration to the
// next than the nodes' values. A chain restored from saved states must go on
// exactly as the original would. LoadState is called after all values are
// restored, on nodes before moves, and in place of Init.
type Stateful interface {
	SaveState() ([]byte, error)
	LoadState(state []byte) error
}

// Recorder is a node that summarises its draws as they stream past. The running
// summaries are part of its state.
type Recorder interface {
	Stateful
	// Record is called once for each kept draw.
	Record(rng *Rand) error
	// Publish pools the saved states of all chains that have kept a draw. It is
	// called on a newly built node.
	Publish(ctx context.Context, states [][]byte) (Findings, error)
}

// Fallible is a node whose methods can fail where they have no error to return,
// as a node in another process can. The engine asks Err after every move.
type Fallible interface {
	Err() error
}
