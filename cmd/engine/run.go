package main

import (
	"io"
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
			folder, err := runfolder.Create(flags.folder(args[0]), model, flags.force)
			if err != nil {
				return err
			}
			return sample(cmd, folder, &flags)
		},
	}
	flags.add(cmd)
	return cmd
}

// loadModel loads a spec, lets edit change it if edit is not nil, and compiles it. The file "-" in it is standard input.
func loadModel(cmd *cobra.Command, file string, edit func(*engine.Spec) error) (*engine.Model, error) {
	spec, err := engine.LoadFile(cmd.Context(), file, registry(cmd))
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
	model, err := spec.Compile(cmd.Context(), registry(cmd))
	if err != nil {
		return nil, err
	}
	printWarnings(cmd.ErrOrStderr(), model.Plan().Warnings)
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

// folder is --out, or else a folder named after the input.
func (f *runFlags) folder(input string) string {
	switch {
	case f.out != "":
		return f.out
	case f.force:
		return filepath.Join("runs", stem(input))
	}
	return runfolder.Unused(filepath.Join("runs", stem(input)))
}

func sample(cmd *cobra.Command, folder *runfolder.Folder, flags *runFlags) error {
	display := newProgress(cmd.ErrOrStderr(), flags.quiet)
	result, err := folder.Run(cmd.Context(), engine.RunOptions{Threads: flags.threads, Progress: display.update})
	display.close()
	if err != nil {
		return err
	}
	printResult(cmd.OutOrStdout(), result, folder.Dir())
	printWarnings(cmd.ErrOrStderr(), result.Warnings)
	return nil
}
