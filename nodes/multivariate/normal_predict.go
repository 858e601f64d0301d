package multivariate

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// gapLaw is the law of some cells m of a row given the others. With P the precision, r the
// row's residual and P[m,m] = UᵀU, the cells are U⁻¹z above their mean, for z = U⁻ᵀ(Pr)[m].
type gapLaw struct {
	columns  []int
	upper, z []float64
	changes  uint64 // of the factor from which upper comes
}

func newGapLaw(v *vectors) gapLaw {
	most := 0
	for _, unknown := range v.unknown {
		if len(unknown) < v.width {
			most = max(most, len(unknown))
		}
	}
	return gapLaw{upper: make([]float64, most*most), z: make([]float64, most)}
}

func (g *gapLaw) set(f *factor, residual []float64, columns []int) bool {
	precision, m := f.precision(), len(columns)
	if g.changes != f.changes || !slices.Equal(columns, g.columns) {
		for a, i := range columns {
			for b, j := range columns {
				g.upper[a*m+b] = precision[i*f.p+j]
			}
		}
		if g.columns = nil; !linalg.Cholesky(g.upper, m, m) {
			return false
		}
		g.columns, g.changes = columns, f.changes
	}
	g.z = g.z[:m]
	for a, i := range columns {
		g.z[a] = kernel.Dot(residual, precision[i*f.p:])
	}
	linalg.SolveT(g.upper, m, m, g.z)
	return true
}

func (g *gapLaw) logDensity() float64 {
	m := len(g.z)
	return (linalg.LogDet(g.upper, m, m)-kernel.Dot(g.z, g.z))/2 - float64(m)*logRootTwoPi
}

// draw replaces the cells in the row x, and spoils z.
func (g *gapLaw) draw(rng *engine.Rand, x []float64) {
	for a := range g.z {
		g.z[a] = rng.NormFloat64() - g.z[a]
	}
	linalg.Solve(g.upper, len(g.z), len(g.z), g.z)
	for a, j := range g.columns {
		x[j] += g.z[a]
	}
}

// Points are the rows, or the elements of a single vector.
func (n *normal) Points() (count int, shape []int, err error) {
	return n.value.Shape()[0], n.value.Shape(), nil
}

// LogPointwise scores the observed cells of each row. It scores an element of a single vector given
// all the others, which is the term that drops out of the posterior when the element is left out.
func (n *normal) LogPointwise(_ *engine.Rand, dst []float64) {
	if fillNaN(dst); !n.refresh() {
		return
	}
	if len(n.value.Shape()) == 1 {
		precision := n.factor.precision()
		n.factor.logDensity(n.residualOf(0), dst)
		for j, pull := range dst {
			own := precision[j*n.width+j]
			dst[j] = (math.Log(own)-pull*pull/own)/2 - logRootTwoPi
		}
		for _, j := range n.unknown[0] {
			dst[j] = math.NaN()
		}
		return
	}
	for row, unknown := range n.unknown {
		if unknown == nil {
			dst[row] = n.LogTerm(row)
		} else if len(unknown) < n.width && n.gaps.set(n.factor, n.residualOf(row), unknown) {
			dst[row] = n.LogTerm(row) - n.gaps.logDensity()
		}
	}
}

func (n *normal) Predict(rng *engine.Rand, dst []float64) {
	if !n.refresh() {
		fillNaN(dst)
		return
	}
	for row := range n.rows {
		n.drawRow(rng, row, n.row(dst, row))
	}
}
