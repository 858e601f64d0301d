// Command goplugin is a Wishbone plugin with one move, "walk", and one node type,
// "laplace". docs/plugins.md walks through it.
package main

import (
	"log"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins"
)

func main() {
	// The fields of each config are the defaults of its keys.
	err := plugins.Serve(engine.Registry{
		Moves: []engine.MoveConfig{walkConfig{Step: 1, Acceptance: 0.44}},
		Nodes: []engine.NodeConfig{laplaceConfig{Location: engine.Number(0), Scale: 1}},
	})
	if err != nil {
		log.Fatal(err)
	}
}
