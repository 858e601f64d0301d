package kernel

// Sum returns Σ x[i].
func Sum(x []float64) (total float64) {
	if active != portable {
		return sumVector(len(x), first(x))
	}
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4; x = x[4:] {
		s0, s1, s2, s3 = s0+x[0], s1+x[1], s2+x[2], s3+x[3]
	}
	for _, v := range x {
		s0 += v
	}
	return (s0 + s1) + (s2 + s3)
}

// Affine sets dst[i] = a·x[i] + b. dst may be x.
func Affine(dst []float64, a float64, x []float64, b float64) {
	n := len(dst)
	require(len(x) >= n)
	if active != portable {
		affineVector(n, first(dst), first(x), a, b)
		return
	}
	for i, v := range x[:n] {
		dst[i] = a*v + b
	}
}

// gramDepth is the length of the pieces of the rows that Gram keeps in the cache.
const gramDepth = 1024

// Gram sets the upper triangle of the m×m matrix C to that of XXᵀ, where X is m×n.
// Both are row-major without padding. It suits rows of some hundreds of cells or more.
func Gram(m, n int, x, c []float64) {
	require(m|n >= 0 && len(x) >= m*n && len(c) >= m*m)
	for i := range m {
		clear(c[i*m+i : (i+1)*m])
	}
	side := [pathCount]int{avx2: 3, avx512: 5, neon: 5}[active]
	for start := 0; start < n; start += gramDepth {
		depth := min(gramDepth, n-start)
		if side > 0 && m >= side {
			addGramTiles(m, depth, side, x[start:], n, c)
			continue
		}
		for i := range m {
			for j := i; j < m; j++ {
				c[i*m+j] += Dot(x[i*n+start:][:depth], x[j*n+start:])
			}
		}
	}
}

// addGramTiles moves a tile that would cross the edge back, and skips the cells that it repeats.
func addGramTiles(m, n, side int, x []float64, stride int, c []float64) {
	var sums [5 * 5 * 8]float64
	lanes := [pathCount]int{avx2: 4, avx512: 8, neon: 2}[active]
	for row := 0; row < m; row += side {
		top := min(row, m-side)
		for column := row; column < m; column += side {
			left := min(column, m-side)
			gramTileVector(n, stride, &x[top*stride], &x[left*stride], &sums[0])
			for i := row; i < top+side; i++ {
				for j := max(i, column); j < left+side; j++ {
					total := 0.0
					for parts := sums[((i-top)*side+j-left)*lanes:][:lanes]; len(parts) >= 2; parts = parts[2:] {
						total += parts[0] + parts[1]
					}
					c[i*m+j] += total
				}
			}
		}
	}
}
