package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

// shownRows is the most rows of a table on the page; its file has them all.
const shownRows = 100

type tableView struct {
	Title, Note string
	Header      []cell
	Rows        [][]cell
}

type cell struct {
	Text    string
	Numeric bool
}

// tableStyle says how to show a table that a built-in node or a bundled plugin publishes.
type tableStyle struct {
	name, title string
	// sortBy names a column, with a minus sign for falling order.
	sortBy string
}

func tableStyles() []tableStyle {
	return []tableStyle{
		{"differences", "Edges that are present in some groups and absent in others", "-probability"},
		{"communities", "Communities", "community"},
		{"blocks", "Blocks", "block"},
		{"block_edges", "Edge probabilities between blocks", ""},
		{"cluster_sizes", "Clusters", ""},
		{"cluster_count", "The number of clusters", ""},
		{"cluster_means", "Cluster means", ""},
		{"clusters", "Rows by the certainty of their cluster", "probability"},
		{"coefficients", "Effects of the covariates", ""},
		{"weights", "Outlying rows", "weight"},
		{"waic", "Predictive accuracy", ""},
		{"imputed", "Missing cells", ""},
	}
}

func tableViews(result *engine.Result) (views []tableView) {
	for _, style := range tableStyles() {
		if t := result.Table(style.name); t != nil && t.Rows() > 0 {
			views = append(views, newTableView(*t, style))
		}
	}
	return views
}

func newTableView(t engine.Table, style tableStyle) tableView {
	v := tableView{Title: style.title, Note: fmt.Sprintf("From %s.csv.", t.Name)}
	order := make([]int, t.Rows())
	for i := range order {
		order[i] = i
	}
	key, falling := strings.CutPrefix(style.sortBy, "-")
	for _, column := range t.Columns {
		v.Header = append(v.Header, cell{strings.ReplaceAll(column.Name, "_", " "), column.Text == nil})
		if column.Name == key && column.Text == nil {
			slices.SortStableFunc(order, func(a, b int) int {
				if falling {
					a, b = b, a
				}
				return cmp.Compare(column.Numbers[a], column.Numbers[b])
			})
		}
	}
	if len(order) > shownRows {
		v.Note = fmt.Sprintf("%d of the %d rows of %s.csv.", shownRows, len(order), t.Name)
		order = order[:shownRows]
	}
	for _, i := range order {
		var row []cell
		for _, column := range t.Columns {
			if column.Text != nil {
				row = append(row, cell{Text: column.Text[i]})
			} else {
				row = append(row, cell{describe.Number(column.Numbers[i], 3), true})
			}
		}
		v.Rows = append(v.Rows, row)
	}
	return v
}

func variableTable(result *engine.Result) tableView {
	header, rows := describe.Variables(result)
	v := tableView{Title: "Parameters", Note: "From summary.csv."}
	if len(rows) > shownRows {
		v.Note = fmt.Sprintf("The first %d; summary.csv has all.", shownRows)
	}
	cells := func(texts []string) (row []cell) {
		for i, text := range texts {
			row = append(row, cell{text, i > 0})
		}
		return row
	}
	v.Header = cells(header)
	for _, row := range rows[:min(len(rows), shownRows)] {
		v.Rows = append(v.Rows, cells(row))
	}
	return v
}
