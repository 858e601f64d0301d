package wishart

import (
	"context"
	"errors"
	"math"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// ErrSingular reports a matrix that is not positive definite to working precision.
var ErrSingular = errors.New("a matrix is not positive definite to working precision")

// Complete changes the entries of the symmetric matrix w that lie off the graph,
// until its inverse is zero there. It regresses each node on its neighbours in
// turn (Hastie, Tibshirani and Friedman 2009, algorithm 17.1). It stops when a
// sweep moves no correlation by more than tolerance, and reports whether that
// happened within the given number of sweeps.
//
// Once the rate of convergence shows, steps are lengthened as in successive
// over-relaxation. log|w| is symmetric about each step's optimum, so any factor
// below 2 still raises it, and the limit is the same.
func Complete(ctx context.Context, g *bitgraph.Graph, w []float64, tolerance float64, sweeps int) (converged bool, err error) {
	p := g.Order()
	unit, column := make([]float64, p), make([]float64, p)
	for i := range p {
		unit[i] = 1 / math.Sqrt(w[i*p+i])
	}
	var neighbors []int
	var block, beta []float64
	stretch, previous := 1.0, 0.0
	for sweep := range sweeps {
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
			largest := 0.0
			for i, x := range row {
				step := column[i] - x
				if moved := math.Abs(step) * unit[i]; moved > largest {
					largest = moved
				}
				x += stretch * step
				row[i], w[i*p+j] = x, x
			}
			change = max(change, largest*unit[j])
		}
		if change <= tolerance {
			return true, nil
		}
		if rate := change / previous; sweep == 6 && rate < 1 {
			stretch = min(2/(1+math.Sqrt(1-rate)), 1.8)
		}
		previous = change
	}
	return false, nil
}
