// Package wishbone is an embeddable MCMC engine for Gaussian graphical models.
//
// This package gathers the built-in node types and moves. The model graph and the
// runner are in package engine.
package wishbone

import (
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/table/xlsx"
)

// Registry returns a new registry with every built-in node type and move.
func Registry() engine.Registry {
	registry := builtin.Registry()
	registry.ReadWorkbook = xlsx.Read
	return registry
}
