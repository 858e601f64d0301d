package expr

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// sides takes a vector as a column.
func sides(x *Expr) (rows, columns int) {
	if len(x.shape) == 2 {
		return x.shape[0], x.shape[1]
	}
	return x.Len(), 1
}

// interleave has element i of first at 2i, and that of second at 2i+1. Each is a single number or has n elements.
func interleave(n int, first, second *Expr) (*Expr, error) {
	parts := []column{{first, 0, 1 & first.mask}, {second, 0, 1 & second.mask}}
	return finish(&Expr{op: stack, parts: parts, width: 2, shape: []int{n, 2}}, first, second)
}

func transpose(x *Expr) (*Expr, error) {
	rows, columns := sides(x)
	return pick(x, []int{columns, rows}, func(i int) int { return i%rows*columns + i/rows })
}

func columnMeans(x *Expr) (*Expr, error) {
	rows, _ := sides(x)
	return matmul(numbers(slices.Repeat([]float64{1 / float64(rows)}, rows), rows), x)
}

// diagonal is the matrix with a vector on its diagonal, or the diagonal of a square matrix.
func diagonal(x *Expr) (*Expr, error) {
	n := x.Len()
	switch rows, columns := sides(x); {
	case len(x.shape) == 0:
		return nil, errors.New("diag takes a vector or a square matrix; for a number on the diagonal of an n × n matrix, write it times identity(n)")
	case !flat(x.shape) && rows != columns:
		return nil, errors.New("diag takes a vector or a square matrix, not " + Describe(x.shape))
	case !flat(x.shape):
		return pick(x, []int{rows}, func(i int) int { return i * (rows + 1) })
	}
	padded, err := interleave(n, x, number(0))
	if err != nil {
		return nil, err
	}
	return pick(padded, []int{n, n}, func(i int) int {
		if i/n == i%n {
			return 2 * (i / n)
		}
		return 1
	})
}

func identity(size *Expr) (*Expr, error) {
	n, ok := wholeNumber(size)
	if !ok || n < 1 {
		return nil, errors.New("identity takes its number of rows, as in identity(3) or identity(length(d.x))")
	}
	if err := checkSize([]int{n, n}); err != nil {
		return nil, err
	}
	e := numbers(make([]float64, n*n), n, n)
	for i := range n {
		e.data[i*(n+1)] = 1
	}
	return e, nil
}

// distance is the matrix of Euclidean distances between the elements of a vector, or the rows of a matrix.
func distance(x *Expr) (*Expr, error) {
	n, columns := sides(x)
	squares := number(0)
	for j := range columns {
		from, errFrom := pick(x, []int{n, n}, func(i int) int { return i/n*columns + j })
		to, err := pick(x, []int{n, n}, func(i int) int { return i%n*columns + j })
		if errFrom != nil || err != nil {
			return nil, cmp.Or(errFrom, err)
		}
		if columns == 1 {
			if to, err = elementwise(subtract, from, to); err != nil {
				return nil, err
			}
			return apply("abs", math.Abs, to)
		}
		if to, err = squaredDifference(from, to); err == nil {
			squares, err = elementwise(add, squares, to)
		}
		if err != nil {
			return nil, err
		}
	}
	return apply("sqrt", math.Sqrt, squares)
}
