package expr

import "github.com/wishbone/wishbone/engine"

// Kind tells how a [Law] is related to the normal law.
type Kind uint8

// A law that is cut, ordered or censored is Other.
const (
	Other Kind = iota
	Flat
	Normal
	LogNormal
	// StudentT has constant degrees of freedom. With 1 it is the Cauchy law.
	StudentT
	// Correlated has independent normal rows, and its Spread is their covariance or precision matrix.
	Correlated
)

// Law describes the elements of a node, for a move that works on several such nodes at once.
type Law struct {
	Kind Kind
	// Mean and Spread are nil for Flat and Other. Spread is a scale, unless ByPrecision is set.
	Mean, Spread *Expr
	ByPrecision  bool
	DF           float64
	// Parents are the values that the law reads, through deterministic nodes too.
	Parents []*engine.Value
	// Coupled is set if a term of the density reads more than one of the node's elements.
	Coupled bool
}

// Described is a node that shows its law.
type Described interface {
	Law() Law
}

// Elementwise is a node with one term of its density for each element.
type Elementwise interface {
	Described
	LogTerm(i int) float64
	// Counts reports whether an element has a term. A gap that nothing reads has none.
	Counts(i int) bool
	// BlockWith returns the conjugate update of some normal or flat nodes as one block, or nil if they have none.
	BlockWith(targets []engine.Target) engine.Move
	// Abridge gives the node a quicker way to its LogDensity, which it takes whenever ok is set.
	Abridge(quick func() (logDensity float64, ok bool))
}
