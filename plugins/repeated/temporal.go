package repeated

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/layer"
)

// slabSD is the prior standard deviation of an arrow, between columns of equal variance.
const slabSD = 0.5

// temporal is the matrix B under its spike and slab. It sees the data as the cross-product C
// of the vectors (x, y), where y is a row and x its predecessor, both less their mean.
type temporal struct {
	p       int
	logOdds float64
	slab    []float64 // the prior variance of each element
	// b holds the effect of column k on column j at j·p + k, and chances the probability
	// that each element had of not being zero, at the last update.
	b, chances []float64

	// misfit is C_yx - B C_xx.
	misfit []float64

	// The rest is working space.
	factor                       layer.Cholesky
	system, swept, square, sizes []float64
	in                           []bool
	chosen                       []int
}

func newTemporal(variances []float64, prior float64) *temporal {
	p := len(variances)
	t := &temporal{
		p: p, logOdds: math.Log(prior / (1 - prior)), b: make([]float64, p*p), chances: make([]float64, p*p), misfit: make([]float64, p*p),
		system: make([]float64, p*(p+1)), swept: make([]float64, p*(p+1)), square: make([]float64, p*p), sizes: make([]float64, p),
		in: make([]bool, p), chosen: make([]int, p),
	}
	for _, to := range variances {
		for _, from := range variances {
			t.slab = append(t.slab, slabSD*slabSD*to/from)
		}
	}
	return t
}

func (t *temporal) row(j int) []float64 { return t.b[j*t.p:][:t.p] }

// subtract takes row j of B, times a p × p part of C, from dst.
func (t *temporal) subtract(dst []float64, j int, part []float64) {
	for k, x := range t.row(j) {
		if x != 0 {
			kernel.Axpy(dst, -x, part[k*2*t.p:])
		}
	}
}

// fit finds row j of the misfit.
func (t *temporal) fit(j int, c []float64) {
	row := t.misfit[j*t.p:][:t.p]
	copy(row, c[(t.p+j)*2*t.p:])
	t.subtract(row, j, c)
}

// residuals stores Σ (y - Bx)(y - Bx)ᵀ = C_yy - B C_xy - (C_yx - B C_xx) Bᵀ.
func (t *temporal) residuals(dst, c []float64) {
	p := t.p
	for j := range p {
		t.fit(j, c)
		row := dst[j*p:][:p]
		copy(row, c[(p+j)*2*p+p:])
		t.subtract(row, j, c[p:])
		for l := j; l < p; l++ {
			row[l] -= kernel.Dot(t.row(l), t.misfit[j*p:])
		}
		row[j] = max(row[j], 0)
	}
	linalg.Mirror(dst, p, p)
}

// update draws each row of B given the others. Its zeros are drawn one by one with all the
// row's sizes integrated out, so that correlated predictors can take each other's place.
func (t *temporal) update(rng *engine.Rand, k, c []float64) bool {
	for j := range t.p {
		t.fit(j, c)
	}
	for j := range t.p {
		t.pose(j, k[j*t.p:][:t.p], c)
		if !t.choose(rng, j) || !t.size(rng, j) {
			return false
		}
		t.fit(j, c)
	}
	return true
}

// pose writes the system [A h] of a row with no zeros: its precision is A = K_jj C_xx + diag(1/slab),
// and its linear term h = K_jj C_yx[j] + Σ K_jl misfit[l] over the other rows l.
func (t *temporal) pose(j int, k, c []float64) {
	p, h := t.p, t.sizes
	kernel.Affine(h, k[j], c[(p+j)*2*p:][:p], 0)
	for l, x := range k {
		if x != 0 && l != j {
			kernel.Axpy(h, x, t.misfit[l*p:])
		}
	}
	for a := range p {
		row := t.system[a*(p+1):][:p+1]
		kernel.Affine(row[:p], k[j], c[a*2*p:][:p], 0)
		row[a] += 1 / t.slab[j*p+a]
		row[p] = h[a]
	}
}

// choose draws which elements of row j are not zero. With the others of those swept, an element has
// the precision a and the linear term h, and so the Bayes factor exp(h²/2a) / √(a·slab).
func (t *temporal) choose(rng *engine.Rand, j int) bool {
	p := t.p
	copy(t.swept, t.system)
	clear(t.in)
	for k, x := range t.row(j) {
		if x != 0 {
			t.sweep(k)
		}
	}
	for k := range p {
		a, h := t.swept[k*(p+1)+k], t.swept[k*(p+1)+p]
		if t.in[k] {
			a, h = -1/a, -h/a
		}
		chance := 1 / (1 + math.Sqrt(a*t.slab[j*p+k])*math.Exp(-t.logOdds-h*h/(2*a)))
		if math.IsNaN(chance) {
			return false
		}
		if t.chances[j*p+k] = chance; rng.Float64() < chance != t.in[k] {
			t.sweep(k)
		}
	}
	return true
}

// sweep takes element k into the regression or out of it, by the symmetric sweep operator.
// One that is in has minus its variance on the diagonal, and its mean in the last column.
func (t *temporal) sweep(k int) {
	width := t.p + 1
	pivot := t.swept[k*width:][:width]
	inverse := 1 / pivot[k]
	scale := inverse
	if t.in[k] {
		scale = -inverse
	}
	for a := range t.p {
		if a != k {
			row := t.swept[a*width:][:width]
			x := row[k]
			kernel.Axpy(row, -x*inverse, pivot)
			row[k] = x * scale
		}
	}
	kernel.Affine(pivot, scale, pivot, 0)
	pivot[k], t.in[k] = -inverse, !t.in[k]
}

// size draws the elements of row j that are not zero.
func (t *temporal) size(rng *engine.Rand, j int) bool {
	chosen, square, sizes := t.chosen[:0], t.square[:0], t.sizes[:0]
	for k, in := range t.in {
		if in {
			chosen = append(chosen, k)
		}
	}
	row := t.row(j)
	if clear(row); len(chosen) == 0 {
		return true
	}
	for _, a := range chosen {
		equation := t.system[a*(t.p+1):]
		for _, k := range chosen {
			square = append(square, equation[k])
		}
		sizes = append(sizes, equation[t.p])
	}
	if !t.factor.Factorize(square, len(chosen)) {
		return false
	}
	drawNormal(rng, &t.factor, sizes)
	for at, k := range chosen {
		row[k] = sizes[at]
	}
	return true
}
