package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func eachPath(t *testing.T, test func(t *testing.T)) {
	defer func(p path) { active = p }(active)
	for p := range pathCount {
		if p.available() {
			active = p
			t.Run(p.String(), test)
		}
	}
}

const (
	guardCells = 16
	guard      = 7.5e77 // spoils any result that reads it
)

// A trial makes the inputs of one call: the same values for any shift, with
// guard cells on both sides.
type trial struct {
	rng     *rand.Rand
	shift   int
	buffers [][]float64
	naive   bool
}

func (c *trial) draw(n int, value func() float64) []float64 {
	start := guardCells + (c.shift*(1+len(c.buffers)))%8
	buffer := slices.Repeat([]float64{guard}, start+n+guardCells)
	c.buffers = append(c.buffers, buffer[start-guardCells:])
	x := buffer[start : start+n]
	for i := range x {
		x[i] = value()
	}
	return x
}

func (c *trial) normal(n int) []float64 { return c.draw(n, c.rng.NormFloat64) }

func (c *trial) matrix(rows, columns int) ([]float64, int) {
	stride := columns + c.rng.IntN(4)
	return c.normal(max(0, (rows-1)*stride+columns)), stride
}

// positive spreads values over many magnitudes and mixes in the special ones.
func (c *trial) positive(n int, special ...float64) []float64 {
	return c.draw(n, func() float64 {
		if len(special) > 0 && c.rng.IntN(5) == 0 {
			return special[c.rng.IntN(len(special))]
		}
		return math.Exp(3 * c.rng.NormFloat64())
	})
}

// run calls the kernel, or the naive formula for each of n cells.
func (c *trial) run(kernel func(), n int, naive func(i int)) {
	if !c.naive {
		kernel()
		return
	}
	for i := range n {
		naive(i)
	}
}

func (c *trial) product(n int, sign float64, kernel func(int, int, int, []float64, int, []float64, int, []float64, int)) {
	m, k := c.rng.IntN(14), []int{2, 4, c.rng.IntN(8), c.rng.IntN(productDepth + 9)}[c.rng.IntN(4)]
	if n > packedStride && c.rng.IntN(2) == 0 {
		m, k = m+96, k+productDepth // large enough to be packed
	}
	a, lda := c.matrix(k, m)
	b, ldb := c.matrix(k, n)
	sum, ldc := c.matrix(m, n)
	c.run(func() { kernel(m, n, k, a, lda, b, ldb, sum, ldc) }, m*n, func(at int) {
		for l := range k {
			sum[at/n*ldc+at%n] += sign * a[l*lda+at/n] * b[l*ldb+at%n]
		}
	})
}

// output returns a new slice or, half of the time, the input it may replace.
func (c *trial) output(input []float64) []float64 {
	if c.rng.IntN(2) == 0 {
		return input
	}
	return c.draw(len(input), math.NaN)
}

