package fit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/table"
)

// defaultTemporalPrior is the prior probability of an arrow, unless the variables are many.
const defaultTemporalPrior = 0.5

func (c *Choice) isRepeated() bool { return c.Table.Subject+c.Table.Day+c.Table.Time != "" }

// checkRepeated refuses what repeated measures do not combine with.
func (c *Choice) checkRepeated() error {
	t := &c.Table
	const flags = "--subject, --day and --time"
	switch {
	case c.TemporalPrior != "" && t.Time == "":
		return errors.New("--temporal-prior needs --time, to name the column that orders the rows")
	case t.TimeStep != "" && t.Time == "":
		return errors.New("--time-step needs --time, to name the column that orders the rows")
	case t.DateOrder != "" && t.Time == "":
		return errors.New("--date-order needs --time, to name the column that orders the rows")
	case !c.isRepeated():
		return nil
	case t.Day != "" && t.Time == "":
		return fmt.Errorf("--day only says where a series breaks, so it needs --time, for the column that orders the rows of a day; with one row a day, give --time %s in its place", t.Day)
	case c.TemporalPrior != "" && !between(c.TemporalPrior, 0, 1):
		return fmt.Errorf("--temporal-prior must be a probability strictly between 0 and 1; it is %q", c.TemporalPrior)
	case t.N > 0:
		return errors.New("a covariance matrix (--n) has no rows to belong to subjects or times; fit the rows, or leave out " + flags)
	case c.Layer != "" && c.Layer != "gaussian":
		return fmt.Errorf("repeated measures cannot yet be combined with --layer %s: their model is Gaussian. Leave out --layer (--transform rank-normal evens out skewed columns), "+
			"or keep one row for each subject with --where and leave out %s", c.Layer, flags)
	case len(t.Adjust)+len(t.Factor) > 0:
		return errors.New("repeated measures cannot yet be combined with --adjust or --factor. What is fixed for a subject, such as age, is in that subject's means already, " +
			"so it touches only the between network. Leave the covariates out with --exclude, compare their values with --group, or fit a file of residuals")
	case c.Group != "" && slices.Contains([]string{t.Subject, t.Day, t.Time}, c.Group):
		return fmt.Errorf("%q cannot be the group and also the subject, day or time; for a network of each subject, leave out --subject", c.Group)
	}
	return nil
}

// chooseRepeated takes the place of chooseLayer.
func (c *Choice) chooseRepeated(t *table.Table) error {
	c.Layer, c.hasMeans = "gaussian", len(t.Occasions.Subjects) > 1
	switch {
	case c.Table.Time == "" && !c.hasMeans:
		return fmt.Errorf("the column %q names only one subject, so there is no network between subjects; give --time for that subject's series, or leave out --subject", c.Table.Subject)
	case c.Table.Time == "":
		c.say("layer", "repeated measures: networks within subjects (G) and between them (between); --time would add a temporal one")
	case !c.hasMeans:
		c.say("layer", "one series: a temporal network, and one within occasions (G)")
	default:
		c.say("layer", "repeated measures: a temporal network, and networks within subjects (G) and between them (between)")
	}
	var coarse []string
	for _, column := range t.Columns {
		if isOrdinal(column, t.Rows) || hasHeavyTie(column, t.Rows) {
			coarse = append(coarse, column.Name)
		}
	}
	if coarse != nil {
		c.say("ratings", "few values or a heavy tie in %s, taken as Gaussian all the same: repeated measures have no copula yet. Expect somewhat weaker edges, most of all at a floor or ceiling",
			suggest.List(coarse))
	}
	if c.Table.Time != "" {
		c.TemporalPrior = number(cmp.Or(c.TemporalPrior, describe.Number(min(priorDegree/float64(c.Variables), defaultTemporalPrior), 2)))
		c.say("temporal prior", "%s for each arrow", c.TemporalPrior)
	}
	return nil
}

func (c *Choice) writeOccasions(s *specText) {
	for _, option := range [][3]string{
		{"subject", c.Table.Subject, "whose each row is"},
		{"day", c.Table.Day, "no lag crosses from one day to the next"},
		{"time", c.Table.Time, "orders the rows"},
		{"time_step", c.Table.TimeStep, "a row follows the one that is so much earlier"},
		{"date_order", c.Table.DateOrder, "dmy, mdy or ymd"},
	} {
		if option[1] != "" {
			s.key(option[0], quote(option[1]), option[2])
		}
	}
}

// writeRepeated writes the layer of a group, after the nodes of its subjects' means.
func (c *Choice) writeRepeated(s *specText, g group, prior string) {
	data := quote("data" + g.suffix)
	if c.hasMeans {
		graph := "between"
		if !c.SharedGraph {
			graph += g.suffix
		}
		if !c.SharedGraph || g.suffix == c.groups[0].suffix {
			s.node(graph, "graph", "the network of the subjects' means")
			s.key("edge_prior", prior, "")
			c.writeCommunities(s)
		}
		s.node("K_between"+g.suffix, "gwishart", "")
		s.key("graph", quote(graph), "")
		c.writeLevelWishart(s, g.scales.between, "the variance of the subjects' observed means")
		s.node("means"+g.suffix, "subjects", "each subject's latent means")
		s.key("precision", quote("K_between"+g.suffix), "")
		s.key("observed", data, "")
	}
	s.node("Z"+g.suffix, "repeated", "the rows, about their means")
	s.key("precision", quote("K"+g.suffix), "")
	s.key("observed", data, "")
	if c.hasMeans {
		s.key("means", quote("means"+g.suffix), "")
	}
	if c.Table.Time != "" {
		s.key("temporal_prior", c.TemporalPrior, "the prior probability of each arrow")
	}
}
