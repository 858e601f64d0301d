package repeated

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/internal/numeric/variate"
	"github.com/wishbone/wishbone/nodes/layer"
)

func (n *node) Conditional(context.Context, engine.Target) (engine.Move, error) {
	method := "Gibbs on the missing cells"
	if n.data.timed {
		method = "Gibbs on the temporal network, with the sizes of each variable's arrows integrated out"
	}
	return layer.Update{Method: method, Apply: n.update}, nil
}

func (n *node) update(_ context.Context, rng *engine.Rand) error {
	if n.single && !n.drawMean(rng) || n.data.partial != nil && !n.drawGaps(rng) {
		return errSingular
	}
	if n.data.timed {
		n.center()
		n.changes++
		if !n.temporal.update(rng, n.k.Data(), n.pairs.cross) || !n.drawLambda(rng) {
			return errSingular
		}
	}
	n.weigh() // so that a checkpoint does not depend on who has asked for the density
	return nil
}

// drawMean draws the mean of one series.
func (n *node) drawMean(rng *engine.Rand) bool {
	n.weigh()
	e, w := evidenceIn(n.value.Data(), 1, n.data.p), &n.work
	if e.precision(w.a, e.n[0], e.f[0]); !w.factor.Factorize(w.a, n.data.p) {
		return false
	}
	copy(n.means.Edit(), e.h)
	drawNormal(rng, &w.factor, n.means.Edit())
	return true
}

// drawLambda draws from the Wishart law with the rate matrix UᵀU, as U⁻¹AAᵀU⁻ᵀ for Bartlett's triangle A.
// Its prior is worth p rows: under a weaker one, few first rows leave Λ free to fit their noise, which biases B upward.
func (n *node) drawLambda(rng *engine.Rand) bool {
	p, w := n.data.p, &n.work
	copy(w.a, n.firsts.cross)
	if kernel.Axpy(w.a, float64(p), n.spread); !w.factor.Factorize(w.a, p) {
		return false
	}
	df := float64(2*p+1) + n.firsts.count
	clear(w.a)
	for j := range p {
		column := w.a[j*p:][:p]
		column[j] = math.Sqrt(variate.ChiSquare(rng.Rand, df-float64(j)))
		for l := j + 1; l < p; l++ {
			column[l] = rng.NormFloat64()
		}
		w.factor.Solve(column)
	}
	multiply(n.lambda.Edit(), w.a, w.a, p)
	linalg.Mirror(n.lambda.Edit(), p, p)
	return true
}

// drawGaps draws the gaps of each row together. Less its mean, a row z between x and y has the
// precision H = K + BᵀKB and the linear term KBx + BᵀKy. A first row has Λ for K, and a
// missing neighbour takes its terms with it.
func (n *node) drawGaps(rng *engine.Rand) bool {
	d, w, p := n.data, &n.work, n.data.p
	kb, bk, bkb := w.a, w.b, w.c
	if d.timed {
		multiply(kb, n.k.Data(), n.temporal.b, p)
		multiply(bk, n.temporal.b, n.k.Data(), p)
		multiply(bkb, n.temporal.b, kb, p)
	}
	x, z, y := w.rows[:p], w.rows[p:2*p], w.rows[2*p:]
	for _, i := range d.partial {
		gaps, mean, own := d.gaps[i], n.mean(i), n.lambda.Data()
		before, after := d.previous[i] != none, d.next[i] != none
		if deviate(z, d.row(i), mean, 1); before {
			own = n.k.Data()
			deviate(x, d.row(d.previous[i]), mean, 1)
		}
		if after {
			deviate(y, d.row(d.next[i]), mean, 1)
		}
		for _, j := range gaps {
			z[j] = 0
		}
		h, square := w.step[:len(gaps)], w.d[:0]
		for at, j := range gaps {
			if h[at] = -kernel.Dot(z, own[j*p:]); before {
				h[at] += kernel.Dot(x, kb[j*p:])
			}
			if after {
				h[at] += kernel.Dot(y, bk[j*p:]) - kernel.Dot(z, bkb[j*p:])
			}
			for _, l := range gaps {
				entry := own[j*p+l]
				if after {
					entry += bkb[j*p+l]
				}
				square = append(square, entry)
			}
		}
		if !w.factor.Factorize(square, len(gaps)) {
			return false
		}
		drawNormal(rng, &w.factor, h)
		for at, j := range gaps {
			d.row(i)[j] = mean[j] + h[at]
		}
	}
	n.refill()
	return true
}

// drawBlanks draws the rows with no observed cell, on which nothing depends.
func (n *node) drawBlanks(rng *engine.Rand) error {
	d := n.data
	x := n.work.rows[:d.p]
	for _, i := range d.blank {
		law, row := n.whole, d.row(i)
		if d.timed && d.previous[i] == none {
			law = n.lambdaWhole
		}
		if err := law.Complete(rng, row, nil); err != nil {
			return err
		}
		if kernel.Axpy(row, 1, n.mean(i)); d.previous[i] != none {
			deviate(x, d.row(d.previous[i]), n.mean(i), 1)
			for j := range row {
				row[j] += kernel.Dot(x, n.temporal.row(j))
			}
		}
	}
	return nil
}
