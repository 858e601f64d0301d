// Command engine runs Wishbone models from the command line.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/keepalive"
	"github.com/wishbone/wishbone/internal/base/version"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

func main() {
	go keepMemoryLow()
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	// A later signal ends the process at once. Wrappers such as timeout send the first one twice.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	status := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "engine",
		Short: "Wishbone: MCMC for Gaussian graphical models (networks of partial correlations), and the models around them",
		Example: `  engine fit models/data/iris.csv  learn a network from a table
  engine run models/iris.toml      sample a model
  engine check models/iris.toml    show its nodes and moves`,
		Version: version.String(), SilenceErrors: true, SilenceUsage: true,
	}
	root.AddCommand(
		fitCommand(),
		initCommand(),
		runCommand(),
		resumeCommand(),
		summaryCommand(),
		reportCommand(),
		sensitivityCommand(),
		submitCommand(),
		checkCommand(),
		readSpecCommand(),
		enumerateCommand(),
		exportCommand(),
		simulateCommand(),
		compareCommand(),
		pluginCommand(),
		versionCommand(),
	)
	addCompletions(root)
	root.SetVersionTemplate("Wishbone {{.Version}}\n")
	root.PersistentFlags().Bool(allowPlugins, false, "let a spec start the programs that its [plugins] tables name")
	addCallerFlags(root)
	return root
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	ctx, endPlugins := keepalive.With(ctx)
	defer endPlugins()
	ctx, interrupt := context.WithCancel(ctx)
	defer interrupt()
	root := rootCommand()
	root.SetArgs(args)
	out := &checkedWriter{to: stdout}
	root.SetOut(out)
	root.SetErr(stderr)
	var stream *events
	if wantsJSON(root, args) {
		ctx, stream = startEvents(ctx, out)
		root.SetOut(stream)
		root.SetErr(stream.notes())
	}
	started := false // cobra has accepted the arguments
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		watchInput(cmd, interrupt)
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	stream.send()
	if err == nil && out.err != nil {
		err, started = fmt.Errorf("the output is incomplete: %w", out.err), true
	}
	if err == nil {
		return exitDone
	}
	status, class := exitFailed, "failed"
	switch {
	case !started:
		status, class = exitBadInput, "usage"
	case errors.Is(err, context.Canceled):
		status, class = exitInterrupted, "interrupted"
	case isBadInput(err):
		status, class = exitBadInput, "input"
	}
	r, canResume := errors.AsType[resumable](err)
	canResume = canResume && status != exitBadInput
	prefix := "error: "
	if status == exitInterrupted {
		prefix, err = "", errors.New("interrupted")
	}
	if stream != nil && out.err == nil {
		failure := errorOf(class, err)
		failure.Resumable = canResume
		stream.send(failure)
		return status
	}
	fmt.Fprintln(stderr, prefix+printableLines(err.Error()))
	if !started {
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	}
	if canResume {
		fmt.Fprintf(stderr, "To go on from the last checkpoints: %s\n", r.command)
	}
	return status
}

// checkedWriter keeps the first error, since what prints a table does not look at each.
type checkedWriter struct {
	to  io.Writer
	err error
}

func (w *checkedWriter) Write(b []byte) (int, error) {
	n, err := w.to.Write(b)
	if w.err == nil {
		w.err = err
	}
	return n, err
}

func isBadInput(err error) bool {
	_, ok := errors.AsType[*engine.SpecError](err)
	return ok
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
