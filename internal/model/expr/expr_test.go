package expr_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/testkit/property"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

const spec = `data.d = { file = "d.csv", columns = ["x", "Sepal.Length", "two words"] }
data.gap = { file = "d.csv", columns = ["holes"] }
nodes.s = { type = "normal", mean = 0, sd = 1 }
nodes.a = { type = "normal", mean = 0, sd = 1, size = 3 }
nodes.B = { type = "normal", mean = 0, sd = 1, size = [3, 2] }
nodes.range = { type = "bernoulli", p = 0.5 }
nodes.twice = { type = "deterministic", value = "2 * a" }
`

const table = "x,g,kind,Sepal.Length,two words,holes\n1,3,u,10,5,1\n2,1,v,20,6,\n3,3,u,30,7,2\n4,2,w,40,9,3\n"

// probe is a node type that hands its expression to the test.
type probe struct {
	text  string
	found **expr.Expr
}

func (probe) Type() string { return "probe" }

func (p probe) NewNode(ctx context.Context, scope engine.Scope) (node engine.Node, err error) {
	if *p.found, err = expr.Compile(ctx, scope, "value", engine.Text(p.text)); err != nil {
		return nil, err
	}
	return still{engine.NewValue()}, nil
}

type still struct{ value *engine.Value }

func (s still) Value() *engine.Value { return s.value }
func (still) LogDensity() float64    { return 0 }
func (still) Info() engine.NodeInfo  { return engine.NodeInfo{Fixed: true} }

// compile returns an expression, with s = 2, a = (1, 2, 3), B = 1 to 6 and range = 1, and its chain.
func compile(t testing.TB, text string) (e *expr.Expr, chain *engine.Chain, err error) {
	registry := builtin.Registry()
	registry.Nodes = append(registry.Nodes, probe{text, &e})
	model, err := modeltest.TryCompile(t, registry, spec+`nodes.probe.type = "probe"`, "d.csv", table)
	if err != nil {
		return nil, nil, err
	}
	chain, err = model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	for name, values := range map[string][]float64{"s": {2}, "a": {1, 2, 3}, "twice": {2, 4, 6}, "B": {1, 2, 3, 4, 5, 6}, "range": {1}} {
		copy(chain.Node(name).Value().Edit(), values)
	}
	return e, chain, nil
}

func values(e *expr.Expr) (all []float64) {
	for i := range e.Len() {
		all = append(all, e.At(i))
	}
	return all
}

