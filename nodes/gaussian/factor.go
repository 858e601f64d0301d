package gaussian

import (
	"errors"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

var errSingular = errors.New("the precision matrix is not positive definite")

// factor is the Cholesky factor U of K restricted to some columns m, kept while both stand.
type factor struct {
	version uint64
	columns []int
	u       []float64
	all     []int
}

// factorize makes n.factor that of the columns, or of all of them for nil.
func (n *rows) factorize(columns []int) error {
	f, k := &n.factor, n.precision.Value()
	for len(f.all) < n.p {
		f.all = append(f.all, len(f.all))
	}
	if columns == nil {
		columns = f.all
	}
	if f.version == k.Version() && slices.Equal(f.columns, columns) {
		return nil
	}
	f.version, f.columns, f.u = k.Version(), columns, f.u[:0]
	for _, i := range columns {
		for _, j := range columns {
			f.u = append(f.u, k.Data()[i*n.p+j])
		}
	}
	if !linalg.Cholesky(f.u, len(columns), len(columns)) {
		f.version = 0
		return errSingular
	}
	return nil
}

// complete replaces the residuals r_m of some columns by a draw from N(-K_mm⁻¹ K_mo r_o, K_mm⁻¹),
// or by its mean if rng is nil.
func (n *rows) complete(rng *engine.Rand, residual []float64, columns []int) error {
	if err := n.factorize(columns); err != nil {
		return err
	}
	f, k := &n.factor, n.precision.Value().Data()
	size := len(f.columns)
	x := n.work[:size]
	clear(x)
	if size < n.p {
		for _, j := range f.columns {
			residual[j] = 0
		}
		for at, j := range f.columns {
			x[at] = -kernel.Dot(residual, k[j*n.p:])
		}
		linalg.SolveT(f.u, size, size, x)
	}
	for at := 0; rng != nil && at < size; at++ {
		x[at] += rng.NormFloat64()
	}
	linalg.Solve(f.u, size, size, x)
	for at, j := range f.columns {
		residual[j] = x[at]
	}
	return nil
}
