// Package layertest holds what the tests of the bundled layers share.
package layertest

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// Spec returns a spec with the layer Z over the data set d, which is the file
// rows.csv. The text ends inside Z's table.
func Spec(run, layer string) string {
	return fmt.Sprintf(`run = { %s }
data.d = { file = "rows.csv" }
nodes.G = { type = "graph", edge_prior = 0.3 }
nodes.K = { type = "gwishart", graph = "G" }
[nodes.Z]
type = %q
precision = "K"
observed = "d"
`, run, layer)
}

// Move returns the table that gives the graph a move.
func Move(name string) string { return fmt.Sprintf("[[moves]]\ntype = %q\ntarget = \"G\"\n", name) }

func try(t *testing.T, layer engine.NodeConfig, spec, rows string) (*engine.Model, error) {
	registry := builtin.Registry()
	registry.Nodes = append(registry.Nodes, layer)
	return modeltest.TryCompile(t, registry, spec, "rows.csv", rows)
}

// Compile compiles a valid spec, given the text of rows.csv.
func Compile(t *testing.T, layer engine.NodeConfig, spec, rows string) *engine.Model {
	t.Helper()
	model, err := try(t, layer, spec, rows)
	modeltest.Must(t, err)
	return model
}

// Refused checks that a spec gives a SpecError with the phrase.
func Refused(t *testing.T, layer engine.NodeConfig, spec, rows, phrase string) {
	t.Helper()
	_, err := try(t, layer, spec, rows)
	if _, ok := errors.AsType[*engine.SpecError](err); !ok || !strings.Contains(err.Error(), phrase) {
		t.Errorf("want a SpecError with %q, got %v", phrase, err)
	}
}

// CSV writes rows under the names a, b, c, ...
func CSV(rows *mat.Dense) string {
	n, p := rows.Dims()
	var text strings.Builder
	text.WriteString(strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyz"[:p], ""), ",") + "\n")
	for i := range n {
		text.WriteString(strings.ReplaceAll(strings.Trim(fmt.Sprint(rows.RawRowView(i)), "[]"), " ", ",") + "\n")
	}
	return text.String()
}

// Normal draws n rows from N(0, K⁻¹), for K given row by row.
func Normal(n int, k []float64, rng *engine.Rand) *mat.Dense {
	p := int(math.Sqrt(float64(len(k))))
	normal, _ := distmv.NewNormalPrecision(make([]float64, p), mat.NewSymDense(p, k), rng)
	rows := mat.NewDense(n, p, nil)
	for i := range n {
		normal.Rand(rows.RawRowView(i))
	}
	return rows
}

// Path returns the precision of p unit-variance variables in a chain, in which
// variables d steps apart have the correlation rho^d.
func Path(p int, rho float64) []float64 {
	k, c := make([]float64, p*p), 1/(1-rho*rho)
	for j := range p {
		k[j*p+j] = c * (1 + rho*rho)
		if j > 0 {
			k[j*p+j-1], k[(j-1)*p+j] = -c*rho, -c*rho
		}
	}
	k[0], k[p*p-1] = c, c
	return k
}

// Joint is the joint-distribution test of Geweke (2004) for a model from [Spec]. It
// alternates simulate, which replaces the layer's data and latents by a draw given
// K, with two steps of the chain and a call of visit. The graph and K must then
// follow their prior, and the cross-product its law given K.
func Joint(t *testing.T, model *engine.Model, rounds int, simulate func(z engine.Node, k []float64), visit func(z engine.Node, k []float64)) {
	t.Helper()
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	joint(t, chain, rounds, simulate, visit)
}

func joint(t *testing.T, chain *engine.Chain, rounds int, simulate, visit func(z engine.Node, k []float64)) {
	t.Helper()
	z, k := chain.Node("Z"), chain.Node("K").Value().Data()
	layer := z.(interface {
		Scatter() (float64, *mat.SymDense)
	})
	count, scatter := layer.Scatter()
	p := scatter.SymmetricDim()
	var edges, prior, fit []float64
	for range rounds {
		simulate(z, k)
		modeltest.Must(t, errors.Join(chain.Step(t.Context()), chain.Step(t.Context())))
		visit(z, k)
		_, scatter = layer.Scatter()
		var size, trace, product float64
		for i, x := range k {
			product += x * scatter.At(i/p, i%p)
			if i/p == i%p {
				trace += x
			} else if x != 0 {
				size += 0.5
			}
		}
		df := 3*float64(p) + 2*size // tr K is χ² with pδ + 2|E| degrees of freedom
		edges, prior, fit = append(edges, size), append(prior, (trace-df)/math.Sqrt(2*df)), append(fit, product)
	}
	modeltest.Must(t, chain.Close())
	modeltest.Mean(t, "edges", edges, 0.3*float64(p*(p-1)/2))
	Standard(t, "tr K", prior)
	modeltest.ChiSquare(t, "tr KU", fit, count*float64(p))
}

// Standard checks that draws have mean 0 and variance 1.
func Standard(t *testing.T, what string, draws []float64) {
	t.Helper()
	squares := make([]float64, len(draws))
	for i, x := range draws {
		squares[i] = x * x
	}
	modeltest.Mean(t, what, draws, 0)
	modeltest.Mean(t, "the square of "+what, squares, 1)
}

// Steady checks that the layer's update and its density allocate nothing, and that
// the layer refuses a state of the wrong size.
func Steady(t *testing.T, model *engine.Model) {
	t.Helper()
	ctx, rng := t.Context(), engine.NewRand([2]uint64{1, 2})
	chain, err := model.NewChain(ctx, 1)
	modeltest.Must(t, err)
	z := chain.Node("Z")
	move, err := z.(engine.Conditioner).Conditional(ctx, nil)
	modeltest.Must(t, err)
	if allocations := testing.AllocsPerRun(50, func() {
		chain.Node("K").Value().Edit()
		modeltest.Must(t, move.Step(ctx, rng))
		z.LogDensity()
	}); allocations > 0 {
		t.Errorf("%g allocations in a step", allocations)
	}
	if z.(engine.Stateful).LoadState(make([]byte, 8)) == nil {
		t.Error("a short state was loaded")
	}
	modeltest.Must(t, chain.Close())
}
