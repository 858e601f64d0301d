package kernel

// A large product is cut so that a block of B stays in the L2 cache and one of
// A in the L1 cache. The strides of their copies are odd numbers of cache lines.
const (
	productDepth  = 64
	productWidth  = 192
	productHeight = 24
	packedStride  = productWidth + 8
)

// AddTMul adds AᵀB to the m×n matrix C, where A is k×m and B is k×n, all
// row-major. A cell gets the same bits however C is split into blocks.
func AddTMul(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	tMul(false, m, n, k, a, lda, b, ldb, c, ldc)
}

// SubTMul is AddTMul with AᵀB subtracted.
func SubTMul(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	tMul(true, m, n, k, a, lda, b, ldb, c, ldc)
}

func tMul(subtract bool, m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	require(m|n|k >= 0)
	if m == 0 || n == 0 || k == 0 {
		return
	}
	require(holds(a, k, m, lda) && holds(b, k, n, ldb) && holds(c, m, n, ldc))
	if m >= 96 && n >= 96 && k >= 24 && ldb > packedStride && active != portable {
		tMulPacked(subtract, m, n, k, a, lda, b, ldb, c, ldc)
		return
	}
	for l := 0; l < k; l += productDepth {
		depth := min(productDepth, k-l)
		switch {
		case active == portable:
			tMulPortable(subtract, m, n, depth, a[l*lda:], lda, b[l*ldb:], ldb, c, ldc)
		case subtract:
			subTMulVector(m, n, depth, &a[l*lda], lda, &b[l*ldb], ldb, first(c), ldc)
		case k == 2:
			addRank2Vector(m, n, first(a), lda, first(b), ldb, first(c), ldc)
		case k == 4:
			addRank4Vector(m, n, first(a), lda, first(b), ldb, first(c), ldc)
		default:
			addTMulVector(m, n, depth, &a[l*lda], lda, &b[l*ldb], ldb, first(c), ldc)
		}
	}
}

// tMulPacked works on compact copies of blocks of A and B, because rows that
// lie far apart crowd the same cache sets and overflow the TLB.
func tMulPacked(subtract bool, m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	var (
		aBlock [productDepth * productHeight]float64
		bBlock [productDepth * packedStride]float64
	)
	for l := 0; l < k; l += productDepth {
		depth := min(productDepth, k-l)
		for j := 0; j < n; j += productWidth {
			width := min(productWidth, n-j)
			pack(bBlock[:], packedStride, depth, width, b[l*ldb+j:], ldb)
			for i := 0; i < m; i += productHeight {
				height := min(productHeight, m-i)
				pack(aBlock[:], productHeight, depth, height, a[l*lda+i:], lda)
				tMul(subtract, height, width, depth, aBlock[:], productHeight, bBlock[:], packedStride, c[i*ldc+j:], ldc)
			}
		}
	}
}

func pack(dst []float64, ldd, rows, columns int, src []float64, lds int) {
	for i := range rows {
		copy(dst[i*ldd:], src[i*lds:][:columns])
	}
}