var kernelCases = []struct {
	name               string
	absolute, relative float64
	call               func(c *trial, n int)
}{
	{"Dot", 1e-12, 0, func(c *trial, n int) {
		x, y, sum := c.normal(n), c.normal(n), c.normal(1)
		c.run(func() { sum[0] += Dot(x, y) }, n, func(i int) { sum[0] += x[i] * y[i] })
	}},
	{"Mul", 0, 0, func(c *trial, n int) {
		x, y := c.normal(n), c.normal(n)
		dst := c.output(x)
		c.run(func() { Mul(dst, x, y) }, n, func(i int) { dst[i] = x[i] * y[i] })
	}},
	{"Div", 0, 0, func(c *trial, n int) {
		x, y := c.normal(n), c.normal(n)
		dst := c.output(x)
		c.run(func() { Div(dst, x, y) }, n, func(i int) { dst[i] = x[i] / y[i] })
	}},
	{"CopyAbove", 0, 0, func(c *trial, n int) {
		dst, x, level, bar := c.normal(n), c.normal(n), c.normal(n), c.normal(n)
		for i := 0; i < n; i += 5 {
			level[i] = math.NaN()
		}
		c.run(func() { CopyAbove(dst, x, level, bar) }, n, func(i int) {
			if level[i] > bar[i] {
				dst[i] = x[i]
			}
		})
	}},
	{"Exp", 0, 1e-15, func(c *trial, n int) {
		x := c.normal(n)
		dst := c.output(x)
		c.run(func() { Exp(dst, x) }, n, func(i int) { dst[i] = math.Exp(x[i]) })
	}},
	{"Log", 0, 1e-15, func(c *trial, n int) {
		x := c.positive(n)
		dst := c.output(x)
		c.run(func() { Log(dst, x) }, n, func(i int) { dst[i] = math.Log(x[i]) })
	}},
	{"Logistic", 0, 2e-15, func(c *trial, n int) {
		x := c.normal(n)
		softplus, prob := c.normal(n), c.output(x)
		if c.rng.IntN(2) == 0 {
			softplus, prob = prob, softplus
		}
		c.run(func() { Logistic(softplus, prob, x) }, n, func(i int) {
			softplus[i], prob[i] = math.Log1p(math.Exp(x[i])), 1/(1+math.Exp(-x[i]))
		})
	}},
	{"Axpy", 1e-14, 0, func(c *trial, n int) {
		dst, x := c.normal(n), c.normal(n)
		c.run(func() { Axpy(dst, 0.3, x) }, n, func(i int) { dst[i] += 0.3 * x[i] })
	}},
	{"AddProduct", 1e-14, 0, func(c *trial, n int) {
		dst, x, y := c.normal(n), c.normal(n), c.normal(n)
		c.run(func() { AddProduct(dst, 0.3, x, y) }, n, func(i int) { dst[i] += 0.3 * x[i] * y[i] })
	}},
	{"Combine", 1e-13, 0, func(c *trial, n int) {
		x, coef := c.normal(n), c.normal(c.rng.IntN(12))
		rows, stride := c.matrix(len(coef), n)
		dst := c.output(x)
		c.run(func() { Combine(dst, 0.3, x, coef, rows, stride) }, n, func(i int) {
			dst[i] = 0.3 * x[i]
			for k, w := range coef {
				dst[i] += w * rows[k*stride+i]
			}
		})
	}},
	{"CombineRows", 1e-13, 0, func(c *trial, n int) {
		dst, coef, index := c.draw(n, math.NaN), c.normal(c.rng.IntN(12)), c.rng.Perm(12)
		rows, stride := c.matrix(12, n)
		c.run(func() { CombineRows(dst, coef, rows, index, stride) }, n, func(i int) {
			dst[i] = 0
			for k, w := range coef {
				dst[i] += w * rows[index[k]*stride+i]
			}
		})
	}},
	{"Deflate", 1e-14, 0, func(c *trial, n int) {
		s, r, v := c.normal(n), c.normal(n), c.normal(n)
		c.run(func() { Deflate(s, r, v, 0.3, -0.7) }, n, func(i int) {
			s[i] += 0.3 * v[i] * v[i]
			r[i] -= 0.7 * v[i]
		})
	}},
	{"Rotate", 1e-14, 0, func(c *trial, n int) {
		x, y := c.normal(n), c.normal(n)
		c.run(func() { Rotate(x, y, 0.6, 0.8) }, n, func(i int) { x[i], y[i] = 0.6*x[i]+0.8*y[i], 0.6*y[i]-0.8*x[i] })
	}},
	{"Evidence", 1e-320, 1e-11, func(c *trial, n int) {
		prior, s, r := c.positive(n, 0, math.Inf(1)), c.positive(n, 0, -1, math.NaN()), c.positive(n, 0, -2, 1e200, math.NaN())
		dst := c.output(prior)
		c.run(func() { Evidence(dst, prior, s, r, 1.7) }, n, func(i int) {
			t := math.Max(1.7*s[i], 1e-200)
			dst[i] = prior[i] * math.Sqrt(t) * math.Exp(math.Max(-r[i]*r[i]/(2*t), -600))
		})
	}},
	{"Chances", 0, 1e-15, func(c *trial, n int) {
		miss, mean := c.normal(n), c.normal(n)
		against, hi, lo := c.positive(n, 0, math.Inf(1)), c.positive(n), c.positive(n, 0)
		c.run(func() { Chances(miss, mean, against, hi, lo, 0.1) }, n, func(i int) {
			l := math.Max(lo[i], 0.1)
			q := l / (l + against[i])
			miss[i] = 1 - hi[i]/(hi[i]+against[i])
			mean[i] = q / (q + miss[i])
		})
	}},
	{"PowerSum", 1e-300, 1e-10, func(c *trial, n int) {
		weight, x, sum := c.positive(n, 0), c.positive(n, 0, 1e300), c.draw(1, func() float64 { return 0 })
		lambda, power := c.positive(1, 0)[0], -c.positive(1, 0)[0]
		c.run(func() { sum[0] = PowerSum(weight, x, lambda, power) }, n, func(i int) {
			sum[0] += weight[i] * math.Pow(1+lambda*x[i], power)
		})
	}},
	{"AddTMul", 1e-12, 0, func(c *trial, n int) { c.product(n, 1, AddTMul) }},
	{"SubTMul", 1e-12, 0, func(c *trial, n int) { c.product(n, -1, SubTMul) }},
	{"Transpose", 0, 0, func(c *trial, n int) {
		m := c.rng.IntN(20)
		src, lds := c.matrix(m, n)
		dst, ldd := c.matrix(n, m)
		c.run(func() { Transpose(m, n, src, lds, dst, ldd) }, m*n, func(at int) { dst[at%n*ldd+at/n] = src[at/n*lds+at%n] })
	}},
}

