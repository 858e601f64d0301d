// Package multivariate provides the node types whose elements depend on each other: the
// multivariate normal and the Dirichlet law. A value is one vector, or a matrix of independent rows.
//
// A parameter is a list or an expression over nodes and data, as in package scalar. Both
// types also have these fields:
//
//   - Size is the length of the vector, or a list of rows and columns. By default the node
//     takes the shape of its data, or else of its parameters.
//   - Observed names a column, which is one vector, or a data set, which has one in each
//     row. Missing cells are sampled, and summarised in the table "imputed".
package multivariate

import (
	"context"

	"github.com/wishbone/wishbone/engine"
)

// Normal is the node type "mvnormal": N(mean, covariance). Give one of Covariance and
// Precision, which is its inverse.
type Normal struct {
	Mean       engine.Param `toml:"mean"`
	Covariance engine.Param `toml:"covariance"`
	Precision  engine.Param `toml:"precision"`
	Size       engine.Param `toml:"size"`
	Observed   string       `toml:"observed"`
}

// Type returns "mvnormal".
func (Normal) Type() string { return "mvnormal" }

// NewNode builds the node.
func (c Normal) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return newNormal(ctx, scope, c)
}

// Dirichlet is the node type "dirichlet": positive shares x that sum to 1, with density
// proportional to Π x^(alpha - 1).
type Dirichlet struct {
	Alpha    engine.Param `toml:"alpha"`
	Size     engine.Param `toml:"size"`
	Observed string       `toml:"observed"`
}

// Type returns "dirichlet".
func (Dirichlet) Type() string { return "dirichlet" }

// NewNode builds the node.
func (c Dirichlet) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	return newDirichlet(ctx, scope, c)
}
