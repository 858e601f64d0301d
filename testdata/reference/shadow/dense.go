package main

import (
	"log"
	"math"
)

type matrix [][]float64

// build returns the rows × columns matrix with the given cells.
func build(rows, columns int, cell func(i, j int) float64) matrix {
	m, cells := make(matrix, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns]
		for j := range m[i] {
			m[i][j] = cell(i, j)
		}
	}
	return m
}

func identity(i, j int) float64 {
	if i == j {
		return 1
	}
	return 0
}

func pick(x []float64, at []int) []float64 {
	picked := make([]float64, len(at))
	for a, i := range at {
		picked[a] = x[i]
	}
	return picked
}

func (m matrix) block(at []int) matrix {
	return build(len(at), len(at), func(a, b int) float64 { return m[at[a]][at[b]] })
}

// dot stops at the end of x.
func dot(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// cholesky overwrites the lower triangle of m with L, where m = LLᵀ.
func cholesky(m matrix) matrix {
	for i, row := range m {
		for j := range i {
			row[j] = (row[j] - dot(row[:j], m[j])) / m[j][j]
		}
		if row[i] = math.Sqrt(row[i] - dot(row[:i], row)); !(row[i] > 0) {
			log.Fatal("a matrix is not positive definite")
		}
	}
	return m
}

// forward overwrites x with L⁻¹x.
func forward(l matrix, x []float64) []float64 {
	for i := range x {
		x[i] = (x[i] - dot(x[:i], l[i])) / l[i][i]
	}
	return x
}

// backward overwrites x with L⁻ᵀx.
func backward(l matrix, x []float64) []float64 {
	for i := len(x) - 1; i >= 0; i-- {
		for k := i + 1; k < len(x); k++ {
			x[i] -= l[k][i] * x[k]
		}
		x[i] /= l[i][i]
	}
	return x
}

func inverse(m matrix) matrix {
	p := len(m)
	l := cholesky(build(p, p, func(i, j int) float64 { return m[i][j] }))
	result := build(p, p, identity)
	for _, row := range result {
		backward(l, forward(l, row))
	}
	return result
}

// addOuter adds weight · uuᵀ to m.
func (m matrix) addOuter(weight float64, u []float64) {
	for i, row := range m {
		for j := range row {
			row[j] += u[i] * u[j] * weight
		}
	}
}
