package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/wishbone/wishbone/internal/output/describe"
)

// priorDegree is the number of neighbours that the default edge prior expects of a variable.
const priorDegree = 5

// The words that stand in place of a number.
const (
	learn  = "learn"
	blocks = "blocks"
)

// between reports whether text is a number strictly between low and high.
func between(text string, low, high float64) bool {
	x, err := strconv.ParseFloat(text, 64)
	return err == nil && x > low && x < high
}

// number rewrites one that has been checked in a form that TOML takes.
func number(text string) string {
	x, _ := strconv.ParseFloat(text, 64)
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (c *Choice) learnsEdgePrior() bool { return c.EdgePrior == learn || c.EdgePrior == blocks }

func (c *Choice) checkPriors() error {
	switch {
	case c.EdgePrior != "" && !c.learnsEdgePrior() && !between(c.EdgePrior, 0, 1):
		return fmt.Errorf("--edge-prior must be a probability strictly between 0 and 1, learn or blocks; it is %q", c.EdgePrior)
	case c.DF != "" && !between(c.DF, 2, math.Inf(1)):
		return fmt.Errorf("--df must be a number above 2, such as the default 3; it is %q", c.DF)
	case c.Scale != "" && c.Scale != learn && !between(c.Scale, 0, math.Inf(1)):
		return fmt.Errorf("--scale must be a number above 0, or learn; it is %q", c.Scale)
	case c.Layer == "dpmixture" && (c.Group != "" || c.learnsEdgePrior() || c.Scale == learn):
		return errors.New("--layer dpmixture finds its own groups under a fixed prior; leave out --group, and give numbers to --edge-prior and --scale")
	}
	return nil
}

func (c *Choice) choosePriors() {
	switch c.EdgePrior {
	case learn:
		c.say("edge prior", "learned, from a uniform prior")
	case blocks:
		c.say("edge prior", "a block model: the variables fall into blocks, and each pair of blocks has its own edge probability")
	default:
		prior, err := strconv.ParseFloat(c.EdgePrior, 64)
		digits := -1
		if err != nil {
			prior, digits = math.Min(priorDegree/float64(c.Variables-1), 0.5), 2
		}
		c.EdgePrior = strconv.FormatFloat(prior, 'g', digits, 64)
		neighbours := describe.Number(prior*float64(c.Variables-1), 2) + " neighbours"
		if neighbours == "1 neighbours" {
			neighbours = "1 neighbour"
		}
		c.say("edge prior", "%s, which expects each variable to have %s", c.EdgePrior, neighbours)
	}
	if c.Scale == learn {
		c.say("G-Wishart", "df %s, and a scale that is learned for each variable", c.df())
	} else if c.DF+c.Scale != "" {
		c.say("G-Wishart", "df %s and scale %s", c.df(), c.scale())
	}
}

func (c *Choice) df() string { return number(cmp.Or(c.DF, "3")) }

func (c *Choice) scale() string {
	if c.Scale == learn {
		return quote(learn)
	}
	return number(cmp.Or(c.Scale, "1"))
}

// writeEdgePrior writes the node that a learned prior needs, and returns the value of a graph's edge_prior.
func (c *Choice) writeEdgePrior(s *specText) string {
	switch c.EdgePrior {
	case learn:
		s.node("density", "beta", "the prior probability of each edge")
		s.line("a = 1", "b = 1")
		return quote("density")
	case blocks:
		s.node(blocks, blocks, "a stochastic block model of the edges")
		return quote(blocks)
	}
	return c.EdgePrior
}

func (c *Choice) writeWishart(s *specText) {
	s.key("df", c.df(), "3, with scale = 1, is a weak prior for standardised data")
	s.key("scale", c.scale(), "")
}
