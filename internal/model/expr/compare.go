package expr

import (
	"fmt"
	"go/ast"
	"go/token"
	"math"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// truthOf is 1 or 0, or NaN if a side of the comparison is.
func truthOf(holds bool, x, y float64) float64 {
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		return math.NaN()
	case holds:
		return 1
	}
	return 0
}

func compare(operator token.Token, a, b *Expr) (*Expr, error) {
	fn := map[token.Token]func(x, y float64) float64{
		token.LSS:  func(x, y float64) float64 { return truthOf(x < y, x, y) },
		token.LEQ:  func(x, y float64) float64 { return truthOf(x <= y, x, y) },
		token.GTR:  func(x, y float64) float64 { return truthOf(x > y, x, y) },
		token.GEQ:  func(x, y float64) float64 { return truthOf(x >= y, x, y) },
		token.EQL:  func(x, y float64) float64 { return truthOf(x == y, x, y) },
		token.NEQ:  func(x, y float64) float64 { return truthOf(x != y, x, y) },
		token.LAND: func(x, y float64) float64 { return truthOf(x != 0 && y != 0, x, y) },
		token.LOR:  func(x, y float64) float64 { return truthOf(x != 0 || y != 0, x, y) },
	}[operator]
	return combine(&Expr{op: pair, name: operator.String(), fn2: fn, truth: true}, a, b)
}

// ifElse looks each element up among the two branches, so that the one not taken may be infinite or NaN.
func ifElse(test, yes, no *Expr) (*Expr, error) {
	shape, perRow := Widest(test, yes, no), test.perRow || yes.perRow || no.perRow
	args := []*Expr{test, yes, no}
	for k, x := range args {
		var err error
		if args[k], err = x.Fit(shape); err != nil {
			return nil, err
		} else if args[k] == nil {
			return nil, fmt.Errorf("in ifelse, %s and %s do not match; index one of them, as in a[data.group]", Describe(x.shape), Describe(shape))
		}
	}
	branches, err := interleave(Len(shape), args[2], args[1])
	if err != nil {
		return nil, err
	}
	evens := numbers(make([]float64, Len(shape)), shape...)
	for i := range evens.data {
		evens.data[i] = float64(2 * i)
	}
	position := args[0]
	if !test.truth {
		position, err = compare(token.NEQ, position, number(0))
	}
	if err == nil {
		position, err = elementwise(add, evens, position)
	}
	if err != nil {
		return nil, err
	}
	if !position.Constant() || position.origins != nil || slices.ContainsFunc(position.data, math.IsNaN) {
		return finish(&Expr{op: lookup, either: true, a: branches, b: position, shape: shape, perRow: perRow}, branches, position)
	}
	e, err := pick(branches, shape, func(i int) int { return int(position.data[i]) })
	if err == nil {
		e.perRow = perRow
	}
	return e, err
}

// wordTest reports whether the links begin with a whole comparison of a column and a quoted word.
func (c *compiler) wordTest(links []link, least int) (column, text string, ok bool) {
	if len(links) < 2 || least > comparisonPrecedence || links[1].operator != token.EQL && links[1].operator != token.NEQ ||
		links[1].negative || len(links) > 2 && precedence(links[2].operator) >= comparisonPrecedence {
		return "", "", false
	}
	left, okLeft := links[0].operand.(*ast.Ident)
	right, okRight := links[1].operand.(*ast.Ident)
	if !okLeft || !okRight {
		return "", "", false
	}
	if column, text = word(left.Name, c.words), word(right.Name, c.words); quoted(column) {
		column, text = text, column
	}
	if !quoted(text) || quoted(column) || !strings.Contains(column, ".") {
		return "", "", false
	}
	return column, text[1 : len(text)-1], true
}

// matches is 1 in the rows where a column, as it stands in the file, has the text, or else where it has not.
func (c *compiler) matches(name, text string, equal bool) (*Expr, error) {
	set, column, _ := splitName(name)
	data, err := c.scope.Data(c.key, set)
	if err != nil {
		return nil, err
	}
	codes, levels, err := data.Factor(c.ctx, column)
	if err != nil {
		return nil, err
	}
	wanted := slices.Index(levels, text) + 1
	if wanted == 0 {
		return nil, fmt.Errorf("no row of %s is %q; %s", name, text, suggest.Hint(text, levels))
	}
	e := numbers(make([]float64, len(codes)), len(codes))
	for i, code := range codes {
		switch {
		case code == 0 && !c.observing:
			return nil, fmt.Errorf("observation %d of %s is missing, so it cannot be compared; fill it in, or remove the row", i+1, name)
		case code == 0:
			e.data[i] = math.NaN()
		case (code == wanted) == equal:
			e.data[i] = 1
		}
	}
	if c.observing {
		e.trace(data, column)
	}
	e.perRow, e.truth = true, true
	return e, nil
}
