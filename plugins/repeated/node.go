package repeated

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/nodes/layer"
)

// node is the layer of the rows.
type node struct {
	data     *panel
	k, means *engine.Value
	single   bool // the means are the node's own, for one series
	whole    *precision.Factor
	value    *engine.Value // holds the evidence

	// firsts sums the rows that follow no other, and pairs the rest.
	firsts, pairs *sums
	// lambda is the precision of the firsts. Without a time it is K, and pairs and temporal are nil.
	lambda      *engine.Value
	lambdaWhole *precision.Factor
	spread      []float64 // the prior mean of Λ⁻¹
	temporal    *temporal
	prior       float64

	// changes counts those to B, Λ and the gaps, and fills those to the gaps. The others are the
	// stamps at which the cross-products, the scatter and the evidence were computed.
	changes, fills               uint64
	centered, scattered, weighed uint64
	scatter, firstScatter        *mat.SymDense

	record record
	work   work
}

// work is working space.
type work struct {
	factor            layer.Cholesky
	a, b, c, d, stack []float64 // p × p, and the last twice that
	rows              []float64 // three of them
	step              []float64
}

func newNode(k *engine.Value, data *panel, means *engine.Value, prior float64) *node {
	p := data.p
	square := func() []float64 { return make([]float64, p*p) }
	n := &node{
		data: data, k: k, means: means, single: means == nil, whole: precision.NewFactor(k), lambda: k, prior: prior,
		value: engine.NewValue(evidenceSize(data.subjects, p)), scatter: mat.NewSymDense(p, nil),
		work: work{a: square(), b: square(), c: square(), d: square(), stack: make([]float64, 2*p*p), rows: make([]float64, 3*p), step: make([]float64, p)},
	}
	if n.single {
		n.means = engine.NewValue(1, p)
		copy(n.means.Edit(), data.centers)
	}
	if data.timed {
		n.temporal, n.lambda = newTemporal(data.variances, prior), engine.NewValue(p, p)
		n.lambdaWhole, n.spread = precision.NewFactor(n.lambda), data.covariance()
		for j, variance := range data.variances {
			n.lambda.Edit()[j*p+j] = 1 / variance
		}
	}
	n.sum()
	return n
}

// sum reads all the rows.
func (n *node) sum() {
	d := n.data
	var firsts, later []int
	for _, i := range d.rows {
		if d.previous[i] == none {
			firsts = append(firsts, i)
		} else {
			later = append(later, i)
		}
	}
	n.firsts = newSums(d, firsts, d.p)
	if n.firstScatter = mat.NewSymDense(d.p, n.firsts.cross); d.timed {
		n.pairs = newSums(d, later, 2*d.p)
	}
	n.changes, n.fills = n.changes+1, n.fills+1
}

// refill must follow a change to the gaps.
func (n *node) refill() {
	n.changes, n.fills = n.changes+1, n.fills+1
	if n.firsts.total(); n.data.timed {
		n.pairs.total()
	}
}

func (n *node) Value() *engine.Value { return n.value }

func (n *node) Info() engine.NodeInfo { return engine.NodeInfo{Labels: n.data.labels, Observed: true} }

// Init scatters the gaps round their subjects' means. B starts at zero.
func (n *node) Init(_ context.Context, rng *engine.Rand) error {
	d := n.data
	for _, i := range d.partial {
		for _, j := range d.gaps[i] {
			d.row(i)[j] = n.mean(i)[j] + math.Sqrt(d.variances[j])*rng.NormFloat64()
		}
	}
	n.refill()
	return nil
}

// mean returns that of a row's subject.
func (n *node) mean(row int) []float64 {
	return n.means.Data()[n.data.subject[row]*n.data.p:][:n.data.p]
}

// center brings the cross-products up to date.
func (n *node) center() {
	if stamp := n.fills + n.means.Version(); n.centered != stamp {
		n.centered = stamp
		if n.firsts.center(n.means.Data()); n.data.timed {
			n.pairs.center(n.means.Data())
		}
	}
}

func (n *node) Scatter() (float64, *mat.SymDense) {
	if n.center(); !n.data.timed {
		return n.firsts.count, n.firstScatter
	}
	if stamp := n.changes + n.means.Version(); n.scattered != stamp {
		n.scattered = stamp
		n.temporal.residuals(n.scatter.RawSymmetric().Data, n.pairs.cross)
	}
	return n.pairs.count, n.scatter
}

// LogDensity is that of the rows, with their gaps filled, given the means, B and Λ.
func (n *node) LogDensity() float64 {
	if n.weigh(); n.whole.Select(nil) != nil {
		return math.Inf(-1)
	}
	count, scatter := n.Scatter()
	density := precision.LogDensity(n.k.Data(), n.whole.LogDet(), count, scatter)
	if !n.data.timed {
		return density
	}
	if n.lambdaWhole.Select(nil) != nil {
		return math.Inf(-1)
	}
	return density + precision.LogDensity(n.lambda.Data(), n.lambdaWhole.LogDet(), n.firsts.count, n.firstScatter)
}

// weigh brings the evidence up to date. As y - Bx = Gm + e with G = I - B, it has Q = GᵀKG and
// h = GᵀK Σ(y - Bx) + Λ Σy, where the last sum is over the firsts.
func (n *node) weigh() {
	stamp := n.changes + n.k.Version()
	if n.weighed == stamp {
		return
	}
	n.weighed = stamp
	p, subjects := n.data.p, n.data.subjects
	e := evidenceIn(n.value.Edit(), subjects, p)
	copy(e.lambda, n.lambda.Data())
	copy(e.f, n.firsts.counts)
	clear(e.h)
	if kernel.AddTMul(subjects, p, p, n.firsts.totals, subjects, e.lambda, p, e.h, p); !n.data.timed {
		return
	}
	g, onX, onY := n.work.a, n.work.stack[:p*p], n.work.stack[p*p:]
	kernel.Affine(g, -1, n.temporal.b, 0)
	for j := range p {
		g[j*p+j]++
	}
	multiply(onY, n.k.Data(), g, p)
	multiply(e.q, g, onY, p)
	clear(onX)
	kernel.SubTMul(p, p, p, n.temporal.b, p, onY, p, onX, p)
	copy(e.n, n.pairs.counts)
	kernel.AddTMul(subjects, p, 2*p, n.pairs.totals, subjects, n.work.stack, p, e.h, p)
}

func (n *node) TraceNames() []string {
	if !n.data.timed {
		return nil
	}
	return []string{"arrows", "autoregression"}
}

// Trace gives the number of elements of B that are not zero, and the mean of its diagonal.
func (n *node) Trace(dst []float64) {
	if clear(dst); !n.data.timed {
		return
	}
	for j := range n.data.p {
		row := n.temporal.row(j)
		for _, x := range row {
			if x != 0 {
				dst[0]++
			}
		}
		dst[1] += row[j] / float64(n.data.p)
	}
}
