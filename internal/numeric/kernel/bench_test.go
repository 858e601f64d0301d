package kernel

import (
	"fmt"
	"slices"
	"testing"
)

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

func BenchmarkVector(b *testing.B) {
	for _, n := range []int{8, 16, 104, 2000} {
		const k = 10
		u, v, x, y := filled(n, 1), filled(n, 2), filled(n, 0.5), filled(n, 0.7)
		coef, rows, index := filled(k, 0.1), filled(k*n, 0.3), []int{3, 1, 4, 0, 5, 9, 2, 6, 8, 7}
		run := func(name string, call func()) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					call()
				}
			})
		}
		run("Dot", func() { Dot(x, y) })
		run("Axpy", func() { Axpy(u, 0.1, x) })
		run("Mul", func() { Mul(u, x, y) })
		run("Exp", func() { Exp(u, x) })
		run("Log", func() { Log(u, x) })
		run("Logistic", func() { Logistic(u, v, x) })
		run("AddProduct", func() { AddProduct(u, 0.1, x, y) })
		run("Combine", func() { Combine(u, 0.1, x, coef, rows, n) })
		run("CombineRows", func() { CombineRows(u, coef, rows, index, n) })
		run("Deflate", func() { Deflate(u, v, x, 0.1, 0.2) })
		run("Rotate", func() { Rotate(u, v, 0.6, 0.8) })
		run("Evidence", func() { Evidence(u, x, x, y, 1.5) })
		run("Chances", func() { Chances(u, v, x, y, x, 0.1) })
		run("PowerSum", func() { PowerSum(x, y, 0.3, -2.5) })
	}
}

func BenchmarkAddTMul(b *testing.B) {
	for _, size := range [][2]int{
		{25, 2}, {32, 2}, {100, 2}, {32, 4}, {100, 4}, {100, 16}, {100, 64},
		{500, 32}, {1000, 16}, {1000, 64}, {1024, 32}, {1024, 64}, {2000, 16}, {2000, 64},
	} {
		n, k := size[0], size[1]
		stride := (n + 7) &^ 7
		x, y, c := filled(k*stride, 0.1), filled(k*stride, 0.2), filled(n*stride, 0)
		b.Run(fmt.Sprintf("n=%d/k=%d", n, k), func(b *testing.B) {
			for b.Loop() {
				AddTMul(n, n, k, x, stride, y, stride, c, stride)
			}
			b.ReportMetric(float64(2*n*n*k)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}
