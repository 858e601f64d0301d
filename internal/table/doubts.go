package table

import "github.com/wishbone/wishbone/internal/table/doubt"

func (o *Options) checkAccept() error {
	if err := doubt.CheckAccept(o.Accept); err != nil {
		return &OptionError{Key: "accept", Err: err}
	}
	return nil
}

// HoldsForCounts reports whether the doubt stands when the given columns are modelled as counts with a depth for each row.
func (d Doubt) HoldsForCounts(columns []string) bool { return doubt.Doubt(d).HoldsForCounts(columns) }

// examine finds the commonest value of each kept column, and the doubts about the table.
func (t *Table) examine(s *scan, kept []int) {
	evidence := doubt.Evidence{Labels: s.labels, Transposed: t.opt.Transpose, Accept: t.opt.Accept, Arranged: t.opt.Subject != "", Trends: t.trends}
	for j, values := range s.sample.Columns(kept) {
		c, tally := &t.Columns[j], &s.profiles[kept[j]].tally
		c.Mode, c.Tied = tally.Mode(values)
		evidence.Columns = append(evidence.Columns, doubt.Column{Name: c.Name, Integer: c.Integer, Tally: tally, Values: values})
	}
	for _, c := range t.covariates {
		if c.factor {
			evidence.Factors = append(evidence.Factors, c.name)
		} else {
			evidence.Covariates = append(evidence.Covariates, doubt.Column{Name: c.name, Integer: !c.fractional, Tally: &c.tally, Values: c.values})
		}
		c.values, c.codes = nil, nil
	}
	for _, l := range t.locators {
		evidence.Factors = append(evidence.Factors, t.header[l.column])
	}
	if t.locators != nil && t.opt.Group != "" {
		evidence.Factors = append(evidence.Factors, t.opt.Group)
	}
	for _, d := range doubt.Find(evidence) {
		t.Doubts = append(t.Doubts, Doubt(d))
	}
}
