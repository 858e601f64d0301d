package main

// rowBlocks are the numbers of sums that a pass over the rows keeps in
// registers. A pass with few sums waits on the latency of the multiply-add,
// so what is left after the blocks of 8 goes in one pass.
func (b *builder) rowBlocks() []int {
	if b.lanes == 8 {
		return []int{8, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1}
	}
	return []int{8, 12, 10, 8, 6, 4, 2, 1}
}

// addRows adds Σ coef[k]·row k to sums. next gives the address of each row.
func (b *builder) addRows(k block, sums []vec, next func() reg, advance func()) {
	coef, c, tmp := b.arg("coef"), b.newVec(), b.newVec()
	b.repeat("k", func() {
		row := next()
		b.broadcast(c, coef, 0)
		for i, sum := range sums {
			b.mulAddMem(sum, c, k.at(row, i), tmp)
		}
		b.addConst(coef, 8)
		advance()
	})
}

func combine(b *builder) {
	dst, x, rows, stride, a := b.arg("dst"), b.arg("x"), b.arg("rows"), b.stride("stride"), b.scalar("a")
	b.sweep(b.rowBlocks(), []reg{dst, x, rows}, func(k block) {
		sums, row := b.loadBlock(k, x), b.copyOf(rows)
		for _, sum := range sums {
			b.op(mul, sum, sum, a)
		}
		b.addRows(k, sums, func() reg { return row }, func() { b.addInt(row, stride) })
		b.storeBlock(k, dst, sums)
	})
}

// combineRows returns false at a row that starts past limit. The check is
// nearly free here, and would be a second loop in Go.
func combineRows(b *builder) {
	dst, matrix, stride, limit := b.arg("dst"), b.arg("matrix"), b.arg("stride"), b.arg("limit")
	outside := b.newLabel()
	b.sweep(b.rowBlocks(), []reg{dst, matrix}, func(k block) {
		sums, index, row := b.zeros(k.count), b.arg("index"), b.newReg()
		b.addRows(k, sums, func() reg {
			b.loadInt(row, index)
			b.mulInt(row, stride)
			b.jumpIfAbove(row, limit, outside)
			b.addFloats(row, matrix, row)
			return row
		}, func() { b.addConst(index, 8) })
		b.storeBlock(k, dst, sums)
	})
	b.setBool(b.result(), true)
	b.ret()
	b.mark(outside)
	b.setBool(b.result(), false)
}

// tMul updates C tile by tile. Every cell starts from its old value and takes
// its k terms in order, so its bits do not depend on the tile it falls in.
func tMul(b *builder, update func(acc, x, y vec)) {
	const height = 4
	var widths []int
	for w := (b.vecs - 1) / (height + 1); w > 0; w-- {
		widths = append(widths, w)
	}
	a, c := b.arg("a"), b.arg("c")
	lda, ldb, ldc := b.stride("lda"), b.stride("ldb"), b.stride("ldc")
	b.split("m", []int{height, 3, 2, 1}, func(rows int) {
		bTile, cTile := b.arg("b"), b.copyOf(c)
		b.sweep(widths, []reg{bTile, cTile}, func(k block) {
			sums := make([][]vec, rows)
			b.eachRow(cTile, ldc, rows, func(i int, row reg) { sums[i] = b.loadBlock(k, row) })
			if rows == height && k.count > 1 {
				b.prefetchBelow(k, cTile, ldc, rows)
			}
			b.scope(func() {
				aRow, bRow := b.copyOf(a), b.copyOf(bTile)
				b.repeat("k", func() {
					y, x := b.loadBlock(k, bRow), b.newVec()
					for i := range rows {
						b.broadcast(x, aRow, i)
						for j, sum := range sums[i] {
							update(sum, x, y[j])
						}
					}
					b.addInt(aRow, lda)
					b.addInt(bRow, ldb)
				})
			})
			b.eachRow(cTile, ldc, rows, func(i int, row reg) { b.storeBlock(k, row, sums[i]) })
		})
		b.addConst(a, 8*rows)
		for range rows {
			b.addInt(c, ldc)
		}
	})
}

