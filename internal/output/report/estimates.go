package report

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
)

// plottedCovariates is the most covariates of a layer on the page.
const plottedCovariates = 16

// figures is a list of numbers for the script, in which one that is not defined is null.
type figures []float64

func (f figures) MarshalJSON() ([]byte, error) { return appendFigures([]byte{'['}, 4, f...), nil }

// appendFigures adds the numbers and closes the list.
func appendFigures(list []byte, digits int, numbers ...float64) []byte {
	for _, x := range numbers {
		if len(list) > 1 {
			list = append(list, ',')
		}
		if math.IsNaN(x) || math.IsInf(x, 0) {
			list = append(list, "null"...)
		} else {
			list = strconv.AppendFloat(list, x, 'g', digits, 64)
		}
	}
	return append(list, ']')
}

// panel is one quantity, with a mean, q5 and q95 for each variable.
type panel struct {
	Title  string    `json:"title"`
	Values []figures `json:"values"`
}

// panelsOf makes a panel of each value of a column, from a table's rows on a network.
func panelsOf(t *engine.Table, column string, n engine.Network) (panels []panel) {
	titles, index := describe.Texts(t, column), map[string]int{}
	mean, q5, q95 := describe.Numbers(t, "mean"), describe.Numbers(t, "q5"), describe.Numbers(t, "q95")
	for row, i := range graphview.Rows(t, n) {
		if math.IsNaN(mean[row]) {
			continue
		}
		if _, known := index[titles[row]]; !known {
			index[titles[row]], panels = len(panels), append(panels, panel{titles[row], make([]figures, len(n.Variables))})
		}
		panels[index[titles[row]]].Values[i] = figures{mean[row], q5[row], q95[row]}
	}
	return panels
}

// measurePanels falls back on the strengths, which every network with a matrix has.
func measurePanels(result *engine.Result, n engine.Network) []panel {
	panels := panelsOf(result.Table("nodes"), "measure", n)
	for i := range panels {
		panels[i].Title = strings.ReplaceAll(panels[i].Title, "_", " ")
	}
	if n.Strength != nil && !slices.ContainsFunc(panels, func(p panel) bool { return p.Title == "strength" }) {
		strength := panel{Title: "strength"}
		for _, s := range n.Strength {
			strength.Values = append(strength.Values, figures{s.Mean, s.Q5, s.Q95})
		}
		panels = append(panels, strength)
	}
	return panels
}

// coefficientView is the effects of the covariates in one layer.
type coefficientView struct {
	Node   string   `json:"node"`
	Names  []string `json:"names"`
	Panels []panel  `json:"panels"`
	// Omitted counts the covariates that are left to the file.
	Omitted int `json:"-"`
}

func coefficientViews(t *engine.Table) (views []coefficientView) {
	variables, index, seen := describe.Texts(t, "variable"), map[string]int{}, map[[2]string]bool{}
	for row, node := range describe.Texts(t, "node") {
		if _, known := index[node]; !known {
			index[node], views = len(views), append(views, coefficientView{Node: node})
		}
		if key := [2]string{node, variables[row]}; !seen[key] {
			v := &views[index[node]]
			seen[key], v.Names = true, append(v.Names, variables[row])
		}
	}
	for i, v := range views {
		panels := panelsOf(t, "covariate", engine.Network{Name: v.Node, Variables: v.Names})
		views[i].Panels, views[i].Omitted = panels[:min(len(panels), plottedCovariates)], max(len(panels)-plottedCovariates, 0)
	}
	return slices.DeleteFunc(views, func(v coefficientView) bool { return len(v.Panels) == 0 })
}
