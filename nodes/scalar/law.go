package scalar

import (
	"slices"

	"github.com/wishbone/wishbone/internal/model/expr"
)

// Law, Counts, Abridge and BlockWith make a node an expr.Elementwise.

func (n *node) Law() expr.Law {
	law := expr.Law{Coupled: n.ordered}
	for _, e := range slices.Concat(n.args, []*expr.Expr{n.lower, n.upper}) {
		if e != nil {
			law.Parents = append(law.Parents, e.Roots()...)
		}
	}
	if !n.plainLaw() {
		return law
	}
	switch f := n.family.(type) {
	case flat:
		law.Kind = expr.Flat
	case normal:
		law.Kind, law.Mean, law.Spread, law.ByPrecision = expr.Normal, n.args[0], n.args[1], f.byPrecision
	case logNormal:
		law.Kind, law.Mean, law.Spread = expr.LogNormal, n.args[0], n.args[1]
	case cauchy:
		law.Kind, law.DF, law.Mean, law.Spread = expr.StudentT, 1, n.args[0], n.args[1]
	case studentT:
		if df := n.args[0]; df.Constant() && df.Len() == 1 {
			law.Kind, law.DF, law.Mean, law.Spread = expr.StudentT, df.At(0), n.args[1], n.args[2]
		}
	}
	return law
}

func (n *node) Counts(i int) bool { return n.counts(i) }

func (n *node) Abridge(quick func() (float64, bool)) { n.quick = quick }
