package gwishart_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/diag"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/moves/blockgibbs"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

type setting struct {
	graph *graph.Graph
	df    float64
	scale *mat.SymDense
}

func randomSetting(seed uint64, p int, density, df float64, full bool) setting {
	rng := rand.New(rand.NewPCG(seed, 1))
	g, _ := graph.New(p)
	root := mat.NewDense(p, 3*p, nil)
	for i := range p {
		for j := range i {
			g.Set(i, j, rng.Float64() < density)
		}
		root.Set(i, i, 1)
		for j := 0; full && j < 3*p; j++ {
			root.Set(i, j, rng.NormFloat64()*float64(1+i%3))
		}
	}
	s := setting{g, df, &mat.SymDense{}}
	s.scale.SymOuterK(1, root)
	return s
}

func cycle(p int) setting {
	s := randomSetting(0, p, 0, 3, false)
	for i := range p {
		s.graph.Set(i, (i+1)%p, true)
	}
	return s
}

func (s setting) distribution(t *testing.T) *gwishart.Distribution {
	d, err := gwishart.New(s.graph, s.df, s.scale, rand.NewPCG(7, 7))
	modeltest.Must(t, err)
	return d
}

func (s setting) independent(t *testing.T, sampler gwishart.Sampler, n int) (draws []*mat.SymDense, exact int) {
	d := s.distribution(t)
	for range n {
		k := &mat.SymDense{}
		ok, err := d.RandSymTo(t.Context(), k, sampler)
		modeltest.Must(t, err)
		if draws = append(draws, k); ok {
			exact++
		}
	}
	return draws, exact
}

func (s setting) model(t *testing.T, move engine.MoveConfig) *engine.Model {
	var pairs [][2]int
	for i := range s.graph.Order() {
		for _, j := range s.graph.Neighbors(nil, i) {
			pairs = append(pairs, [2]int{i + 1, j + 1})
		}
	}
	spec := engine.Spec{
		Run: engine.Settings{Warmup: new(20)},
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{Variables: engine.Number(float64(s.graph.Order())), Edges: graph.Pairs(pairs...)},
			"K": gwishart.Config{Graph: "G", DF: engine.Number(s.df), Scale: engine.Matrix(s.scale)},
		},
		Moves: []engine.MoveSpec{{Target: "K", Move: move}},
	}
	model, err := spec.Compile(t.Context(), engine.Registry{})
	modeltest.Must(t, err)
	return model
}

func (s setting) chain(t *testing.T, move engine.MoveConfig, n int) (draws []*mat.SymDense) {
	modeltest.Steps(t, s.model(t, move), 20+n, func(c *engine.Chain) {
		draws = append(draws, mat.NewSymDense(s.graph.Order(), append([]float64{}, c.Node("K").Value().Data()...)))
	})
	return draws
}

func traceProduct(a, b mat.Symmetric) (sum float64) {
	for i := range a.SymmetricDim() {
		for j := range a.SymmetricDim() {
			sum += a.At(i, j) * b.At(i, j)
		}
	}
	return sum
}

// checkSupport wants positive definite draws with exact zeros off the graph.
func (s setting) checkSupport(t *testing.T, draws []*mat.SymDense) {
	t.Helper()
	d := s.distribution(t)
	for _, k := range draws {
		if logProb := d.UnnormalizedLogProb(k); math.IsInf(logProb, 0) || math.IsNaN(logProb) {
			t.Fatalf("a draw is outside the support:\n%v", mat.Formatted(k))
		}
	}
}

func (s setting) checkLaws(t *testing.T, draws []*mat.SymDense) {
	t.Helper()
	s.checkSupport(t, draws)
	p := s.graph.Order()
	clique := []int{0}
	for v := 1; v < p; v++ {
		joined := true
		for _, member := range clique {
			joined = joined && s.graph.Has(v, member)
		}
		if joined {
			clique = append(clique, v)
		}
	}
	var block mat.SymDense
	block.SubsetSym(s.scale, clique)
	var traces, diagonals, cliqueTraces []float64
	for _, k := range draws {
		var factor mat.Cholesky
		var sigma, marginal mat.SymDense
		factor.Factorize(k)
		modeltest.Must(t, factor.InverseTo(&sigma))
		marginal.SubsetSym(&sigma, clique)
		var small mat.Cholesky
		small.Factorize(&marginal)
		modeltest.Must(t, small.InverseTo(&marginal))
		traces, diagonals = append(traces, traceProduct(k, s.scale)), append(diagonals, k.At(p-1, p-1))
		cliqueTraces = append(cliqueTraces, traceProduct(&marginal, &block))
	}
	c := float64(len(clique))
	modeltest.ChiSquare(t, "tr(KD)", traces, float64(p)*s.df+2*float64(s.graph.Size()))
	modeltest.ChiSquare(t, "a clique's Wishart trace", cliqueTraces, c*(s.df+c-1))
	if s.scale.At(0, 0) == 1 {
		modeltest.ChiSquare(t, "K_pp", diagonals, s.df+float64(s.graph.Degree(p-1)))
	}
}

