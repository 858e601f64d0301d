package expr

import "math"

// A Conditional is the law of one element of a normal vector, given some others. With r as the vector less its mean,
// the sum over Terms of Number·Factor·r[Element] has the standard deviation, or else the precision, Known·Spread.
type Conditional struct {
	Terms  []Term
	Known  float64
	Spread *Factor
}

// Conditionals writes the normal law with a p × p covariance or precision matrix as p independent terms. Gaussian
// elimination gives the matrix as LDLᵀ. The terms are the rows of L⁻¹r for a covariance, and of Lᵀr for a precision.
func (x *Expansion) Conditionals(matrix *Expr, p int, byPrecision bool) []Conditional {
	// Each row has the identity's beside it.
	rows := make([][]Term, p)
	for j := range rows {
		rows[j] = make([]Term, 2*p)
		for k := range p {
			rows[j][k].Number, rows[j][k].Factor = x.Split(matrix, j*p+k)
		}
		rows[j][p+j].Number = 1
	}
	all := make([]Conditional, p)
	for j, row := range rows {
		pivot, c := row[j], &all[j]
		for _, below := range rows[j+1:] {
			ratio := x.quotient(below[j], pivot)
			for k := j + 1; k < 2*p; k++ {
				t := &below[k]
				t.Number, t.Factor = x.sum(t.Number, t.Factor, -ratio.Number*row[k].Number, x.combine(multiply, ratio.Factor, row[k].Factor))
			}
		}
		c.Known, c.Spread = pivot.Number, pivot.Factor
		if !byPrecision {
			c.Known, c.Spread = x.call("sqrt", math.Sqrt, c.Known, c.Spread)
		}
		for k := range p {
			t := row[p+k]
			if byPrecision {
				t = x.quotient(row[k], pivot)
			}
			if t.Element = k; t.Number != 0 && (k == j || k > j == byPrecision) {
				c.Terms = append(c.Terms, t)
			}
		}
	}
	return all
}

func (x *Expansion) quotient(a, b Term) Term {
	if a.Factor == b.Factor {
		return Term{Number: a.Number / b.Number}
	}
	return Term{Number: a.Number / b.Number, Factor: x.combine(divide, a.Factor, b.Factor)}
}
