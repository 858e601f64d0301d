// Package wishart holds the algorithms for the G-Wishart distribution W_G(δ, D)
// on a given graph. Matrices are dense, p × p and row-major, with both triangles filled.
package wishart

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

// ErrBudget reports that rejection sampling used up its proposals.
var ErrBudget = errors.New("exact sampling used up its budget of proposals")

// DefaultBudget is the number of proposals after which a prime component is given up.
const DefaultBudget = 1_000_000

// Exact draws from W_G(δ, D) by the method of Atay-Kayis and Massam (2005), one
// prime component at a time. A complete component needs no rejection.
type Exact struct {
	order int
	df    float64
	parts []*part
}

// part is one prime component, with its nodes in elimination order and its
// separator last. With D⁻¹ = TᵀT, K = ΦᵀΦ and Ψ = ΦT⁻¹, all upper triangular,
// the free elements of Ψ are independent but for the weight exp(-c), where c is
// half the sum of squares of the others.
type part struct {
	nodes    []int // in the whole graph
	own      int   // rows of Φ that belong to this component
	graph    *bitgraph.Graph
	complete bool
	diagonal bool  // T is
	later    []int // neighbours later in the order
	t, phi   []float64
	cross    []float64 // work space
}

// NewExact prepares the draws. It does not keep g or scale.
func NewExact(ctx context.Context, g *bitgraph.Graph, df float64, scale []float64) (*Exact, error) {
	e := &Exact{order: g.Order(), df: df}
	for _, component := range g.PrimeComponents() {
		part, err := newPart(ctx, g, component, scale)
		if err != nil {
			return nil, err
		}
		e.parts = append(e.parts, part)
	}
	return e, nil
}

func newPart(ctx context.Context, g *bitgraph.Graph, component bitgraph.Component, scale []float64) (*part, error) {
	nodes := component.Nodes()
	n := len(nodes)
	c := &part{nodes: nodes, own: len(component.Own), graph: g.Induced(nodes), diagonal: true}
	if c.complete = c.graph.Size() == n*(n-1)/2; !c.complete {
		order := c.graph.MinFillOrder(c.own)
		c.graph = c.graph.Induced(order)
		for a, local := range order {
			order[a] = nodes[local]
		}
		c.nodes = order
	}
	space := make([]float64, 2*n*n+n)
	c.t, c.phi, c.cross, c.later = space[:n*n], space[n*n:2*n*n], space[2*n*n:], make([]int, n)
	for a, i := range c.nodes {
		for b, j := range c.nodes {
			c.t[a*n+b] = scale[i*g.Order()+j]
			c.diagonal = c.diagonal && (a == b || c.t[a*n+b] == 0)
			if b > a && c.graph.Has(a, b) {
				c.later[a]++
			}
		}
	}
	if c.diagonal {
		for a := range n {
			c.t[a*n+a] = 1 / math.Sqrt(c.t[a*n+a])
		}
		return c, nil
	}
	// The law depends on D only on the graph. Completing it raises the acceptance
	// rate, and any number of sweeps leaves the law as it is.
	if !c.complete {
		if _, err := Complete(ctx, c.graph, c.t, 1e-4, 200); err != nil {
			return nil, err
		}
	}
	if _, ok := linalg.Invert(c.t, n, n, make([]float64, linalg.InverseWork(n))); !ok || !linalg.Cholesky(c.t, n, n) {
		return nil, ErrSingular
	}
	return c, nil
}

// Draw fills k with one draw, which is exactly zero off the graph. If a component
// rejects budget proposals in a row, it returns ErrBudget and leaves k alone.
func (e *Exact) Draw(ctx context.Context, rng *rand.Rand, k []float64, budget int) error {
	for _, c := range e.parts {
		if err := c.accept(ctx, rng, e.df, budget); err != nil {
			return err
		}
	}
	clear(k)
	for _, c := range e.parts {
		c.addTo(k, e.order)
	}
	return nil
}

func (c *part) accept(ctx context.Context, rng *rand.Rand, df float64, budget int) error {
	for try := range budget {
		if try%64 == 63 && ctx.Err() != nil {
			return ctx.Err()
		}
		if limit := rng.ExpFloat64(); c.propose(rng, df, limit) <= limit {
			return nil
		}
	}
	return ErrBudget
}

// propose fills the component's own rows of Φ and returns c. It stops early, with
// a partial sum, once that is past limit.
func (c *part) propose(rng *rand.Rand, df, limit float64) (cost float64) {
	n := len(c.nodes)
	for i := range c.own {
		// row accumulates Σ_k Ψ_ik T_k·, which is row i of Φ.
		row := c.phi[i*n : (i+1)*n]
		clear(row)
		c.addRow(row, i, math.Sqrt(variate.ChiSquare(rng, df+float64(c.later[i]))))
		if c.later[i] < n-1-i {
			clear(c.cross)
			for r := range i {
				if x := c.phi[r*n+i]; x != 0 {
					kernel.Axpy(c.cross[i+1:], x, c.phi[r*n+i+1:(r+1)*n])
				}
			}
		}
		for j := i + 1; j < n; j++ {
			if c.graph.Has(i, j) {
				c.addRow(row, j, rng.NormFloat64())
			} else if zeroing := -c.cross[j] / row[i]; zeroing != row[j] {
				psi := (zeroing - row[j]) / c.t[j*n+j]
				c.addRow(row, j, psi)
				row[j] = zeroing
				cost += psi * psi / 2
			}
		}
		if !(cost <= limit) {
			if math.IsNaN(cost) { // the completion has overflowed
				return math.Inf(1)
			}
			break
		}
	}
	return cost
}

// addRow adds psi times row j of T.
func (c *part) addRow(row []float64, j int, psi float64) {
	n := len(c.nodes)
	if c.diagonal {
		row[j] += psi * c.t[j*n+j]
	} else {
		kernel.Axpy(row[j:], psi, c.t[j*n+j:(j+1)*n])
	}
}

// addTo adds the component's share of ΦᵀΦ, on the graph only.
func (c *part) addTo(k []float64, p int) {
	n := len(c.nodes)
	for a, i := range c.nodes {
		clear(c.cross)
		for r := range min(a+1, c.own) {
			if x := c.phi[r*n+a]; x != 0 {
				kernel.Axpy(c.cross[a:], x, c.phi[r*n+a:(r+1)*n])
			}
		}
		for b := a; b < n; b++ {
			if j := c.nodes[b]; b == a || c.graph.Has(a, b) {
				k[i*p+j] += c.cross[b]
				k[j*p+i] = k[i*p+j]
			}
		}
	}
}
