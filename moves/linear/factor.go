package linear

import (
	"cmp"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// maxDense is the largest dense corner that is factored.
const maxDense = 4000

// factorization is the Cholesky factor of a symmetric matrix whose last column stays last.
// Columns with few neighbours, such as group effects, are eliminated first and kept sparse.
// What remains, such as the fixed effects, is a dense corner.
type factorization struct {
	order, rank []int32 // the column in each place, and the place of each column
	sparse      int     // the number of sparse places
	dense       int
	// Sparse row j has the cells from starts[j] to starts[j+1], with the diagonal first.
	// They are left as they were when the row was eliminated, and not divided by the pivot's root.
	starts, places  []int32
	cells, corner   []float64 // corner is the end of cells
	spare, solution []float64
}

// newFactorization takes each column's neighbours, of which some may come twice. It is nil if the corner is too large.
func newFactorization(neighbors [][]int32) *factorization {
	n := len(neighbors)
	f := &factorization{order: make([]int32, n), rank: make([]int32, n), starts: []int32{0}, solution: make([]float64, n)}
	for j := range neighbors {
		slices.Sort(neighbors[j])
		f.order[j], neighbors[j] = int32(j), slices.Compact(neighbors[j])
	}
	slices.SortStableFunc(f.order[:n-1], func(a, b int32) int { return cmp.Compare(len(neighbors[a]), len(neighbors[b])) })
	for place, j := range f.order {
		f.rank[j] = int32(place)
	}
	// A row passes its pattern on to the first row that it changes.
	inherited, mark := make([][][]int32, n), make([]int32, n)
	for ; f.sparse < n-1; f.sparse++ {
		j := int32(f.sparse)
		row := []int32{j}
		note := func(place int32) {
			if place > j && mark[place] != j+1 {
				mark[place], row = j+1, append(row, place)
			}
		}
		note(int32(n - 1))
		for _, column := range neighbors[f.order[j]] {
			note(f.rank[column])
		}
		for _, pattern := range inherited[j] {
			for _, place := range pattern {
				note(place)
			}
		}
		// The vector kernels repay the zeros of a large corner.
		if left := n - f.sparse; len(row) == left || len(row) > 16 && 3*len(row) > left {
			break
		}
		if len(f.places) > maxDense*maxDense {
			return nil
		}
		slices.Sort(row)
		inherited[row[1]], inherited[j] = append(inherited[row[1]], row[2:]), nil
		f.places = append(f.places, row...)
		f.starts = append(f.starts, int32(len(f.places)))
	}
	if f.dense = n - f.sparse; f.dense > maxDense {
		return nil
	}
	f.cells = make([]float64, len(f.places)+f.dense*f.dense)
	f.corner = f.cells[len(f.places):]
	return f
}

// swap sets the cells aside, and brings back those that were.
func (f *factorization) swap() {
	if f.spare == nil {
		f.spare = make([]float64, len(f.cells))
	}
	f.cells, f.spare = f.spare, f.cells
	f.corner = f.cells[len(f.places):]
}

// cell is the index in cells of a pair of columns.
func (f *factorization) cell(a, b int32) int32 {
	i, j := min(f.rank[a], f.rank[b]), max(f.rank[a], f.rank[b])
	if s := int32(f.sparse); i >= s {
		return int32(len(f.places)) + (i-s)*int32(f.dense) + j - s
	}
	at, _ := slices.BinarySearch(f.places[f.starts[i]:f.starts[i+1]], j)
	return f.starts[i] + int32(at)
}

// work is the cost of a factorization, in scalar multiplications.
func (f *factorization) work() float64 {
	sum := math.Pow(float64(f.dense), 3)/48 + 2*float64(f.dense*f.dense)
	for j := range f.sparse {
		n := float64(f.starts[j+1] - f.starts[j])
		sum += 5 + n*n/2
	}
	return sum
}

// factor works on the cells in place. It returns the log determinant of all but the last row
// and column, and the last pivot. It reports false if the matrix is not positive definite.
func (f *factorization) factor() (logDet, last float64, ok bool) {
	s, product := int32(f.sparse), 1.0
	for j := range f.sparse {
		places, row := f.places[f.starts[j]:f.starts[j+1]], f.cells[f.starts[j]:f.starts[j+1]]
		pivot := row[0]
		if !(pivot > 0) {
			return 0, 0, false
		}
		if next := product * pivot; next > 1e-300 && next < 1e300 {
			product = next
		} else {
			logDet, product = logDet+math.Log(product), pivot
		}
		inverse := 1 / pivot
		for a := 1; a < len(places); a++ {
			i, by, tail := places[a], row[a]*inverse, row[a:len(places)]
			if i < s {
				f.subtractSparse(i, by, places[a:], tail)
				continue
			}
			target := f.corner[int(i-s)*f.dense:][:f.dense]
			if len(tail) > 16 && int(i-s)+len(tail) == f.dense {
				kernel.Axpy(target[i-s:], -by, tail)
				continue
			}
			for b, place := range places[a:] {
				target[place-s] -= by * tail[b]
			}
		}
	}
	if !linalg.Cholesky(f.corner, f.dense, f.dense) {
		return 0, 0, false
	}
	root := f.corner[len(f.corner)-1]
	return logDet + math.Log(product) + linalg.LogDet(f.corner, f.dense-1, f.dense), root * root, true
}

func (f *factorization) subtractSparse(i int32, by float64, places []int32, row []float64) {
	at := f.starts[i]
	for b, place := range places {
		for f.places[at] != place {
			at++
		}
		f.cells[at] -= by * row[b]
	}
}

// solve sets z to the solution of Uz = noise that ends in 1, where UᵀU is the matrix. With standard
// normal noise, z has the density exp(−zᵀUᵀUz/2). With none it is that density's mode.
func (f *factorization) solve(z []float64, noise func() float64) {
	x, free := f.solution, f.dense-1
	x[len(x)-1] = 1
	for i := range free {
		x[f.sparse+i] = noise() - f.corner[i*f.dense+free]
	}
	linalg.Solve(f.corner, free, f.dense, x[f.sparse:])
	for j := f.sparse - 1; j >= 0; j-- {
		pivot := f.cells[f.starts[j]]
		sum := noise() * math.Sqrt(pivot)
		for at := f.starts[j] + 1; at < f.starts[j+1]; at++ {
			sum -= f.cells[at] * x[f.places[at]]
		}
		x[j] = sum / pivot
	}
	for place, column := range f.order {
		z[column] = x[place]
	}
}
