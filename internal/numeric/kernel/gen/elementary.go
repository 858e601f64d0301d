package main

import "math"

// The functions here take any argument and are good to a few units in the last
// place, which makes them longer than those of special.go.

func elementaryKernels() []kernel {
	return []kernel{
		{"mul", "n int, dst, x, y *float64", "", pairwise(mul)},
		{"div", "n int, dst, x, y *float64", "", pairwise(div)},
		{"copyAbove", "n int, dst, x, level, bar *float64", "", copyAbove},
		{"exp", "n int, dst, x *float64", "", exponential},
		{"log", "n int, dst, x *float64", "", logarithm},
		{"logistic", "n int, softplus, prob, x *float64", "", logistic},
	}
}

// inStep gives the block sizes for a body that needs up to seven registers for each vector.
func (b *builder) inStep() []int {
	if b.vecs > 29 {
		return []int{4, 1}
	}
	return []int{2, 1}
}

// setBelow copies src to dst in the lanes where x < limit.
func (b *builder) setBelow(dst, src, x []vec, limit float64) {
	b.scope(func() {
		c, mask := b.number(limit), b.newVec()
		for i := range dst {
			b.below(mask, x[i], c)
			b.blend(dst[i], src[i%len(src)], mask)
		}
	})
}

func (b *builder) setNumberBelow(dst []vec, value float64, x []vec, limit float64) {
	b.scope(func() { b.setBelow(dst, []vec{b.number(value)}, x, limit) })
}

func (b *builder) numbers(n int, x float64) []vec {
	vs := make([]vec, n)
	for i := range vs {
		vs[i] = b.number(x)
	}
	return vs
}

// fullExp replaces x ≤ 710 by 2ⁿ·eʳ with |r| ≤ ln(2)/2, by the Taylor series to degree 13.
// 2ⁿ is applied in two halves, so that only the last product can overflow or be denormal.
func (b *builder) fullExp(x []vec) {
	const (
		rounder = 3<<(mantissaBits-1) + exponentBias
		ln2High = 0x1.62e42fefa39efp-1
	)
	b.eachNumber(maximum, x, x, -746)
	b.scope(func() {
		scale, half := b.numbers(len(x), rounder), b.numbers(len(x), rounder)
		b.eachProduct(b.mulAdd, scale, x, math.Log2E)
		b.eachProduct(b.mulAdd, half, x, math.Log2E/2)
		b.scope(func() {
			n := b.newVecs(len(x))
			b.eachNumber(sub, n, scale, rounder)
			b.eachProduct(b.mulSub, x, n, ln2High)
			b.eachProduct(b.mulSub, x, n, math.Ln2-ln2High)
		})
		b.each(sub, scale, scale, half)
		b.eachNumber(add, scale, scale, rounder)
		coef := []float64{1}
		for d := 1; d <= 13; d++ {
			coef = append(coef, coef[d-1]/float64(d))
		}
		b.polynomial(x, coef)
		for _, factors := range [][]vec{half, scale} {
			for _, v := range factors {
				b.shiftLeft(v, v, mantissaBits)
			}
			b.each(mul, x, x, factors)
		}
	})
}

// logSeries replaces w by n·ln(2) + 2·atanh(w/2), for |w| ≤ 0.344. With w = 2(m−1)/(m+1), that is log(2ⁿ·m).
func (b *builder) logSeries(w, n []vec) {
	var coef []float64
	for k := 1.0; k <= 9; k++ {
		coef = append(coef, 1/((2*k+1)*math.Pow(4, k)))
	}
	b.scope(func() {
		tail := b.newVecs(len(w))
		b.each(mul, tail, w, w)
		b.polynomial(tail, coef)
		cube := b.newVecs(len(w))
		b.each(mul, cube, w, w)
		b.each(mul, cube, cube, w)
		for i := range w {
			b.mulAdd(w[i], cube[i], tail[i])
		}
	})
	b.eachProduct(b.mulAdd, w, n, math.Ln2)
}

func pairwise(o vectorOp) func(*builder) {
	return func(b *builder) {
		dst, x, y := b.arg("dst"), b.arg("x"), b.arg("y")
		b.sweepEach([]reg{dst, x, y}, func(at func(reg) mem) {
			v := b.loaded(at(x))
			b.op(o, v, v, b.loaded(at(y)))
			b.store(at(dst), v)
		})
	}
}

