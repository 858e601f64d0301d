package conformance

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Four variables are the fewest with a graph that is not decomposable. Few rows
// leave the prior its weight.
const (
	variables, latentRows          = 4, 5
	edgePrior, priorDF, priorScale = 0.6, 4, 2
)

// networkTrial is G, K ~ W_G(δ, D) and latent normal rows Z. Each start draws all
// three from their joint law. The fixed graph is the cycle of four.
func networkTrial(name, target string, fixed bool) trial {
	g := graph.Config{Variables: engine.Number(variables), EdgePrior: engine.Number(edgePrior)}
	t := trial{name: name, target: target, unknown: []string{"G", "K", "Z"}, starts: 4000}
	if fixed {
		g = graph.Config{Variables: g.Variables, Edges: graph.Pairs([2]int{1, 2}, [2]int{2, 3}, [2]int{3, 4}, [2]int{1, 4})}
		t.unknown = t.unknown[1:]
	}
	if target == "K" {
		t.starts = 2000
	}
	t.nodes = map[string]engine.NodeConfig{
		"G": g,
		"K": gwishart.Config{Graph: "G", DF: engine.Number(priorDF), Scale: engine.Number(priorScale)},
		"Z": latentConfig{},
	}
	t.draw = func(ctx context.Context, chain *engine.Chain, rng *engine.Rand) error {
		return chain.Node("Z").(*latent).drawAll(ctx, rng)
	}
	watch := func(name string, of func(z *latent) float64) {
		t.statistics = append(t.statistics, statistic{name, func(chain *engine.Chain) float64 { return of(chain.Node("Z").(*latent)) }})
	}
	// Given G, tr(KD) is χ² with pδ + 2|E| degrees of freedom, and tr(KZᵀZ) with pn.
	priorRank := func(z *latent) float64 {
		return distuv.ChiSquared{K: float64(variables*priorDF + 2*z.graph().Size())}.CDF(priorScale * mat.Trace(z.k))
	}
	dataRank := func(z *latent) float64 { return distuv.ChiSquared{K: variables * latentRows}.CDF(z.misfit()) }
	watch("the rank of tr(KD)", priorRank)
	watch("the rank of tr(KZ'Z)", dataRank)
	watch("the spread of tr(KZ'Z)", func(z *latent) float64 { return math.Pow(dataRank(z)-0.5, 2) })
	watch("log |K|", func(z *latent) float64 { return math.Tanh(z.precision.LogDet()/8 - 0.3) })
	watch("the squared partial correlations", func(z *latent) float64 {
		return overPairs(func(i, j int) float64 { return math.Pow(correlation(z.k, i, j), 2) })
	})
	watch("the agreement of K with the data", func(z *latent) float64 {
		_, s := z.Scatter()
		return overPairs(func(i, j int) float64 { return -correlation(z.k, i, j) * correlation(s, i, j) })
	})
	if target == "G" {
		watch("the number of edges", func(z *latent) float64 { return float64(z.graph().Size()) })
		watch("the spread of the number of edges", func(z *latent) float64 { return math.Abs(float64(z.graph().Size()) - 6*edgePrior) })
		watch("[G is decomposable]", func(z *latent) float64 { return indicator(z.graph().Decomposable()) })
		watch("the agreement of G with the data", func(z *latent) float64 {
			_, s := z.Scatter()
			return overPairs(func(i, j int) float64 {
				return indicator(z.graph().Has(i, j)) * (math.Abs(correlation(s, i, j)) - 0.45)
			})
		})
	}
	return t
}

func overPairs(term func(i, j int) float64) (sum float64) {
	for i := range variables {
		for j := range i {
			sum += term(i, j)
		}
	}
	return sum
}

func correlation(m *mat.SymDense, i, j int) float64 {
	return m.At(i, j) / math.Sqrt(m.At(i, i)*m.At(j, j))
}

// latentConfig is the layer of the network trials.
type latentConfig struct{}

func (latentConfig) Type() string { return "trial" }

func (latentConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	parent, err := scope.Parent("precision", "K")
	if err != nil {
		return nil, err
	}
	z := &latent{
		precision: parent.(*gwishart.Node), value: engine.NewValue(latentRows, variables),
		k: mat.NewSymDense(variables, parent.Value().Data()), scatter: mat.NewSymDense(variables, nil),
	}
	for i := range z.value.Edit() {
		z.value.Edit()[i] = 2 * math.Sin(float64(i*i))
	}
	return z, nil
}

type latent struct {
	precision  *gwishart.Node
	value      *engine.Value
	k, scatter *mat.SymDense // k is a view of the precision node's value
	summed     uint64        // the version of value that scatter reflects
}

func (z *latent) Value() *engine.Value  { return z.value }
func (z *latent) Info() engine.NodeInfo { return engine.NodeInfo{} }
func (z *latent) graph() *graph.Graph   { return z.precision.Graph().Graph() }

func (z *latent) LogDensity() float64 {
	return latentRows/2.0*(z.precision.LogDet()-variables*math.Log(2*math.Pi)) - z.misfit()/2
}

func (z *latent) Scatter() (count float64, scatter *mat.SymDense) {
	if z.summed != z.value.Version() {
		z.scatter.SymOuterK(1, mat.NewDense(latentRows, variables, z.value.Data()).T())
		z.summed = z.value.Version()
	}
	return latentRows, z.scatter
}

// misfit is tr(KZᵀZ).
func (z *latent) misfit() float64 {
	_, scatter := z.Scatter()
	return traceOfProduct(z.k, scatter)
}

func traceOfProduct(a, b *mat.SymDense) (sum float64) {
	for i := range a.SymmetricDim() {
		for j := range a.SymmetricDim() {
			sum += a.At(i, j) * b.At(i, j)
		}
	}
	return sum
}

// drawAll replaces G, K and Z with a draw from their joint law.
func (z *latent) drawAll(ctx context.Context, rng *engine.Rand) error {
	if node := z.precision.Graph(); !node.Info().Fixed {
		g := z.graph().Clone()
		for i := range variables {
			for j := range i {
				g.Set(i, j, rng.Float64() < edgePrior)
			}
		}
		node.SetGraph(g)
	}
	df, scale := z.precision.Prior()
	prior, err := gwishart.New(z.graph(), df, scale, rng)
	if err != nil {
		return err
	}
	var k mat.SymDense
	if _, err := prior.RandSymTo(ctx, &k, gwishart.Exact); err != nil {
		return err
	}
	mat.NewDense(variables, variables, z.precision.Value().Edit()).Copy(&k)

	// With K = UᵀU, each row solves Uz = standard normal noise.
	var factor mat.Cholesky
	if !factor.Factorize(&k) {
		return errors.New("an exact draw of K is not positive definite")
	}
	u, data := factor.RawU(), z.value.Edit()
	for r := range latentRows {
		row := data[r*variables:]
		for i := variables - 1; i >= 0; i-- {
			x := rng.NormFloat64()
			for j := i + 1; j < variables; j++ {
				x -= u.At(i, j) * row[j]
			}
			row[i] = x / u.At(i, i)
		}
	}
	return nil
}
