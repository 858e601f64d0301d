package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/base/text"
)

// Source opens a data file. It may be called many times, and at once.
type Source func() (io.ReadCloser, error)

// Workbook calls row for each row, blank ones too, of a sheet of an xlsx file.
// An empty sheet name asks for the only sheet that holds data.
// A cell that has no value to give, although it is not missing, comes as the text of a Fault.
type Workbook func(ctx context.Context, file []byte, sheet string, row func(cells []string) error) error

// Options says what to take from a file, and settles what detection cannot.
// The spec key of each option is its name in lower case.
type Options struct {
	Name      string            // of the file, for messages
	Columns   []string          // default: all numeric ones
	Exclude   []string          // left out of the default
	Where     map[string]string // keeps the rows whose cell equals the text, or the number
	Missing   string            // "impute" (the default; gaps stay NaN) or "drop"
	Transform string            // "none" (the default), "center", "standardize" or "rank-normal"

	Delimiter string   // one character, or "tab" or "space"
	Decimal   string   // "." or ","
	Encoding  string   // a web or IANA name
	Sheet     string   // a name, or a number from 1
	Header    *bool    // whether the first row holds names
	Skip      *int     // lines above the table
	NA        []string // further marks of a missing value

	// Adjust and Factor name covariates, which are not variables. Those in Factor, and those of text, are labels.
	// A row with a gap in one is left out.
	Adjust, Factor []string

	// Subject, Day and Time name the columns that arrange repeated measures, which are not variables.
	// A row with a gap in one is left out.
	Subject, Day, Time string
	// TimeStep is the distance from a row to the one that follows it: a number, a duration such as "90min", or "next".
	TimeStep string
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 03/04/05.
	DateOrder string
	// Group names a column by whose values the rows will be read apart, so that times may repeat across them.
	// It has no key, and [Table.Occasions] is then not fit for a model.
	Group string

	// Literal says that the file is CSV from a program. Its format is not detected, names are kept
	// as they stand, and the only marks of a gap are an empty cell, a bare NA and those of NA.
	Literal bool
	// HeaderRows is the number of rows above the data, of which the first holds the names. 0 means one.
	HeaderRows int
	// Transpose says that the file has its variables in rows.
	Transpose bool
	// Levels holds orders of words, each from the lowest up and between commas. A column whose words all
	// belong to one is read as their ranks.
	Levels []string
	// Accept names doubts that the user has considered: a code, or a code, a colon and a column.
	Accept []string

	// Guess lets Read go beyond the options, and say in [Table.Guessed] and [Table.Guesses] how.
	// It has no key: a spec is read as it is written.
	Guess bool
	// Counts says that the variables are counts, so that less is taken for an identifier. It has no key either.
	Counts bool

	// N, if positive, says that the file is the covariance or correlation
	// matrix of N rows.
	N int

	Workbook Workbook // nil: xlsx is refused
}

// OptionError is an error that is the fault of the option with spec key Key.
type OptionError struct {
	Key string
	Err error
}

func (e *OptionError) Error() string { return e.Err.Error() }
func (e *OptionError) Unwrap() error { return e.Err }

func optionErrorf(key, format string, args ...any) error {
	return &OptionError{Key: key, Err: fmt.Errorf(format, args...)}
}

const (
	center      = "center"
	standardize = "standardize"
	rankNormal  = "rank-normal"
	drop        = "drop"
)

func (o *Options) check() error {
	if err := errors.Join(
		o.checkAccept(),
		o.checkOccasions(),
		oneOf("missing", o.Missing, "impute", drop),
		oneOf("transform", o.Transform, "none", center, standardize, rankNormal),
	); err != nil {
		return err
	}
	if o.Decimal != "" && o.Decimal != "." && o.Decimal != "," {
		return optionErrorf("decimal", `decimal is %q; it must be "." or ","`, o.Decimal)
	}
	if o.Delimiter != "" && o.delimiter() == 0 {
		return optionErrorf("delimiter", `delimiter is %q; it must be one ASCII sign such as "," or ";", or "tab" or "space"`, o.Delimiter)
	}
	if o.Encoding != "" {
		if _, err := text.Lookup(o.Encoding); err != nil {
			return &OptionError{Key: "encoding", Err: err}
		}
	}
	if o.Skip != nil && *o.Skip < 0 {
		return optionErrorf("skip", "skip is %d; it must be 0 or more", *o.Skip)
	}
	if o.HeaderRows < 0 {
		return optionErrorf("header_rows", "header_rows is %d; it must be 1 or more", o.HeaderRows)
	}
	if o.HeaderRows > 0 && o.Header != nil && !*o.Header {
		return optionErrorf("header_rows", "header_rows = %d and header = false contradict each other; leave one out", o.HeaderRows)
	}
	if o.N > 0 && len(o.Adjust)+len(o.Factor) > 0 {
		return optionErrorf("n", "a covariance or correlation matrix has no rows to adjust; remove adjust and factor, or give the rows")
	}
	if o.N < 0 || o.N == 1 {
		return optionErrorf("n", "n is %d; a covariance matrix needs at least 2 rows of data", o.N)
	}
	return nil
}

func oneOf(key, value string, valid ...string) error {
	if value == "" || slices.Contains(valid, value) {
		return nil
	}
	return optionErrorf(key, "unknown %s = %q; %s", key, value, suggest.Hint(value, valid))
}

// delimiter returns 0 if the option is unset or invalid.
func (o *Options) delimiter() byte {
	switch d := o.Delimiter; {
	case d == "tab" || d == `\t`:
		return '\t'
	case d == "space":
		return ' '
	case len(d) == 1 && d[0] < utf8.RuneSelf && d != `"` && d != "\n" && d != "\r":
		return d[0]
	}
	return 0
}

func (o *Options) scales() bool { return o.Transform == standardize || o.Transform == rankNormal }

// named puts the file's name before an error.
func (o *Options) named(err error) error {
	if err == nil || o.Name == "" {
		return err
	}
	return &FileError{o.Name, err}
}

// FileError is an error in reading the file that [Options.Name] names.
type FileError struct {
	Name string
	Err  error
}

func (e *FileError) Error() string { return e.Name + ": " + e.Err.Error() }
func (e *FileError) Unwrap() error { return e.Err }
