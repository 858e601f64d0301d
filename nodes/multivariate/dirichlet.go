package multivariate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

const (
	// tiny stands in for a share that has underflowed.
	tiny = 1e-300
	// slack is how far from 1 the sum of a row may be, and rounding how far in a data file.
	slack, rounding = 1e-8, 0.02
)

// dirichlet holds independent rows of shares.
type dirichlet struct {
	vectors
	alpha *expr.Expr
	// mass is, for each row, what its unknown elements sum to.
	mass    []float64
	current []float64 // alpha, or that of a conditional
	every   []int     // the columns
}

func newDirichlet(ctx context.Context, scope engine.Scope, c Dirichlet) (_ engine.Node, err error) {
	n := &dirichlet{}
	if n.alpha, err = expr.Compile(ctx, scope, "alpha", c.Alpha); err != nil {
		return nil, err
	}
	for i := 0; n.alpha.Constant() && i < n.alpha.Len(); i++ {
		if n.alpha.At(i) <= 0 {
			return nil, engine.KeyErrorf("alpha", "must be above 0, but is %g%s", n.alpha.At(i), expr.Place(n.alpha.Shape(), i))
		}
	}
	if name, info, ok := n.alpha.Node(); ok && !info.Observed && (info.Domain.Lower < 0 || info.Domain.Upper == 0) {
		return nil, engine.KeyErrorf("alpha", "must be above 0, and the distribution of %s allows other values; change its type, or write exp(%[1]s)", name)
	}
	cells, err := n.build(ctx, scope, c.Size, c.Observed, n.alpha.Shape())
	if err != nil {
		return nil, err
	}
	if n.width < 2 {
		return nil, engine.KeyErrorf("alpha", "a dirichlet node needs at least 2 shares; give alpha as a list such as [1, 1, 1], or set size")
	}
	if n.alpha, err = n.fit("alpha", n.alpha); err != nil {
		return nil, err
	}
	n.info.Domain = engine.Domain{Kind: engine.Simplex, Upper: 1}
	n.mass, n.current = make([]float64, n.rows), make([]float64, n.rows*n.width)
	for j := range n.width {
		n.every = append(n.every, j)
	}
	return n, n.shareOut(ctx, scope, cells)
}

// shareOut checks the observed shares, and divides the rest of each row evenly.
func (n *dirichlet) shareOut(ctx context.Context, scope engine.Scope, cells expr.Cells) error {
	if i := slices.IndexFunc(cells.Values, func(x float64) bool { return x <= 0 }); i >= 0 {
		return engine.KeyErrorf("observed", "%s is %g, but a share must be above 0; mend the data, or merge its column with another", cells.Place(ctx, i), cells.Values[i])
	}
	rounded := 0
	for row, unknown := range n.unknown {
		x := n.row(n.value.Edit(), row)
		sum := kernel.Sum(x)
		switch n.mass[row] = 1 - sum; {
		case unknown == nil && math.Abs(sum-1) > rounding || unknown != nil && sum >= 1:
			return engine.KeyErrorf("observed", "the shares that start at %s sum to %g, but must sum to 1, or to less beside a gap; divide them by their total",
				cells.Place(ctx, row*n.width), sum)
		case unknown == nil && math.Abs(sum-1) > slack/2:
			kernel.Affine(x, 1/sum, x, 0)
			rounded++
		}
		for _, j := range unknown {
			x[j] = n.mass[row] / float64(len(unknown))
		}
	}
	if rounded > 0 {
		scope.Warn(fmt.Sprintf("the shares in %d row(s) of %s miss a sum of 1 by at most %g, and are divided by their sum", rounded, cells.Data.Name(), rounding))
	}
	return nil
}

// alphaOf evaluates a row of alpha into current, and reports whether it is valid.
func (n *dirichlet) alphaOf(row int) (alpha []float64, valid bool) {
	alpha, valid = n.row(n.current, row), true
	for j := range alpha {
		alpha[j] = n.alpha.At(row*n.width + j)
		valid = valid && positive(alpha[j])
	}
	return alpha, valid
}

