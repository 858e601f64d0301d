package fit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/table"
)

const (
	maxGroups = 20
	// A group with fewer rows than smallGroup is pointed out.
	smallGroup = 30
)

type group struct {
	level, suffix string
	scales        levelScales // of repeated measures
}

func (c *Choice) chooseGroups(ctx context.Context, source table.Source, t *table.Table) error {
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
		if err := c.checkGroup(ctx, source, level, sizes[i+1]); err != nil {
			return err
		}
		c.groups = append(c.groups, group{level: level, suffix: c.suffix(level)})
		described = append(described, fmt.Sprintf("%s (%d)", level, sizes[i+1]))
	}
	graphs := "each with its own graph"
	if c.SharedGraph {
		graphs = "on one graph"
	}
	c.say("groups", "%s, %s", strings.Join(described, ", "), graphs)
	return nil
}

// checkGroup names a group that is too small, since what goes wrong in its rows would hide that cause.
func (c *Choice) checkGroup(ctx context.Context, source table.Source, level string, size int) error {
	if size >= smallGroup {
		return nil
	}
	small := fmt.Sprintf("the group %q of the column %q has only %s", level, c.Group, describe.Count(size, "row"))
	const cure = "merge it with another group in the file, or fit the others one at a time with --where"
	if size < 2 {
		return fmt.Errorf("%s, and a group needs two or more; %s", small, cure)
	}
	options := c.Table
	options.Where = map[string]string{c.Group: level}
	maps.Copy(options.Where, c.Table.Where)
	if _, err := table.Read(ctx, source, options); ctx.Err() != nil {
		return ctx.Err()
	} else if option, ok := errors.AsType[*table.OptionError](err); ok && (option.Key == "adjust" || option.Key == "factor") {
		return fmt.Errorf("%s: %w", small, option)
	} else if err != nil {
		return fmt.Errorf("%s, too few for every variable to vary in it; %s", small, cure)
	}
	c.Notices = append(c.Notices, small+", so its network will say little beyond the prior")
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
