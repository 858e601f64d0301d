package main

import (
	"context"
	"errors"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/table"
	"github.com/wishbone/wishbone/internal/tools/fit"
)

// modelFlags are the flags from which fit and init make a spec.
type modelFlags struct {
	fit.Options
	header bool
	skip   int
}

func (f *modelFlags) add(cmd *cobra.Command) {
	flags, t := cmd.Flags(), &f.Table
	flags.SortFlags = false
	flags.StringSliceVar(&t.Columns, "columns", nil, "the variables' `names`, between commas (default: every numeric column)")
	flags.StringSliceVar(&t.Exclude, "exclude", nil, "`names` of columns to leave out")
	flags.StringToStringVar(&t.Where, "where", nil, "keep the rows with this `column=value`")
	where := flags.Lookup("where")
	where.Value = whereFlag{where.Value, &t.Where}
	flags.StringSliceVar(&t.Adjust, "adjust", nil, "`names` of covariates to regress out; one of text enters as indicators")
	flags.StringSliceVar(&t.Factor, "factor", nil, "`names` of covariates whose numbers are codes with no order")
	flags.StringVar(&t.Subject, "subject", "", "for repeated measures: the `column` that says whose each row is")
	flags.StringVar(&t.Day, "day", "", "a `column` of days or sessions, which no lag crosses")
	flags.StringVar(&t.Time, "time", "", "the `column` of numbers, dates or clock times that orders the rows, for a temporal network")
	flags.StringVar(&t.TimeStep, "time-step", "", "the `lag` of the temporal network, such as 1, 90min or 1week, or next for the next row (default: detected)")
	flags.StringVar(&t.DateOrder, "date-order", "", "the `order` in dates such as 03/04/05: dmy, mdy or ymd (default: detected)")
	flags.StringVar(&f.TemporalPrior, "temporal-prior", "", "the prior `probability` of an arrow (default: 5 arrows into each variable, at most 0.5)")
	flags.StringVar(&f.Group, "group", "", "a `column` whose values each get a network")
	flags.BoolVar(&f.SharedGraph, "shared-graph", false, "give the groups one graph, with strengths of their own")
	flags.StringVar(&f.ContrastThreshold, "contrast-threshold", "", "the `size` above which a difference of partial correlations between groups counts (default 0.1)")
	flags.StringVar(&f.Layer, "layer", "", "the `model` of the rows: gaussian, copula, studentt, counts or dpmixture (default: copula if a column is ordinal)")
	flags.StringSliceVar(&f.Ordinal, "ordinal", nil, "for a client: `names` of columns that hold ordered categories")
	flags.Lookup("ordinal").Hidden = true
	flags.StringVar(&f.Offset, "offset", "", "for counts: the `column` of each row's depth (default: a free depth for each row)")
	flags.StringVar(&f.MinPrevalence, "min-prevalence", "", "for counts: keep the columns that are above zero in this `share` of the rows (default 0.1)")
	flags.StringVar(&f.EdgePrior, "edge-prior", "", "the prior `probability` of an edge, learn or blocks (default: 5 neighbours each, at most 0.5)")
	flags.StringVar(&f.DF, "df", "", "the G-Wishart prior's degrees of freedom, a `number` above 2 (default 3)")
	flags.StringVar(&f.Scale, "scale", "", "the G-Wishart prior's scale, a `number` or learn (default 1)")
	flags.StringArrayVar(&f.Communities, "communities", nil, "for the bridge measures: `name=q1:q5,PHQ*`, repeated, or a CSV file of variable,community (default: those found)")
	flags.IntVar(&t.N, "n", 0, "the file is the covariance or correlation matrix of so many `rows`")
	flags.StringVar(&t.Transform, "transform", "", "the `way` to scale columns: standardize (default), rank-normal, center or none")
	flags.StringVar(&t.Missing, "missing", "", "the `way` to treat gaps: impute (default) or drop")
	flags.StringArrayVar(&t.NA, "na", nil, "a further `mark` of a missing value; may be repeated")
	flags.StringVar(&t.Delimiter, "delimiter", "", "the `sign` between cells, or tab or space (default: detected)")
	flags.StringVar(&t.Decimal, "decimal", "", "the decimal `mark` (default: detected)")
	flags.StringVar(&t.Encoding, "encoding", "", "the `name` of the text encoding (default: detected)")
	flags.BoolVar(&f.header, "header", false, "the first row holds names; or --header=false (default: detected)")
	flags.IntVar(&f.skip, "skip", 0, "the number of `lines` above the table (default: detected)")
	flags.IntVar(&t.HeaderRows, "header-rows", 0, "the number of `rows` above the data, of which the first holds the names")
	flags.BoolVar(&t.Transpose, "transpose", false, "the file has its variables in rows")
	flags.StringArrayVar(&t.Levels, "levels", nil, "answers in `words`, between commas and from the lowest up; may be repeated")
	flags.StringArrayVar(&t.Accept, "accept", nil, "the `code` of a doubt about the data that you have considered; may be repeated")
	flags.BoolVar(&t.Literal, "literal", false, "the file is CSV from a program: detect nothing, and keep names and quoted text as they stand")
	flags.StringVar(&t.Sheet, "sheet", "", "the `name` or number of a workbook's sheet")
}

