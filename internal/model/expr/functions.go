package expr

import (
	"errors"
	"fmt"
	"go/ast"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// InvLogit is 1 / (1 + exp(-x)).
func InvLogit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func normalQuantile(p float64) float64 {
	if p >= 0 && p <= 1 {
		return mathext.NormalQuantile(p)
	}
	return math.NaN()
}

// functions returns those of one argument, which work on each element.
func functions() map[string]func(float64) float64 {
	return map[string]func(float64) float64{
		"abs": math.Abs, "exp": math.Exp, "log": math.Log, "sqrt": math.Sqrt, "inv_logit": InvLogit,
		"log1p": math.Log1p, "expm1": math.Expm1, "sin": math.Sin, "cos": math.Cos, "tanh": math.Tanh,
		"logit": func(p float64) float64 { return math.Log(p) - math.Log1p(-p) },
		"pnorm": func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 },
		"qnorm": normalQuantile,
	}
}

// A function builds a call from its arguments, of which it takes from least to most.
type function struct {
	usage       string
	least, most int
	build       func(args []*Expr) (*Expr, error)
}

func library() map[string]function {
	one := func(build func(*Expr) (*Expr, error)) function {
		return function{"(x)", 1, 1, func(x []*Expr) (*Expr, error) { return build(x[0]) }}
	}
	all := map[string]function{
		"cbind":    {"(x, y, ...)", 1, math.MaxInt, sideBySide},
		"matmul":   {"(X, b)", 2, 2, func(x []*Expr) (*Expr, error) { return matmul(x[0], x[1]) }},
		"pow":      {"(x, power)", 2, 2, func(x []*Expr) (*Expr, error) { return elementwise(power, x[0], x[1]) }},
		"ifelse":   {"(test, yes, no)", 3, 3, func(x []*Expr) (*Expr, error) { return ifElse(x[0], x[1], x[2]) }},
		"lag":      {"(x, k, fill)", 3, 3, func(x []*Expr) (*Expr, error) { return lag(x[0], x[1], x[2]) }},
		"filter":   {"(x, a)", 2, 2, func(x []*Expr) (*Expr, error) { return recursion("filter", x[0], x[1]) }},
		"min":      {"(x) or min(x, y)", 1, 2, func(x []*Expr) (*Expr, error) { return best("min", math.Min, x) }},
		"max":      {"(x) or max(x, y)", 1, 2, func(x []*Expr) (*Expr, error) { return best("max", math.Max, x) }},
		"cumsum":   one(func(x *Expr) (*Expr, error) { return recursion("cumsum", x, number(1)) }),
		"sum":      one(func(x *Expr) (*Expr, error) { return total(x, 1) }),
		"length":   one(func(x *Expr) (*Expr, error) { return number(float64(x.Len())), nil }),
		"factor":   one(numberValues),
		"mean":     one(mean),
		"sd":       one(standardDeviation),
		"colmeans": one(columnMeans),
		"t":        one(transpose),
		"diag":     one(diagonal),
		"identity": one(identity),
		"distance": one(distance),
	}
	for name, fn := range functions() {
		all[name] = one(func(x *Expr) (*Expr, error) { return apply(name, fn, x) })
	}
	all["probit"], all["inv_probit"] = all["qnorm"], all["pnorm"]
	return all
}

func (c *compiler) call(name string, trees []ast.Expr) (*Expr, error) {
	all := library()
	f, ok := all[name]
	if !ok {
		return nil, fmt.Errorf("no function is named %q; %s", name, suggest.Hint(name, slices.Sorted(maps.Keys(all))))
	} else if len(trees) < f.least || len(trees) > f.most {
		return nil, fmt.Errorf("%s takes %d argument(s), not %d; write %s%s", name, min(max(len(trees), f.least), f.most), len(trees), name, f.usage)
	}
	if name == "length" { // which is a whole number whatever it measures
		defer func(outer bool) { c.indexing = outer }(c.indexing)
		c.indexing = false
	}
	args := make([]*Expr, len(trees))
	for i, tree := range trees {
		var err error
		if args[i], err = c.expression(tree); err != nil {
			return nil, err
		}
	}
	return f.build(args)
}

// best is min or max: of the elements of one argument, or of matching elements of two.
func best(name string, fn func(x, y float64) float64, args []*Expr) (*Expr, error) {
	if len(args) == 2 {
		return combine(&Expr{op: pair, name: name, fn2: fn}, args[0], args[1])
	}
	return finish(&Expr{op: extreme, name: name, fn2: fn, a: args[0], inner: args[0].Len()}, args[0])
}

func mean(x *Expr) (*Expr, error) { return total(x, 1/float64(x.Len())) }

func standardDeviation(x *Expr) (*Expr, error) {
	if x.Len() < 2 {
		return nil, errors.New("sd needs at least two numbers")
	}
	e, err := mean(x)
	if err == nil {
		e, err = squaredDifference(x, e)
	}
	if err == nil {
		e, err = total(e, 1/float64(x.Len()-1))
	}
	if err != nil {
		return nil, err
	}
	return apply("sqrt", math.Sqrt, e)
}

func squaredDifference(x, y *Expr) (*Expr, error) {
	difference, err := elementwise(subtract, x, y)
	if err != nil {
		return nil, err
	}
	return elementwise(power, difference, number(2))
}
