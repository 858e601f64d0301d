package counts_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/plugins/counts"
)

// The quadratures put latents and their means on one grid, and variances on another.
const (
	gridStep = 0.125
	gridHalf = 200
)

func point(i int) float64 { return gridStep * float64(i-gridHalf) }

func logVariances() []float64 { return floats.Span(make([]float64, 51), -4, 6) }

// blur returns a cell's likelihood at each mean on the grid, when its latent has the variance v.
func blur(likelihood func(latent float64) float64, v float64) []float64 {
	reach := int(7 * math.Sqrt(v) / gridStep)
	weights, values := make([]float64, 2*reach+1), make([]float64, 2*(gridHalf+reach)+1)
	for i := range weights {
		weights[i] = distuv.Normal{Sigma: math.Sqrt(v)}.Prob(gridStep*float64(i-reach)) * gridStep
	}
	for i := range values {
		values[i] = likelihood(point(i - reach))
	}
	blurred := make([]float64, 2*gridHalf+1)
	for i := range blurred {
		blurred[i] = floats.Dot(weights, values[i:][:len(weights)])
	}
	return blurred
}

// inverseChiSquare is the density of v, where scale/v is χ²(3).
func inverseChiSquare(v, scale float64) float64 {
	return distuv.InverseGamma{Alpha: 1.5, Beta: scale / 2}.Prob(v)
}

func follow(t *testing.T, model *engine.Model, iterations int, measure func(k []float64) float64) (draws []float64) {
	modeltest.Steps(t, model, iterations, func(chain *engine.Chain) { draws = append(draws, measure(chain.Node("K").Value().Data())) })
	return draws
}

// With known depths and no edge, a column's posterior is an integral over its level and its variance.
func TestAColumnMatchesQuadrature(t *testing.T) {
	modeltest.Long(t)
	depths := []float64{1, 2, 0.5, 4, 1, 3, 1}
	for name, column := range map[string][]float64{"rare": {0, 1, 0, 0, 4, 0, math.NaN()}, "common": {3, 9, 1, 30, 2, 6, 12}} {
		var mass, first, second float64
		for _, logV := range logVariances() {
			v, product := math.Exp(logV), make([]float64, 2*gridHalf+1)
			floats.AddConst(1, product)
			for i, y := range column {
				if !math.IsNaN(y) {
					floats.Mul(product, blur(func(z float64) float64 { return math.Exp(y*z - depths[i]*math.Exp(z)) }, v))
				}
			}
			weight := floats.Sum(product) * inverseChiSquare(v, 0.7) * v
			mass, first, second = mass+weight, first+weight*logV, second+weight*logV*logV
		}
		rows := "a,b,depth\n"
		for i, y := range column {
			rows += fmt.Sprintf("%g,%d,%g\n", y, 1+i%3, depths[i])
		}
		model := layertest.Compile(t, counts.Config{}, `data.d = { file = "rows.csv", exclude = ["depth"] }
data.all.file = "rows.csv"
nodes.G = { type = "graph", edges = [] }
nodes.K = { type = "gwishart", graph = "G", scale = 0.7 }
nodes.Z = { type = "counts", precision = "K", observed = "d", offset = "log(all.depth)" }`, rows)
		draws := follow(t, model, 40_000, func(k []float64) float64 { return -math.Log(k[0]) })
		modeltest.Mean(t, name+": the log variance", draws, first/mass)
		floats.Mul(draws, draws)
		modeltest.Mean(t, name+": its square", draws, second/mass)
	}
}

// pairPosterior holds the exact moments for two columns with free depths.
type pairPosterior struct{ edge, logVariance, slope, slopeSD float64 }

// integratePair uses that the first count of a row is binomial given its total, with the difference of the latents as its
// logit. The variance v of that is 2/χ²(3) with the edge, and the sum of two 1/χ²(3) without. Rows are a, b and a binary
// covariate, whose slope on the logit is N(0, 25v).
func integratePair(rows [][3]float64, adjusted bool) (p pairPosterior) {
	mass, reach := 0.0, 0
	if adjusted {
		reach = gridHalf
	}
	for _, logV := range logVariances() {
		v, groups := math.Exp(logV), [2][]float64{make([]float64, 2*gridHalf+1), make([]float64, 2*gridHalf+1)}
		floats.AddConst(1, groups[0])
		floats.AddConst(1, groups[1])
		for _, row := range rows {
			if !math.IsNaN(row[0] + row[1]) {
				floats.Mul(groups[int(row[2])], blur(func(z float64) float64 { return math.Exp(row[0]*z - (row[0]+row[1])*math.Log1p(math.Exp(z))) }, v))
			}
		}
		with, without := 0.3*inverseChiSquare(v, 2), 0.0
		for u := -12.0; u < 12; u += 0.05 { // the logit of one variance's share
			share := 1 / (1 + math.Exp(-u))
			without += 0.7 * inverseChiSquare(v*share, 1) * inverseChiSquare(v*(1-share), 1) * v * share * (1 - share) * 0.05
		}
		for gap := -reach; gap <= reach; gap++ {
			slope, size := gridStep*float64(gap), len(groups[0])-max(gap, -gap)
			weight := v * floats.Dot(groups[0][max(-gap, 0):][:size], groups[1][max(gap, 0):][:size])
			if adjusted {
				weight *= distuv.Normal{Sigma: 5 * math.Sqrt(v)}.Prob(slope)
			}
			p.edge += weight * with
			weight *= with + without
			mass, p.logVariance, p.slope, p.slopeSD = mass+weight, p.logVariance+weight*logV, p.slope+weight*slope, p.slopeSD+weight*slope*slope
		}
	}
	return pairPosterior{p.edge / mass, p.logVariance / mass, p.slope / mass, math.Sqrt(p.slopeSD/mass - p.slope*p.slope/mass/mass)}
}