func copyAbove(b *builder) {
	dst, x, level, bar := b.arg("dst"), b.arg("x"), b.arg("level"), b.arg("bar")
	b.sweepEach([]reg{dst, x, level, bar}, func(at func(reg) mem) {
		v, mask := b.loaded(at(dst)), b.newVec()
		b.below(mask, b.loaded(at(bar)), b.loaded(at(level)))
		b.blend(v, b.loaded(at(x)), mask)
		b.store(at(dst), v)
	})
}

func exponential(b *builder) {
	dst, x := b.arg("dst"), b.arg("x")
	b.sweep(b.inStep(), []reg{dst, x}, func(k block) {
		v := b.loadBlock(k, x)
		b.eachNumber(minimum, v, v, 710)
		b.fullExp(v)
		b.storeBlock(k, dst, v)
	})
}

// logarithm splits x into 2ⁿ·m with m in [√½, √2), after lifting a denormal into the normal range.
func logarithm(b *builder) {
	const lift, leastNormal = 54, 0x1p-1022
	low := math.Float64bits(math.Sqrt2 / 2)
	dst, x := b.arg("dst"), b.arg("x")
	b.sweep(b.inStep(), []reg{dst, x}, func(k block) {
		w, n := b.loadBlock(k, x), b.newVecs(k.count)
		b.scope(func() {
			bias := b.numbers(k.count, 1<<mantissaBits+exponentBias)
			b.setNumberBelow(bias, 1<<mantissaBits+exponentBias+lift, w, leastNormal)
			b.eachNumber(mul, n, w, 1<<lift)
			b.setBelow(w, n, w, leastNormal)
			b.eachBits(addBits, n, w, math.Float64bits(1)-low)
			b.eachBits(andBits, w, n, 1<<mantissaBits-1)
			b.eachBits(addBits, w, w, low)
			for _, v := range n {
				b.shiftRight(v, v, mantissaBits)
			}
			b.eachNumber(orBits, n, n, 1<<mantissaBits)
			b.each(sub, n, n, bias)
			middle := b.numbers(k.count, 0.5)
			b.eachProduct(b.mulAdd, middle, w, 0.5)
			b.eachNumber(sub, w, w, 1)
			b.each(div, w, w, middle)
		})
		b.logSeries(w, n)
		v := b.loadBlock(k, x)
		b.setNumberBelow(w, math.Inf(-1), v, math.SmallestNonzeroFloat64)
		b.setNumberBelow(w, math.NaN(), v, 0)
		b.setBelow(v, w, v, math.Inf(1)) // +Inf and NaN are their own logarithms
		b.storeBlock(k, dst, v)
	})
}

// logistic works from e = exp(−|x|). It writes 1 + e as 2ⁿ·m with n = 0 or 1, and never rounds m.
func logistic(b *builder) {
	softplus, prob, x := b.arg("softplus"), b.arg("prob"), b.arg("x")
	b.sweep(b.inStep(), []reg{softplus, prob, x}, func(k block) {
		e := b.loadBlock(k, x)
		b.eachBits(orBits, e, e, 1<<63)
		b.fullExp(e)
		w, n := b.newVecs(k.count), b.numbers(k.count, 1)
		b.setNumberBelow(n, 0, e, math.Sqrt2-1)
		b.scope(func() {
			middle := b.numbers(k.count, 1)
			b.eachProduct(b.mulAdd, middle, n, 0.5)
			b.eachProduct(b.mulAdd, middle, e, 0.5)
			b.each(sub, w, e, n)
			b.each(div, w, w, middle)
		})
		b.logSeries(w, n)
		v, p := b.loadBlock(k, x), b.numbers(k.count, 1)
		b.setBelow(p, e, v, 0)
		b.eachNumber(add, e, e, 1)
		b.each(div, p, p, e)
		b.eachNumber(maximum, v, v, 0)
		b.each(add, w, w, v)
		b.storeBlock(k, softplus, w)
		b.storeBlock(k, prob, p)
	})
}
