package gaussian

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// leastToLearn is the fewest draws from which a chart is learned.
const leastToLearn = 10

// chart maps latent cells x, with mean m, that enter their children as e = x + l. The warm-up fits
// the children's log density in each e with h·e - q·e²/2. With k = K_jj, a cell is then
//
//	x = (k·m + h - q·l)/(k + q) + u/√(k + q).
//
// So it follows its mean where the data are weak, and moves against the offset where they are strong,
// and u keeps its scale as other moves change K. The map is exact for any q and h; until they are learned, u is x.
type chart struct {
	*differential
	offsets int // the roots of the tape after the mean
	learned bool
	q, h    []float64

	// x = base + toMean·m + toOffset·l + scale·u, as of a version of K.
	version                       uint64
	base, toMean, toOffset, scale []float64
	offset, slope, work           []float64

	// Over the observed draws, the means of e and of the children's slope, and the squares around them.
	observed       int
	means, squares [2][]float64
}

// Link finds what the children add to the cells.
func (n *rows) Link(children []engine.Child) error {
	for _, child := range children {
		if below, ok := child.Node.(expr.Parametric); ok {
			for _, e := range below.Parameters() {
				if n.offsets == nil {
					n.offsets = e.OffsetsOf(n.value)
				}
			}
		}
	}
	n.offsets = slices.DeleteFunc(n.offsets, func(e *expr.Expr) bool {
		return slices.ContainsFunc(children, func(child engine.Child) bool { return e.Uses(child.Node.Value()) })
	})
	return nil
}

func (n *rows) Chart(adjoints engine.Adjoints) (engine.Chart, error) {
	if n.observed {
		return nil, nil
	}
	d, err := n.differential(adjoints, n.offsets...)
	if err != nil {
		return nil, err
	}
	c := &chart{differential: d, offsets: len(n.offsets)}
	for _, cells := range append(c.state(), &c.base, &c.toMean, &c.toOffset, &c.scale, &c.offset, &c.slope, &c.work) {
		*cells = make([]float64, n.Cells())
	}
	return c, nil
}

func (c *chart) Len() int { return len(c.q) }

// locate sets work to the cells at u = 0.
func (c *chart) locate() {
	n := c.node
	if k := n.precision.Value(); c.version != k.Version() {
		c.version = k.Version()
		for i, q := range c.q {
			if c.scale[i] = 1; c.learned {
				prior := k.Data()[i%n.p*(n.p+1)]
				variance := 1 / (prior + q)
				c.base[i], c.toMean[i], c.toOffset[i], c.scale[i] = c.h[i]*variance, prior*variance, -q*variance, math.Sqrt(variance)
			}
		}
	}
	c.tape.Forward()
	clear(c.offset)
	for root := range c.offsets {
		addSpread(c.offset, 1, c.tape.Value(1+root))
	}
	copy(c.work, c.base)
	kernel.AddProduct(c.work, 1, c.toOffset, c.offset)
	if mean := c.tape.Value(0); len(mean) == 1 {
		kernel.Axpy(c.work, mean[0], c.toMean)
	} else {
		kernel.AddProduct(c.work, 1, c.toMean, mean)
	}
}

func (c *chart) Read(u []float64) {
	c.locate()
	for i, x := range c.node.value.Data() {
		u[i] = (x - c.work[i]) / c.scale[i]
	}
}

// Forward leaves out the Jacobian, which depends only on K.
func (c *chart) Forward(u []float64) float64 {
	c.locate()
	kernel.AddProduct(c.work, 1, c.scale, u)
	copy(c.node.value.Edit(), c.work)
	return c.density()
}

func (c *chart) Backward(gradient []float64) {
	copy(c.slope, c.adjoint)
	kernel.Axpy(c.adjoint, -1, c.pulls)
	kernel.Mul(gradient, c.adjoint, c.scale)
	if mean := c.tape.Adjoint(0); mean != nil {
		kernel.AddProduct(c.pulls, 1, c.toMean, c.adjoint)
		addGathered(mean, c.pulls)
	}
	kernel.Mul(c.work, c.toOffset, c.adjoint)
	for root := range c.offsets {
		if offset := c.tape.Adjoint(1 + root); offset != nil {
			addGathered(offset, c.work)
		}
	}
	c.tape.Backward()
}

func (c *chart) Observe() {
	c.observed++
	for i, x := range c.node.value.Data() {
		for k, seen := range [2]float64{x + c.offset[i], c.slope[i]} {
			step := seen - c.means[k][i]
			c.means[k][i] += step / float64(c.observed)
			c.squares[k][i] += step * (seen - c.means[k][i])
		}
	}
}

// Retune takes q as the ratio of the slope's sd to that of e, which is exact where the slope is h - q·e.
func (c *chart) Retune() bool {
	if c.observed < leastToLearn {
		return false
	}
	for i := range c.q {
		q := math.Sqrt(c.squares[1][i] / c.squares[0][i])
		if h := c.means[1][i] + q*c.means[0][i]; math.Abs(h) <= math.MaxFloat64 {
			c.q[i], c.h[i] = q, h
		}
	}
	for k := range c.means {
		clear(c.means[k])
		clear(c.squares[k])
	}
	c.learned, c.observed, c.version = true, 0, 0
	return true
}

func (c *chart) state() []*[]float64 {
	return []*[]float64{&c.q, &c.h, &c.means[0], &c.means[1], &c.squares[0], &c.squares[1]}
}

func (c *chart) SaveState() ([]byte, error) {
	var w wire.Writer
	w.Bool(c.learned)
	w.Int(c.observed)
	for _, cells := range c.state() {
		w.Floats(*cells)
	}
	return w.Result(), nil
}

func (c *chart) LoadState(state []byte) error {
	r := wire.NewReader(state)
	c.learned, c.observed, c.version = r.Bool(), r.Int(), 0
	for _, cells := range c.state() {
		r.Floats(*cells)
	}
	return r.Close()
}
