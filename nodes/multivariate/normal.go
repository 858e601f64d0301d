package multivariate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// normal holds independent rows with one covariance.
type normal struct {
	vectors
	mean, matrix *expr.Expr
	key          string // of the matrix

	factor   *factor
	version  uint64 // of the matrix in factor
	cells    []float64
	residual []float64
	gaps     gapLaw
}

func newNormal(ctx context.Context, scope engine.Scope, c Normal) (_ engine.Node, err error) {
	n, matrix := &normal{key: "covariance"}, c.Covariance
	switch {
	case c.Covariance.IsZero() && c.Precision.IsZero():
		return nil, engine.KeyErrorf("covariance", "give covariance or precision: a matrix such as [[1, 0], [0, 1]], or an expression in quotes")
	case c.Covariance.IsZero():
		n.key, matrix = "precision", c.Precision
	case !c.Precision.IsZero():
		return nil, engine.KeyErrorf("precision", "give covariance or precision, not both")
	}
	if n.mean, err = expr.Compile(ctx, scope, "mean", c.Mean); err != nil {
		return nil, err
	}
	if n.matrix, err = expr.Compile(ctx, scope, n.key, matrix); err != nil {
		return nil, err
	}
	square := n.matrix.Shape()
	if n.matrix.Len() == 1 && n.mean.Len() == 1 {
		square = []int{1, 1}
	}
	if len(square) != 2 || square[0] != square[1] {
		return nil, engine.KeyErrorf(n.key, "is %s, but must be a square matrix; diag(v) and identity(n) make one", expr.Describe(square))
	}
	p, shape := square[0], square[:1]
	if of := n.mean.Shape(); len(of) == 2 && of[0] > 1 && of[1] == p {
		shape = of
	}
	if _, err = n.build(ctx, scope, c.Size, c.Observed, shape); err != nil {
		return nil, err
	}
	if n.width != p {
		cure := fmt.Sprintf("for several vectors write size = [rows, %d]", p)
		if p == 1 {
			cure = "diag(v) and identity(n) make a matrix"
		} else if n.info.Observed {
			cure = "a column is one vector, and a data set has one in each row"
		}
		return nil, engine.KeyErrorf(n.key, "is %s, but this node is %s, which needs %d × %d; %s",
			expr.Describe(square), expr.Describe(n.value.Shape()), n.width, n.width, cure)
	}
	if n.mean, err = n.fit("mean", n.mean); err != nil {
		return nil, err
	}
	n.factor, n.cells, n.residual = newFactor(p, c.Covariance.IsZero()), make([]float64, p*p), make([]float64, p)
	n.gaps = newGapLaw(&n.vectors)
	if n.matrix.Constant() && !n.refresh() {
		return nil, engine.KeyErrorf(n.key, "%s", n.fault())
	}
	return n, nil
}

// Law makes the node an expr.Described. It shows only latent rows of up to three elements, such as a group's
// intercept and slopes, since the formulas of their conditional laws grow fast.
func (n *normal) Law() expr.Law {
	law := expr.Law{Coupled: true, Parents: slices.Concat(n.mean.Roots(), n.matrix.Roots())}
	if !n.info.Observed && n.width <= 3 {
		law.Kind, law.Mean, law.Spread, law.ByPrecision = expr.Correlated, n.mean, n.matrix, n.factor.byPrecision
	}
	return law
}

// refresh brings the factor up to date, and reports whether the matrix is valid.
func (n *normal) refresh() bool {
	if version := n.matrix.Version() + 1; version != n.version {
		for i := range n.cells {
			n.cells[i] = n.matrix.At(i)
		}
		n.version = version
		n.factor.set(n.cells)
	}
	return n.factor.valid
}

// fault says why the matrix is not valid.
func (n *normal) fault() string {
	if i, j, found := asymmetry(n.cells, n.width); found {
		return fmt.Sprintf("the matrix must be symmetric, but [%d,%d] is %g and [%d,%d] is %g",
			i+1, j+1, n.cells[i*n.width+j], j+1, i+1, n.cells[j*n.width+i])
	}
	return fmt.Sprintf("the matrix is not positive definite; if it is nearly singular, add a little to its diagonal, as in + 1e-8 * identity(%d)", n.width)
}

