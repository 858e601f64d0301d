package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/runfolder"
	"github.com/wishbone/wishbone/internal/tools/fit"
)

// fitTime is the default time limit of fit.
const fitTime = 5 * time.Minute

func fitCommand() *cobra.Command {
	var model modelFlags
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "fit DATA",
		Short: "Learn a network from a table, with no spec to write",
		Long: "Learn a network from a table: CSV and its kin, gzip, xlsx, or - for standard input.\n" +
			"Unless --draws is given, it samples as with --until-mcse 0.01 --max-time 5m.\n" +
			"The run folder gets report.html, and the model as spec.toml, to edit and run again.",
		Example: `  engine fit models/data/iris.csv
  engine fit models/data/iris.csv --group Species
  engine fit survey.xlsx --exclude age,gender --na -99
  engine fit models/data/simulated/diary.csv --subject id --day day --time beep
  engine fit correlations.csv --n 240`,
		Args: oneArgument("the data file"),
		RunE: func(cmd *cobra.Command, args []string) error { return asFlags(runFit(cmd, args[0], &model, &flags)) },
	}
	model.add(cmd)
	flags.addSettings(cmd)
	flags.addSampling(cmd)
	return cmd
}

func runFit(cmd *cobra.Command, file string, options *modelFlags, flags *runFlags) error {
	choice, source, err := options.choose(cmd, file)
	if err != nil {
		return err
	}
	settings := choice.Settings()
	if err := flags.apply(cmd, &settings); err != nil {
		return err
	}
	if given := cmd.Flags().Changed; !given("draws") && !given("max-time") {
		flags.maxTime = fitTime
	}
	name := "-"
	if !isPipe(file) {
		if name, err = filepath.Abs(file); err != nil {
			return err
		}
	}
	spec, err := engine.Parse(cmd.Context(), []byte(choice.Spec(name, settings)), ".", registry(cmd))
	if err != nil {
		return err
	}
	spec.Open = func(string) (io.ReadCloser, error) { return source() }
	model, err := compile(cmd, spec)
	if err != nil {
		return err
	}
	folder, err := runfolder.Create(cmd.Context(), flags.folder(file), model, flags.existing())
	if err != nil {
		return err
	}
	path, err := folder.SaveText("spec.toml", choice.Spec(folder.SpecName(name), settings))
	if err != nil {
		return err
	}
	printChoice(cmd, choice, path)
	return sample(cmd, folder, flags)
}

func printChoice(cmd *cobra.Command, choice *fit.Choice, path string) {
	var rows [][]string
	for _, reason := range append(choice.Reasons, fit.Reason{Topic: "spec", Text: path + ", to edit and give to engine run"}) {
		rows = append(rows, []string{reason.Topic + ":", reason.Text})
		eventsOf(cmd).send(choiceEvent{kind{"choice"}, reason.Topic, reason.Text})
	}
	if eventsOf(cmd) == nil {
		printTable(cmd.OutOrStdout(), rows[0], rows[1:])
	}
}

func initCommand() *cobra.Command {
	var model modelFlags
	var out string
	var force bool
	cmd := &cobra.Command{
		Use:   "init DATA",
		Short: "Write the spec that fit would run, with comments",
		Example: `  engine init survey.csv                  writes survey.toml
  engine init survey.csv --layer copula --out -`,
		Args: oneArgument("the data file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			choice, _, err := model.choose(cmd, args[0])
			if err != nil {
				return asFlags(err)
			}
			warnOfDoubts(cmd, choice.Doubts)
			if out == "" {
				out = stem(args[0]) + ".toml"
			}
			text := choice.Spec(pathFrom(filepath.Dir(out), args[0]), choice.Settings())
			if err := writeOutput(cmd, out, force, writeText(text)); err != nil || out == "-" {
				return err
			}
			printChoice(cmd, choice, out)
			return nil
		},
	}
	model.add(cmd)
	cmd.Flags().StringVar(&out, "out", "", "the spec `file`, or - for standard output (default: named after the data)")
	cmd.Flags().BoolVar(&force, "force", false, "overwrite that file")
	return cmd
}

// pathFrom names a file as a spec in dir must.
func pathFrom(dir, file string) string {
	if isPipe(file) {
		return "-"
	}
	absoluteDir, errDir := filepath.Abs(dir)
	absolute, errFile := filepath.Abs(file)
	relative, err := filepath.Rel(absoluteDir, absolute)
	if errors.Join(errDir, errFile, err) != nil || filepath.IsAbs(file) && !filepath.IsLocal(relative) {
		return filepath.ToSlash(absolute)
	}
	return filepath.ToSlash(relative)
}

func writeText(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

// writeOutput fills a new file, or standard output for "-".
func writeOutput(cmd *cobra.Command, path string, force bool, fill func(io.Writer) error) error {
	if path == "-" {
		return fill(cmd.OutOrStdout())
	}
	mode := os.O_EXCL
	if force {
		mode = os.O_TRUNC
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|mode, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return badInputf("%s exists; choose another --out, or overwrite it with --force", path)
	} else if err != nil {
		return err
	}
	if err := errors.Join(fill(file), file.Close()); err != nil {
		return fmt.Errorf("%s is incomplete: %w", path, err)
	}
	return nil
}
