// Package fit chooses a network model for a table, and writes it as a spec with comments.
package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/table"
)

// Options are the user's choices. What is left out is chosen from the data.
type Options struct {
	Table table.Options
	// Layer is "gaussian", "copula", "studentt", "counts" or "dpmixture".
	Layer string
	// Ordinal names columns that a client knows to hold ordered categories, however many.
	Ordinal []string
	// Offset names the column of each row's depth, and MinPrevalence is the share of the rows in which
	// a column must be above zero. Both are for counts.
	Offset, MinPrevalence string
	// EdgePrior is a probability, "learn" or "blocks".
	EdgePrior string
	// DF and Scale are those of the G-Wishart prior. Scale is a number, or "learn".
	DF, Scale string
	// Group names a column whose values each get a precision matrix, and unless SharedGraph is set, a graph.
	Group       string
	SharedGraph bool
	// Communities are those of the bridge measures. Each is a CSV file of variable,community, or NAME=q1:q5,PHQ*.
	Communities []string
	// ContrastThreshold is the size above which a difference between groups counts.
	ContrastThreshold string
	// TemporalPrior is the probability of an arrow of the temporal network.
	TemporalPrior string
}

// Choice is a complete set of options, with the reasons for them.
type Choice struct {
	Options
	Variables int
	// Reasons says what was chosen and why, a topic to a line.
	Reasons []Reason
	// Notices are those of reading the table that running the spec will not repeat.
	Notices []string
	// Doubts are those about the whole table.
	Doubts []engine.DataWarning
	groups []group
	given  communities
	// hasMeans says that the rows belong to several subjects.
	hasMeans bool
	rare     []string // the columns of counts that were filtered out, in quotes
}

// Reason explains one choice.
type Reason struct{ Topic, Text string }

// Choose reads the table and completes the options.
func Choose(ctx context.Context, source table.Source, options Options) (*Choice, error) {
	c := &Choice{Options: options, groups: []group{{}}}
	if err := c.prepareCounts(); err != nil {
		return nil, err
	}
	if c.Table.Transform == "" {
		c.Table.Transform = "standardize"
	}
	if err := c.check(); err != nil {
		return nil, err
	}
	if err := c.checkRepeated(); err != nil {
		return nil, err
	}
	if err := c.checkCovariates(); err != nil {
		return nil, err
	}
	reading := c.Table
	if c.Group != "" {
		reading.Group = c.Group
		reading.Exclude = append(slices.Clone(reading.Exclude), c.Group)
		reading.Columns = slices.DeleteFunc(slices.Clone(reading.Columns), func(name string) bool { return name == c.Group })
	}
	reading.Guess = true
	t, err := table.Read(ctx, source, reading)
	if option, ok := errors.AsType[*table.OptionError](err); ok && option.Key == "exclude" && c.Group != "" &&
		strings.Contains(option.Error(), "no column "+strconv.Quote(c.Group)) {
		option.Key = "group" // the user did not exclude it
	}
	if err != nil {
		return nil, err
	}
	c.Table = t.Guessed
	guesses := t.Guesses
	if c.Layer == counts {
		if t, err = c.chooseCounts(ctx, source, t); err != nil {
			return nil, err
		}
	}
	for _, doubt := range t.Doubts {
		c.Doubts = append(c.Doubts, engine.DataWarning(doubt))
	}
	for _, guess := range guesses {
		c.say(guess.Topic, "%s", guess.Text)
	}
	if err := c.describeData(ctx, t); err != nil {
		return nil, &table.FileError{Name: c.Table.Name, Err: err}
	}
	c.chooseCovariates(t)
	if c.isRepeated() {
		if err := c.chooseRepeated(t); err != nil {
			return nil, err
		}
	} else {
		c.chooseLayer(t)
	}
	c.choosePriors()
	if err := c.chooseCommunities(t); err != nil {
		return nil, err
	}
	if c.Group != "" {
		// Every group must have the same columns, whatever its own rows look like.
		c.Table.Columns, c.Table.Exclude, c.Notices = t.Names(), nil, append(c.Notices, t.Notices...)
		if err := c.chooseGroups(ctx, source, t); err != nil {
			return nil, err
		}
	}
	return c, c.chooseLevelScales(ctx, t)
}

func (c *Choice) check() error {
	layers := []string{"gaussian", "copula", "studentt", counts, "dpmixture"}
	switch {
	case c.Layer != "" && !slices.Contains(layers, c.Layer):
		return fmt.Errorf("unknown --layer %q; %s", c.Layer, suggest.Hint(c.Layer, layers))
	case c.SharedGraph && c.Group == "":
		return errors.New("--shared-graph needs --group, to name the column that holds the groups")
	case c.Table.N > 0 && (c.Group != "" || c.Layer != "" && c.Layer != "gaussian"):
		return errors.New("a covariance matrix (--n) has no rows, so it takes neither --group nor a --layer other than gaussian")
	}
	return errors.Join(c.checkPriors(), c.checkContrast())
}

func (c *Choice) say(topic, format string, args ...any) {
	c.Reasons = append(c.Reasons, Reason{topic, fmt.Sprintf(format, args...)})
}

func (c *Choice) describeData(ctx context.Context, t *table.Table) error {
	c.Variables = len(t.Columns)
	if c.Variables < 2 {
		cure := "if the file was misread, set delimiter or decimal"
		if c.Table.Literal {
			cure = "give the variables as numbers or ordered categories"
		}
		return fmt.Errorf("a network needs two or more numeric columns that vary, and there is only %q (%s)",
			t.Columns[0].Name, strings.Join(append(t.Notices, cure), "; "))
	}
	if c.Table.N > 0 {
		c.say("data", "a matrix of %d variables, from %d rows", c.Variables, t.Rows)
		return nil
	}
	if t.IsSymmetric(ctx) {
		return errors.New("this is a covariance or correlation matrix, not rows of data; give the number of rows behind it with --n")
	}
	c.say("data", "%s of %d variables; transform %s", describe.Count(t.Rows, "row"), c.Variables, c.Table.Transform)
	if t.Missing > 0 {
		c.say("gaps", "%s, imputed in the chain (--missing drop leaves out their rows)", describe.Count(t.Missing, "missing cell"))
	}
	return nil
}
