package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/tools/conformance"
	"github.com/wishbone/wishbone/plugins"
)

type pluginCheckFlags struct {
	spec, only string
	set        []string
	seed       int64
	effort     int
}

func pluginCheckCommand() *cobra.Command {
	var flags pluginCheckFlags
	cmd := &cobra.Command{
		Use:   "check NAME | PROGRAM [-- ARGS]",
		Short: "Test a plugin's moves and nodes",
		Long: `Test a plugin for determinism and for save and restore, each of its moves for
leaving known laws invariant, and each of its nodes for valid densities.

A plain name is a bundled plugin. A path, or any name followed by --, is a program,
which is started without --allow-plugins. The exit status is 1 if a check fails.`,
		Example: `  engine plugin check copula
  engine plugin check ./my-plugin --set step=0.5
  engine plugin check /usr/bin/python3 -- plugin.py`,
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash > 0 {
				args = args[:dash]
			} else if dash == 0 && len(args) > 0 {
				return nil
			}
			return oneArgument("a bundled plugin or a program, whose own arguments go after --")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return checkPlugin(cmd, args, &flags) },
	}
	cmd.Flags().StringArrayVar(&flags.set, "set", nil, "a `key=value` for the moves, or type.key=value for one move or node type")
	cmd.Flags().StringVar(&flags.spec, "spec", "", "check the types that this `spec` uses on its model")
	cmd.Flags().StringVar(&flags.only, "type", "", "check only the move or node type of this `name`")
	cmd.Flags().Int64Var(&flags.seed, "seed", 0, "the random seed")
	cmd.Flags().IntVar(&flags.effort, "effort", 1, "multiply the starts of the invariance test, to find a slighter bias")
	return cmd
}

func checkPlugin(cmd *cobra.Command, args []string, flags *pluginCheckFlags) error {
	const maxEffort = 10_000
	if flags.effort < 1 || flags.effort > maxEffort {
		return badInputf("--effort must be from 1 to %d, not %d", maxEffort, flags.effort)
	}
	ctx, base := cmd.Context(), registry(cmd)
	var command []string
	var plugin engine.Registry
	var err error
	if cmd.ArgsLenAtDash() >= 0 || filepath.Base(args[0]) != args[0] {
		command = args
		plugin, err = openProgram(ctx, command)
	} else if plugin, err = base.OpenPlugin(ctx, args[0], engine.PluginSpec{}, ""); err != nil && !errors.Is(err, engine.ErrStartup) && ctx.Err() == nil {
		err = badInputf("%w\nTo check a program, give its path, such as ./%s", err, args[0])
	}
	if err != nil {
		return err
	}
	options, err := flags.options(plugin)
	if err != nil {
		return err
	}
	options.Base = base
	if flags.spec != "" {
		if options.Spec, err = engine.LoadFile(ctx, flags.spec, withPlugin(base, plugin, command)); err != nil {
			return err
		}
	}
	options.Report = outcomePrinter(cmd.OutOrStdout())
	outcomes, err := conformance.Check(ctx, plugin, options)
	if err != nil {
		return err
	}
	return concludeCheck(cmd.OutOrStdout(), outcomes)
}

// openProgram needs no flag: to name a program on the command line is consent.
func openProgram(ctx context.Context, command []string) (engine.Registry, error) {
	if _, err := exec.LookPath(command[0]); err != nil {
		return engine.Registry{}, badInputf("%w; give the path of a program that can be run", err)
	}
	dir, err := os.Getwd()
	if err != nil {
		return engine.Registry{}, err
	}
	return plugins.Host{AllowCommands: true}.Open(ctx, filepath.Base(command[0]), engine.PluginSpec{Command: command}, dir)
}

// withPlugin adds the plugin's types to a registry. The consent to run its command
// extends to a spec that names the very same one, and to no other.
func withPlugin(base, plugin engine.Registry, command []string) engine.Registry {
	all := base
	all.Nodes, all.Moves = slices.Concat(base.Nodes, plugin.Nodes), slices.Concat(base.Moves, plugin.Moves)
	all.OpenPlugin = func(ctx context.Context, name string, spec engine.PluginSpec, dir string) (engine.Registry, error) {
		if sameCommand(command, spec.Command, dir) {
			return plugins.Host{AllowCommands: true}.Open(ctx, name, spec, dir)
		}
		return base.OpenPlugin(ctx, name, spec, dir)
	}
	return all
}

