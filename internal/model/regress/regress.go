// Package regress integrates the coefficients of covariates out of normal rows, and summarises them.
//
// Row i is N(Bᵀx_i, (w_i K)⁻¹). A row of B has a flat prior, or the prior N(0, K⁻¹/λ). With
// A = XᵀWX + Λ and the estimate B̂ = A⁻¹XᵀWZ, B given the rest is matrix normal about B̂, with the
// covariances A⁻¹ and K⁻¹. Without B, K sees the cross-product (Z - XB̂)ᵀW(Z - XB̂) + B̂ᵀΛB̂, and
// one row fewer for each row of B that is flat.
package regress

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// A proper prior gives a slope priorSD residual standard deviations, over the two values of
// a binary covariate or two standard deviations of any other.
const (
	priorSD = 5.0
	ridge   = 1 / (priorSD * priorSD)
)

// Of returns the covariates of the data that a node observes, or nil. They take the place of a mean.
func Of(ctx context.Context, data *engine.Data, mean engine.Param) (*engine.Covariates, error) {
	covariates, err := data.Covariates(ctx)
	if covariates != nil && !mean.IsZero() {
		return nil, engine.KeyErrorf("mean", "%s has covariates, which give the mean; remove this key, or remove adjust and factor and put those columns in the expression", data.Name())
	}
	return covariates, err
}

// Model is the regression of p columns on centred and scaled covariates.
type Model struct {
	covariates *engine.Covariates
	n, p       int
	// There are q coefficients for each variable: the slopes, and then an intercept if there is one.
	slopes, q     int
	lambda        float64
	center, scale []float64
	x             []float64 // by column
	directions    [][2]int  // see Shift

	u []float64 // the Cholesky factor of A
	// estimate is B̂ and current a value of B. Both hold the q coefficients of one variable after another.
	estimate, current []float64

	weighted, noise, row []float64 // working space
}

// New takes the listed rows of the covariates. An intercept is flat, and the slopes are unless proper is set.
func New(covariates *engine.Covariates, rows []int, p int, intercept, proper bool) *Model {
	n, slopes := len(rows), len(covariates.Names)
	m := &Model{covariates: covariates, n: n, p: p, slopes: slopes, q: slopes}
	if proper {
		m.lambda = ridge
	}
	for k, term := range covariates.Terms {
		all := mat.Col(nil, k, covariates.Values)
		center, sd := stat.MeanStdDev(all, nil)
		low, high, scale := slices.Min(all), slices.Max(all), 2*sd
		if !slices.ContainsFunc(all, func(x float64) bool { return x != low && x != high }) {
			scale = high - low
		}
		m.center, m.scale = append(m.center, center), append(m.scale, scale)
		for _, row := range rows {
			m.x = append(m.x, (all[row]-center)/scale)
		}
		m.directions = append(m.directions, [2]int{k, k + 1})
		if first := slices.Index(covariates.Terms, term); first < k && !slices.Contains(covariates.Terms[k+1:], term) {
			m.directions = append(m.directions, [2]int{first, k + 1})
		}
	}
	if intercept {
		m.q, m.x = m.q+1, append(m.x, slices.Repeat([]float64{1}, n)...)
	}
	m.estimate, m.current = make([]float64, p*m.q), make([]float64, p*m.q)
	m.weighted, m.noise, m.row = make([]float64, n), make([]float64, p*m.q), make([]float64, p)
	return m
}

func (m *Model) column(k int) []float64 { return m.x[k*m.n:][:m.n] }

func (m *Model) of(coefficients []float64, j int) []float64 { return coefficients[j*m.q:][:m.q] }

func (m *Model) weigh(column, weights []float64) []float64 {
	if weights == nil {
		return column
	}
	return floats.MulTo(m.weighted, column, weights)
}

// gram stores the upper triangle of A.
func (m *Model) gram(a, weights []float64) {
	for k := range m.q {
		left := m.weigh(m.column(k), weights)
		for l := k; l < m.q; l++ {
			a[k*m.q+l] = kernel.Dot(left, m.column(l))
		}
		if k < m.slopes {
			a[k*m.q+k] += m.lambda
		}
	}
}

// Fit puts the coefficients at B̂ for the given columns. Weights are nil in every call or in none.
// If A cannot be factored, the coefficients are not numbers.
func (m *Model) Fit(column func(j int) []float64, weights []float64) {
	if m.u == nil || weights != nil {
		m.u = slices.Grow(m.u[:0], m.q*m.q)[:m.q*m.q]
		if m.gram(m.u, weights); !linalg.Cholesky(m.u, m.q, m.q) {
			floats.AddConst(math.NaN(), m.u)
		}
	}
	for j := range m.p {
		z, b := m.weigh(column(j), weights), m.of(m.estimate, j)
		for k := range b {
			b[k] = kernel.Dot(z, m.column(k))
		}
		linalg.SolveT(m.u, m.q, m.q, b)
		linalg.Solve(m.u, m.q, m.q, b)
	}
	copy(m.current, m.estimate)
}

