package graph

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// labels names the variables. The file of edges may be nil.
func (c Config) labels(ctx context.Context, scope engine.Scope, file *edgeFile, isMap bool) ([]string, error) {
	const key = "variables"
	if items, ok := c.Variables.List(); ok {
		return namedVariables(items)
	}
	if text, _ := c.Variables.Text(); strings.Contains(text, ".") {
		return columnVariables(ctx, scope, text)
	}
	data := scope.DataBelow()
	if isMap && data != nil && len(data.Columns()) == 1 {
		data = nil // its rows are the areas
	}
	switch {
	case !c.Variables.IsZero():
	case data != nil:
		return data.Columns(), nil
	case file != nil:
		return file.labels(scope.Warn)
	default:
		return nil, errors.New("the graph has no size; add variables = 10 or a list of names, or observe data through a node below it")
	}
	count, ok := c.Variables.Number()
	if !ok || count != math.Trunc(count) || count < 1 || count > maxVariables {
		return nil, engine.KeyErrorf(key, `must be a count from 1 to %d or a list of names, not %v; it may also name a column, such as "d.area"`, maxVariables, c.Variables)
	}
	if data != nil && len(data.Columns()) == int(count) {
		return data.Columns(), nil
	}
	return numbered(int(count)), nil
}

// columnVariables returns the distinct values of a column, named as in "d.area", as they first appear.
func columnVariables(ctx context.Context, scope engine.Scope, text string) (labels []string, _ error) {
	const key = "variables"
	name, column, _ := strings.Cut(text, ".")
	data, err := scope.Data(key, name)
	if err != nil {
		return nil, err
	}
	codes, levels, err := data.Factor(ctx, column)
	if err != nil {
		return nil, &engine.SpecError{Key: key, Err: err}
	}
	if len(levels) > maxVariables {
		return nil, engine.KeyErrorf(key, "%s has %d distinct values, and a graph has at most %d variables", text, len(levels), maxVariables)
	}
	seen := make([]bool, len(levels)+1)
	for row, code := range codes {
		if code == 0 {
			return nil, engine.KeyErrorf(key, "%s has no value in row %d; give every row a name", text, row+1)
		}
		if !seen[code] {
			seen[code], labels = true, append(labels, levels[code-1])
		}
	}
	return labels, nil
}

func namedVariables(items []engine.Param) ([]string, error) {
	const key = "variables"
	if len(items) < 1 || len(items) > maxVariables {
		return nil, engine.KeyErrorf(key, "must list from 1 to %d names, not %d", maxVariables, len(items))
	}
	var labels []string
	seen := map[string]bool{}
	for _, item := range items {
		name, ok := item.Text()
		if !ok || name == "" {
			return nil, engine.KeyErrorf(key, "must list names in quotes, not %v", item)
		}
		if seen[name] {
			return nil, engine.KeyErrorf(key, "%q is listed twice; give each variable its own name", name)
		}
		seen[name], labels = true, append(labels, name)
	}
	return labels, nil
}