func TestLawsOnRandomGraphs(t *testing.T) {
	modeltest.Long(t)
	for name, s := range map[string]setting{
		"10-cycle":      cycle(10),
		"identity":      randomSetting(1, 9, 0.4, 2.6, false),
		"full scale":    randomSetting(2, 8, 0.5, 3.7, true),
		"sparse, large": randomSetting(3, 14, 0.15, 11.2, true),
	} {
		t.Run(name, func(t *testing.T) {
			for _, sampler := range []gwishart.Sampler{gwishart.Exact, gwishart.Auto} {
				draws, _ := s.independent(t, sampler, 5000)
				s.checkLaws(t, draws)
			}
			s.checkLaws(t, s.chain(t, engine.Conditional{}, 5000))
			s.checkLaws(t, s.chain(t, blockgibbs.Config{}, 5000))
		})
	}
}

func TestLawsWhereRejectionIsHopeless(t *testing.T) {
	modeltest.Long(t)
	s := randomSetting(4, 30, 0.25, 3.3, true)
	draws, exact := s.independent(t, gwishart.Auto, 600)
	if exact > 30 {
		t.Errorf("%d draws were exact, so the fallback is hardly tested", exact)
	}
	s.checkLaws(t, draws)
	s.checkLaws(t, s.chain(t, engine.Conditional{}, 2000))

	// The complement of a perfect matching has 2^(p/2) maximal cliques.
	s = randomSetting(5, 18, 1, 4.5, true)
	for i := range 9 {
		s.graph.Set(i, i+9, false)
	}
	if method := s.model(t, blockgibbs.Config{}).Plan().Moves[0].Method; method != "clique cover" {
		t.Errorf("block Gibbs uses %s", method)
	}
	s.checkLaws(t, s.chain(t, blockgibbs.Config{}, 1500))
}

func TestDirectFailsTheTraceLawOnTheTenCycle(t *testing.T) {
	modeltest.Long(t)
	s := cycle(10)
	draws, exact := s.independent(t, gwishart.Direct, 8000)
	var squares []float64
	for _, k := range draws {
		squares = append(squares, math.Pow(mat.Trace(k)-50, 2))
	}
	variance := diag.Summarize([][]float64{squares})
	t.Logf("the variance of tr K is %.1f ± %.1f", variance.Mean, variance.MCSE)
	modeltest.Mean(t, "the variance of tr K", squares, 170.5)
	if !(variance.Mean >= 100+10*variance.MCSE) || exact > 0 {
		t.Errorf("variance %.1f ± %.1f, where the true law has 100 and BDgraph's rgwish 170; %d draws called exact", variance.Mean, variance.MCSE, exact)
	}
}

func TestEverySamplerKeepsToTheSupport(t *testing.T) {
	disconnected := randomSetting(6, 9, 0, 3, true)
	for _, e := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {5, 6}} {
		disconnected.graph.Set(e[0], e[1], true)
	}
	for i, s := range []setting{randomSetting(7, 1, 0, 3, true), randomSetting(8, 5, 0, 2.1, true), randomSetting(9, 5, 1, 3, true), disconnected} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			for _, sampler := range []gwishart.Sampler{gwishart.Auto, gwishart.Exact, gwishart.Direct, gwishart.DirectIPS} {
				draws, _ := s.independent(t, sampler, 30)
				s.checkSupport(t, draws)
			}
			s.checkSupport(t, s.chain(t, blockgibbs.Config{}, 30))
		})
	}
	modeltest.Restores(t, randomSetting(4, 20, 0.3, 3, true).model(t, engine.Conditional{}), 25)
}
