package gwishart_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmat"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

var contrastScales = [][]float64{
	{1, 0.5, 0, 0.5, 1, 0.2, 0, 0.2, 1},
	{1, -0.3, 0.1, -0.3, 1, 0.2, 0.1, 0.2, 1},
	{1, 0, 0, 0, 1, 0, 0, 0, 1},
}

// contrastSpec has three matrices with no data. The last is diagonal, so its edges are absent.
func contrastSpec(keys string) string {
	var b strings.Builder
	b.WriteString("[run]\nseed = 1\nchains = 2\nwarmup = 10\ndraws = 2000\n")
	for g, d := range contrastScales {
		fmt.Fprintf(&b, "[nodes.G%d]\ntype = 'graph'\nvariables = 3\nedges = %s\n", g, []string{"'complete'", "'complete'", "[]"}[g])
		fmt.Fprintf(&b, "[nodes.K%d]\ntype = 'gwishart'\ngraph = 'G%[1]d'\ndf = 30\n", g)
		fmt.Fprintf(&b, "scale = [[%g, %g, %g], [%g, %g, %g], [%g, %g, %g]]\n", d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7], d[8])
	}
	return b.String() + "[nodes.c]\ntype = 'contrast'\n" + keys
}

// wishartPartials draws the three partial correlations of a group, and its overall strength.
func wishartPartials(t *testing.T, group, n int) (draws [4][]float64) {
	var factor mat.Cholesky
	var inverse, k mat.SymDense
	factor.Factorize(mat.NewSymDense(3, contrastScales[group]))
	modeltest.Must(t, factor.InverseTo(&inverse))
	wishart, _ := distmat.NewWishart(&inverse, 30+3-1, rand.NewPCG(1, uint64(group)))
	for range n {
		wishart.RandSymTo(&k)
		sum := 0.0
		for at, pair := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
			w := -k.At(pair[0], pair[1]) / math.Sqrt(k.At(pair[0], pair[0])*k.At(pair[1], pair[1]))
			if group == 2 {
				w = 0
			}
			draws[at], sum = append(draws[at], w), sum+math.Abs(w)
		}
		draws[3] = append(draws[3], sum)
	}
	return draws
}

func TestContrastsMatchWishartDraws(t *testing.T) {
	const ours, theirs, threshold = 4000, 40000, 0.2
	result := modeltest.Run(t, modeltest.Compile(t, contrastSpec("precisions = ['K0', 'K1', 'K2']\ngroups = ['a', 'b', 'c']\nthreshold = 0.2")))
	edges, overall := result.Table("contrasts"), result.Table("overall_contrasts")
	if edges.Rows() != 9 || !slices.Equal(overall.Columns[0].Text, []string{"a", "a", "b"}) || !slices.Equal(overall.Columns[1].Text, []string{"b", "c", "c"}) {
		t.Fatalf("the tables are %v and %v", edges, overall)
	}
	groups := [][4][]float64{wishartPartials(t, 0, theirs), wishartPartials(t, 1, theirs), wishartPartials(t, 2, theirs)}
	for couple, ab := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		for at := range 4 {
			table, row := edges, 3*couple+at
			if at == 3 {
				table, row = overall, couple
			}
			x, share := make([]float64, theirs), 0.0
			for i := range x {
				if x[i] = groups[ab[0]][at][i] - groups[ab[1]][at][i]; at == 3 && x[i] > 0 || at < 3 && math.Abs(x[i]) > threshold {
					share += 1.0 / theirs
				}
			}
			slices.Sort(x)
			mean, sd := stat.MeanStdDev(x, nil)
			unit := math.Sqrt(1.0/ours + 1.0/theirs)
			// The standard error of a normal 5% quantile is 2.11 times that of the mean.
			for k, want := range [][2]float64{{mean, sd}, {sd, sd}, {x[theirs/20], 2.11 * sd}, {x[theirs*19/20], 2.11 * sd}, {share, 0.5}} {
				if column := table.Columns[4+k]; near.Off(column.Numbers[row], want[0], 4*unit*want[1]) {
					t.Errorf("%s, row %d: %s is %.4f, want %.4f", table.Name, row, column.Name, column.Numbers[row], want[0])
				}
			}
		}
	}
}

func TestContrastRestores(t *testing.T) {
	modeltest.Restores(t, modeltest.Compile(t, contrastSpec("precisions = ['K0', 'K1']")), 30)
}

func TestContrastRefusals(t *testing.T) {
	for keys, phrase := range map[string]string{
		"precisions = ['K0']":                              "at least two",
		"precisions = ['K0', 'K0']":                        "listed twice",
		"precisions = ['K0', 'G1']":                        "not a precision matrix",
		"precisions = ['K0', 'K1']\ngroups = ['a', 'a']":   "2 different names",
		"precisions = ['K0', 'K1']\nthreshold = -0.000001": "at least 0",
	} {
		modeltest.Refused(t, contrastSpec(keys), phrase)
	}
}
