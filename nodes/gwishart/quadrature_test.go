package gwishart_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// On three variables every graph is decomposable, so the constants are products of Wishart
// constants. These tests sum them over the eight graphs and over a grid of scales.

const (
	threeRows   = 12
	threeDF     = 4
	threeMatrix = "a,b,c\n4,1.1,0.1\n1.1,1,0.2\n0.1,0.2,0.25\n"
)

var threeCovariance = [3][3]float64{{4, 1.1, 0.1}, {1.1, 1, 0.2}, {0.1, 0.2, 0.25}}

// logWishart is log I(δ, m) for the complete graph on some nodes.
func logWishart(df float64, m *[3][3]float64, nodes ...int) float64 {
	size := float64(len(nodes))
	a, det := (df+size-1)/2, m[nodes[0]][nodes[0]]
	switch i, j := nodes[0], nodes[len(nodes)-1]; len(nodes) {
	case 2:
		det = m[i][i]*m[j][j] - m[i][j]*m[i][j]
	case 3:
		det = m[0][0]*m[1][1]*m[2][2] + 2*m[0][1]*m[0][2]*m[1][2] - m[0][0]*m[1][2]*m[1][2] - m[1][1]*m[0][2]*m[0][2] - m[2][2]*m[0][1]*m[0][1]
	}
	value := a*size*math.Ln2 + size*(size-1)/4*math.Log(math.Pi) - a*math.Log(det)
	for i := range nodes {
		term, _ := math.Lgamma(a - float64(i)/2)
		value += term
	}
	return value
}

// logConstants gives log I_G for each graph. Its bits are the pairs ab, ac and bc.
func logConstants(df float64, m *[3][3]float64) (logs [8]float64) {
	single := [3]float64{logWishart(df, m, 0), logWishart(df, m, 1), logWishart(df, m, 2)}
	logs[0] = single[0] + single[1] + single[2]
	for bit, e := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		gain := logWishart(df, m, e[0], e[1]) - single[e[0]] - single[e[1]]
		for g := range 1 << bit {
			logs[g|1<<bit] = logs[g] + gain
		}
	}
	logs[7] = logWishart(df, m, 0, 1, 2)
	return logs
}

// quadrature sums the posterior, under an even prior on the graphs.
type quadrature struct {
	total         float64
	edges, scales [3]float64
}

func (q *quadrature) add(diagonal [3]float64, weight float64) {
	var prior, posterior [3][3]float64
	for i, row := range threeCovariance {
		for j, x := range row {
			posterior[i][j] = (threeRows - 1) * x
		}
		prior[i][i] = diagonal[i]
		posterior[i][i] += diagonal[i]
	}
	top, bottom := logConstants(threeDF+threeRows-1, &posterior), logConstants(threeDF, &prior) // the mean takes one row
	for g := range top {
		w := weight * math.Exp(top[g]-bottom[g])
		q.total += w
		for i := range 3 {
			q.edges[i] += w * float64(g>>i&1)
			q.scales[i] += w * diagonal[i]
		}
	}
}

// grid lists midpoints that are even in the logarithm.
func grid(lower, upper float64) (points []float64) {
	const n = 32
	for i := range n {
		points = append(points, lower*math.Pow(upper/lower, (float64(i)+0.5)/n))
	}
	return points
}

// overDiagonals integrates over three independent scales, given the density of their logarithms.
func overDiagonals(units [3]float64, density func(float64) float64) (q quadrature) {
	points := grid(0.01, 10_000)
	for _, a := range points {
		for _, b := range points {
			for _, c := range points {
				q.add([3]float64{a * units[0], b * units[1], c * units[2]}, density(a)*density(b)*density(c))
			}
		}
	}
	return q
}

// check runs the model. It compares the edges, and the scales in some columns or else in the table "scales".
func (q *quadrature) check(t *testing.T, scale, rest string, columns ...string) {
	t.Helper()
	result := modeltest.Run(t, modeltest.Compile(t, fmt.Sprintf(`run = { chains = 2, warmup = 200, draws = 8000 }
data.x = { file = "three.csv", n = %d }
nodes.G = { type = "graph", edge_prior = 0.5 }
nodes.K = { type = "gwishart", graph = "G", df = %d, scale = %q }
nodes.Z = { type = "gaussian", precision = "K", observed = "x" }
`, threeRows, threeDF, scale)+rest, "three.csv", threeMatrix))
	var want [][]string
	for i, pair := range []string{"ab", "ac", "bc"} {
		want = append(want, []string{pair[:1], pair[1:], fmt.Sprint(q.edges[i] / q.total)})
	}
	modeltest.Edges(t, result.Network("G"), want, 0)
	for i, name := range columns {
		modeltest.Variable(t, result.Variable(name), q.scales[i]/q.total, 0)
	}
	if columns != nil {
		return
	}
	// The slowest of these moves keeps an ESS of over a thousand.
	table := result.Table("scales").Columns
	for i, mean := range table[2].Numbers {
		if want := q.scales[i] / q.total; near.Off(mean, want, 4*table[3].Numbers[i]/math.Sqrt(1000)) {
			t.Errorf("the scale of %s has the mean %g, want %g", table[1].Text[i], mean, want)
		}
	}
}

// logGamma is the density of log s, for s ~ Gamma(3, 2).
func logGamma(s float64) float64 { return s * s * s * math.Exp(-2*s) }

const gammaScale = "nodes.s = { type = 'gamma', shape = 3, rate = 2%s }\n"

func drj(keys string) string {
	return "moves = [{ type = 'drj', target = 'G', " + keys + " }]\n"
}

func TestAScalarScaleNodeMatchesQuadrature(t *testing.T) {
	var q quadrature
	for _, s := range grid(0.01, 100) {
		q.add([3]float64{s, s, s}, logGamma(s))
	}
	q.check(t, "s", fmt.Sprintf(gammaScale, ""), "s")
}

func TestAVectorScaleNodeMatchesQuadrature(t *testing.T) {
	modeltest.Long(t)
	q := overDiagonals([3]float64{1, 1, 1}, logGamma)
	for _, moves := range []string{"", drj("ratio = 'exact'")} {
		q.check(t, "s", fmt.Sprintf(gammaScale, ", size = 3")+moves, "s[1]", "s[2]", "s[3]")
	}
}

// Every ratio is exact on three variables, but for the Gibbs sweeps of drj, which are close.
func TestALearnedScaleMatchesQuadrature(t *testing.T) {
	modeltest.Long(t)
	q := overDiagonals([3]float64{4, 1, 0.25}, func(float64) float64 { return 1 })
	for _, moves := range []string{
		"", "moves = [{ type = 'nodewise', target = 'G', ratio = 'closed-form' }]",
		"moves = [{ type = 'drj', target = 'G' }, { type = 'blockgibbs', target = 'K' }]",
		drj("ratio = 'direct'"), drj("ratio = 'gibbs'"), drj("ratio = 'monte-carlo'"),
	} {
		t.Run(moves, func(t *testing.T) { q.check(t, "learn", moves) })
	}
}