func TestValues(t *testing.T) {
	for text, want := range map[string][]float64{
		"1 + 2 * 3 ^ 2":                     {19},
		"-s ^ 2 + 2 ** -1":                  {-3.5},
		"s ^ 3 ^ s":                         {512},
		"8 / s / 2 - 1 - -1":                {2},
		"010 + .5e1 + 1.":                   {16},
		"logit(inv_logit(log(exp(s))))":     {2},
		"sqrt(abs(pow(-s, 2)))":             {2},
		"sum(a) + mean(B)":                  {9.5},
		"a[d.g] * d.x":                      {3, 2, 9, 8},
		"a[factor(100 - 10 * d.g)]":         {1, 3, 1, 2},
		"factor(d.Sepal.Length > 10)":       {1, 2, 2, 2},
		"a[d.kind]":                         {1, 2, 1, 3},
		"twice[range + 1]":                  {4},
		"d.Sepal.Length + d.`two words`":    {15, 26, 37, 49},
		"B[3, 1]":                           {5},
		"B[, 2]":                            {2, 4, 6},
		"B[range, ]":                        {1, 2},
		"B[d.g, ]":                          {5, 6, 1, 2, 5, 6, 3, 4},
		"B[d.g, 2]":                         {6, 2, 6, 4},
		"B + B[1, ]":                        {2, 4, 4, 6, 6, 8},
		"B * a":                             {1, 2, 6, 8, 15, 18},
		"d %*% a":                           {36, 60, 84, 111},
		"12 / a %*% B[, 1] * 11":            {6},
		"matmul(a, B)":                      {22, 28},
		"d.x > s":                           {0, 0, 1, 1},
		"(d.x <= 2) + (a[2] >= 2)":          {2, 2, 1, 1},
		"d.x == 1 | d.x != 3 & s<-1+d.x":    {1, 0, 0, 1},
		"d.kind == 'u'":                     {1, 0, 1, 0},
		`2 * ("v" != d.kind & d.x < 4)`:     {2, 0, 2, 0},
		"ifelse(d.x > 1, s / (d.x - 1), 7)": {7, 2, 1, 2.0 / 3},
		"ifelse(a - 2, B, -s)":              {1, 2, -2, -2, 5, 6},
		"ifelse(range, a, 0)":               {1, 2, 3},
		"min(a, s) + max(B) - min(d.x)":     {6, 7, 7},
		"max(a, 2)":                         {2, 2, 3},
		"distance(a ^ 2)":                   {0, 3, 8, 3, 0, 5, 8, 5, 0},
		"distance(B[1:2, ]) ^ 2":            {0, 8, 8, 0},
		"diag(a) + s * identity(length(a))": {3, 0, 0, 0, 4, 0, 0, 0, 5},
		"diag(t(B) %*% B)":                  {35, 56},
		"t(B)":                              {1, 3, 5, 2, 4, 6},
		"lag(a, 1, s * 5)":                  {10, 1, 2},
		"lag(B, -1, 0)":                     {3, 4, 5, 6, 0, 0},
		"lag(d.x, 1:2, 0)[3:length(d.x), ]": {2, 1, 3, 2},
		"filter(a, s)":                      {1, 4, 11},
		"filter(a, a) - cumsum(a)":          {0, 1, 9},
		"B[2:3, 1:2]":                       {3, 4, 5, 6},
		"-1:2 * 2 + 1":                      {-1, 1, 3, 5},
		"sd(a) + colmeans(B)":               {4, 5},
		"log1p(expm1(s)) + tanh(0) + sin(s)^2 + cos(s)^2":  {3},
		"pnorm(1.959963984540054) + probit(inv_probit(s))": {2.975},
		"cbind(1, d.x, s) %*% B":                           {14, 18, 17, 22, 20, 26, 23, 30},
	} {
		if e, _, err := compile(t, text); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := values(e); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "at its end",
		"exp(a":                    `"(" at character 4 (after "exp") is not closed`,
		"a[exp(1]":                 `is not closed before the "]" at character 8`,
		"a[d.Sepal.Length]":        "4 different values: if they are labels, write a[factor(...)]",
		"factor(a)":                "can read no node",
		"factor(1e17 * d.x)":       "over 15 digits",
		"a)":                       "closes nothing",
		"a[1 +]":                   `at "]"`,
		"a[]":                      "lacks an operand",
		"d.kind == 'u":             "quote",
		"d.kind == 'uu'":           `no row of d.kind is "uu"`,
		"2 * d.x == '1'":           "can only be compared with a column",
		"d.x = 1":                  "compare with ==",
		"0 < s < 1":                "join them with &",
		"d.x[d.x > 0]":             "select rows with where",
		"3:1":                      "is empty",
		"1:s":                      "depend on no node",
		"lag(a, 1)":                "write lag(x, k, fill)",
		"lag(a, s, 0)":             "whole number",
		"lag(a, 1, a)":             "single number",
		"filter(B, s)":             "takes a vector",
		"filter(a, d.x)":           "each of the 3",
		"ifelse(a, d.x, 0)":        "do not match",
		"diag(3)":                  "identity(n)",
		"identity(a)":              "number of rows",
		"a s":                      `at "s"`,
		"a % 2":                    `"%" has no meaning`,
		"*a":                       "lacks an operand",
		"epx(a)":                   `"exp"`,
		"exp(a, a)":                "takes 1",
		"twcie":                    `"twice"`,
		"d.y":                      `no numeric column "y"`,
		"gap.holes":                "row 2 of gap.holes is missing",
		"a[d.holes]":               "is missing",
		"2 * d.kind":               "as in d.kind == 'u'",
		"a[0]":                     "from 1 to 3",
		"a[d.x]":                   "4 in element 4",
		"a[s]":                     "not a whole number",
		"B[1]":                     "B[1, ]",
		"a + d.x":                  "a vector of 3 and a vector of 4",
		"B %*% a":                  "cannot multiply",
		"cbind(a, d.x)":            "cannot put",
		"log(d.x - 1)":             "-Inf in element 1",
		"1e999":                    "too large",
		strings.Repeat("(", 101):   "nest 100 deep",
		strings.Repeat("1+", 5001): "10000 characters",
		strings.Repeat("sum(a*", 30) + "a" + strings.Repeat(")", 30): "too deeply",
	} {
		_, _, err := compile(t, text)
		if _, ok := errors.AsType[*engine.SpecError](err); !ok || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "nodes.probe.value") {
			t.Errorf("%.30s: got %v, want %q", text, err, want)
		}
	}
}

