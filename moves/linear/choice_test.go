package linear_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func tryCompile(t *testing.T, text string) (*engine.Model, error) {
	return modeltest.TryCompile(t, builtin.Registry(), "data.d.file = 'd.csv'\n"+text, "d.csv", crossed)
}

func TestWhatIsNotLinearIsDeclined(t *testing.T) {
	const (
		b = `b = { type = "normal", mean = 0, sd = 1, size = 3 }` + "\n"
		y = `y = { type = "normal", observed = "d.y", sd = 1, mean = "b[d.h]" }` + "\n"
	)
	for name, nodes := range map[string]string{
		"a square":        b + strings.Replace(y, "b[d.h]", "b[d.h] * b[1]", 1),
		"a cut prior":     strings.Replace(b, "size", "lower = 0, size", 1) + y,
		"ordered":         strings.Replace(b, "size", "ordered = true, size", 1) + y,
		"cut data":        b + strings.Replace(y, "sd", "lower = 0, sd", 1),
		"a count as well": b + y + `k = { type = "poisson", observed = "d.g", rate = "exp(b[1])" }`,
		"a filter":        b + strings.Replace(y, "b[d.h]", "b[d.h] + filter(d.x, r)", 1) + `r = { type = "beta", a = 1, b = 1 }`,
		"a mixture":       b + strings.Replace(y, "d.h", "z + 1", 1) + `z = { type = "bernoulli", p = 0.5, size = 10 }`,
		"a hierarchy of scales": b + strings.Replace(y, "sd = 1", `sd = "s[d.g]"`, 1) + `s = { type = "exponential", rate = "r", size = 4 }
r = { type = "exponential", rate = 1 }`,
	} {
		model, err := tryCompile(t, "[nodes]\n"+nodes)
		modeltest.Must(t, err)
		if method := modeltest.Method(model, "b"); strings.HasPrefix(method, "linear") {
			t.Errorf("%s: the move is %q", name, method)
		}
		// Some are linear in b given all else.
		_, err = tryCompile(t, "moves = [{ type = 'linear', target = 'b' }]\n[nodes]\n"+nodes)
		if given := slices.Contains([]string{"a hierarchy of scales", "a mixture", "a filter"}, name); given != (err == nil) || !given && !strings.Contains(err.Error(), "leave this move out") {
			t.Errorf("%s: asking for the move gives %v", name, err)
		}
	}
}

func TestNearlyCollinearFlatCoefficientsAreRefused(t *testing.T) {
	_, err := tryCompile(t, `[nodes]
a.type = "flat"
b = { type = "flat", size = 2 }
y = { type = "normal", observed = "d.y", sd = 1, mean = "a + b[1] * d.g + b[2] * (d.x + 1e7)" }`)
	if err == nil || !strings.Contains(err.Error(), "the predictor of b in element 2") {
		t.Errorf("got %v", err)
	}
}

func TestAFlatNodeHasAConditionalUpdate(t *testing.T) {
	model, err := tryCompile(t, `moves = [{ type = "conditional", target = "a" }]
run.warmup = 1
[nodes]
a.type = "flat"
y = { type = "normal", observed = "d.y", sd = 2, mean = "a" }`)
	modeltest.Must(t, err)
	modeltest.Moments(t, model, 5000, map[string]float64{"a": 1.6, "a²": 1.6*1.6 + 0.4}, nil)
}
