package wishart

import (
	"context"
	"errors"
	"math"

	"github.com/wishbone/wishbone/internal/bitgraph"
	"github.com/wishbone/wishbone/internal/kernel"
	"github.com/wishbone/wishbone/internal/linalg"
)

// ErrSingular reports a matrix that is not positive definite to working precision.
var ErrSingular = errors.New("a matrix is not positive definite to working precision")

// Complete changes the entries of the symmetric matrix w that lie off the graph,
// until its inverse is zero there. It regresses each node on its neighbours in
// turn (Hastie, Tibshirani and Friedman 2009, algorithm 17.1). It stops when a
// sweep moves no correlation by more than tolerance, and reports whether that
// happened within the given number of sweeps.
func Complete(ctx context.Context, g *bitgraph.Graph, w []float64, tolerance float64, sweeps int) (converged bool, err error) {
	p := g.Order()
	unit, column := make([]float64, p), make([]float64, p)
	for i := range p {
		unit[i] = 1 / math.Sqrt(w[i*p+i])
	}
	var neighbors []int
	var block, beta []float64
	for range sweeps {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		change := 0.0
		for j := range p {
			neighbors = g.Neighbors(neighbors[:0], j)
			d := len(neighbors)
			if d == p-1 {
				continue
			}
			row := w[j*p : (j+1)*p]
			block, beta = block[:0], beta[:0]
			for _, a := range neighbors {
				beta = append(beta, row[a])
				for _, b := range neighbors {
					block = append(block, w[a*p+b])
				}
			}
			if !linalg.Cholesky(block, d, d) {
				return false, ErrSingular
			}
			linalg.SolveT(block, d, d, beta)
			linalg.Solve(block, d, d, beta)
			kernel.CombineRows(column, beta, w, neighbors, p)
			for _, a := range neighbors {
				column[a] = row[a]
			}
			column[j] = row[j]
			for i, x := range column {
				if moved := math.Abs(x-row[i]) * unit[i] * unit[j]; moved > change {
					change = moved
				}
				row[i], w[i*p+j] = x, x
			}
		}
		if change <= tolerance {
			return true, nil
		}
	}
	return false, nil
}
