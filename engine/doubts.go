package engine

import (
	"slices"
)

// DataWarning is a doubt about a data set: a sign that it will give a wrong network,
// however well the chains converge. [DataSpec.Accept] silences one.
type DataWarning struct {
	// Code is "missing-code", "collinear", "constant-sum", "uneven-totals", "repeated-rows" or "transposed".
	Code    string   `json:"code"`
	Columns []string `json:"columns"`
	// Message says what was seen, what it does to the network, and how to cure it.
	Message string `json:"message"`
}

// MarkCounts says that a node models the variables as counts, with a depth for each row. The doubts that such a model
// answers, as about uneven row totals, are then not raised. In a plugin process it has no effect.
func (d *Data) MarkCounts() { d.counted.Store(true) }

// noteDoubts lists the doubts about those data sets that are the rows of a network. Elsewhere, as in a
// regression or a mixed model, sums and repeated subjects are expected, and only a code for a gap is a fault.
func (p *Plan) noteDoubts() {
	for _, data := range p.Data {
		isNetwork := len(data.info.Columns) > 1 && slices.ContainsFunc(p.Nodes, func(n PlannedNode) bool {
			return n.Info.Observed && slices.Contains(n.Data, data.Name()) && len(n.Info.Labels) == len(data.info.Columns)
		})
		for _, doubt := range data.doubts {
			if data.counted.Load() && !doubt.HoldsForCounts(data.info.Columns) {
				continue
			}
			// Groups are data sets of their own, and may each show the same thing.
			same := func(w DataWarning) bool { return w.Code == doubt.Code && slices.Equal(w.Columns, doubt.Columns) }
			if (isNetwork || doubt.Code == "missing-code") && !slices.ContainsFunc(p.DataWarnings, same) {
				p.DataWarnings = append(p.DataWarnings, DataWarning{doubt.Code, append([]string{}, doubt.Columns...), doubt.Message})
			}
		}
	}
}
