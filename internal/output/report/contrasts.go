package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

const (
	// listedContrasts bounds the page's size, over all pairs of groups.
	listedContrasts = 2000
	// clearContrast is the probability from which a difference is counted.
	clearContrast = 0.95
)

// contrastsView compares the groups, a pair at a time.
type contrastsView struct {
	// Threshold is the size of difference that the probabilities are about, or 0 if that is not known.
	Threshold float64       `json:"threshold"`
	Pairs     []*comparison `json:"pairs"`
	Caution   string        `json:"-"`
}

type comparison struct {
	First  string `json:"first"`
	Second string `json:"second"`
	// Overall is the difference in overall strength, its q5 and q95, the probability that it is positive, and the two strengths.
	Overall figures `json:"overall,omitempty"`
	// Edges are the likeliest to differ, of Total. Clear counts those that reach clearContrast.
	Edges []contrast `json:"edges"`
	Total int        `json:"-"`
	Clear int        `json:"-"`
	rows  []int
}

type contrast struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Value is the difference, its q5 and q95, and the probability.
	Value figures `json:"value"`
}

func newContrastsView(result *engine.Result) *contrastsView {
	v, index := &contrastsView{}, map[[2]string]*comparison{}
	pair := func(first, second string) *comparison {
		key := [2]string{first, second}
		if index[key] == nil {
			index[key] = &comparison{First: first, Second: second, Edges: []contrast{}}
			v.Pairs = append(v.Pairs, index[key])
		}
		return index[key]
	}
	t, caution := result.Table("contrasts"), describe.ContrastCaution(result)
	second, from, to := describe.Texts(t, "second"), describe.Texts(t, "from"), describe.Texts(t, "to")
	difference, probability := describe.Numbers(t, "difference"), describe.Numbers(t, "probability")
	for row, first := range describe.Texts(t, "first") {
		c := pair(first, second[row])
		if c.Total++; probability[row] >= clearContrast {
			c.Clear, v.Caution = c.Clear+1, caution
		}
		if !math.IsNaN(difference[row]) {
			c.rows = append(c.rows, row)
		}
	}
	value := rowReader(t, "difference", "q5", "q95", "probability")
	for _, c := range v.Pairs {
		slices.SortStableFunc(c.rows, func(a, b int) int {
			return cmp.Or(cmp.Compare(probability[b], probability[a]), cmp.Compare(math.Abs(difference[b]), math.Abs(difference[a])))
		})
		for _, row := range c.rows[:min(len(c.rows), max(listedContrasts/len(v.Pairs), 25), 500)] {
			c.Edges = append(c.Edges, contrast{from[row], to[row], value(row)})
		}
	}
	t = result.Table("overall_contrasts")
	second, value = describe.Texts(t, "second"), rowReader(t, "difference", "q5", "q95", "probability", "first_strength", "second_strength")
	thresholds := describe.Numbers(t, "threshold")
	for row, first := range describe.Texts(t, "first") {
		if pair(first, second[row]).Overall = value(row); thresholds[row] > 0 && !math.IsInf(thresholds[row], 0) {
			v.Threshold = thresholds[row]
		}
	}
	if v.Pairs == nil {
		return nil
	}
	return v
}

func rowReader(t *engine.Table, names ...string) func(row int) figures {
	var columns [][]float64
	for _, name := range names {
		columns = append(columns, describe.Numbers(t, name))
	}
	return func(row int) (f figures) {
		for _, column := range columns {
			f = append(f, column[row])
		}
		return f
	}
}
