// Package fit chooses a network model for a table, and writes it as a spec with comments.
package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/table"
)

const (
	// ordinalLevels is the most distinct values that a column may have and count as ordinal.
	ordinalLevels = 10
	// priorDegree is the number of neighbours that the default edge prior expects of a variable.
	priorDegree = 5
	maxGroups   = 20
)

// Options are the user's choices. What is left out is chosen from the data.
type Options struct {
	Table table.Options
	// Layer is "gaussian", "copula", "studentt" or "dpmixture".
	Layer string
	// EdgePrior is a probability, or "learn".
	EdgePrior string
	// Group names a column whose values each get a precision matrix, and unless SharedGraph is set, a graph.
	Group       string
	SharedGraph bool
}

// Choice is a complete set of options, with the reasons for them.
type Choice struct {
	Options
	Variables int
	// Reasons says what was chosen and why, a topic to a line.
	Reasons []Reason
	// Notices are those of reading the table that running the spec will not repeat.
	Notices []string
	groups  []group
}

// Reason explains one choice.
type Reason struct{ Topic, Text string }

type group struct{ level, suffix string }

// Choose reads the table and completes the options.
func Choose(ctx context.Context, source table.Source, options Options) (*Choice, error) {
	c := &Choice{Options: options, groups: []group{{}}}
	if c.Table.Transform == "" {
		c.Table.Transform = "standardize"
	}
	if err := c.check(); err != nil {
		return nil, err
	}
	reading := c.Table
	if c.Group != "" {
		reading.Exclude = append(slices.Clone(reading.Exclude), c.Group)
		reading.Columns = slices.DeleteFunc(slices.Clone(reading.Columns), func(name string) bool { return name == c.Group })
	}
	t, err := table.Read(ctx, source, reading)
	if err != nil {
		return nil, err
	}
	if err := c.describeData(ctx, t); err != nil {
		return nil, fmt.Errorf("%s: %w", c.Table.Name, err)
	}
	c.chooseLayer(t)
	c.chooseEdgePrior()
	if c.Group != "" {
		// Every group must have the same columns, whatever its own rows look like.
		c.Table.Columns, c.Table.Exclude, c.Notices = t.Names(), nil, t.Notices
		err = c.chooseGroups(ctx, t)
	}
	return c, err
}

func (c *Choice) check() error {
	layers := []string{"gaussian", "copula", "studentt", "dpmixture"}
	prior, err := strconv.ParseFloat(c.EdgePrior, 64)
	switch {
	case c.Layer != "" && !slices.Contains(layers, c.Layer):
		return fmt.Errorf("unknown --layer %q; %s", c.Layer, suggest.Hint(c.Layer, layers))
	case c.EdgePrior != "" && c.EdgePrior != "learn" && (err != nil || !(prior > 0 && prior < 1)):
		return fmt.Errorf("--edge-prior must be a probability strictly between 0 and 1, or learn; it is %q", c.EdgePrior)
	case c.Layer == "dpmixture" && (c.Group != "" || c.EdgePrior == "learn"):
		return errors.New("--layer dpmixture finds its own groups under a fixed edge prior; leave out --group and --edge-prior learn")
	case c.SharedGraph && c.Group == "":
		return errors.New("--shared-graph needs --group, to name the column that holds the groups")
	case c.Table.N > 0 && (c.Group != "" || c.Layer != "" && c.Layer != "gaussian"):
		return errors.New("a covariance matrix (--n) has no rows, so it takes neither --group nor a --layer other than gaussian")
	}
	return nil
}

func (c *Choice) say(topic, format string, args ...any) {
	c.Reasons = append(c.Reasons, Reason{topic, fmt.Sprintf(format, args...)})
}

func (c *Choice) describeData(ctx context.Context, t *table.Table) error {
	c.Variables = len(t.Columns)
	if c.Variables < 2 {
		return fmt.Errorf("a network needs two or more numeric columns that vary, and there is only %q (%s)",
			t.Columns[0].Name, strings.Join(append(t.Notices, "if the file was misread, set delimiter or decimal"), "; "))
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

// isOrdinal asks for repeats, so that a short column of measurements is not taken for ratings.
func isOrdinal(c table.Column, rows int) bool {
	return c.Levels >= 2 && c.Levels <= ordinalLevels && rows-c.Missing >= 3*c.Levels
}

func (c *Choice) chooseLayer(t *table.Table) {
	var ordinal []string
	for _, column := range t.Columns {
		if isOrdinal(column, t.Rows) {
			ordinal = append(ordinal, strconv.Quote(column.Name))
		}
	}
	switch {
	case c.Layer != "":
		c.say("layer", "%s, as asked", c.Layer)
	case ordinal != nil:
		c.Layer = "copula"
		c.say("layer", "copula, because of %s with at most %d values, such as %s", describe.Count(len(ordinal), "column"), ordinalLevels, ordinal[0])
	default:
		c.Layer = "gaussian"
		c.say("layer", "gaussian, because no column is ordinal or binary")
	}
}

func (c *Choice) chooseEdgePrior() {
	if c.EdgePrior == "learn" {
		c.say("edge prior", "learned, from a uniform prior")
		return
	}
	prior, err := strconv.ParseFloat(c.EdgePrior, 64)
	digits := -1
	if err != nil {
		prior, digits = math.Min(priorDegree/float64(c.Variables-1), 0.5), 2
	}
	c.EdgePrior = strconv.FormatFloat(prior, 'g', digits, 64)
	c.say("edge prior", "%s, which expects each variable to have %s neighbours", c.EdgePrior, describe.Number(prior*float64(c.Variables-1), 2))
}

func (c *Choice) chooseGroups(ctx context.Context, t *table.Table) error {
	codes, levels, err := t.Factor(ctx, c.Group)
	if err != nil {
		return err
	}
	if len(levels) < 2 || len(levels) > maxGroups {
		return fmt.Errorf("--group needs a column with 2 to %d values, and %q has %d", maxGroups, c.Group, len(levels))
	}
	sizes := make([]int, len(levels)+1)
	for _, code := range codes {
		sizes[code]++
	}
	if sizes[0] > 0 {
		c.Notices = append(c.Notices, fmt.Sprintf("left out for want of a value in %q: %s", c.Group, describe.Count(sizes[0], "row")))
	}
	c.groups = nil
	var described []string
	for i, level := range levels {
		if sizes[i+1] < 2 {
			return fmt.Errorf("only one row has %q in the column %q, and a group needs two or more; correct or delete that row", level, c.Group)
		}
		c.groups = append(c.groups, group{level, c.suffix(level)})
		described = append(described, fmt.Sprintf("%s (%d)", level, sizes[i+1]))
	}
	graphs := "each with its own graph"
	if c.SharedGraph {
		graphs = "on one graph"
	}
	c.say("groups", "%s, %s", strings.Join(described, ", "), graphs)
	return nil
}

// suffix turns a group's value into the end of a node's name. Names become file names, so letter case does not set two apart.
func (c *Choice) suffix(level string) string {
	words := strings.FieldsFunc(level, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	name := []rune(strings.Join(words, "_"))
	suffix := "_" + string(name[:min(len(name), 20)])
	for suffix == "_" || slices.ContainsFunc(c.groups, func(g group) bool { return strings.EqualFold(g.suffix, suffix) }) {
		suffix += strconv.Itoa(len(c.groups) + 1)
	}
	return suffix
}
