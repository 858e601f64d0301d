package dpmixture

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// proposal is a law close to W_G(δ, D) whose density is known, after Atay-Kayis and
// Massam (2005). Write K = ΦᵀΦ and Φ = ΨT, all upper triangular. The diagonal of Ψ
// has χ laws, its elements on edges are standard normal, and the zeros of K fix the rest.
type proposal struct {
	graph *graph.Graph
	df    float64
	scale []float64
	order []int     // of the variables in Φ, Ψ and T
	later []float64 // the number of neighbours later in the order
	t     []float64
}

// completedInverse returns TᵀT: the matrix that is zero off g, and whose inverse equals
// the scale on g. Any T gives a valid proposal, so a rough answer will do.
func completedInverse(ctx context.Context, rng *engine.Rand, g *graph.Graph, df float64, scale []float64) ([]float64, error) {
	p := g.Order()
	if linalg.IsDiagonal(scale, p) || g.Size() == p*(p-1)/2 {
		return inverse(scale, p)
	}
	law, err := gwishart.New(g, df, mat.NewSymDense(p, scale), rng)
	if err != nil {
		return nil, err
	}
	law.Limits = gwishart.Limits{Tolerance: 1e-3, Sweeps: 200}
	mode := make([]float64, p*p)
	if err = law.ModeSymTo(ctx, mat.NewSymDense(p, mode)); errors.Is(err, gwishart.ErrNotConverged) {
		return inverse(scale, p)
	}
	floats.Scale(1/(df-2), mode)
	return mode, err
}

func newProposal(ctx context.Context, rng *engine.Rand, g *graph.Graph, df float64, scale []float64) (*proposal, error) {
	p := g.Order()
	target, err := completedInverse(ctx, rng, g, df, scale)
	if err != nil {
		return nil, err
	}
	q := &proposal{graph: g, df: df, scale: scale, order: eliminationOrder(g), later: make([]float64, p)}
	for i := range p {
		for j := i + 1; j < p; j++ {
			if q.edge(i, j) {
				q.later[i]++
			}
		}
	}
	if q.t = q.permuted(target); !linalg.Cholesky(q.t, p, p) {
		return nil, errSingular
	}
	return q, nil
}

// eliminationOrder keeps the fill of Φ low, by taking the least degree first.
func eliminationOrder(g *graph.Graph) (order []int) {
	g = g.Clone()
	left := make([]int, g.Order())
	for i := range left {
		left[i] = i
	}
	for len(left) > 0 {
		next := slices.MinFunc(left, func(a, b int) int { return g.Degree(a) - g.Degree(b) })
		neighbors := g.Neighbors(nil, next)
		for at, i := range neighbors {
			g.Set(i, next, false)
			for _, j := range neighbors[:at] {
				g.Set(i, j, true)
			}
		}
		order, left = append(order, next), slices.DeleteFunc(left, func(i int) bool { return i == next })
	}
	return order
}

func (q *proposal) edge(i, j int) bool { return q.graph.Has(q.order[i], q.order[j]) }

func (q *proposal) permuted(a []float64) []float64 {
	out := make([]float64, 0, len(a))
	for _, i := range q.order {
		for _, j := range q.order {
			out = append(out, a[i*len(q.order)+j])
		}
	}
	return out
}

// draw returns K. On a dense graph it may have overflowed, and then has no weight.
func (q *proposal) draw(rng *engine.Rand) []float64 {
	p := len(q.order)
	phi, k := make([]float64, p*p), make([]float64, p*p)
	for i := range p {
		row := phi[i*p : (i+1)*p]
		for j := i; j < p; j++ {
			cross := 0.0
			for r := range i {
				cross += phi[r*p+i] * phi[r*p+j]
			}
			var psi float64
			switch {
			case j == i:
				psi = math.Sqrt(distuv.ChiSquared{K: q.df + q.later[i], Src: rng}.Rand())
			case q.edge(i, j):
				psi = rng.NormFloat64()
			default:
				psi = (-cross/row[i] - row[j]) / q.t[j*p+j]
			}
			floats.AddScaled(row[j:], psi, q.t[j*p+j:(j+1)*p])
			if a, b := q.order[i], q.order[j]; j == i || q.edge(i, j) {
				k[a*p+b] = cross + row[i]*row[j]
				k[b*p+a] = k[a*p+b]
			}
		}
	}
	return k
}

// logWeight is the log of |K|^((δ-2)/2) exp(-tr(KD)/2) over the proposal's density.
// Under the proposal, the weight has mean I_G(δ, D).
func (q *proposal) logWeight(k []float64) float64 {
	p, phi := len(q.order), q.permuted(k)
	if !linalg.Cholesky(phi, p, p) {
		return math.Inf(-1)
	}
	sum := -floats.Dot(k, q.scale) / 2
	for i := range p {
		df := q.df + q.later[i]
		sum += df/2*math.Ln2 + logGamma(df/2) + df*math.Log(q.t[i*p+i])
		row := phi[i*p : (i+1)*p]
		for j := i; j < p; j++ {
			psi := row[j] / q.t[j*p+j]
			floats.AddScaled(row[j:], -psi, q.t[j*p+j:(j+1)*p])
			if j == i {
				sum += psi * psi / 2
			} else if q.edge(i, j) {
				sum += psi*psi/2 + math.Log(math.Sqrt(2*math.Pi)*q.t[j*p+j])
			}
		}
	}
	return sum
}

// logRatio is log(I_(G+e) / I_G) for an identity scale, where the ends of e have d
// common neighbours in a decomposable graph and df = δ + d.
func logRatio(df float64) float64 {
	return math.Log(2*math.SqrtPi) + logGamma((df+1)/2) - logGamma(df/2)
}

// graphProposal returns rough posterior probabilities of the edges, from the partial
// correlations of the posterior scale.
func (b *base) graphProposal(count float64, scale []float64) (graph.Prior, error) {
	p, prior := b.p, b.graph.Prior()
	k, err := inverse(scale, p)
	if err != nil {
		return prior, err
	}
	pairs, constant := mat.NewDense(p, p, nil), logRatio(b.df+count)-logRatio(b.df)
	for i := range p {
		for j := range i {
			x, both := prior.At(i, j), k[i*p+i]*k[j*p+j]
			if x > 0 && x < 1 {
				logOdds := math.Log(x/(1-x)) + constant + math.Log(both*b.scale[i*p+i]*b.scale[j*p+j])/2 -
					(b.df+count)/2*math.Log1p(-k[i*p+j]*k[i*p+j]/both)
				x = 1 / (1 + math.Exp(-min(max(logOdds, -8), 8)))
			}
			pairs.Set(i, j, x)
			pairs.Set(j, i, x)
		}
	}
	return graph.Prior{Edge: prior.Edge, Pairs: pairs}, nil
}