func same(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }

func TestKernelsMatchNaiveFormulas(t *testing.T) {
	lengths, seeds := []int{128, 2*productWidth + 7}, uint64(8)
	for n := range 71 {
		lengths = append(lengths, n)
	}
	if testing.Short() {
		lengths, seeds = lengths[2:], 1
	}
	eachPath(t, func(t *testing.T) {
		for _, k := range kernelCases {
			for _, n := range lengths {
				for seed := range seeds {
					memory := func(shift int, naive bool) []float64 {
						c := trial{rng: rand.New(rand.NewPCG(seed, uint64(n))), shift: shift, naive: naive}
						k.call(&c, n)
						return slices.Concat(c.buffers...)
					}
					got := memory(0, false)
					for i, want := range memory(0, true) {
						exact := want == guard || math.IsInf(want, 0)
						if !same(got[i], want) && (exact || near.Off(got[i], want, k.absolute+k.relative*math.Abs(want))) {
							t.Fatalf("%s, n = %d, seed %d: cell %d is %g, want %g", k.name, n, seed, i, got[i], want)
						}
					}
					if !slices.EqualFunc(got, memory(1+int(seed)%7, false), same) {
						t.Fatalf("%s, n = %d: the result depends on alignment", k.name, n)
					}
				}
			}
		}
	})
}

func TestExpAndLogOverTheirRange(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		one, got := []float64{1}, []float64{0}
		for x := 0.0; x < 600; x += 0.0137 {
			r := math.Sqrt(2 * x)
			Evidence(got, one, one, []float64{r}, 1)
			if want := math.Exp(-r * r / 2); near.Off(got[0]/want, 1, 1e-11) {
				t.Fatalf("exp(-%g) is %g, want %g", x, got[0], want)
			}
		}
		for x := 1e-3; x < 1e300; x *= 1.02 {
			power := -700 / math.Log1p(x) // magnifies the error of the logarithm most
			if got, want := PowerSum(one, []float64{x}, 1, power), math.Exp(power*math.Log(1+x)); near.Off(got/want, 1, 1e-10) {
				t.Fatalf("(1+%g)^%g is %g, want %g", x, power, got, want)
			}
		}
		if got := PowerSum(one, []float64{math.NaN()}, 1, -1); !math.IsNaN(got) {
			t.Errorf("NaN became %g", got)
		}
	})
}

