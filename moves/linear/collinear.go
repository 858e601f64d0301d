package linear

import (
	"fmt"
	"math"

	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// checkCollinear refuses flat coefficients of which some combination changes the residuals by less
// than the rounding in the cross-products. No prior holds them, so their draws would be wrong.
func (s *system) checkCollinear(g *group) error {
	const mostChecked, tolerance = 500, 1e-14
	var columns []int
	slot, start := map[int32]int{}, 0
	for _, m := range g.coefficients {
		for i := 0; m.Kind == expr.Flat && i < len(m.value.Data()); i++ {
			slot[int32(start+i)], columns = len(columns), append(columns, start+i)
		}
		start += len(m.value.Data())
	}
	n := len(columns)
	if n == 0 || n > mostChecked {
		return nil
	}
	gram, constant := make([]float64, n*n), true
	s.eachPiece(func(_ *class, p *piece) {
		for k, product := range p.products {
			i, flatRow := slot[p.rows[k]]
			j, flatColumn := slot[p.columns[k]]
			if flatRow && flatColumn {
				gram[min(i, j)*n+max(i, j)] += product
				constant = constant && p.left == nil && p.right == nil
			}
		}
	})
	// The Cholesky factor is built column by column. Rounding in the cross-products grows as the root of the rows.
	for j, work := 0, make([]float64, n); constant && j < n; j++ {
		column := work[:j+1]
		for i := range column {
			column[i] = gram[i*n+j]
		}
		linalg.SolveT(gram, j, n, column)
		pivot := column[j]
		for i, x := range column[:j] {
			gram[i*n+j], pivot = x, pivot-x*x
		}
		if !(pivot > tolerance*math.Sqrt(float64(s.rows))*column[j]) {
			return fmt.Errorf("the predictor of %s is, to rounding, a combination of those of other flat coefficients; "+
				"centre it or drop it, or give the node a proper prior such as normal", g.element(columns[j]))
		}
		gram[j*n+j] = math.Sqrt(pivot)
	}
	return nil
}
