// Command engine runs Wishbone models from the command line.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

func main() {
	// Nearly all memory is large arrays without pointers. Collecting often costs
	// little, and keeps the peak near what is in use.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	status := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "engine",
		Short: "Wishbone: Bayesian networks of partial correlations, and the models around them",
		Example: `  engine fit models/data/iris.csv  learn a network from a table
  engine run models/iris.toml      sample a model
  engine check models/iris.toml    show its nodes and moves`,
		SilenceErrors: true, SilenceUsage: true,
	}
	root.AddCommand(
		fitCommand(),
		initCommand(),
		runCommand(),
		checkCommand(),
		enumerateCommand(),
		exportCommand(),
		simulateCommand(),
		compareCommand(),
		pluginCommand(),
	)
	root.PersistentFlags().Bool(allowPlugins, false, "let a spec start the programs that its [plugins] tables name")
	return root
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := false // cobra has accepted the arguments
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	_, badInput := errors.AsType[*engine.SpecError](err)
	switch {
	case err == nil:
		return exitDone
	case !started:
		fmt.Fprintf(stderr, "error: %v\nRun '%s --help' for usage.\n", err, cmd.CommandPath())
		return exitBadInput
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "interrupted")
		return exitInterrupted
	}
	fmt.Fprintf(stderr, "error: %s\n", printableLines(err.Error()))
	if badInput {
		return exitBadInput
	}
	return exitFailed
}

// badInputf returns an error that ends the command with the status for bad input.
func badInputf(format string, args ...any) error {
	return &engine.SpecError{Err: fmt.Errorf(format, args...)}
}

// oneArgument accepts exactly one argument, and says what it should be.
func oneArgument(what string) cobra.PositionalArgs { return arguments(1, "one argument, "+what) }

func arguments(n int, what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != n {
			return fmt.Errorf("give %s (found %d)", what, len(args))
		}
		return nil
	}
}
