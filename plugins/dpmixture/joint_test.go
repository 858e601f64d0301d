package dpmixture

import (
	"cmp"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func compile(t *testing.T, config Config, data mat.Matrix, warmup, draws int) *engine.Model {
	t.Helper()
	return compileRun(t, config, data, engine.Settings{Seed: 1, Chains: 1, Warmup: &warmup, Draws: draws})
}

func compileRun(t *testing.T, config Config, data mat.Matrix, run engine.Settings) *engine.Model {
	t.Helper()
	config.Observed = "x"
	spec := engine.Spec{
		Run:   run,
		Data:  map[string]engine.DataSpec{"x": {Matrix: data}},
		Nodes: map[string]engine.NodeConfig{"M": config},
	}
	model, err := spec.Compile(t.Context(), engine.Registry{})
	modeltest.Must(t, err)
	return model
}

func start(t *testing.T, model *engine.Model) (*engine.Chain, *mixture) {
	t.Helper()
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	t.Cleanup(func() { modeltest.Must(t, chain.Close()) })
	return chain, chain.Node("M").(*mixture)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Redrawing the data between steps leaves the prior invariant (Geweke 2004).
func TestJointDistribution(t *testing.T) {
	modeltest.Long(t)
	const n, p, edge = 4, 4, 0.6
	dense := engine.Matrix(mat.NewDense(p, p, []float64{2, 0.8, 0, 0.5, 0.8, 1, 0.3, 0, 0, 0.3, 1, -0.4, 0.5, 0, -0.4, 1.5}))
	// With α = 1.5, k clusters have weight α^k times the Stirling numbers 6, 11, 6, 1.
	truncated := []float64{6 * 1.5, 11 * 2.25, 6 * 3.375}
	floats.Scale(1/floats.Sum(truncated), truncated)
	for _, test := range []struct {
		name      string
		config    Config
		onlySplit bool
		steps     int
	}{
		{"nodewise", Config{ConcentrationShape: 3, ConcentrationRate: 2}, false, 5000},
		{"drj", Config{Move: "drj", Concentration: 1.5, MaxClusters: 3}, false, 5000},
		{"split-merge alone", Config{Concentration: 1.5, MaxClusters: 3, Scale: dense}, true, 8000},
		// A tight prior leaves the allocation of rows in doubt, so that its chance matters.
		{"split-merge alone, tight prior", Config{Concentration: 1.5, MaxClusters: 3, DF: engine.Number(50), Kappa: 50}, true, 5000},
	} {
		t.Run(test.name, func(t *testing.T) {
			config := test.config
			config.EdgePrior, config.Kappa = engine.Number(edge), cmp.Or(config.Kappa, 2)
			data, _ := simulate(1, 1, p, n, 0.8)
			data.Set(0, 1, math.NaN())
			chain, m := start(t, compile(t, config, data, 0, 1))
			rng := engine.NewRand([2]uint64{1, 2})
			draws := map[string][]float64{}
			add := func(name string, x float64) { draws[name] = append(draws[name], x) }
			for range test.steps {
				for i, row := range m.rows {
					c := m.clusters[m.labels[i]]
					z := mat.NewVecDense(p, row)
					for j := range row {
						row[j] = rng.NormFloat64()
					}
					modeltest.Must(t, z.SolveVec(mat.NewTriDense(p, mat.Upper, c.factor), z))
					floats.Add(row, c.mean)
				}
				if test.onlySplit {
					modeltest.Must(t, m.splitOrMerge(t.Context(), rng))
					modeltest.Must(t, m.updateClusters(t.Context(), rng, 0))
				} else {
					modeltest.Must(t, chain.Step(t.Context()))
				}
				c := m.clusters[m.labels[0]]
				mean, expected := mat.NewVecDense(p, c.mean), 0.0
				for i := range n {
					expected += m.concentration / (m.concentration + float64(i))
				}
				add("edges", float64(c.graph.Size()))
				add("cycle", indicator(!c.graph.Decomposable()))
				add("trace", floats.Dot(c.precision, m.base.scale)-2*float64(c.graph.Size()))
				add("mean", config.Kappa*mat.Inner(mean, mat.NewSymDense(p, c.precision), mean))
				add("row", 2*(c.constant-c.logProb(m.rows[0])))
				add("concentration", m.concentration)
				add("excess", float64(len(m.clusters))-expected)
				add("one", indicator(len(m.clusters) == 1))
				add("three", indicator(len(m.clusters) == 3))
			}
			modeltest.Mean(t, "edges", draws["edges"], 6*edge)
			modeltest.Mean(t, "four-cycles", draws["cycle"], 3*math.Pow(edge, 4)*(1-edge)*(1-edge))
			modeltest.Mean(t, "tr(KD) - 2|E|", draws["trace"], p*m.base.df)
			modeltest.ChiSquare(t, "the mean's distance", draws["mean"], p)
			modeltest.ChiSquare(t, "a row's distance", draws["row"], p)
			if config.Concentration == 0 {
				modeltest.Mean(t, "concentration", draws["concentration"], 1.5)
				modeltest.Mean(t, "clusters beyond those expected", draws["excess"], 0)
			} else {
				modeltest.Mean(t, "one cluster", draws["one"], truncated[0])
				modeltest.Mean(t, "three clusters", draws["three"], truncated[2])
			}
			if min(m.splits.accepted, m.merges.accepted) < 500 {
				t.Errorf("too few to test: splits %v, merges %v", m.splits, m.merges)
			}
		})
	}
}

// The weights stand in for the normalising constants, so that must be their mean.
func TestWeightsAverageToTheConstant(t *testing.T) {
	cycle, err := graph.New(4, [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 3}, [2]int{3, 0})
	modeltest.Must(t, err)
	rng := engine.NewRand([2]uint64{5, 6})
	for _, scale := range [][]float64{
		{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1},
		{2, 0.8, 0, 0.5, 0.8, 1, 0.3, 0, 0, 0.3, 1, -0.4, 0.5, 0, -0.4, 1.5},
	} {
		law, err := gwishart.New(cycle, 3, mat.NewSymDense(4, scale), rng)
		modeltest.Must(t, err)
		constant, err := law.LogConstant(t.Context(), 200_000)
		modeltest.Must(t, err)
		q, err := newProposal(t.Context(), rng, cycle, 3, scale)
		modeltest.Must(t, err)
		ratios := make([]float64, 10_000)
		for i := range ratios {
			ratios[i] = math.Exp(q.logWeight(q.draw(rng)) - constant.Value)
		}
		modeltest.Mean(t, "weight over constant", ratios, 1)
	}
}
