package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/headroom"
	"github.com/wishbone/wishbone/internal/output/runfolder"
	"github.com/wishbone/wishbone/internal/tools/slurm"
)

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run SPEC",
		Short: "Sample the model in a TOML spec",
		Long:  "Sample the model in a TOML spec, and write the draws and tables to a run folder.\nFlags override the spec's [run] table.",
		Example: `  engine run models/iris.toml
  engine run models/genes.toml --out runs/genes --chains 2 --seed 7
  engine run models/genes.toml --until-mcse 0.01 --max-time 10m`,
		Args: oneArgument("the spec"),
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := loadModel(cmd, args[0], func(spec *engine.Spec) error { return flags.apply(cmd, &spec.Run) })
			if err != nil {
				return err
			}
			existing := flags.existing()
			if cmd.Flags().Changed("chain") {
				if flags.out == "" || flags.force {
					return badInputf("--chain needs the --out folder that the chains share, and cannot overwrite it with --force")
				}
				existing = runfolder.Continue
			}
			if err := flags.checkChain(model); err != nil {
				return err
			}
			folder, err := runfolder.Create(cmd.Context(), flags.folder(args[0]), model, existing)
			if err != nil {
				return err
			}
			return sample(cmd, folder, &flags)
		},
	}
	flags.addSettings(cmd)
	flags.addSampling(cmd)
	flags.addChain(cmd)
	return cmd
}

// loadModel loads a spec, lets edit change it if edit is not nil, and compiles it. The file "-" in it is standard input.
func loadModel(cmd *cobra.Command, file string, edit func(*engine.Spec) error) (*engine.Model, error) {
	spec, err := promptly(cmd.Context(), func() (*engine.Spec, error) { return engine.LoadFile(cmd.Context(), file, registry(cmd)) })
	if err == nil && edit != nil {
		err = edit(spec)
	}
	if err != nil {
		return nil, err
	}
	open, stdin := spec.Open, spool(cmd, "-")
	spec.Open = func(name string) (io.ReadCloser, error) {
		if name == "-" || name == "/dev/stdin" {
			return stdin()
		}
		return open(name)
	}
	return compile(cmd, spec)
}

// compile also prints the model's warnings.
func compile(cmd *cobra.Command, spec *engine.Spec) (*engine.Model, error) {
	ctx := cmd.Context()
	if slices.Contains([]string{"fit", "run", "resume", "check", "summary", "report"}, cmd.Name()) && !cmd.Flags().Changed("chain") {
		ctx = headroom.ForWholeRun(ctx)
	}
	model, err := promptly(ctx, func() (*engine.Model, error) { return spec.Compile(ctx, registry(cmd)) })
	if err != nil {
		return nil, err
	}
	warn(cmd, model.Plan().Warnings...)
	warnOfDoubts(cmd, model.Plan().DataWarnings)
	return model, nil
}

// stem is a file's name without its folder and extensions.
func stem(file string) string {
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(file), ".-"), ".")
	if name == "" || isPipe(file) {
		return "run"
	}
	return name
}

// resumable is an error after which a command can go on with the run.
type resumable struct {
	error
	command string
}

func (r resumable) Unwrap() error { return r.error }

// sample runs the folder's chains, or the one of --chain, and says how it went.
func sample(cmd *cobra.Command, folder *runfolder.Folder, flags *runFlags) error {
	out, events := cmd.OutOrStdout(), eventsOf(cmd)
	display := newProgress(cmd.ErrOrStderr(), flags.quiet)
	folder.Warn, folder.Tidy = warner(cmd), tidyMemory
	options := engine.RunOptions{Threads: flags.threads, MaxTime: flags.maxTime, CheckpointEvery: flags.checkpointEvery, Progress: display.update}
	if events != nil && !flags.quiet {
		options.Progress = events.progress(progressEvent{Chains: folder.Model().Spec().Run.Chains})
	}
	events.send(folderEvent{kind{"folder"}, absolute(folder.Dir())})
	resume := followUp(cmd, "resume", folder.Dir())
	if flags.chain > 0 {
		resume += fmt.Sprintf(" --chain %d", flags.chain)
		draws, err := folder.RunChain(cmd.Context(), flags.chain, options)
		display.close()
		switch wanted := folder.Model().Spec().Run.Draws; {
		case err != nil:
			return resumable{err, resume}
		case draws < wanted:
			fmt.Fprintf(out, "Chain %d stopped at the time limit, with %d of %d draws. To go on: %s\n", flags.chain, draws, wanted, resume)
		default:
			fmt.Fprintf(out, "Chain %d has its %d draws. For the tables and the page: %s\n", flags.chain, draws, followUp(cmd, "summary", folder.Dir()))
		}
		return nil
	}
	result, err := folder.Run(cmd.Context(), options)
	display.close()
	if errors.Is(err, engine.ErrNoDraws) {
		fmt.Fprintf(out, "Stopped at the time limit, still in the warm-up. To go on: %s\n", resume)
		events.send(resultInWarmup(folder.Model(), folder.Dir()))
		return nil
	} else if err != nil {
		return resumable{err, resume}
	}
	printResult(out, result, folder.Dir())
	if result.Partial {
		fmt.Fprintf(out, "Stopped at the time limit. To go on: %s\n", resume)
	}
	warn(cmd, result.Warnings...)
	events.send(resultOf(result, folder.Dir()))
	return nil
}

// followUp is a command on the run folder, as the user should type it.
func followUp(cmd *cobra.Command, verb, dir string) string {
	words := []string{"engine", verb, dir}
	if pluginHost(cmd).AllowCommands {
		words = append(words, "--"+allowPlugins)
	}
	return printable(slurm.Quote(words...))
}
