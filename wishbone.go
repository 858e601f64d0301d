// Package wishbone is an embeddable MCMC engine for Gaussian graphical models.
//
// This package gathers the built-in node types and moves, and the bundled plugins.
// The model graph and the runner are in package engine.
package wishbone

import (
	"maps"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/table/xlsx"
	"github.com/wishbone/wishbone/plugins"
	"github.com/wishbone/wishbone/plugins/copula"
	"github.com/wishbone/wishbone/plugins/counts"
	"github.com/wishbone/wishbone/plugins/dpmixture"
	"github.com/wishbone/wishbone/plugins/repeated"
	"github.com/wishbone/wishbone/plugins/studentt"
)

// Registry returns a new registry with every built-in node type and move, and those
// of the bundled plugins. It starts no process: a bundled plugin runs in this one,
// and a spec's command is refused.
func Registry() engine.Registry { return RegistryWith(plugins.Host{}) }

// RegistryWith is [Registry] with a choice of the programs that specs may start.
// To allow outside plugins, pass plugins.Host{AllowCommands: true}.
func RegistryWith(host plugins.Host) engine.Registry {
	registry, bundled := builtin.Registry(), BundledPlugins()
	for _, name := range slices.Sorted(maps.Keys(bundled)) {
		registry.Nodes = append(registry.Nodes, bundled[name].Nodes...)
		registry.Moves = append(registry.Moves, bundled[name].Moves...)
	}
	maps.Copy(bundled, host.InProcess)
	host.InProcess = bundled
	registry.ReadWorkbook, registry.OpenPlugin = xlsx.Read, host.Open
	return registry
}

// BundledPlugins returns the types of each bundled plugin, by its name.
func BundledPlugins() map[string]engine.Registry {
	return map[string]engine.Registry{
		"copula":    {Nodes: []engine.NodeConfig{copula.Config{}}},
		"counts":    {Nodes: []engine.NodeConfig{counts.Config{}}},
		"dpmixture": {Nodes: []engine.NodeConfig{dpmixture.Config{}}},
		"repeated":  {Nodes: []engine.NodeConfig{repeated.Config{}, repeated.SubjectsConfig{}}},
		"studentt":  {Nodes: []engine.NodeConfig{studentt.Config{}}},
	}
}
