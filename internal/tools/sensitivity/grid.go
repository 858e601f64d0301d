// Package sensitivity refits a network model under other priors, and finds the conclusions that change.
package sensitivity

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

const (
	// step is the factor by which the default grid moves the prior odds of an edge, and the scale, each way.
	step  = 4
	learn = "learn"
	// asRun names a setting that is no single number or word, such as a matrix.
	asRun = "as run"
)

// Prior is an edge prior and a scale, as a user would write them. A scale that lists its diagonal counts as 1, and other numbers multiply it.
type Prior struct{ Edge, Scale string }

// Own returns the prior of a spec. It fails if the spec has none to vary.
func Own(spec *engine.Spec) (Prior, error) {
	var edges, scales []string
	for _, config := range spec.Nodes {
		switch c := config.(type) {
		case graph.Config:
			if c.Edges.IsZero() {
				edges = append(edges, word(c.EdgePrior, "0.5"))
			}
		case gwishart.Config:
			if diagonal(c.Scale) != nil {
				c.Scale = engine.Param{}
			}
			scales = append(scales, word(c.Scale, "1"))
		}
	}
	if edges == nil || scales == nil {
		return Prior{}, errors.New("only a model with a random graph and a gwishart node has priors to vary; " +
			"for another, such as a mixture, edit its spec and run that")
	}
	return Prior{common(edges), common(scales)}, nil
}

func word(p engine.Param, standard string) string {
	if x, ok := p.Number(); ok {
		return format(x, -1)
	} else if text, ok := p.Text(); ok {
		return text
	} else if p.IsZero() {
		return standard
	}
	return asRun
}

func common(words []string) string {
	if len(slices.Compact(words)) > 1 {
		return asRun
	}
	return words[0]
}

func format(x float64, digits int) string { return strconv.FormatFloat(x, 'g', digits, 64) }

// ScaleMatters is false under a copula, where every diagonal scale gives the correlations the same prior.
func ScaleMatters(spec *engine.Spec) bool {
	return !slices.ContainsFunc(slices.Collect(maps.Values(spec.Nodes)), func(c engine.NodeConfig) bool { return c.Type() == "copula" })
}

// Grid returns the priors to try beside the run's own. Where edges or scales is nil, it takes a step each
// way. A learned edge prior is replaced by numbers around density, the share of pairs that the run found to be edges.
func Grid(own Prior, density float64, edges, scales []string) ([]Prior, error) {
	var extra []Prior
	if edges == nil {
		if x, err := strconv.ParseFloat(own.Edge, 64); err == nil {
			density = x
		}
		odds := min(max(density/(1-density), 1e-6), 9)
		edges = []string{format(odds/(odds+step), 2), format(odds/(odds+1.0/step), 2)}
	}
	if scales == nil {
		scales = []string{"1"}
		if x, err := strconv.ParseFloat(own.Scale, 64); err == nil {
			scales, extra = []string{format(x/step, -1), format(x*step, -1)}, []Prior{{own.Edge, learn}}
		}
	}
	edges, err := numbers(edges, 1, "--edge-prior takes probabilities strictly between 0 and 1")
	if err != nil {
		return nil, err
	}
	if scales, err = numbers(scales, math.Inf(1), "--scale takes numbers above 0, and learn", learn); err != nil {
		return nil, err
	}
	grid := []Prior{own}
	for _, scale := range append([]string{own.Scale}, scales...) {
		for _, edge := range append([]string{own.Edge}, edges...) {
			if prior := (Prior{edge, scale}); !slices.Contains(grid, prior) {
				grid = append(grid, prior)
			}
		}
	}
	return append(grid[1:], extra...), nil
}

// numbers checks that each item is between 0 and limit, or one of the words, and writes each number in one way.
func numbers(items []string, limit float64, rule string, words ...string) (checked []string, _ error) {
	for _, item := range items {
		if x, err := strconv.ParseFloat(item, 64); err == nil && x > 0 && x < limit {
			item = format(x, -1)
		} else if !slices.Contains(words, item) {
			return nil, fmt.Errorf("%s, between commas; %q is not one", rule, item)
		}
		checked = append(checked, item)
	}
	return checked, nil
}

// With returns a copy of the spec, whose prior is own, under another prior.
func With(spec *engine.Spec, own, other Prior) (*engine.Spec, error) {
	changed := *spec
	changed.Nodes = maps.Clone(spec.Nodes)
	for name, config := range spec.Nodes {
		switch c := config.(type) {
		case graph.Config:
			if c.Edges.IsZero() && other.Edge != own.Edge {
				if parent, _ := c.EdgePrior.Text(); spec.Nodes[parent] != nil && spec.Nodes[parent].Type() == "blocks" {
					delete(changed.Nodes, parent) // it cannot stand without a graph
				}
				c.EdgePrior = param(other.Edge)
				changed.Nodes[name] = c
			}
		case gwishart.Config:
			if other.Scale != own.Scale {
				c.Scale = rescaled(c.Scale, param(other.Scale))
				changed.Nodes[name] = c
			}
		}
	}
	changed.Moves = slices.DeleteFunc(slices.Clone(spec.Moves), func(m engine.MoveSpec) bool { return changed.Nodes[m.Targets()[0]] == nil })
	changed.Run.Monitor, changed.Run.Predict, changed.Run.WAIC = nil, nil, false
	return &changed, moveTemporal(&changed, own, other)
}

func param(text string) engine.Param {
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return engine.Number(x)
	}
	return engine.Text(text)
}

// diagonal is nil unless the scale is a list of numbers.
func diagonal(scale engine.Param) []float64 {
	if row, ok := engine.List(scale).Matrix(); ok {
		return row.RawRowView(0)
	}
	return nil
}

func rescaled(own, other engine.Param) engine.Param {
	multiple, isNumber := other.Number()
	var items []engine.Param
	for _, x := range diagonal(own) {
		items = append(items, engine.Number(multiple*x))
	}
	if !isNumber || items == nil {
		return other
	}
	return engine.List(items...)
}