// choose reads the file and completes the flags.
func (f *modelFlags) choose(cmd *cobra.Command, file string) (*fit.Choice, table.Source, error) {
	options, given := f.Options, cmd.Flags().Changed
	options.Table.Name, options.Table.Workbook = file, registry(cmd).ReadWorkbook
	if given("header") {
		options.Table.Header = &f.header
	}
	if given("skip") {
		options.Table.Skip = &f.skip
	}
	if given("n") && f.Table.N < 2 {
		return nil, nil, badInputf("--n must be at least 2, not %d", f.Table.N)
	}
	if strings.EqualFold(file[max(len(file)-5, 0):], ".toml") {
		return nil, nil, badInputf("%s looks like a spec, and this command takes a table; use engine run", file)
	}
	source := func() (io.ReadCloser, error) { return os.Open(file) }
	if isPipe(file) {
		options.Table.Name, source = "standard input", spool(cmd, file)
	}
	choice, err := promptly(cmd.Context(), func() (*fit.Choice, error) { return fit.Choose(cmd.Context(), source, options) })
	if errors.Is(err, context.Canceled) {
		return nil, nil, err
	} else if err != nil {
		return nil, nil, badInputf("%w", err)
	}
	warn(cmd, choice.Notices...)
	return choice, source, nil
}

const optionKeys = `(header_rows|time_step|date_order|transpose|levels|accept|columns|exclude|where|missing|transform|na|delimiter|decimal|encoding|header|skip|sheet|n)`

const quotedText = `"(?:[^"\\]|\\.)*"`

var (
	optionWithValue = regexp.MustCompile(`\b` + optionKeys + ` = (\[` + quotedText + `(?:, ` + quotedText + `)*\]|` + quotedText + `|\w+)`)
	optionValue     = regexp.MustCompile(quotedText + `|\w+`)
	optionList      = regexp.MustCompile(`\b(set|with) ` + optionKeys + `\b((,| or) ` + optionKeys + `\b)*`)
	optionKey       = regexp.MustCompile(` ` + optionKeys + `\b`)
)

// asFlags rewords advice about a spec's keys for someone who has only flags.
func asFlags(err error) error {
	if _, ok := errors.AsType[*engine.SpecError](err); !ok {
		return err
	}
	text := optionWithValue.ReplaceAllStringFunc(err.Error(), func(setting string) string {
		key, values, _ := strings.Cut(setting, " = ")
		flag := "--" + strings.ReplaceAll(key, "_", "-") + "="
		return flag + strings.Join(optionValue.FindAllString(values, -1), " "+flag)
	})
	text = optionList.ReplaceAllStringFunc(text, func(list string) string { return optionKey.ReplaceAllString(list, " --$1") })
	return reworded{err, strings.ReplaceAll(text, "--header_rows", "--header-rows")}
}

// reworded is an error with another message.
type reworded struct {
	error
	message string
}

func (r reworded) Error() string { return r.message }
func (r reworded) Unwrap() error { return r.error }
