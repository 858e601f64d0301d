package copula_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/plugins/copula"
)

// logTail is log P(Z > x) + log √(2π). Far out it uses the series for Mills' ratio.
func logTail(x float64) float64 {
	if x < 30 {
		return math.Log(math.Erfc(x/math.Sqrt2) * math.Sqrt(math.Pi/2))
	}
	return -x*x/2 - math.Log(x) + math.Log1p(-1/(x*x)+3/(x*x*x*x))
}

func TestTruncatedNormalMatchesItsDistributionFunction(t *testing.T) {
	draws := make([]float64, 50_000)
	if testing.Short() {
		draws = draws[:1000]
	}
	draw, inf := copula.Truncated(), math.Inf(1)
	for seed, c := range [][2]float64{
		{-inf, inf}, {-1, 1}, {-0.3, 1.9}, {-0.1, 2.1}, {-3, inf}, {0, inf}, {0, 1.99}, {0, 2.01}, {0.5, 0.5001},
		{1, 2}, {1, 3}, {6, inf}, {9, 9.1}, {40, inf}, {40, 40.06}, {1e3, 1e3 + 1e-3}, {1e4, inf},
	} {
		a, b := c[0], c[1]
		for _, way := range []string{"single", "mirrored", "level", "mirrored level"} {
			switch way {
			case "level":
				copula.Fill(draws, 0, 2, 2*a, 2*b, uint64(seed))
				floats.Scale(0.5, draws)
			case "mirrored level":
				copula.Fill(draws, 3, 0.5, 3-b/2, 3-a/2, uint64(100+seed))
				floats.AddConst(-3, draws)
				floats.Scale(-2, draws)
			case "single":
				for i := range draws {
					draws[i] = draw(a, b)
				}
			default:
				for i := range draws {
					draws[i] = -draw(-b, -a)
				}
			}
			slices.Sort(draws)
			n, distance := float64(len(draws)), 0.0
			for i, x := range draws {
				cdf := math.Expm1(logTail(x)-logTail(a)) / math.Expm1(logTail(b)-logTail(a))
				distance = max(distance, math.Abs(cdf-(float64(i)+0.5)/n))
			}
			// Kolmogorov's statistic exceeds 2.3 with probability 5e-5.
			if !(distance*math.Sqrt(n) < 2.3) || draws[0] < a || draws[len(draws)-1] > b {
				t.Errorf("%v, %s: distance %g, range %g to %g", c, way, distance, draws[0], draws[len(draws)-1])
			}
		}
	}
}

func TestTruncatedNormalEndsOnDegenerateIntervals(t *testing.T) {
	draw, inf := copula.Truncated(), math.Inf(1)
	for _, c := range [][3]float64{{2, 2, 2}, {0, 0, 0}, {1e200, inf, 1e200}, {-inf, -1e308, -1e308}, {inf, inf, inf}} {
		if got := draw(c[0], c[1]); got != c[2] {
			t.Errorf("[%g, %g] gave %g", c[0], c[1], got)
		}
	}
}
