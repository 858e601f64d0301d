package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

// logTail is log P(Z > x) + log √(2π). Far out it uses the series for Mills' ratio.
func logTail(x float64) float64 {
	if x < 30 {
		return math.Log(math.Erfc(x/math.Sqrt2) * math.Sqrt(math.Pi/2))
	}
	return -x*x/2 - math.Log(x) + math.Log1p(-1/(x*x)+3/(x*x*x*x))
}

func seeded(seed int) *Slicer {
	s := new(Slicer)
	s.Seed(rand.NewPCG(uint64(seed), 2))
	return s
}

// Every cell starts at one point, and is a chain of its own.
func TestSlicerReachesTheTruncatedNormal(t *testing.T) {
	n, inf := 20_003, math.Inf(1)
	if testing.Short() {
		n = 1003
	}
	eachPath(t, func(t *testing.T) {
		for seed, c := range [][2]float64{
			{-inf, inf}, {-1, 1}, {-0.3, 1.9}, {-3, inf}, {0, inf}, {0.5, 0.5 + 1e-7},
			{1, 3}, {6, inf}, {9, 9.1}, {40, inf}, {40, 40.06}, {1e3, 1e3 + 1e-3}, {1e4, inf},
		} {
			for _, scale := range []float64{2, -0.5} {
				a, b, s := c[0], c[1], seeded(seed)
				all := func(x float64) []float64 { return slices.Repeat([]float64{3 + scale*x}, n) }
				z, mean, from, to := all(max(a, -1)), all(0), all(a), all(b)
				for range 30 {
					if scale > 0 {
						s.Step(z, mean, scale, 0.4, from[0], to[0])
					} else {
						s.StepEach(z, mean, -scale, 1, to, from)
					}
				}
				if slices.Min(z) < min(from[0], to[0]) || slices.Max(z) > max(from[0], to[0]) {
					t.Errorf("%v × %g: a draw is out of bounds", c, scale)
				}
				Affine(z, 1/scale, z, -3/scale)
				checkTruncated(t, z, a, b)
			}
		}
	})
}

func checkTruncated(t *testing.T, z []float64, a, b float64) {
	t.Helper()
	slices.Sort(z)
	n, mass := float64(len(z)), -math.Expm1(logTail(b)-logTail(a))
	center, distance, squares := Sum(z)/n, 0.0, 0.0
	for i, x := range z {
		distance = max(distance, math.Abs(-math.Expm1(logTail(x)-logTail(a))/mass-(float64(i)+0.5)/n))
		squares += (x - center) * (x - center)
	}
	// Kolmogorov's statistic exceeds 2.3 with probability 5e-5.
	if !(distance*math.Sqrt(n) < 2.3) {
		t.Errorf("[%g, %g]: the distribution function is off by %g", a, b, distance)
	}
	if b-a < 0.01 {
		return // the closed form of the mean cancels
	}
	want := (math.Exp(-a*a/2-logTail(a)) - math.Exp(-b*b/2-logTail(a))) / mass
	if a < 100 && near.Off(center, want, 4.5*math.Sqrt(squares)/n) {
		t.Errorf("[%g, %g]: mean %g, want %g", a, b, center, want)
	}
}

func TestSlicerIsAlikeOnAllPaths(t *testing.T) {
	var want []float64
	eachPath(t, func(t *testing.T) {
		var got []float64
		s, c := seeded(1), trial{rng: rand.New(rand.NewPCG(3, 4))}
		for _, n := range []int{0, 1, 2, 7, 8, 31, 63, sliceBlock, 2*sliceBlock + 45} {
			z, mean, lower, upper := c.normal(n), c.normal(n), c.positive(n, 0, math.Inf(1)), c.positive(n, 0, math.Inf(1))
			for i, x := range z {
				lower[i], upper[i] = x-lower[i], x+upper[i]
			}
			s.StepEach(z, mean, 0.7, 0.5, lower, upper)
			s.Step(z, mean, 1.3, 1, -8, 9)
			before, edges := slices.Clone(z), []float64{math.Inf(-1), -1, 0.2, 0.21, 2, math.Inf(1)}
			s.StepBetween(z, mean, 0.9, 0.3, edges)
			for i := range z {
				from, _ := slices.BinarySearch(edges, before[i])
				if to, _ := slices.BinarySearch(edges, z[i]); to != from {
					t.Fatalf("%g crossed an edge to %g", before[i], z[i])
				}
			}
			got = append(got, z[:n+guardCells]...)
		}
		if want == nil {
			want = got
		}
		for i := range got {
			if near.Off(got[i], want[i], 1e-10) {
				t.Fatalf("cell %d is %g, and %g on the portable path", i, got[i], want[i])
			}
		}
	})
}

func TestGramSumAndAffine(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		c := trial{rng: rand.New(rand.NewPCG(5, 6))}
		for m := 1; m < 13; m++ {
			for _, n := range []int{0, 1, 15, 71, gramDepth + 13} {
				x, gram, mapped, total := c.normal(m*n), c.normal(m*m), c.normal(m*n), 0.0
				Gram(m, n, x, gram)
				for i := range m {
					for j := i; j < m; j++ {
						if want := dotPortable(x[i*n:][:n], x[j*n:]); near.Off(gram[i*m+j], want, 1e-10) {
							t.Fatalf("%d×%d: cell %d, %d is %g, want %g", m, n, i, j, gram[i*m+j], want)
						}
					}
				}
				Affine(mapped, 3, x, -0.1)
				for _, v := range x {
					total += 3*v - 0.1
				}
				if got := Sum(mapped); near.Off(got, total, 1e-9) {
					t.Fatalf("%d cells sum to %g, want %g", m*n, got, total)
				}
			}
		}
	})
}
