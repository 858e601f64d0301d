package main

import "math"

// columnKernels lists the loops over the latent columns of a layer.
func columnKernels() []kernel {
	const slice = "n int, z, mean *float64, bits *uint64, spread, jitter float64, lower, upper "
	return []kernel{
		{"sum", "n int, x *float64", "float64", sum},
		{"affine", "n int, dst, x *float64, a, b float64", "", affine},
		{"gramTile", "n, stride int, x, y, sums *float64", "", gramTile},
		{"randomBits", "rounds int, dst, state *uint64", "", randomBits},
		{"bracket", "n, k int, lower, upper, z, edges *float64", "", bracket},
		{"sliceNormal", slice + "float64", "", func(b *builder) { sliceNormal(b, false) }},
		{"sliceNormalEach", slice + "*float64", "", func(b *builder) { sliceNormal(b, true) }},
	}
}

// These match the constants of the portable kernels.
const (
	streamLanes = 8
	jitterBits  = 20
)

func sum(b *builder) {
	x, sums := b.arg("x"), b.zeros(4)
	b.sweep([]int{4, 2, 1}, []reg{x}, func(k block) {
		b.each(add, sums[:k.count], sums, b.loadBlock(k, x))
	})
	b.each(add, sums[:2], sums, sums[2:])
	b.op(add, sums[0], sums[0], sums[1])
	b.setSum(b.result(), sums[0])
}

func affine(b *builder) {
	dst, x, factor, shift := b.arg("dst"), b.arg("x"), b.scalar("a"), b.scalar("b")
	b.sweepEach([]reg{dst, x}, func(at func(reg) mem) {
		v := b.loaded(at(x))
		b.horner(v, factor, shift)
		b.store(at(dst), v)
	})
}

// gramTile stores a vector of partial sums for each product of a row of x with a row of y.
// The tile is the largest square that fits in the registers.
func gramTile(b *builder) {
	side := int(math.Sqrt(float64(b.vecs)))
	for side*side+side+1 > b.vecs {
		side--
	}
	x, y, stride, sums := b.arg("x"), b.arg("y"), b.stride("stride"), b.zeros(side*side)
	b.sweep([]int{1}, []reg{x, y}, func(k block) {
		left, right := b.newVecs(side), b.newVec()
		b.eachRow(x, stride, side, func(i int, row reg) { b.load(left[i], k.at(row, 0)) })
		b.eachRow(y, stride, side, func(j int, row reg) {
			b.load(right, k.at(row, 0))
			for i, v := range left {
				b.mulAdd(sums[i*side+j], v, right)
			}
		})
	})
	b.storeBlock(block{len(sums), b.lanes}, b.arg("sums"), sums)
}

func randomBits(b *builder) {
	dst, state, groups := b.arg("dst"), b.arg("state"), streamLanes/b.lanes
	whole := block{4 * groups, b.lanes}
	words, t := b.loadBlock(whole, state), b.newVec()
	b.repeat("rounds", func() {
		for g := range groups {
			s0, s1, s2, s3 := words[g], words[groups+g], words[2*groups+g], words[3*groups+g]
			b.op(addBits, t, s0, s3)
			b.store(whole.at(dst, g), t)
			b.shiftLeft(t, s1, 17)
			b.each(xorBits, []vec{s2, s3, s1, s0, s2}, []vec{s2, s3, s1, s0, s2}, []vec{s0, s1, s2, s3, t})
			b.shiftLeft(t, s3, 45)
			b.shiftRight(s3, s3, 64-45)
			b.op(orBits, s3, s3, t)
		}
		b.addConst(dst, 8*streamLanes)
	})
	b.storeBlock(whole, state, words)
}

// bracket moves each cell's bounds up past every one of the k inner edges that is below it.
func bracket(b *builder) {
	lower, upper, z := b.arg("lower"), b.arg("upper"), b.arg("z")
	b.sweep([]int{4, 2, 1}, []reg{lower, upper, z}, func(k block) {
		x, left, right, edges := b.loadBlock(k, z), b.newVecs(k.count), b.newVecs(k.count), b.arg("edges")
		for i := range x {
			b.broadcast(left[i], edges, 0)
			b.broadcast(right[i], edges, 1)
		}
		edge, next, mask := b.newVec(), b.newVec(), b.newVec()
		b.repeat("k", func() {
			b.broadcast(edge, edges, 1)
			b.broadcast(next, edges, 2)
			for i, v := range x {
				b.below(mask, edge, v)
				b.blend(left[i], edge, mask)
				b.blend(right[i], next, mask)
			}
			b.addConst(edges, 8)
		})
		b.storeBlock(k, lower, left)
		b.storeBlock(k, upper, right)
	})
}

// sliceNormal takes its bounds from arrays if each is set.
func sliceNormal(b *builder, each bool) {
	z, mean, bits := b.arg("z"), b.arg("mean"), b.arg("bits")
	pointers, bounds := []reg{z, mean, bits}, map[string]reg{}
	if each {
		bounds["lower"], bounds["upper"] = b.arg("lower"), b.arg("upper")
		pointers = append(pointers, bounds["lower"], bounds["upper"])
	}
	counts := []int{4, 2, 1}
	if b.vecs <= 16 {
		counts = counts[1:]
	}
	b.sweep(counts, pointers, func(k block) {
		bound := func(o vectorOp, x []vec, name string) {
			b.scope(func() {
				if each {
					b.each(o, x, x, b.loadBlock(k, bounds[name]))
				} else {
					b.eachWith(o, x, x, b.scalar(name))
				}
			})
		}
		reach := b.loadBlock(k, bits)
		for _, v := range reach {
			b.shiftRight(v, v, 64-mantissaBits)
		}
		b.eachNumber(orBits, reach, reach, 1)
		b.eachNumber(sub, reach, reach, 1-0x1p-53)
		b.log(reach, false)
		b.scope(func() { b.eachWith(mul, reach, reach, b.scalar("spread")) })
		x, right, left := b.loadBlock(k, z), b.loadBlock(k, mean), b.newVecs(k.count)
		b.each(sub, left, x, right)
		for i, v := range reach {
			b.mulAdd(v, left[i], left[i])
			b.sqrt(v, v)
		}
		b.each(sub, left, right, reach)
		b.each(add, right, right, reach)
		bound(maximum, left, "lower")
		bound(minimum, right, "upper")

		// From here x is measured from the left end, and width is that of the slice.
		width, noise := reach, b.loadBlock(k, bits)
		for _, v := range noise {
			b.shiftLeft(v, v, 64-jitterBits)
			b.shiftRight(v, v, 64-mantissaBits)
		}
		b.eachNumber(orBits, noise, noise, 2)
		b.eachNumber(sub, noise, noise, 3-1.0/(1<<jitterBits))
		b.scope(func() { b.eachWith(mul, noise, noise, b.scalar("jitter")) })
		b.each(sub, width, right, left)
		b.each(sub, x, right, x)
		for i, v := range x {
			b.mulAdd(v, noise[i], width[i])
		}
		const magnitude = 1<<63 - 1
		b.eachBits(andBits, x, x, magnitude)
		b.each(sub, x, x, width)
		b.eachBits(andBits, x, x, magnitude)
		b.each(sub, x, right, x)
		b.each(maximum, x, x, left)
		bound(minimum, x, "upper")
		b.storeBlock(k, z, x)
	})
}
