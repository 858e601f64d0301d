package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/runfolder"
)

func resumeCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "resume DIR",
		Short: "Finish or extend a run",
		Long:  "Go on with the run in a folder from its checkpoints. It ends with the same draws and tables as an undisturbed run.",
		Example: `  engine resume runs/genes
  engine resume runs/genes --draws 20000
  engine resume runs/genes --until-mcse 0.005 --max-time 1h`,
		Args: oneArgument("the run folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			folder, err := openFolder(cmd, args[0], func(run *engine.Settings) error { return flags.apply(cmd, run) })
			if err == nil {
				err = flags.checkChain(folder.Model())
			}
			if err != nil {
				return err
			}
			return sample(cmd, folder, &flags)
		},
	}
	flags.addSampling(cmd)
	flags.addChain(cmd)
	return cmd
}

func summaryCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:     "summary DIR",
		Short:   "Rebuild and show a run's tables, even while it runs",
		Long:    "Pool the chains of a run as of their last checkpoints, show the results, and write the tables and the page.",
		Example: "  engine summary runs/genes",
		Args:    oneArgument("the run folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return summarize(cmd, args[0], &flags, true, func(result *engine.Result, dir string) {
				printResult(cmd.OutOrStdout(), result, dir)
			})
		},
	}
	addElsewhere(cmd, &flags)
	return cmd
}

func reportCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:     "report DIR",
		Short:   "Rebuild a run's page, even while it runs",
		Long:    "Pool the chains of a run as of their last checkpoints, and write the page and the tables.",
		Example: "  engine report runs/genes",
		Args:    oneArgument("the run folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return summarize(cmd, args[0], &flags, false, func(_ *engine.Result, dir string) {
				fmt.Fprintln(cmd.OutOrStdout(), printable(filepath.Join(dir, runfolder.ReportName)))
			})
		},
	}
	addElsewhere(cmd, &flags)
	return cmd
}

func addElsewhere(cmd *cobra.Command, flags *runFlags) {
	cmd.Flags().StringVar(&flags.out, "out", "", "write the tables and the page to this `folder`, and only read the run's")
	cmd.Flags().BoolVar(&flags.force, "force", false, "write into an --out folder that is not empty")
}

// summarize calls show with the result and its folder. If showingIsEnough, the run's may be read-only,
// and then the folder is empty.
func summarize(cmd *cobra.Command, dir string, flags *runFlags, showingIsEnough bool, show func(*engine.Result, string)) error {
	folder, err := openFolder(cmd, dir, func(*engine.Settings) error { return nil })
	if err != nil {
		return err
	}
	out := cmp.Or(flags.out, dir)
	result, err := folder.SummarizeTo(cmd.Context(), out, flags.existing())
	if flags.out == "" && runfolder.IsReadOnly(err) {
		if !showingIsEnough {
			return fmt.Errorf("%w, with --out", err)
		}
		if result, err = folder.Result(cmd.Context()); err == nil {
			out = ""
			result.Warnings = append(result.Warnings, dir+" is read-only, so its tables and page are not rebuilt; --out writes them to another folder")
		}
	}
	if errors.Is(err, engine.ErrNoDraws) {
		warn(cmd, "the run is partial, and has nothing to show: no checkpoint holds a draw yet; "+
			"wait for the warm-up to end or, if the run has stopped, go on with "+followUp(cmd, "resume", dir))
		eventsOf(cmd).send(resultInWarmup(folder.Model(), dir))
		return nil
	} else if err != nil {
		return err
	}
	show(result, out)
	warn(cmd, result.Warnings...)
	eventsOf(cmd).send(resultOf(result, cmp.Or(out, dir)))
	return nil
}

// openFolder rebuilds the model of the run in dir, with its settings as edit leaves them.
func openFolder(cmd *cobra.Command, dir string, edit func(*engine.Settings) error) (*runfolder.Folder, error) {
	spec, err := runfolder.Load(cmd.Context(), dir, registry(cmd))
	if err == nil {
		err = edit(&spec.Run)
	}
	if err != nil {
		return nil, err
	}
	model, err := compile(cmd, spec)
	if err != nil {
		return nil, err
	}
	folder := runfolder.Open(dir, model)
	folder.Warn = warner(cmd)
	return folder, nil
}