// addRank is tMul, to the bit, for a k so small that a strip of A stays in
// registers while the rows of C stream past.
func addRank(b *builder, depth int) {
	var heights []int
	for h := min(4, (b.vecs-1)/(depth+1)); h > 0; h-- {
		heights = append(heights, h)
	}
	a, c, ldc := b.arg("a"), b.arg("c"), b.stride("ldc")
	b.split("m", heights, func(rows int) {
		x := b.newVecs(depth * rows)
		free := b.freeRegs
		b.eachRow(a, b.stride("lda"), depth, func(l int, row reg) {
			for i := range rows {
				b.broadcast(x[l*rows+i], row, i)
			}
		})
		b.freeRegs = free
		b.addConst(a, 8*rows)

		bRows, cRows := []reg{b.arg("b")}, []reg(nil)
		for l := 1; l < depth; l++ {
			bRows = append(bRows, b.arg("ldb"))
			b.addFloats(bRows[l], bRows[l-1], bRows[l])
		}
		for range rows {
			cRows = append(cRows, b.copyOf(c))
			b.addInt(c, ldc)
		}
		sums, y := b.newVecs(rows), b.newVec()
		b.sweep([]int{4, 2, 1}, append(bRows, cRows...), func(k block) {
			for j := range k.count {
				for i, sum := range sums {
					b.load(sum, k.at(cRows[i], j))
				}
				for l, row := range bRows {
					b.load(y, k.at(row, j))
					for i, sum := range sums {
						b.mulAdd(sum, x[l*rows+i], y)
					}
				}
				for i, sum := range sums {
					b.store(k.at(cRows[i], j), sum)
				}
			}
		})
	})
}

// prefetchBelow asks for the tile of C under this one, unless k is so small
// that the loads and stores are the bottleneck.
func (b *builder) prefetchBelow(k block, tile, stride reg, rows int) {
	const minDepth, cacheLine = 8, 8
	skip := b.newLabel()
	b.scope(func() { b.jumpIf(b.arg("k"), less, minDepth, skip) })
	b.eachRow(tile, stride, 2*rows, func(i int, row reg) {
		for offset := 0; i >= rows && offset < k.count*k.lanes; offset += cacheLine {
			b.prefetch(row, offset)
		}
	})
	b.mark(skip)
}

// eachRow calls body with the address of each row. The vector registers that
// body takes stay taken.
func (b *builder) eachRow(first, stride reg, rows int, body func(i int, row reg)) {
	free := b.freeRegs
	row := b.copyOf(first)
	for i := range rows {
		if i > 0 {
			b.addInt(row, stride)
		}
		body(i, row)
	}
	b.freeRegs = free
}

func transpose(b *builder) {
	src, dst, lds, ldd := b.arg("src"), b.arg("dst"), b.stride("lds"), b.stride("ldd")
	sizes := []int{b.lanes, 1}
	b.split("m", sizes, func(rows int) {
		from, to := b.copyOf(src), b.copyOf(dst)
		b.split("n", sizes, func(columns int) {
			vs := b.newVecs(b.lanes)
			if rows > 1 && columns > 1 {
				b.eachRow(from, lds, rows, func(i int, row reg) { b.load(vs[i], mem{row, 0, columns}) })
				b.transpose(vs, b.newVecs(b.lanes))
				for _, v := range vs {
					b.store(mem{to, 0, rows}, v)
					b.addInt(to, ldd)
				}
			} else {
				for j := range columns {
					b.eachRow(from, lds, rows, func(i int, row reg) {
						b.load(vs[i], mem{row, j, 1})
						b.store(mem{to, i, 1}, vs[i])
					})
					b.addInt(to, ldd)
				}
			}
			b.addConst(from, 8*columns)
		})
		b.addConst(dst, 8*rows)
		for range rows {
			b.addInt(src, lds)
		}
	})
}