func TestFreeDepthsMatchQuadrature(t *testing.T) {
	modeltest.Long(t)
	rare := [][3]float64{{0, 2, 0}, {1, 0, 0}, {0, 0, 0}, {0, 5, 0}, {3, 1, 1}, {7, math.NaN(), 1}, {1, 0, 1}, {0, 1, 1}, {4, 0, 1}, {1, 3, 0}}
	common := [][3]float64{{12, 20, 0}, {3, 2, 0}, {5, 31, 0}, {2, 5, 0}, {30, 11, 1}, {9, 8, 1}, {6, 1, 1}, {14, 19, 1}}
	for _, c := range []struct {
		name, move string
		rows       [][3]float64
		adjusted   bool
	}{{"rare", "nodewise", rare, false}, {"common", "drj", common, false}, {"rare, adjusted", "drj", rare, true}, {"common, adjusted", "nodewise", common, true}} {
		t.Run(c.name, func(t *testing.T) {
			want, file, key := integratePair(c.rows, c.adjusted), "a,b,x\n", `exclude = ["x"]`
			for _, row := range c.rows {
				file += fmt.Sprintf("%g,%g,%g\n", row[0], row[1], row[2])
			}
			if c.adjusted {
				key = `adjust = ["x"]`
			}
			model := layertest.Compile(t, counts.Config{}, withData("chains = 8, warmup = 100, draws = 1024", key)+layertest.Move(c.move), file)
			var edges []float64
			draws := follow(t, model, 40_000, func(k []float64) float64 {
				edges = append(edges, math.Ceil(min(math.Abs(k[1]), 1)))
				return math.Log((k[0] + k[3] + 2*k[1]) / (k[0]*k[3] - k[1]*k[1]))
			})
			modeltest.Mean(t, "the edge", edges, want.edge)
			modeltest.Mean(t, "the log variance of the logit", draws, want.logVariance)
			if !c.adjusted {
				return
			}
			// Each contrast is half the slope of the logit. The table rests on 4,096 draws, four apart in the worst case.
			columns, tolerance := modeltest.Run(t, model).Table("coefficients").Columns, 4*want.slopeSD/2/math.Sqrt(1024)
			means, sds := columns[3].Numbers, columns[4].Numbers
			if near.Off(means[0], want.slope/2, tolerance) || near.Off(means[1], -means[0], 1e-9) || near.Off(sds[0], want.slopeSD/2, tolerance) || near.Off(sds[1], sds[0], 1e-9) {
				t.Errorf("the contrasts are %v ± %v, want ±%g ± %g", means, sds, want.slope/2, want.slopeSD/2)
			}
		})
	}
}

// withData is layertest.Spec with further keys of the data, and with every column in the data set all.
func withData(run, keys string) string {
	return strings.Replace(layertest.Spec(run, "counts"), `"rows.csv" }`, `"rows.csv", `+keys+" }\ndata.all.file = 'rows.csv'", 1)
}

// The general nodes share no code with the layer's update. Their wide normal priors stand in for the flat levels.
func TestMatchesTheModelInGeneralNodes(t *testing.T) {
	modeltest.Long(t)
	const rows = "a,b,c,d,depth\n9,14,1,0,2\n1,0,3,2,1\n22,31,2,NA,3\n0,1,8,5,2\n3,2,0,1,1\n5,12,4,0,4\n2,1,17,9,3\n7,4,1,3,1\n"
	spec := withData("chains = 1, warmup = 200, draws = 15000", `exclude = ["depth"]`)
	general, _, _ := strings.Cut(spec, "[nodes.Z]")
	general += `nodes.mu = { type = "normal", size = 4, mean = 0, sd = 100 }
nodes.Z = { type = "gaussian", precision = "K", mean = "log(cbind(all.depth, all.depth, all.depth, all.depth)) + mu" }
nodes.y = { type = "poisson", rate = "exp(Z)", observed = "d" }
moves = [{ type = "conditional", target = "Z" }]`
	want := modeltest.Run(t, layertest.Compile(t, counts.Config{}, general, rows)).Network("G")
	got := modeltest.Run(t, layertest.Compile(t, counts.Config{}, spec+`depth = "depth"`, rows)).Network("G")
	for i, e := range got.Edges {
		w := want.Edges[i]
		if spread := math.Hypot(e.MCSE, w.MCSE); near.Off(e.Probability, w.Probability, 4*spread) || spread > 0.02 {
			t.Errorf("edge %d has the probability %.3f, want %.3f ± %.3f", i, e.Probability, w.Probability, spread)
		}
	}
}
