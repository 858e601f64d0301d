package fit

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/wishbone/wishbone/internal/model/contrast"
)

func (c *Choice) checkContrast() error {
	threshold, err := strconv.ParseFloat(c.ContrastThreshold, 64)
	switch {
	case c.ContrastThreshold == "":
		return nil
	case c.Group == "":
		return errors.New("--contrast-threshold needs --group, to name the column that holds the groups")
	case err != nil || !(threshold >= 0 && threshold < 2):
		return fmt.Errorf("--contrast-threshold must be a number of at least 0 and below 2, such as 0.1; it is %q", c.ContrastThreshold)
	}
	return nil
}

// writeComparisons writes the nodes that compare the groups.
func (c *Choice) writeComparisons(s *specText, graphs []string) {
	if len(c.groups) < 2 {
		return
	}
	var precisions, levels []string
	for _, g := range c.groups {
		precisions, levels = append(precisions, "K"+g.suffix), append(levels, g.level)
	}
	threshold := fmt.Sprint(contrast.Threshold)
	if c.ContrastThreshold != "" {
		threshold = number(c.ContrastThreshold)
	}
	s.node("contrasts", "contrast", "how each partial correlation differs between the groups")
	s.list("precisions", precisions)
	s.list("groups", levels)
	s.key("threshold", threshold, "the size above which a difference counts")
	if len(graphs) > 1 {
		s.node("differing", "difference", "the probability that a pair is an edge in only some groups")
		s.list("graphs", graphs)
	}
}