// sameCommand compares a command typed here with one in a spec that lies in dir.
// Arguments may be relative paths, so with any the two folders must be the same.
func sameCommand(typed, inSpec []string, dir string) bool {
	if len(typed) == 0 || len(inSpec) == 0 || !slices.Equal(typed[1:], inSpec[1:]) || len(typed) > 1 && !sameFile(".", dir) {
		return false
	}
	a, b := typed[0], inSpec[0]
	if filepath.Base(a) == a || filepath.Base(b) == b {
		return a == b
	}
	if !filepath.IsAbs(b) {
		b = filepath.Join(dir, b)
	}
	return sameFile(a, b)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

func (f *pluginCheckFlags) options(plugin engine.Registry) (conformance.Options, error) {
	options := conformance.Options{Only: f.only, Seed: f.seed, Effort: f.effort, Keys: map[string]map[string]engine.Param{}}
	var moves, types []string
	for _, config := range plugin.Moves {
		moves = append(moves, config.Type())
	}
	for _, config := range plugin.Nodes {
		types = append(types, config.Type())
	}
	types = append(types, moves...)
	unnamed := moves // the types that a plain key is for
	if f.only != "" {
		unnamed = []string{f.only}
	} else if len(moves) == 0 {
		unnamed = types
	}
	if f.only != "" && !slices.Contains(types, f.only) {
		return options, badInputf("--type: the plugin has no type %q; %s", f.only, suggest.Hint(f.only, types))
	}
	for _, setting := range f.set {
		key, text, ok := strings.Cut(setting, "=")
		if key = strings.TrimSpace(key); !ok || key == "" {
			return options, badInputf("--set %s: write key=value", setting)
		}
		receivers := unnamed
		if name, rest, ok := strings.Cut(key, "."); ok {
			if !slices.Contains(types, name) {
				return options, badInputf("--set %s: the plugin has no type %q; %s", setting, name, suggest.Hint(name, types))
			}
			receivers, key = []string{name}, rest
		}
		for _, name := range receivers {
			if options.Keys[name] == nil {
				options.Keys[name] = map[string]engine.Param{}
			}
			options.Keys[name][key] = settingValue(text)
		}
	}
	return options, nil
}

// settingValue reads a TOML value. Anything else is text, whose quotes the shell has taken.
func settingValue(text string) engine.Param {
	var parsed struct{ Value any }
	if _, err := toml.Decode("Value = "+text, &parsed); err != nil {
		return engine.Text(text)
	}
	if x, ok := parsed.Value.(float64); ok {
		return engine.Number(x)
	}
	var p engine.Param
	if encoded, err := json.Marshal(parsed.Value); err != nil || p.UnmarshalJSON(encoded) != nil {
		return engine.Text(text)
	}
	return p
}

// outcomePrinter writes one line for each check, under a heading for each type.
func outcomePrinter(w io.Writer) func(conformance.Outcome) {
	subject := ""
	return func(o conformance.Outcome) {
		if o.Subject != subject {
			subject = o.Subject
			fmt.Fprintln(w, printable(subject))
		}
		fmt.Fprintf(w, "  %-4s  %-23s  %-16s  %s\n", o.Status, o.Model, o.Check, strings.ReplaceAll(printableLines(o.Detail), "\n", "\n        "))
	}
}

func concludeCheck(w io.Writer, outcomes []conformance.Outcome) error {
	tally := map[conformance.Status]int{}
	for _, o := range outcomes {
		tally[o.Status]++
	}
	fmt.Fprintf(w, "\n%d passed, %d failed, %d noted as approximate, %d not applicable.\n",
		tally[conformance.Passed], tally[conformance.Failed], tally[conformance.Noted], tally[conformance.Skipped])
	switch {
	case tally[conformance.Failed] > 0:
		return fmt.Errorf("the plugin failed %s", describe.Count(tally[conformance.Failed], "check"))
	case tally[conformance.Passed] == 0:
		return errors.New("nothing could be checked; give a model that uses the plugin with --spec")
	}
	return nil
}
