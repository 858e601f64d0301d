package layer

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Regress stores the mean of each row's latent in column j given the rest of its row,
// m_j - Σ K_jk (z_k - m_k) / K_jj, reading only the neighbours k. It returns the standard
// deviation about that mean, 1/√K_jj, which a row of weight w divides by √w.
func (r *Rows) Regress(dst []float64, j int) (sd float64) {
	r.evaluate()
	row, factors, columns := r.Precision(j), r.factors[:0], r.indices[:0]
	for k, x := range row {
		if x != 0 && k != j {
			factors, columns = append(factors, -x/row[j]), append(columns, k)
		}
		if x != 0 && r.hasMean() {
			factors, columns = append(factors, x/row[j]), append(columns, r.p+k)
		}
	}
	if len(columns) == 0 {
		clear(dst[:r.n])
	} else {
		kernel.CombineRows(dst[:r.n], factors, r.cells, columns, r.n)
	}
	return 1 / math.Sqrt(row[j])
}

// DrawGaps draws the latent of each missing cell given the rest of its row.
func (r *Rows) DrawGaps(rng *engine.Rand) {
	r.evaluate()
	mean := func(i, j int) float64 {
		if r.hasMean() {
			return r.cells[(r.p+j)*r.n+i]
		}
		return 0
	}
	for j, rows := range r.gaps {
		k := r.Precision(j)
		for _, i := range rows {
			pull := 0.0
			for other, x := range k {
				if x != 0 && other != j {
					pull += x * (r.Latent[other][i] - mean(i, other))
				}
			}
			r.Latent[j][i] = mean(i, j) - pull/k[j] + rng.NormFloat64()/math.Sqrt(r.weight(i)*k[j])
		}
	}
}

// Distances stores each row's (z - m)ᵀ K (z - m), reading only the edges of K.
func (r *Rows) Distances(dst []float64) {
	dst = dst[:r.n]
	clear(dst)
	residuals := r.residuals()
	for j := range r.p {
		row := r.Precision(j)
		factors, columns := append(r.factors[:0], row[j]), append(r.indices[:0], j)
		for k, x := range row[:j] {
			if x != 0 {
				factors, columns = append(factors, 2*x), append(columns, k)
			}
		}
		kernel.CombineRows(r.sums.column, factors, residuals, columns, r.n)
		kernel.AddProduct(dst, 1, r.sums.column, residuals[j*r.n:])
	}
}
