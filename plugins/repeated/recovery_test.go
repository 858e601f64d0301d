package repeated

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// centeredDiagonal is the mean of B's diagonal by least squares, on rows less their subject's observed mean.
func centeredDiagonal(t *testing.T, s study, rows [][]float64) float64 {
	var x, y []float64
	for first := 0; first < len(rows); first += s.times {
		var centered []float64
		for _, row := range rows[first:][:s.times] {
			for j, cell := range row {
				for _, other := range rows[first:][:s.times] {
					cell -= other[j] / float64(s.times)
				}
				centered = append(centered, cell)
			}
		}
		x, y = append(x, centered[:len(centered)-s.p]...), append(y, centered[s.p:]...)
	}
	var b mat.Dense
	modeltest.Must(t, b.Solve(mat.NewDense(len(x)/s.p, s.p, x), mat.NewDense(len(y)/s.p, s.p, y)))
	return mat.Trace(&b) / float64(s.p)
}

func TestShortSeriesAreNotBiased(t *testing.T) {
	s := study{subjects: 500, times: 8, p: 4, b: cascade, rho: 0.4, betweenSD: 1}
	rows, _ := s.draw(1)
	if naive := centeredDiagonal(t, s, rows); naive > 0.25 {
		t.Errorf("centring on observed means gives %.3f for 0.4, so these data show no bias", naive)
	}
	result := modeltest.Run(t, compile(t, spec("chains = 2, warmup = 100, draws = 500", bothKeys), s.csv(rows)))
	if v := result.Variable("Z.autoregression"); near.Off(v.Mean, 0.4, 3*v.SD) || v.SD > 0.015 {
		t.Errorf("the diagonal is %.3f ± %.3f, want 0.4", v.Mean, v.SD)
	}
	table := result.Table("temporal")
	chance, size, sd := numbers(t, table, "probability"), numbers(t, table, "coefficient"), numbers(t, table, "coefficient_sd")
	for at := range s.p * s.p {
		var from, to int
		_, err := fmt.Sscanf(table.Columns[1].Text[at]+table.Columns[2].Text[at], "v%dv%d", &from, &to)
		modeltest.Must(t, err)
		want := cascade(to, from)
		if want != 0 && chance[at] < 0.99 || want == 0 && chance[at] > 0.9 || near.Off(size[at], want, 4*sd[at]) {
			t.Errorf("%d to %d: probability %.3f and size %.3f ± %.3f, want %v", from, to, chance[at], size[at], sd[at], want)
		}
	}
	for _, network := range result.Networks {
		for _, e := range network.Edges {
			if linked := network.Name == "G" && e.To == e.From+1; linked && e.Probability < 0.99 || !linked && e.Probability > 0.9 {
				t.Errorf("%s: %d and %d have the probability %.3f", network.Name, e.From, e.To, e.Probability)
			}
		}
	}
}

// The errors of the imputed cells, over their sd, have a mean square of 1. That includes blank rows.
func TestImputedCellsAreCalibrated(t *testing.T) {
	s := study{subjects: 40, times: 20, p: 3, b: cascade, rho: 0.6, betweenSD: 2, missing: 0.3}
	shown, whole := s.draw(2)
	result := modeltest.Run(t, compile(t, spec("chains = 1, warmup = 100, draws = 500", bothKeys+`, transform = "standardize"`), s.csv(shown)))
	table := result.Table("imputed")
	rows, mean, sd := numbers(t, table, "row"), numbers(t, table, "mean"), numbers(t, table, "sd")
	var squares, errors float64
	for at, row := range rows {
		j := int(table.Columns[2].Text[at][1] - '0')
		miss := mean[at] - whole[int(row)-1][j]
		squares, errors = squares+miss*miss/(sd[at]*sd[at]), errors+miss*miss
	}
	// Cells of one row are correlated, which at most doubles the variance of the mean square.
	if n := float64(len(rows)); n < 600 || near.Off(squares/n, 1, 4*math.Sqrt(4/n)) || errors/n > 1 {
		t.Errorf("%v cells with a mean square of %.3f, or %.3f in the file's units", n, squares/n, errors/n)
	}
}

func TestChainsMixWhenSubjectsDoNotDiffer(t *testing.T) {
	modeltest.Long(t)
	s := study{subjects: 100, times: 8, p: 4, b: cascade, rho: 0.4}
	rows, _ := s.draw(3)
	result := modeltest.Run(t, compile(t, spec("chains = 2, warmup = 200, draws = 2000", bothKeys+`, transform = "standardize"`), s.csv(rows)))
	for _, v := range result.Variables {
		if v.Rhat > 1.03 || v.ESSBulk < 200 {
			t.Errorf("%s has R-hat %.3f and ESS %.0f", v.Name, v.Rhat, v.ESSBulk)
		}
	}
}

// At 40 times the estimate of the variance between subjects is good to about 0.01.
func TestWarnsOfSubjectsThatAreAlike(t *testing.T) {
	for sd, want := range map[float64]bool{0: true, 0.7: false} {
		s := study{subjects: 100, times: 40, p: 3, b: cascade, rho: 0.4, betweenSD: sd}
		rows, _ := s.draw(4)
		warnings := fmt.Sprint(compile(t, spec(short, bothKeys), s.csv(rows)).Plan().Warnings)
		if strings.Contains(warnings, "hardly differ") != want || want && !strings.Contains(warnings, "v0, v1") {
			t.Errorf("with the sd %v, the warnings are %s", sd, warnings)
		}
	}
}

func BenchmarkSweep(b *testing.B) {
	for _, s := range []study{{times: 100}, {times: 1000}, {times: 100, missing: 0.05}} {
		b.Run(fmt.Sprintf("times=%d,missing=%v", s.times, s.missing), func(b *testing.B) {
			s.subjects, s.p, s.b, s.rho, s.betweenSD = 100, 10, cascade, 0.4, 1
			rows, _ := s.draw(1)
			chain, err := compile(b, spec("warmup = 0", bothKeys), s.csv(rows)).NewChain(b.Context(), 1)
			modeltest.Must(b, err)
			for b.Loop() {
				modeltest.Must(b, chain.Step(b.Context()))
			}
			modeltest.Must(b, chain.Close())
		})
	}
}
