package main

// kernels lists what every instruction set gets. The formulas are in the
// comments of the exported functions of package kernel.
func kernels() []kernel {
	const product = "m, n, k int, a *float64, lda int, b *float64, ldb int, c *float64, ldc int"
	const shallow = "m, n int, a *float64, lda int, b *float64, ldb int, c *float64, ldc int"
	return []kernel{
		{"dot", "n int, x, y *float64", "float64", dot},
		{"axpy", "n int, dst, x *float64, a float64", "", axpy},
		{"addProduct", "n int, dst, x, y *float64, a float64", "", addProduct},
		{"combine", "n, k, stride int, dst, x, coef, rows *float64, a float64", "", combine},
		{"combineRows", "n, k, stride, limit int, dst, coef, matrix *float64, index *int", "bool", combineRows},
		{"deflate", "n int, s, r, v *float64, a, b float64", "", deflate},
		{"rotate", "n int, x, y *float64, c, s float64", "", rotate},
		{"evidence", "n int, dst, prior, s, r *float64, c float64", "", evidence},
		{"chances", "n int, miss, mean, against, hi, lo *float64, floor float64", "", chances},
		{"powerSum", "n int, weight, x *float64, lambda, power float64", "float64", powerSum},
		{"addTMul", product, "", func(b *builder) { tMul(b, b.mulAdd) }},
		{"addRank2", shallow, "", func(b *builder) { addRank(b, 2) }},
		{"addRank4", shallow, "", func(b *builder) { addRank(b, 4) }},
		{"subTMul", product, "", func(b *builder) { tMul(b, b.mulSub) }},
		{"transpose", "m, n int, src *float64, lds int, dst *float64, ldd int", "", transpose},
	}
}

func dot(b *builder) {
	x, y, sums := b.arg("x"), b.arg("y"), b.zeros(4)
	b.sweep([]int{4, 2, 1}, []reg{x, y}, func(k block) {
		tmp := b.newVec()
		for i, v := range b.loadBlock(k, x) {
			// Blocks of different sizes start on different sums, to overlap.
			b.mulAddMem(sums[(i+k.count)%4], v, k.at(y, i), tmp)
		}
	})
	b.op(add, sums[0], sums[0], sums[1])
	b.op(add, sums[2], sums[2], sums[3])
	b.op(add, sums[0], sums[0], sums[2])
	b.setSum(b.result(), sums[0])
}

func axpy(b *builder) {
	dst, x, a := b.arg("dst"), b.arg("x"), b.scalar("a")
	b.sweepEach([]reg{dst, x}, func(at func(reg) mem) {
		sum := b.loaded(at(dst))
		b.mulAddMem(sum, a, at(x), b.newVec())
		b.store(at(dst), sum)
	})
}

func addProduct(b *builder) {
	dst, x, y, a := b.arg("dst"), b.arg("x"), b.arg("y"), b.scalar("a")
	b.sweepEach([]reg{dst, x, y}, func(at func(reg) mem) {
		sum, ax := b.loaded(at(dst)), b.loaded(at(x))
		b.op(mul, ax, ax, a)
		b.mulAddMem(sum, ax, at(y), b.newVec())
		b.store(at(dst), sum)
	})
}

func deflate(b *builder) {
	s, r, v, sScale, rScale := b.arg("s"), b.arg("r"), b.arg("v"), b.scalar("a"), b.scalar("b")
	b.sweepEach([]reg{s, r, v}, func(at func(reg) mem) {
		vi, si, ri, av := b.loaded(at(v)), b.loaded(at(s)), b.loaded(at(r)), b.newVec()
		b.op(mul, av, sScale, vi)
		b.mulAdd(si, av, vi)
		b.mulAdd(ri, rScale, vi)
		b.store(at(s), si)
		b.store(at(r), ri)
	})
}

func rotate(b *builder) {
	x, y, c, s := b.arg("x"), b.arg("y"), b.scalar("c"), b.scalar("s")
	b.sweepEach([]reg{x, y}, func(at func(reg) mem) {
		xi, yi, newX, newY := b.loaded(at(x)), b.loaded(at(y)), b.newVec(), b.newVec()
		b.op(mul, newX, c, xi)
		b.op(mul, newY, c, yi)
		b.mulAdd(newX, s, yi)
		b.mulSub(newY, s, xi)
		b.store(at(x), newX)
		b.store(at(y), newY)
	})
}

func chances(b *builder) {
	miss, mean, against, hi, lo := b.arg("miss"), b.arg("mean"), b.arg("against"), b.arg("hi"), b.arg("lo")
	floor, one := b.scalar("floor"), b.number(1)
	b.sweepEach([]reg{miss, mean, against, hi, lo}, func(at func(reg) mem) {
		a, m, q, total := b.loaded(at(against)), b.loaded(at(hi)), b.loaded(at(lo)), b.newVec()
		share := func(x, rest vec) {
			b.op(add, total, x, rest)
			b.op(div, x, x, total)
		}
		share(m, a)
		b.op(maximum, q, q, floor)
		share(q, a)
		b.op(sub, m, one, m)
		share(q, m)
		b.store(at(miss), m)
		b.store(at(mean), q)
	})
}
