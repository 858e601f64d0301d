package main

import "math"

// The functions here are long chains of dependent instructions, so they work
// on several vectors in step.

// These match the constants of the portable kernels.
const (
	minVariance    = 1e-200
	minLogEvidence = -600
	minLogPower    = -708
)

const (
	mantissaBits = 52
	exponentBias = 1023
)

func (b *builder) each(o vectorOp, dst, x, y []vec) {
	for i := range dst {
		b.op(o, dst[i], x[i], y[i])
	}
}

func (b *builder) eachWith(o vectorOp, dst, x []vec, y vec) {
	for i := range dst {
		b.op(o, dst[i], x[i], y)
	}
}

func (b *builder) eachBits(o vectorOp, dst, x []vec, bits uint64) {
	b.scope(func() {
		c := b.newVec()
		b.constant(c, bits)
		b.eachWith(o, dst, x, c)
	})
}

func (b *builder) eachNumber(o vectorOp, dst, x []vec, y float64) {
	b.eachBits(o, dst, x, math.Float64bits(y))
}

// eachProduct applies update(acc, x, y), which is mulAdd or mulSub.
func (b *builder) eachProduct(update func(acc, x, y vec), acc, x []vec, y float64) {
	b.scope(func() {
		c := b.number(y)
		for i := range acc {
			update(acc[i], x[i], c)
		}
	})
}

// polynomial replaces x by Σ coef[d]·x^d. The even and odd terms are two
// chains in x², which halves the latency.
func (b *builder) polynomial(x []vec, coef []float64) {
	b.scope(func() {
		square, chains := b.newVecs(len(x)), [2][]vec{b.newVecs(len(x)), b.newVecs(len(x))}
		c := b.newVec()
		b.each(mul, square, x, x)
		for d := len(coef) - 1; d >= 0; d-- {
			bits, first := math.Float64bits(coef[d]), d >= len(coef)-2
			if !first {
				b.constant(c, bits)
			}
			for i, p := range chains[d%2] {
				if first {
					b.constant(p, bits)
				} else {
					b.horner(p, square[i], c)
				}
			}
		}
		for i := range x {
			b.horner(x[i], chains[1][i], chains[0][i])
		}
	})
}

// exp replaces x in [−708, 0] by eˣ = 2ⁿ·eʳ with |r| ≤ ln(2)/2. The Taylor
// series to degree 10 is good to 4e-13.
func (b *builder) exp(x []vec) {
	// Adding this rounds to an integer and leaves n + bias in the low bits.
	const rounder = 3<<(mantissaBits-1) + exponentBias
	b.scope(func() {
		scale := make([]vec, len(x))
		for i := range scale {
			scale[i] = b.number(rounder)
		}
		b.eachProduct(b.mulAdd, scale, x, math.Log2E)
		b.scope(func() {
			n := b.newVecs(len(x))
			b.eachNumber(sub, n, scale, rounder)
			b.eachProduct(b.mulSub, x, n, math.Ln2)
		})
		for _, v := range scale {
			b.shiftLeft(v, v, mantissaBits)
		}
		coef := []float64{1}
		for d := 1; d <= 10; d++ {
			coef = append(coef, coef[d-1]/float64(d))
		}
		b.polynomial(x, coef)
		b.each(mul, x, x, scale)
	})
}

// log replaces x = 2ⁿ·m > 0, with m in [√½, √2), by n·ln(2) + 2·atanh(s),
// where s = (m−1)/(m+1). The series to s¹⁵ is good to 4e-14.
// keepNaN needs x ≥ 1.
func (b *builder) log(x []vec, keepNaN bool) {
	low := math.Float64bits(math.Sqrt2 / 2)
	b.scope(func() {
		n, s := b.newVecs(len(x)), b.newVecs(len(x))
		b.eachBits(addBits, n, x, math.Float64bits(1)-low)
		b.eachBits(andBits, s, n, 1<<mantissaBits-1)
		b.eachBits(addBits, s, s, low)
		if keepNaN {
			b.each(minimum, s, x, s) // m ≤ x, so this only brings back a NaN
		}
		b.eachNumber(add, x, s, 1)
		b.eachNumber(sub, s, s, 1)
		b.each(div, s, s, x)
		for _, v := range n {
			b.shiftRight(v, v, mantissaBits)
		}
		b.eachNumber(orBits, n, n, 1<<mantissaBits)
		b.eachNumber(sub, n, n, 1<<mantissaBits+exponentBias)
		b.eachNumber(mul, n, n, math.Ln2)
		var coef []float64
		for d := 1.0; d <= 15; d += 2 {
			coef = append(coef, 2/d)
		}
		b.each(mul, x, s, s)
		b.polynomial(x, coef)
		for i := range x {
			b.horner(x[i], s[i], n[i])
		}
	})
}

func evidence(b *builder) {
	dst, prior, s, r, c := b.arg("dst"), b.arg("prior"), b.arg("s"), b.arg("r"), b.scalar("c")
	b.sweep([]int{2, 1}, []reg{dst, prior, s, r}, func(k block) {
		t, x := b.loadBlock(k, s), b.loadBlock(k, r)
		b.eachWith(mul, t, t, c)
		b.eachNumber(maximum, t, t, minVariance)
		b.each(mul, x, x, x)
		b.eachNumber(mul, x, x, -0.5)
		b.each(div, x, x, t)
		for _, v := range t {
			b.sqrt(v, v)
		}
		b.eachNumber(maximum, x, x, minLogEvidence)
		b.exp(x)
		b.each(mul, t, t, b.loadBlock(k, prior))
		b.each(mul, t, t, x)
		b.storeBlock(k, dst, t)
	})
}

func powerSum(b *builder) {
	weight, x, sum := b.arg("weight"), b.arg("x"), b.zeros(1)[0]
	b.sweep([]int{2, 1}, []reg{weight, x}, func(k block) {
		u := b.loadBlock(k, x)
		b.scope(func() {
			lambda, one := b.scalar("lambda"), b.number(1)
			for _, v := range u {
				b.horner(v, lambda, one)
			}
		})
		b.log(u, true)
		b.eachWith(mul, u, u, b.scalar("power"))
		b.eachNumber(maximum, u, u, minLogPower)
		b.exp(u)
		for i, v := range u {
			b.mulAddMem(sum, v, k.at(weight, i), b.newVec())
		}
	})
	b.setSum(b.result(), sum)
}
