package plugins_test

import (
	"context"
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins"
	"github.com/wishbone/wishbone/plugins/copula"
)

// This is the whole main of a plugin. Here no host has started it.
func ExampleServe() {
	if err := plugins.Serve(engine.Registry{Nodes: []engine.NodeConfig{copula.Config{}}}); err != nil {
		fmt.Println(err)
	}
	// Output: this is a Wishbone plugin, which the engine starts: name it in a [plugins] table of a spec, or try it with `engine plugin check`
}

// A host starts a spec's command only if it is told to.
func ExampleHost() {
	registry := engine.Registry{OpenPlugin: plugins.Host{AllowCommands: false}.Open}
	_, err := registry.OpenPlugin(context.Background(), "mine", engine.PluginSpec{Command: []string{"./mine"}}, ".")
	fmt.Println(err)
	// Output: command: the spec asks to run ["./mine"], which was not started; if you trust it, add --allow-plugins (in Go, set AllowCommands)
}
