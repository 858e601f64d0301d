package scalar_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// Each improper model stands beside a proper one that differs as little as it can.
func TestImproperPosteriorsAreRefused(t *testing.T) {
	flat := func(name, keys string) string { return fmt.Sprintf("%s = { type = \"flat\"%s }\n", name, keys) }
	fit := func(mean, sd string) string {
		return fmt.Sprintf(`y = { type = "normal", mean = %q, sd = %q, observed = "d.t" }`, mean, sd)
	}
	logit := func(of, predictor string) string {
		return fmt.Sprintf(`y = { type = "bernoulli", p = "inv_logit(%s)", observed = %q }`, predictor, of)
	}
	effects := func(size int, mean, sd string) string {
		return fmt.Sprintf("u = { type = \"normal\", size = %d, mean = %q, sd = %q }\n", size, mean, sd)
	}
	graded := func(cuts int, location string) string {
		return flat("c", fmt.Sprintf(", size = %d, ordered = true", cuts)) +
			fmt.Sprintf(`y = { type = "ordered-logit", location = %q, cutpoints = "c", observed = "d.g" }`, location)
	}
	a, b, s, b3, b4 := flat("a", ""), flat("b", ""), flat("s", ", lower = 0"), flat("b", ", size = 3"), flat("b", ", size = 4")
	for _, c := range [][2]string{
		{a, "nothing observed depends on a"},
		{a + effects(2, "a", "1"), "nothing observed depends on a"},
		{s + flat("r", `, lower = 0, upper = "1 - s"`), ""},
		{b3 + fit("cbind(1, d.g, 2 * d.g - 0.1) %*% b", "1"), "cannot tell b[1], b[2], b[3] apart"},
		{b3 + fit("cbind(1, d.g, d.g^2) %*% b", "1"), ""},
		{b3 + `y = { type = "laplace", location = "cbind(1, d.g + 20000, (d.g + 20000)^2) %*% b", scale = 1, observed = "d.t" }`, ""},
		{a + b3 + fit("a + b[d.g]", "1"), "cannot tell a, b[1], b[2], b[3] apart"},
		{a + b3 + `m = { type = "deterministic", value = "exp(a + b[d.g])" }` + "\n" + fit("d.g * m", "1"), "cannot tell"},
		{a + flat("b", ", size = 3, lower = -5, upper = 5") + fit("a + b[d.g]", "1"), ""},
		{s + flat("r", ", lower = 0") + fit("s - r", "1"), "cannot tell r, s apart"},
		{s + flat("r", ", lower = 0") + fit("s + r", "1"), ""},
		{b4 + fit("b[d.g]", "1"), "b[4] can take any value"},
		{a + b + effects(3, "b", "1") + fit("a + u[d.g]", "1"), "cannot tell a, b apart"},
		{a + effects(3, "0", "1") + fit("a + u[d.g]", "1"), ""},
		{a + b + effects(6, "0", "1") + fit("a + b * u", "1"), ""},
		{s + flat("b", ", size = 5") + fit("cbind(1, d.g, d.event, d.low, d.g^2) %*% b", "s"), "s is the scale of 6 row(s) or group(s), and needs at least 7"},
		{s + b4 + fit("cbind(1, d.g, d.event, d.low) %*% b", "s"), ""},
		{s + a + effects(2, "0", "s") + fit("a + u[d.event + 1]", "1"), "needs at least 3"},
		{s + a + effects(2, "a", "s") + fit("u[d.event + 1]", "1"), "needs at least 3"},
		{s + effects(2, "0", "s") + fit("u[d.event + 1]", "1"), ""},
		{s + a + effects(3, "a", "s") + fit("u[d.g]", "1"), ""},
		{flat("s", ", lower = 0, size = 2") + fit("0", "s[d.low + 1]"), "s[2] is the scale of 1 row"},
		{a + b + logit("d.event", "a + b * d.t"), "separated"},
		{a + b + logit("d.event", "a + b * d.low"), "improves for ever along b,"},
		{a + flat("b", ", upper = 0") + logit("d.event", "a + b * d.low"), ""},
		{a + b + logit("d.event", "a + b * d.g"), ""},
		{b3 + `y = { type = "poisson", rate = "exp(b[d.g])", observed = "d.low" }`, "separated"},
		{b3 + `y = { type = "poisson", rate = "exp(b[d.g])", observed = "d.event" }`, ""},
		{b + graded(2, "b * d.t"), ""},
		{a + b + graded(2, "a + b * d.t"), "cannot tell a, c[1], c[2] apart"},
		{b + graded(3, "b * d.t"), "along c[3],"},
	} {
		refusedWithTimes(t, c[0], c[1])
	}
}

// With one predictor and an intercept, the outcomes are separated just if their ranges do not overlap.
func TestSeparationMatchesTheRangesOfOnePredictor(t *testing.T) {
	rng, seen := rand.New(rand.NewPCG(1, 2)), map[bool]int{}
	for range 200 {
		text, groups := "x,y\n", [2][]int{}
		for i := range 4 + rng.IntN(6) {
			x := 1000 + rng.IntN(6) + 3*(i%2)
			text, groups[i%2] = text+fmt.Sprintf("%d,%d\n", x, i%2), append(groups[i%2], x)
		}
		want := slices.Max(groups[0]) <= slices.Min(groups[1]) || slices.Max(groups[1]) <= slices.Min(groups[0])
		_, err := modeltest.TryCompile(t, builtin.Registry(), withTimes+`b = { type = "flat", size = 2 }
y = { type = "bernoulli", p = "inv_logit(b[1] + b[2] * d.x)", observed = "d.y" }`, "d.csv", text)
		if got := err != nil && strings.Contains(err.Error(), "improper"); got != want {
			t.Errorf("%v gives %v", groups, err)
		}
		seen[want]++
	}
	if min(seen[true], seen[false]) < 30 {
		t.Errorf("the cases are one-sided: %v", seen)
	}
}
