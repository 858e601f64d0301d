package gaussian

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
)

func (n *rows) Points() (count int, shape []int, err error) { return n.rows, n.value.Shape(), nil }

// LogPointwise gives each row the density of its observed cells o, which is
// p(o, m) / p(m | o) at any value of the missing ones.
func (n *rows) LogPointwise(rng *engine.Rand, dst []float64) {
	if n.drawCenter(rng) != nil {
		fill(dst, math.NaN())
		return
	}
	for row := range dst {
		dst[row] = n.logRow(n.residuals(row))
	}
	for _, g := range n.incomplete {
		residual, size := n.residuals(g.row), len(g.columns)
		if dst[g.row] = math.NaN(); size < n.p && n.factor.Complete(nil, residual, g.columns) == nil {
			dst[g.row] = n.logRow(residual) - precision.LogPeak(n.factor.LogDet(), size)
		}
	}
}

func (n *rows) Predict(rng *engine.Rand, dst []float64) {
	err := n.drawCenter(rng)
	for row := 0; row < n.rows && err == nil; row++ {
		err = n.factor.Complete(rng, n.residual, nil)
		for j, r := range n.residual {
			dst[row*n.p+j] = n.meanAt(row*n.p+j) + r
		}
	}
	if err != nil {
		fill(dst, math.NaN())
	}
}

func fill(dst []float64, x float64) {
	for i := range dst {
		dst[i] = x
	}
}
