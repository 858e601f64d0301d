package expr_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/internal/testkit/property"
)

type failer interface {
	Fatalf(format string, args ...any)
}

// checkTape compares a tape with At and its differences. The nodes s, a and B vary where their bit is set.
func checkTape(t *testing.T, f failer, text string, varying int) {
	e, chain, err := compile(t, text)
	if err != nil {
		f.Fatalf("%s: %v", text, err)
	}
	names, adjoints := []string{"s", "a", "B"}, map[*engine.Value][]float64{}
	for k, name := range names {
		if v := chain.Node(name).Value(); varying>>k&1 == 1 {
			adjoints[v] = make([]float64, len(v.Data()))
		}
	}
	tape, err := expr.NewTape(func(v *engine.Value) []float64 { return adjoints[v] }, e, e)
	if err != nil {
		f.Fatalf("%s: %v", text, err)
	}
	weight := func(i int) float64 { return math.Cos(float64(i)) }
	total := func() (sum float64) {
		for i, x := range chain.Node("a").Value().Data() {
			chain.Node("twice").Value().Edit()[i] = 2 * x
		}
		for i, x := range values(e) {
			sum += 2 * weight(i) * x
		}
		return sum
	}
	gradient := func() {
		tape.Forward()
		for root := range 2 {
			for i, dy := 0, tape.Adjoint(root); dy != nil && i < e.Len(); i++ {
				dy[i%len(dy)] += weight(i)
			}
		}
		tape.Backward()
	}
	// The second round finds held parts that are stale.
	for round := range 2 {
		for k, name := range names {
			data := chain.Node(name).Value().Edit()
			for i := range data {
				data[i] = 0.9 + 0.6*math.Sin(float64(1+7*k+3*i+round))
			}
			clear(adjoints[chain.Node(name).Value()])
		}
		chain.Node("range").Value().Edit()[0] = float64(round)
		size := 1 + math.Abs(total())
		gradient()
		for i, want := range values(e) {
			if got := tape.Value(0)[i%len(tape.Value(0))]; near.Off(got, want, 1e-10*(size+math.Abs(want))) {
				f.Fatalf("%s: element %d is %g, want %g", text, i, got, want)
			}
		}
		for v, adjoint := range adjoints {
			for i, got := range adjoint {
				const h = 1e-6
				x := v.Data()[i]
				v.Edit()[i] = x + h
				above := total()
				v.Edit()[i] = x - h
				want := (above - total()) / (2 * h)
				if v.Edit()[i] = x; near.Off(got, want, 1e-6*(size+math.Abs(want))) {
					f.Fatalf("%s: slope %d of a node of %v is %g, want %g", text, i, v.Shape(), got, want)
				}
			}
		}
	}
	if n := testing.AllocsPerRun(5, gradient); n > 0 {
		f.Fatalf("%s allocates %g times", text, n)
	}
}

func TestTapeCases(t *testing.T) {
	for _, text := range []string{
		"s", "a", "twice", "3", "a + a - twice * s", "s * s + s / 3", "d.x + s * d.x - 2 * d.x + range * d.x + a[d.g]",
		"a^2 + a^3 + a^-2 + a^0.5 + a^-0.5 + a^1.7 + a^s + s^a + a^0 + a^1", "(s * (d.x - 1))^1.5 + sqrt(s * (d.x - 1))",
		"logit(a / 2) + abs(a - 1) + inv_logit(a) + log(s) + exp(s)", "d %*% a", "d %*% B", "a %*% B", "B %*% B[1, ]", "a %*% a",
		"cbind(1, d.x, exp(s * d.x)) %*% a", "cbind(s, a, B)", "B * a", "B[d.g, ]", "B[, 2]", "B[2, ]", "a[range + 1]", "B[range + 1, ]",
		"log1p(a) + expm1(a) + sin(a) * cos(s) + tanh(a) + pnorm(a) + qnorm(a / 2)", "min(a, s) + max(1, a) + min(B) * max(a)",
		"filter(a, s)", "filter(s * d.x, a[1])", "filter(d.x * s, a[d.g])", "filter(s, s)", "cumsum(a)", "lag(a, 1, s) * lag(a, -1, 0)", "lag(s * d.x, 1:2, s)",
		"diag(a) %*% B", "t(B) %*% B", "distance(a + 1:3)", "sd(a)", "(range == 1) * a", "ifelse(range, a, s)",
		"ifelse(d.x > 2, s * log(s * (d.x - 2)), exp(s / (d.x - 3)))", "ifelse(d.x > 2 + range, sqrt(s * (d.x - 2.5)) * a[d.g], s)",
		"sum(a * a) + mean(B)", "a[1 + 0 * cbind(d, d)]", "(s * sqrt(d.x * s - 2 * s) * d.x)[4]",
	} {
		for _, varying := range []int{0, 1, 2, 4, 7} {
			checkTape(t, t, text, varying)
		}
	}
}

// smooth draws a single number or a vector of 3 that is finite and has no kink.
func smooth(t *rapid.T, depth int) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{"s", "a", "twice", "B[, 1]", "a[2]", "0.7", "range", "d[1, ] / 9", "a[range + 1]"}).Draw(t, "leaf")
	}
	form := rapid.SampledFrom([]string{
		"(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s / (1 + %s^2))", "(2 * %s - -%s)", "(%[1]s * %[1]s + %[2]s)", "(inv_logit(%s) ^ inv_logit(%s))",
		"log(exp(inv_logit(%s)) + %s^2)", "(sum(%s) * sqrt(1 + %s^2))", "(cbind(%s + a, %s) %%*%% B[1, ])", "(%s + (a * %s)[3])",
		"filter(a + %s, tanh(%s))", "lag(a * %s, 1, mean(%s))", "ifelse(1:3 > range + 1, %s, %s)",
	}).Draw(t, "form")
	return fmt.Sprintf(form, smooth(t, rapid.IntRange(0, depth-1).Draw(t, "left")), smooth(t, depth-1))
}

func TestTapeOfRandomExpressions(t *testing.T) {
	property.Check(t, func(r *rapid.T) { checkTape(t, r, smooth(r, 3), rapid.IntRange(0, 7).Draw(r, "varying")) })
}

func TestTapeRefusesAVaryingIndexOrComparison(t *testing.T) {
	for _, text := range []string{"a[range + 1]", "ifelse(twice > 1, a, 0)", "s * (s < 1)"} {
		e, _, err := compile(t, text)
		modeltest.Must(t, err)
		_, err = expr.NewTape(func(v *engine.Value) []float64 { return make([]float64, len(v.Data())) }, e)
		if !errors.Is(err, engine.ErrNoGradient) {
			t.Errorf("%s gives the error %v", text, err)
		}
	}
}
