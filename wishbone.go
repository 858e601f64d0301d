// Package wishbone is an embeddable MCMC engine for Gaussian graphical models.
//
// This package gathers the built-in node types and moves. The model graph and the
// runner are in package engine.
package wishbone

import (
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/table/xlsx"
	"github.com/wishbone/wishbone/moves/nodewise"
	"github.com/wishbone/wishbone/nodes/gaussian"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Registry returns a new registry with every built-in node type and move.
func Registry() engine.Registry {
	return engine.Registry{
		Nodes: []engine.NodeConfig{
			graph.Config{},
			gwishart.Config{DF: engine.Number(3), Scale: engine.Number(1), Sampler: "auto"},
			gaussian.Config{},
		},
		Moves: []engine.MoveConfig{
			nodewise.Config{Ratio: "auto"},
		},
		ReadWorkbook: xlsx.Read,
	}
}