func TestDependence(t *testing.T) {
	type d = expr.Dependence
	for text, want := range map[string]d{
		"s * d.x":                 {None: true, Affine: true},
		"a[d.g]":                  {Affine: true, Power: 1, Identity: true},
		"twice[range+1] / s":      {Affine: true, Power: 1},
		"d %*% twice - exp(s)":    {Affine: true},
		"s / sqrt(a)":             {Power: -0.5},
		"filter(lag(a, 1, s), s)": {Affine: true},
		"filter(d.x, a[1])":       {},
		"ifelse(s > 0, a, 1)":     {Affine: true},
		"ifelse(a > 0, a, 1)":     {},
		"max(a)":                  {},
		"max(a, 0)":               {},
		"a * a":                   {},
		"1 / (a + 1)":             {},
		"a ^ s":                   {},
	} {
		e, chain, err := compile(t, text)
		modeltest.Must(t, err)
		if got := e.On(chain.Node("a").Value()); got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}

// An expression that has been read before a change must agree with one that has not.
func TestKeptResultsFollowTheNodes(t *testing.T) {
	for _, text := range []string{"d %*% exp(a)", "(d * s) %*% (B * a)", "d %*% B", "a - mean(a * s) + max(a)", "filter(a, s)", "cumsum(d %*% (a * s))"} {
		used, first, err := compile(t, text)
		modeltest.Must(t, err)
		for _, name := range []string{"a", "s", "B"} {
			fresh, second, err := compile(t, text)
			modeltest.Must(t, err)
			results := func(e *expr.Expr, chain *engine.Chain) []float64 {
				all, a := values(e), chain.Node("a").Value()
				for i := 0; e.On(a).Affine && i < e.Len(); i++ {
					e.Slopes(i, a, 1, func(_ int, slope float64) { all = append(all, slope) })
				}
				return all
			}
			results(used, first)
			old := first.Node(name).Value().Data()[0]
			first.Node(name).Value().Edit()[0], second.Node(name).Value().Edit()[0] = 7, 7
			if got, want := results(used, first), results(fresh, second); !slices.Equal(got, want) {
				t.Errorf("%s after a change of %s is %v, want %v", text, name, got, want)
			}
			first.Node(name).Value().Edit()[0] = old
		}
	}
}

// vector draws an expression of three elements, or of one.
func vector(t *rapid.T, depth int) string {
	forms := []string{"a", "s", "1.5", "twice", "B[, 1]", "a[2]", "a[range + 1]"}
	if depth > 0 {
		forms = append(forms, "(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s / %s)", "(%s * %s)", "sqrt(%s)", "(%s)^2", "sum(%s)", "exp(-%s)", "(cbind(%s, a) %%*%% B[1, ])",
			"filter(%s, %s)", "filter(%s, s)", "lag(%s, 1, s)", "ifelse(%s > 2.1, %s, %s)", "min(%s, %s)", "max(%s)", "(diag(a) %%*%% (a + %s))")
	}
	form := rapid.SampledFrom(forms).Draw(t, "form")
	var parts []any
	for range strings.Count(form, "%s") {
		parts = append(parts, vector(t, depth-1))
	}
	return fmt.Sprintf(form, parts...)
}

// What an expression says about its dependence on a must match what happens when a changes.
func TestClaimsHoldForRandomExpressions(t *testing.T) {
	property.Check(t, func(r *rapid.T) {
		text := vector(r, 3)
		e, chain, err := compile(t, text)
		if err != nil {
			r.Skip(err)
		}
		a, changed := chain.Node("a").Value(), rapid.IntRange(0, 2).Draw(r, "element")
		before, dependence := values(e), e.On(a)
		a.Edit()[changed] += 0.25
		chain.Node("twice").Value().Edit()[changed] += 0.5
		for i, got := range values(e) {
			if math.IsNaN(got+before[i]) || math.Abs(got)+math.Abs(before[i]) > 1e6 {
				continue
			}
			reads, affine := false, before[i]
			e.Sources(i, func(v *engine.Value, j int) { reads = reads || v == a && (j == changed || j == engine.AllElements) })
			claims := []float64{}
			if !reads {
				claims = append(claims, before[i])
			}
			if dependence.Affine {
				e.Slopes(i, a, 0.25, func(j int, slope float64) {
					if j == changed {
						affine += slope
					}
				})
				claims = append(claims, affine)
			}
			if dependence.Power != 0 {
				j, factor := e.Monomial(i, a)
				claims = append(claims, factor*math.Pow(a.Data()[j], dependence.Power))
			}
			if slices.ContainsFunc(claims, func(x float64) bool { return near.Off(x, got, 1e-8*(1+math.Abs(got))) }) {
				r.Fatalf("%s, element %d, is %g, but its claims give %v", text, i, got, claims)
			}
		}
	})
}

func FuzzCompile(f *testing.F) {
	for _, text := range []string{"exp(a[d.g] + s)", "cbind(1, d.x, s) %*% B", "B[, range]^-2", "B[,]", "d.`x` + sum(d)", "a[[", "s[1][1, 1]", "B[B, ]", "a(a)(a)", "filter(lag(a, 1, s), s)[2:3]", "ifelse(d.kind == 'u', t(d.x), max(B))", "distance(diag(a))", "lag(d.x, 1:2, 0)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, _, err := compile(t, text)
		if _, panicked := errors.AsType[*engine.PanicError](err); panicked {
			t.Fatal(err)
		}
		for i := 0; err == nil && i < e.Len(); i++ {
			e.At(i)
			e.Sources(i, func(v *engine.Value, j int) {
				if j >= len(v.Data()) {
					t.Fatalf("element %d reads element %d of %d", i, j, len(v.Data()))
				}
			})
		}
	})
}
