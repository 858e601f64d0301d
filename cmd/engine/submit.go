package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/runfolder"
	"github.com/wishbone/wishbone/internal/tools/slurm"
)

func submitCommand() *cobra.Command {
	var flags runFlags
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "submit SPEC --out DIR [-- SBATCH OPTIONS]",
		Short: "Run the chains on Slurm",
		Long: "Send the chains to Slurm as a job array, with a dependent job that writes the tables and the page.\n" +
			"A chain requeues itself before its time limit. Submit again to finish or extend the run in the folder.",
		Example: `  engine submit models/genes.toml --out runs/genes -- --partition short --time 2:00:00
  engine submit models/genes.toml --out runs/genes --dry-run`,
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash >= 0 {
				args = args[:dash]
			}
			return oneArgument("the spec, and any options of sbatch after --")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return submit(cmd, args[0], args[1:], &flags, dryRun) },
	}
	flags.addSettings(cmd)
	flags.addDraws(cmd)
	cmd.Flags().IntVar(&flags.threads, "threads", 1, "cores for each chain; results do not depend on it")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print the job script, and neither write nor submit anything")
	cmd.Flag("out").Usage = "the run `folder`, on a file system that the nodes share"
	_ = cmd.MarkFlagRequired("out") // the flag exists
	return cmd
}

func submit(cmd *cobra.Command, file string, options []string, flags *runFlags, dryRun bool) error {
	model, err := loadModel(cmd, file, func(spec *engine.Spec) error { return flags.apply(cmd, &spec.Run) })
	if err != nil {
		return err
	}
	run := model.Spec().Run
	if err := checkApart(run); err != nil {
		return err
	}
	self, errSelf := os.Executable()
	spec, errSpec := filepath.Abs(file)
	dir, errDir := filepath.Abs(flags.out)
	if err := errors.Join(errSelf, errSpec, errDir); err != nil {
		return err
	}
	job := slurm.Job{Engine: []string{self}, Spec: spec, Dir: dir, Run: run, Options: options}
	if cmd.Flags().Changed("threads") {
		job.Threads = flags.threads
	}
	if pluginHost(cmd).AllowCommands {
		job.Engine = append(job.Engine, "--"+allowPlugins)
	}
	if err := job.Check(dryRun); err != nil {
		return badInputf("%w", err)
	}
	if dryRun {
		fmt.Fprint(cmd.OutOrStdout(), job.Script())
		return nil
	}
	existing := runfolder.Continue
	if flags.force {
		existing = runfolder.Replace
	}
	folder, err := runfolder.Create(cmd.Context(), flags.out, model, existing)
	if err == nil {
		_, err = folder.SaveText(slurm.ScriptName, job.Script())
	}
	if err != nil {
		return err
	}
	arrays, summary, err := job.Submit(cmd.Context(), cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	jobs := "Job " + arrays[0] + " runs"
	if len(arrays) > 1 {
		jobs = "Jobs " + strings.Join(arrays, ", ") + " run"
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s %s, and job %s then writes the tables and the page. The logs are in %s.\nFor the results so far: %s\n",
		jobs, describe.Count(run.Chains, "chain"), summary, printable(filepath.Join(flags.out, slurm.LogDir)), followUp(cmd, "summary", flags.out))
	return nil
}
