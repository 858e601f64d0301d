package main

import (
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/runfolder"
)

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run SPEC",
		Short: "Sample the model in a TOML spec",
		Long:  "Sample the model in a TOML spec, and write the draws and tables to a run folder.\nFlags override the spec's [run] table.",
		Example: `  engine run models/iris.toml
  engine run models/genes.toml --out runs/genes --chains 2 --seed 7`,
		Args: oneArgument("the spec"),
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := loadModel(cmd, args[0], func(spec *engine.Spec) error { return flags.apply(cmd, &spec.Run) })
			if err != nil {
				return err
			}
			return sample(cmd, model, flags.folder(args[0]), &flags)
		},
	}
	flags.add(cmd)
	return cmd
}

// loadModel loads a spec, lets edit change it if edit is not nil, compiles it and prints its warnings.
func loadModel(cmd *cobra.Command, file string, edit func(*engine.Spec) error) (*engine.Model, error) {
	registry := registry(cmd)
	spec, err := engine.LoadFile(cmd.Context(), file, registry)
	if err == nil && edit != nil {
		err = edit(spec)
	}
	if err != nil {
		return nil, err
	}
	model, err := spec.Compile(cmd.Context(), registry)
	if err != nil {
		return nil, err
	}
	printWarnings(cmd.ErrOrStderr(), model.Plan().Warnings)
	return model, nil
}

// folder is --out, or else a folder named after the input.
func (f *runFlags) folder(input string) string {
	if f.out != "" {
		return f.out
	}
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(input), ".-"), ".")
	if name == "" {
		name = "run"
	}
	if f.force {
		return filepath.Join("runs", name)
	}
	return runfolder.Unused(filepath.Join("runs", name))
}

func sample(cmd *cobra.Command, model *engine.Model, dir string, flags *runFlags) error {
	folder, err := runfolder.Create(dir, model, flags.force)
	if err != nil {
		return err
	}
	display := newProgress(cmd.ErrOrStderr(), flags.quiet)
	result, err := folder.Run(cmd.Context(), engine.RunOptions{Threads: flags.threads, Progress: display.update})
	display.close()
	if err != nil {
		return err
	}
	printResult(cmd.OutOrStdout(), result, dir)
	printWarnings(cmd.ErrOrStderr(), result.Warnings)
	return nil
}
