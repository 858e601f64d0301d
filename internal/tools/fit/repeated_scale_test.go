package fit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestEachLevelHasItsOwnVariance(t *testing.T) {
	y := mat.NewDense(6, 2, []float64{1, -1, 3, 1, 11, -2, math.NaN(), 0, 13, 2, 22, 0})
	bySubject := [][]int{{0, 1}, nil, {2, 3, 4}, {5}}
	if within, between, total := levelVariances(y, 0, bySubject); near.Off(within, 2, 1e-12) || near.Off(between, 100, 1e-12) || near.Off(total, 71, 1e-12) {
		t.Errorf("got %g within, %g between and %g in all", within, between, total)
	}
	if _, between, total := levelVariances(y, 1, bySubject); near.Off(between, leastShare*total, 1e-12) {
		t.Errorf("a column that is centred on each subject gave %g between", between)
	}
}
