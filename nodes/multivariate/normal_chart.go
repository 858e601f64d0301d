package multivariate

import (
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// whitening is the chart of a latent normal node. It whitens each row x, with mean m, under the
// prior times a stand-in for the likelihood, exp(hᵀx - xᵀDx/2) with D diagonal unless the rows are short,
// much as Murray and Adams (2010) do with surrogate data. With c = h - Dm,
//
//	covariance UᵀU:  x = m + Uᵀv,  Q = I + UDUᵀ,  b = Uc
//	precision P:     x = m + v,    Q = P + D,     b = c
//	both:            Q = WᵀW,      t = W⁻ᵀb,      v = W⁻¹(t + u)
//
// So the coordinates u are centred in the directions that the data fix, and not in those
// that the prior does. Any D ≥ 0 and h give the same posterior. They start at 0.
type whitening struct {
	taped
	standIn
	// factors holds each row's W, for the matrix that law held after so many changes.
	factors  []float64
	factored uint64
	logDet   float64 // the sum of log|W|
	c, t, v  []float64

	// Work space: three vectors, and three matrices.
	pull, bBar, spare       []float64
	qBar, matrixBar, scaled []float64
}

// Chart leaves the gaps of observed rows to the usual coordinates.
func (n *normal) Chart(adjoints engine.Adjoints) (engine.Chart, error) {
	if n.info.Observed {
		return nil, nil
	}
	t, err := n.taped(adjoints)
	if err != nil {
		return nil, err
	}
	p, cells := n.width, n.Cells()
	w := &whitening{taped: t, standIn: newStandIn(cells, blockFor(n.rows, p)), factors: make([]float64, cells*p)}
	w.c, w.t, w.v = make([]float64, cells), make([]float64, cells), make([]float64, cells)
	w.pull, w.bBar, w.spare = make([]float64, p), make([]float64, p), make([]float64, p)
	w.qBar, w.matrixBar, w.scaled = make([]float64, p*p), make([]float64, p*p), make([]float64, p*p)
	return w, nil
}

func (w *whitening) Len() int { return w.Cells() }
func (w *whitening) Observe() { w.observe(w.value.Data(), w.own) }

func (w *whitening) Retune() bool {
	w.factored = 0
	return w.fitLines()
}

func (w *whitening) SaveState() ([]byte, error) { return w.save(), nil }

func (w *whitening) LoadState(state []byte) error {
	w.factored = 0
	return w.load(state)
}

func (w *whitening) factorOf(row int) []float64 {
	return w.factors[row*w.width*w.width:][:w.width*w.width]
}

// prepare sets W, c and t from the parents, and reports whether they allow it.
func (w *whitening) prepare() bool {
	if !w.evaluate() || w.factored != w.law.changes && !w.factorRows() {
		return false
	}
	mean := w.tape.Value(meanRoot)
	for row := range w.rows {
		t, c, first := w.row(w.t, row), w.row(w.c, row), row*w.width
		for j := range t {
			t[j] = at(mean, first+j)
		}
		w.weigh(c, first, t)
		for j, pull := range c {
			c[j] = w.shift[first+j] - pull
		}
		if w.law.byPrecision {
			copy(t, w.row(w.c, row))
		} else {
			mulT(t, w.law.lower, w.row(w.c, row))
		}
		linalg.SolveT(w.factorOf(row), w.width, w.width, t)
	}
	return true
}

func (w *whitening) factorRows() bool {
	p := w.width
	w.factored, w.logDet = 0, 0
	for row := range w.rows {
		q, weight := w.factorOf(row), w.weight[row*p*w.block:][:p*w.block]
		if w.law.byPrecision {
			copy(q, w.law.matrix)
			for at, d := range weight {
				if w.block == 1 {
					at *= p + 1
				}
				q[at] += d
			}
		} else {
			clear(q)
			for j := range p {
				if q[j*p+j] = 1; w.block == 1 {
					kernel.Affine(w.row(w.scaled, j), weight[j], w.row(w.law.lower, j), 0)
				} else {
					mulT(w.row(w.scaled, j), w.law.lower, w.row(weight, j))
				}
			}
			linalg.AddTMulUpper(p, p, w.law.lower, p, w.scaled, p, q, p)
		}
		if !linalg.Cholesky(q, p, p) {
			return false
		}
		w.logDet += linalg.LogDet(q, p, p) / 2
	}
	w.factored = w.law.changes
	return true
}

func (w *whitening) Read(u []float64) {
	if !w.prepare() {
		clear(u)
		return
	}
	p, mean := w.width, w.tape.Value(meanRoot)
	for row := range w.rows {
		v, factor := w.row(w.v, row), w.factorOf(row)
		for j, x := range w.row(w.value.Data(), row) {
			v[j] = x - at(mean, row*p+j)
		}
		if !w.law.byPrecision {
			linalg.SolveT(w.law.upper, p, p, v)
		}
		for j := range p {
			u[row*p+j] = kernel.Dot(v[j:], factor[j*p+j:]) - w.t[row*p+j]
		}
	}
}

func (w *whitening) Forward(u []float64) float64 {
	if !w.prepare() {
		return math.Inf(-1)
	}
	p, mean, all, sum := w.width, w.tape.Value(meanRoot), w.value.Edit(), -w.logDet
	for row := range w.rows {
		v, x := w.row(w.v, row), w.row(all, row)
		for j := range v {
			v[j] = w.t[row*p+j] + u[row*p+j]
		}
		linalg.Solve(w.factorOf(row), p, p, v)
		if w.law.byPrecision {
			copy(x, v)
			sum += w.law.logDensity(v, nil)
		} else {
			mulT(x, w.law.upper, v)
			sum -= kernel.Dot(v, v)/2 + float64(p)*logRootTwoPi
		}
		for j := range x {
			x[j] += at(mean, row*p+j)
		}
	}
	if math.IsNaN(sum) {
		return math.Inf(-1)
	}
	return sum
}

func (w *whitening) Backward(gradient []float64) {
	p, bar := w.width, w.tape.Adjoint(matrixRoot)
	if bar != nil {
		clear(w.matrixBar)
	}
	for row := range w.rows {
		w.backToCoordinates(row, w.row(gradient, row))
		if bar != nil {
			w.backToMatrix(row, w.row(gradient, row))
		}
	}
	if bar != nil {
		if w.law.byPrecision {
			kernel.Axpy(w.matrixBar, float64(w.rows)/2, w.law.inverseMatrix())
		} else {
			choleskyBack(w.matrixBar, w.law.upper, p)
		}
		copy(bar, w.matrixBar)
	}
	w.tape.Backward()
}

// backToCoordinates sets uBar, which is also the adjoint of t, and bBar, and adds to the mean's adjoint.
func (w *whitening) backToCoordinates(row int, uBar []float64) {
	p, factor, v := w.width, w.factorOf(row), w.row(w.v, row)
	if clear(w.pull); w.own != nil {
		copy(w.pull, w.row(w.own, row))
	}
	if w.law.byPrecision {
		mulT(uBar, w.law.matrix, v)
		kernel.Affine(uBar, -1, uBar, 0)
		kernel.Axpy(uBar, 1, w.pull)
	} else {
		mulT(uBar, w.law.lower, w.pull)
		kernel.Axpy(uBar, -1, v)
	}
	linalg.SolveT(factor, p, p, uBar)
	copy(w.bBar, uBar)
	linalg.Solve(factor, p, p, w.bBar)
	if meanBar := w.tape.Adjoint(meanRoot); meanBar != nil {
		cBar := w.bBar
		if !w.law.byPrecision {
			cBar = w.spare
			mulT(cBar, w.law.upper, w.bBar)
		}
		weighed := w.scaled[:p]
		w.weigh(weighed, row*p, cBar)
		for j, pull := range w.pull {
			addAt(meanBar, row*p+j, pull-weighed[j])
		}
	}
}

// backToMatrix adds a row's share to matrixBar, which is the adjoint of P or of U.
func (w *whitening) backToMatrix(row int, uBar []float64) {
	p, factor, v := w.width, w.factorOf(row), w.row(w.v, row)
	// qBar holds minus the adjoint of W, and then of Q.
	clear(w.qBar)
	addOuter(w.qBar, uBar, v)
	addOuter(w.qBar, w.row(w.t, row), w.bBar)
	for j := range p {
		w.qBar[j*p+j] += 1 / factor[j*p+j]
	}
	choleskyBack(w.qBar, factor, p)
	if w.law.byPrecision {
		kernel.Axpy(w.matrixBar, -1, w.qBar)
		kernel.Affine(w.spare, -0.5, v, 0)
		addOuter(w.matrixBar, w.spare, v)
		return
	}
	addOuter(w.matrixBar, v, w.pull)
	addOuter(w.matrixBar, w.bBar, w.row(w.c, row))
	for j := range p {
		w.weigh(w.row(w.scaled, j), row*p, w.row(w.law.upper, j))
	}
	kernel.Affine(w.scaled, -2, w.scaled, 0)
	linalg.AddTMulUpper(p, p, w.qBar, p, w.scaled, p, w.matrixBar, p)
}