func positive(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

func lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

func (n *dirichlet) LogTerm(row int) float64 {
	alpha, valid := n.alphaOf(row)
	x := n.row(n.value.Data(), row)
	if !valid || !(slices.Min(x) > 0 && math.Abs(kernel.Sum(x)-1) <= slack) {
		return math.Inf(-1)
	}
	sum := lgamma(kernel.Sum(alpha))
	for j, a := range alpha {
		sum += (a-1)*math.Log(x[j]) - lgamma(a)
	}
	return sum
}

func (n *dirichlet) LogDensity() (sum float64) {
	for row := range n.rows {
		sum += n.LogTerm(row)
	}
	return sum
}

func (n *dirichlet) Reads(row int, visit func(*engine.Value, int)) { n.readsRow(row, n.alpha, visit) }

// drawShares divides mass among some columns of x. Gamma draws of small shape underflow, so they are taken in logs.
func drawShares(rng *engine.Rand, x, alpha []float64, columns []int, mass float64) {
	top, sum := math.Inf(-1), 0.0
	for _, j := range columns {
		x[j] = math.Log(variate.Gamma(rng.Rand, alpha[j]+1)) - rng.ExpFloat64()/alpha[j]
		top = max(top, x[j])
	}
	for _, j := range columns {
		x[j] = math.Exp(x[j] - top)
		sum += x[j]
	}
	for _, j := range columns {
		x[j] = max(mass*x[j]/sum, tiny)
	}
}

// Init starts away from the corners, whatever alpha is.
func (n *dirichlet) Init(_ context.Context, rng *engine.Rand) error {
	for row, unknown := range n.unknown {
		drawShares(rng, n.row(n.value.Edit(), row), slices.Repeat([]float64{4}, n.width), unknown, n.mass[row])
	}
	return nil
}

// chooser is a child whose density is Π x^count in its parent x, as a categorical node's may be.
type chooser interface {
	// Chosen returns what adds those counts, or nil if the density has another form.
	Chosen(x *engine.Value) func(counts []float64)
}

// Conditional draws a node with no children, or with categorical ones only.
func (n *dirichlet) Conditional(_ context.Context, target engine.Target) (engine.Move, error) {
	var tallies []func([]float64)
	seen := map[string]bool{}
	for _, child := range target.Children() {
		c, ok := child.Node.(chooser)
		if !ok {
			return nil, nil
		}
		if tally := c.Chosen(n.value); tally == nil {
			return nil, nil
		} else if !seen[child.Name] {
			seen[child.Name], tallies = true, append(tallies, tally)
		}
	}
	draw := func(rng *engine.Rand) error {
		for row := range n.rows {
			if _, valid := n.alphaOf(row); !valid {
				return n.undrawable("its alpha is not above 0; keep it in range")
			}
		}
		for _, tally := range tallies {
			tally(n.current)
		}
		for row, unknown := range n.unknown {
			drawShares(rng, n.row(n.value.Edit(), row), n.row(n.current, row), unknown, n.mass[row])
		}
		return nil
	}
	if n.childless {
		return n.forward(draw), nil
	}
	return direct{"conjugate dirichlet", draw}, nil
}

func (n *dirichlet) Points() (count int, shape []int, err error) { return n.rows, n.value.Shape(), nil }

// LogPointwise scores a row with its gaps merged into one share, by taking out their law given that share.
func (n *dirichlet) LogPointwise(_ *engine.Rand, dst []float64) {
	for row, unknown := range n.unknown {
		if dst[row] = math.NaN(); len(unknown) == n.width {
			continue
		}
		if dst[row] = n.LogTerm(row); unknown == nil {
			continue
		}
		alpha, x, merged := n.row(n.current, row), n.row(n.value.Data(), row), 0.0
		for _, j := range unknown {
			dst[row] -= (alpha[j]-1)*math.Log(x[j]) - lgamma(alpha[j])
			merged += alpha[j]
		}
		dst[row] += (merged-1)*math.Log(n.mass[row]) - lgamma(merged)
	}
}

func (n *dirichlet) Predict(rng *engine.Rand, dst []float64) {
	for row := range n.rows {
		if alpha, valid := n.alphaOf(row); valid {
			drawShares(rng, n.row(dst, row), alpha, n.every, 1)
		} else {
			fillNaN(n.row(dst, row))
		}
	}
}