// Draw draws all coefficients in one block, about the last fit.
func (m *Model) Draw(rng *engine.Rand, k *precision.Factor) error {
	for l := range m.q {
		if err := k.Complete(rng, m.row, nil); err != nil {
			return err
		}
		for j, e := range m.row {
			m.noise[j*m.q+l] = e
		}
	}
	for j := range m.p {
		linalg.Solve(m.u, m.q, m.q, m.of(m.noise, j))
	}
	floats.AddTo(m.current, m.estimate, m.noise)
	return nil
}

// Means stores the mean of variable j in each of the model's rows.
func (m *Model) Means(dst []float64, j int) {
	clear(dst)
	kernel.Combine(dst, 1, dst, m.of(m.current, j), m.x, m.n)
}

// MeanAt is the mean of variable j in any row of the data.
func (m *Model) MeanAt(row, j int) float64 {
	b := m.of(m.current, j)
	sum := floats.Sum(b[m.slopes:])
	for k, x := range m.covariates.Values.RawRowView(row) {
		sum += b[k] * (x - m.center[k]) / m.scale[k]
	}
	return sum
}

// Multiply follows a variable to a new scale.
func (m *Model) Multiply(j int, factor float64) { floats.Scale(factor, m.of(m.current, j)) }

// Count is the number of rows that K sees.
func (m *Model) Count() float64 {
	if m.lambda > 0 {
		return float64(m.n - m.q + m.slopes)
	}
	return float64(m.n - m.q)
}

// LogConstant is the part of the rows' log density that the integral over B leaves, -p/2 log(|A|/|Λ|).
func (m *Model) LogConstant() float64 {
	logDet := linalg.LogDet(m.u, m.q, m.q)
	if m.lambda > 0 {
		logDet -= float64(m.slopes) * math.Log(m.lambda)
	}
	return -float64(m.p) / 2 * logDet
}

// AddPrior adds B̂ᵀΛB̂ to a p × p matrix.
func (m *Model) AddPrior(scatter []float64) {
	for k := 0; m.lambda > 0 && k < m.slopes; k++ {
		for j := range m.row {
			m.row[j] = m.estimate[j*m.q+k] / priorSD
		}
		m.addSquare(scatter, 1)
	}
}

// Residualize subtracts B̂ᵀAB̂ from a p × p matrix, which turns ZᵀWZ into the cross-product that K sees.
func (m *Model) Residualize(scatter []float64) {
	for k := range m.q {
		for j := range m.row {
			m.row[j] = kernel.Dot(m.of(m.estimate, j)[k:], m.u[k*m.q+k:])
		}
		m.addSquare(scatter, -1)
	}
}

func (m *Model) addSquare(scatter []float64, sign float64) {
	for j, b := range m.row {
		kernel.Axpy(scatter[j*m.p:][:m.p], sign*b, m.row)
	}
}

// CheckObserved refuses a variable whose observed rows leave a flat coefficient free.
func (m *Model) CheckObserved(variable string, gaps []int) error {
	if m.lambda > 0 {
		return nil
	}
	observed, a := slices.Repeat([]float64{1}, m.n), make([]float64, m.q*m.q)
	for _, i := range gaps {
		observed[i] = 0
	}
	m.gram(a, observed)
	// Elimination takes the intercept first, so that the pivot which vanishes is a covariate's.
	linalg.Mirror(a, m.q, m.q)
	for step := range m.q {
		k := (step + m.slopes) % m.q
		pivot := slices.Clone(a[k*m.q:][:m.q])
		if !(pivot[k] > 1e-11*kernel.Dot(m.column(k), m.column(k))) {
			return engine.KeyErrorf("observed", "the rows in which %q has a value cannot tell the effect of %q on it, as when it is missing for a whole level; "+
				"leave out the variable or the covariate, or merge levels", variable, m.covariates.Names[k])
		}
		for l, x := range pivot {
			kernel.Axpy(a[l*m.q:][:m.q], -x/pivot[k], pivot)
		}
	}
	return nil
}

// CheckResidual refuses a variable that is a function of the covariates, given its sums of squares about them and about its mean.
func CheckResidual(variable string, residual, total float64) error {
	if total > 0 && residual < 1e-10*total {
		return engine.KeyErrorf("observed", "the covariates determine the variable %q, so nothing of it is left for the network; exclude it", variable)
	}
	return nil
}
