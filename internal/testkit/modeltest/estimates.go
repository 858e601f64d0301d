package modeltest

import (
	"strconv"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/diag"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// maxRelativeError caps a Monte Carlo error, in standard deviations of the draws. It asks for an
// effective sample size of 400. Without a cap, the worse a chain mixed, the wider its tolerance would be.
const maxRelativeError = 0.05

// Variable checks the mean of a summarised variable against a value that is good to accuracy.
// It allows four Monte Carlo errors more, which must be at most 0.05 standard deviations each.
func Variable(t testing.TB, v *engine.Variable, want, accuracy float64) {
	t.Helper()
	if !(v.MCSE <= maxRelativeError*v.SD) {
		t.Errorf("%s: the Monte Carlo error %.2g is %.3f standard deviations, above %g: the chain is too short or mixes badly",
			v.Name, v.MCSE, v.MCSE/v.SD, maxRelativeError)
	}
	if near.Off(v.Mean, want, accuracy+4*v.MCSE) {
		t.Errorf("%s: mean %.5g ± %.2g, want %.5g", v.Name, v.Mean, v.MCSE, want)
	}
}

// Mean is [Variable] for one chain of draws and an exact value.
func Mean(t testing.TB, what string, draws []float64, want float64) {
	t.Helper()
	s := diag.Summarize([][]float64{draws})
	Variable(t, &engine.Variable{Name: what, Mean: s.Mean, SD: s.SD, MCSE: s.MCSE}, want, 0)
}

// ChiSquare checks the mean and the variance of draws against the χ² law.
func ChiSquare(t testing.TB, what string, draws []float64, df float64) {
	t.Helper()
	squares := make([]float64, len(draws))
	for i, x := range draws {
		squares[i] = (x - df) * (x - df)
	}
	Mean(t, what, draws, df)
	Mean(t, "the variance of "+what, squares, 2*df)
}

// Moments runs chain 1, and checks the mean of each named column, or of its square
// for a name that ends in ². If between is not nil, it is called after every draw.
func Moments(t testing.TB, model *engine.Model, iterations int, want map[string]float64, between func(*engine.Chain)) {
	t.Helper()
	Long(t)
	draws := map[string][]float64{}
	Steps(t, model, iterations, func(c *engine.Chain) {
		for i, name := range model.Plan().Columns {
			x := c.Draw()[i]
			draws[name], draws[name+"²"] = append(draws[name], x), append(draws[name+"²"], x*x)
		}
		if between != nil {
			between(c)
		}
	})
	for name, mean := range want {
		if draws[name] == nil {
			t.Fatalf("no column is named %s", name)
		}
		Mean(t, name, draws[name], mean)
	}
}

// Edges checks a network against rows of two names and a probability that is good
// to accuracy. It allows four Monte Carlo errors more, which must be below 0.02.
func Edges(t testing.TB, network *engine.Network, reference [][]string, accuracy float64) {
	t.Helper()
	if len(reference) != len(network.Edges) {
		t.Fatalf("%d pairs, want %d", len(network.Edges), len(reference))
	}
	for _, row := range reference {
		want, err := strconv.ParseFloat(row[2], 64)
		Must(t, err)
		e := network.Edge(row[0], row[1])
		if near.Off(e.Probability, want, accuracy+4*e.MCSE) || e.MCSE >= 0.02 {
			t.Errorf("%s – %s: %.4f ± %.4f, want %.4f", row[0], row[1], e.Probability, e.MCSE, want)
		}
	}
}