func TestProductIgnoresRowBlocks(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		const m, n = 101, packedStride + 7
		c := trial{rng: rand.New(rand.NewPCG(1, 2))}
		for _, k := range []int{1, 2, 4, 7, productDepth + 3} {
			a, b, start := c.normal(k*m), c.normal(k*n), c.normal(m*n)
			whole := slices.Clone(start)
			AddTMul(m, n, k, a, m, b, n, whole, n)
			for _, rows := range []int{1, 2, 3, 5, 50, 97} {
				parts := slices.Clone(start)
				for i := 0; i < m; i += rows {
					AddTMul(min(rows, m-i), n, k, a[i:], m, b, n, parts[i*n:], n)
				}
				if !slices.Equal(parts, whole) {
					t.Fatalf("k = %d: blocks of %d rows change the result", k, rows)
				}
			}
		}
	})
}

func TestShortSlicesPanic(t *testing.T) {
	x := make([]float64, 8)
	short := x[:7] // spare capacity must not count
	calls := []func(){
		func() { Dot(x, short) },
		func() { Axpy(x, 1, short) },
		func() { AddProduct(x, 1, x, short) },
		func() { Deflate(x, x, short, 1, 1) },
		func() { Rotate(x, short, 1, 1) },
		func() { Evidence(x, x, x, short, 1) },
		func() { Chances(x, x, x, x, short, 1) },
		func() { PowerSum(x, short, 1, -1) },
		func() { Combine(x[:4], 1, x, x[:2], short, 4) },
		func() { Combine(x[:4], 1, x, x[:2], x, -1) },
		func() { Combine(x[:4], 1, x, x[:5], x, math.MaxInt/2+1) },
		func() { CombineRows(x[:4], x[:1], short, []int{1}, 4) },
		func() { CombineRows(x[:4], x[:1], x, []int{-1}, 4) },
		func() { CombineRows(x[:4], x[:2], x, []int{0}, 4) },
		func() { AddTMul(2, 4, 2, x, 2, short, 4, x, 4) },
		func() { AddTMul(2, 4, 2, x, 2, x, 4, short, 4) },
		func() { AddTMul(2, -4, 2, x, 2, x, 4, x, 4) },
		func() { Transpose(2, 4, x, 4, short, 2) },
	}
	eachPath(t, func(t *testing.T) {
		for i, call := range calls {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("call %d did not panic", i)
					}
				}()
				call()
			}()
		}
	})
}

func TestArgumentsStayOnTheStack(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		allocations := testing.AllocsPerRun(5, func() {
			x, y, z := make([]float64, 4), make([]float64, 4), make([]float64, 4)
			Axpy(x, Dot(x, y), y)
			AddProduct(x, PowerSum(x, y, 1, -1), y, z)
			Combine(x, 1, x, y[:1], z, 4)
			CombineRows(x, y[:1], z, []int{0}, 4)
			Deflate(x, y, z, 1, 1)
			Rotate(x, y, 1, 0)
			Evidence(x, x, y, z, 1)
			Chances(x, y, z, z, z, 1)
			AddTMul(2, 2, 2, x, 2, y, 2, z, 2)
			Transpose(2, 2, x, 2, y, 2)
		})
		if allocations != 0 {
			t.Errorf("%g allocations", allocations)
		}
	})
}

func TestChoose(t *testing.T) {
	best, err := choose("")
	if err != nil || !best.available() || best == portable && avx2.available() {
		t.Errorf("the default is %v, %v", best, err)
	}
	for p := range pathCount {
		got, err := choose(p.String())
		if p.available() && (got != p || err != nil) || !p.available() && (got != portable || err == nil) {
			t.Errorf("forcing %v gave %v, %v", p, got, err)
		}
	}
	if got, err := choose("sse9"); got != portable || err == nil || !strings.Contains(err.Error(), best.String()) {
		t.Errorf("an unknown path gave %v, %v", got, err)
	}
}
