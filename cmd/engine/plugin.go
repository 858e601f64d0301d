package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/plugins"
)

const allowPlugins = "allow-plugins"

// registry has every type, and starts a spec's own programs only under --allow-plugins.
func registry(cmd *cobra.Command) engine.Registry { return wishbone.RegistryWith(pluginHost(cmd)) }

// pluginHost serves the bundled plugins from this executable. If the system cannot
// say where that is, they run in process, with the same draws.
func pluginHost(cmd *cobra.Command) plugins.Host {
	host := plugins.Host{Commands: map[string][]string{}, InProcess: wishbone.BundledPlugins()}
	host.AllowCommands, _ = cmd.Flags().GetBool(allowPlugins) // the root defines it
	if self, err := os.Executable(); err == nil {
		for name := range host.InProcess {
			host.Commands[name] = []string{self, "plugin", "serve", name}
		}
	}
	return host
}

func pluginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "plugin",
		Short:   "List, check and serve plugins",
		Example: "  engine plugin list\n  engine plugin check ./my-plugin",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(pluginListCommand(), pluginCheckCommand(), pluginServeCommand())
	return cmd
}

func pluginListCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the bundled plugins and their types",
		Example: "  engine plugin list",
		Args:    cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			bundled := wishbone.BundledPlugins()
			var rows [][]string
			for _, name := range slices.Sorted(maps.Keys(bundled)) {
				var offers []string
				for _, config := range bundled[name].Nodes {
					offers = append(offers, "node "+config.Type())
				}
				for _, config := range bundled[name].Moves {
					offers = append(offers, "move "+config.Type())
				}
				rows = append(rows, []string{name, strings.Join(offers, ", ")})
			}
			printTable(cmd.OutOrStdout(), []string{"plugin", "offers"}, rows)
			fmt.Fprintln(cmd.OutOrStdout(), "Any spec may use these types. Under a [plugins.NAME] line they run in a child process.")
		},
	}
}

func pluginServeCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "serve NAME",
		Short:   "Serve a bundled plugin to the engine that started this command",
		Example: "  engine plugin serve copula   # as the engine calls it; it refuses to start by hand",
		Args:    oneArgument("the name of a bundled plugin"),
		RunE: func(_ *cobra.Command, args []string) error {
			bundled := wishbone.BundledPlugins()
			types, ok := bundled[args[0]]
			if !ok {
				return badInputf("no bundled plugin is named %q; %s", args[0], suggest.Hint(args[0], slices.Sorted(maps.Keys(bundled))))
			}
			err := plugins.Serve(types)
			if errors.Is(err, plugins.ErrNoHost) {
				return badInputf("%w", err)
			}
			return err
		},
	}
}