// residualOf returns a row less its mean, in a slice that the next call overwrites.
func (n *normal) residualOf(row int) []float64 {
	for j := range n.residual {
		n.residual[j] = n.Residual(row*n.width + j)
	}
	return n.residual
}

func (n *normal) LogTerm(row int) float64 {
	if !n.refresh() {
		return math.Inf(-1)
	}
	return n.factor.logDensity(n.residualOf(row), nil)
}

func (n *normal) LogDensity() (sum float64) {
	for row := range n.rows {
		sum += n.LogTerm(row)
	}
	return sum
}

func (n *normal) Reads(row int, visit func(*engine.Value, int)) {
	n.readsRow(row, n.mean, visit)
	for _, v := range n.matrix.Inputs() {
		visit(v, engine.AllElements)
	}
}

// Init draws each row, and shrinks a latent one to within 2 of its mean. Under a matrix that
// is not yet positive definite, it starts at the mean.
func (n *normal) Init(_ context.Context, rng *engine.Rand) error {
	valid := n.refresh()
	if _, _, skewed := asymmetry(n.cells, n.width); skewed {
		return fmt.Errorf("%s: %s", n.key, n.fault())
	}
	for row, unknown := range n.unknown {
		r, reach := n.residual, 2.0
		if clear(r); valid && unknown != nil {
			n.factor.draw(rng.NormFloat64, r)
		}
		for _, j := range unknown {
			reach = max(reach, math.Abs(r[j]))
		}
		for _, j := range unknown {
			if x := n.mean.At(row*n.width+j) + 2*r[j]/reach; !math.IsNaN(x - x) {
				n.row(n.value.Edit(), row)[j] = x
			}
		}
	}
	return nil
}

// Conditional draws a node with no children.
func (n *normal) Conditional(context.Context, engine.Target) (engine.Move, error) {
	if !n.childless {
		return nil, nil
	}
	return n.forward(n.drawUnknown), nil
}

func (n *normal) drawUnknown(rng *engine.Rand) error {
	if !n.refresh() {
		return n.undrawable("in its " + n.key + " " + n.fault())
	}
	for row, unknown := range n.unknown {
		x := n.row(n.value.Edit(), row)
		switch len(unknown) {
		case 0:
		case n.width:
			n.drawRow(rng, row, x)
		default:
			if !n.gaps.set(n.factor, n.residualOf(row), unknown) {
				return n.undrawable("its " + n.key + " is too near to singular; add a little to the diagonal")
			}
			n.gaps.draw(rng, x)
		}
		for _, j := range unknown {
			if math.IsNaN(x[j] - x[j]) {
				return n.undrawable("its mean is not finite; keep its parameters in range")
			}
		}
	}
	return nil
}

func (n *normal) drawRow(rng *engine.Rand, row int, dst []float64) {
	n.factor.draw(rng.NormFloat64, dst)
	for j := range dst {
		dst[j] += n.mean.At(row*n.width + j)
	}
}

// NormalIn, Cells, Residual, Weight and Coupling make observed rows an expr.NormalRows. The
// mean of a latent vector is left to the move that whitens the vector.

func (n *normal) NormalIn(v *engine.Value) (mean *expr.Expr, width int) {
	if n.info.Observed && n.matrix.On(v).None {
		return n.mean, n.width
	}
	return nil, 0
}

func (n *normal) Cells() int                { return n.rows * n.width }
func (n *normal) Residual(cell int) float64 { return n.value.Data()[cell] - n.mean.At(cell) }
func (n *normal) Weight(int) float64        { return 1 }

// Coupling is zero while the matrix is not valid, as it may be when a chain starts.
func (n *normal) Coupling() []float64 {
	if !n.refresh() {
		clear(n.factor.inverse)
		return n.factor.inverse
	}
	return n.factor.precision()
}
