package fit

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// Settings returns the [run] table that suits the model.
func (c *Choice) Settings() engine.Settings {
	warmup := 1000
	switch {
	case c.Variables > 200:
		warmup = 200 // each iteration visits every pair
	case c.Variables > 50 && c.Layer == "gaussian":
		warmup = 400 // half of it has extra visits, and there are no latents to settle
	}
	return engine.Settings{Seed: 1, Chains: 4, Warmup: &warmup, UntilMCSE: 0.01}
}

// Spec returns the model as TOML that reads the given file.
func (c *Choice) Spec(file string, run engine.Settings) string {
	var s specText
	s.line("# A network model. Edit it, and sample it with: engine run FILE", "#")
	for _, reason := range c.Reasons {
		s.line("# " + reason.Topic + ": " + reason.Text)
	}
	s.writeRun(run)
	for _, g := range c.groups {
		c.writeData(&s, file, g)
	}
	if c.Layer == "dpmixture" {
		s.node("M", "dpmixture", "clusters of rows, each with its own network")
		s.key("observed", quote("data"), "")
		s.key("edge_prior", c.EdgePrior, "")
		c.writeCommunities(&s)
		c.writeWishart(&s)
		return s.String()
	}
	prior := c.writeEdgePrior(&s)
	var graphs []string
	for _, g := range c.groups {
		if !c.SharedGraph || graphs == nil {
			name := "G" + g.suffix
			if c.SharedGraph {
				name = "G"
			}
			graphs = append(graphs, name)
			s.node(name, "graph", "the network")
			s.key("edge_prior", prior, "the prior probability of each edge; lower is sparser")
			c.writeCommunities(&s)
		}
		s.node("K"+g.suffix, "gwishart", "the precision matrix, zero off the graph")
		s.key("graph", quote(graphs[len(graphs)-1]), "")
		c.writeLevelWishart(&s, g.scales.within, "each column's variance within subjects")
		if c.isRepeated() {
			c.writeRepeated(&s, g, prior)
			continue
		}
		s.node("Z"+g.suffix, c.Layer, "gaussian; copula for ordinal or skewed columns; studentt for outliers; counts")
		s.key("precision", quote("K"+g.suffix), "")
		s.key("observed", quote("data"+g.suffix), "")
		c.writeOffset(&s)
	}
	c.writeComparisons(&s, graphs)
	return s.String()
}

func (s *specText) writeRun(run engine.Settings) {
	s.line("", "[run]")
	s.key("seed", strconv.FormatInt(run.Seed, 10), "")
	s.key("chains", strconv.Itoa(run.Chains), "")
	s.key("warmup", strconv.Itoa(*run.Warmup), "iterations to discard from each chain")
	if run.UntilMCSE > 0 {
		s.key("until_mcse", strconv.FormatFloat(run.UntilMCSE, 'f', -1, 64), "sample until every edge is this precise; or give draws = 5000")
	}
	s.number("draws", run.Draws, "to keep from each chain")
	s.number("thin", run.Thin, "iterations for each draw")
}

func (c *Choice) writeData(s *specText, file string, g group) {
	t := c.Table
	s.line("", "[data."+key("data"+g.suffix)+"]")
	s.key("file", quote(file), "")
	s.list("columns", t.Columns)
	s.list("exclude", t.Exclude)
	if c.rare != nil && g.suffix == c.groups[0].suffix {
		s.line("# Left out as rare: " + strings.Join(c.rare, ", "))
	}
	if len(t.Columns)+len(t.Exclude) == 0 {
		s.line(`# Every numeric column is used. To choose, add columns = ["a", "b"] or exclude = ["c"].`)
	}
	c.writeOccasions(s)
	s.list("adjust", t.Adjust)
	s.list("factor", t.Factor)
	where := map[string]string{}
	maps.Copy(where, t.Where)
	if c.Group != "" {
		where[c.Group] = g.level
	}
	var conditions []string
	for _, column := range slices.Sorted(maps.Keys(where)) {
		conditions = append(conditions, key(column)+" = "+quote(where[column]))
	}
	if conditions != nil {
		s.key("where", "{ "+strings.Join(conditions, ", ")+" }", "")
	}
	s.key("transform", quote(t.Transform), "none, center, standardize or rank-normal")
	s.number("n", t.N, "the file is the covariance or correlation matrix of so many rows")
	for _, option := range [][2]string{
		{"missing", t.Missing}, {"delimiter", t.Delimiter}, {"decimal", t.Decimal}, {"encoding", t.Encoding}, {"sheet", t.Sheet},
	} {
		if option[1] != "" {
			s.key(option[0], quote(option[1]), "")
		}
	}
	if t.Header != nil {
		s.key("header", strconv.FormatBool(*t.Header), "")
	}
	if t.Skip != nil {
		s.key("skip", strconv.Itoa(*t.Skip), "")
	}
	s.number("header_rows", t.HeaderRows, "the first holds the names")
	if t.Transpose {
		s.key("transpose", "true", "the file has its variables in rows")
	}
	if t.Literal {
		s.key("literal", "true", "CSV from a program: names and quoted text stand as they are")
	}
	s.list("na", t.NA)
	s.list("levels", t.Levels)
	s.list("accept", t.Accept)
}
