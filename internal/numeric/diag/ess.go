package diag

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// directLags is about as many dot products as one pass of FFTs costs. Chains that mix stop well short of it.
const directLags = 256

// halves holds split chains end to end.
type halves struct {
	values []float64
	length int

	// The transform is built on first need, and shared by the diagnostics of one variable.
	fft *fourier.FFT
}

// variances are the two estimates of a variable's variance that R-hat and ESS compare.
type variances struct {
	within float64 // W, the mean of the chains' variances
	total  float64 // var⁺ = W(n-1)/n + the variance of the chains' means
}

// center subtracts from each chain its own mean.
func (h *halves) center() variances {
	means := make([]float64, 0, len(h.values)/h.length)
	var squares float64
	for chain := range slices.Chunk(h.values, h.length) {
		mean, s := center(chain)
		means = append(means, mean)
		squares += s
	}
	_, between := center(means)
	return variances{
		within: squares / float64(len(h.values)-len(means)),
		total:  squares/float64(len(h.values)) + between/float64(len(means)-1),
	}
}

// rhat is √(var⁺/W).
func (v variances) rhat() float64 { return math.Sqrt(v.total / v.within) }

// quantileESS returns the effective sample size of the indicator x ≤ q. It overwrites the chains.
func (h *halves) quantileESS(sorted []float64, order []uint32, q float64) float64 {
	clear(h.values)
	for k, i := range order {
		if sorted[k] > q {
			break
		}
		if int(i) < len(h.values) {
			h.values[i] = 1
		}
	}
	return h.ess(h.center())
}

// ess returns the effective sample size S/τ of S centred draws. τ = -1 + 2 Σ (ρ_2k + ρ_2k+1), with
// ρ_t = 1 - (W - autocovariance at lag t) / var⁺. The sum stops before the first pair that is not
// positive, and no pair may exceed the one before it (Geyer's initial monotone sequence).
func (h *halves) ess(v variances) float64 {
	if h.length < 3 || !(v.total > 0) || math.IsInf(v.total, 0) {
		return math.NaN()
	}
	var far []float64
	rho := func(lag int) float64 {
		if lag < directLags {
			return 1 - (v.within-h.autocovariance(lag))/v.total
		}
		if far == nil {
			far = h.autocovariances()
		}
		return 1 - (v.within-far[lag])/v.total
	}
	even, odd := 1.0, rho(1)
	lag, sum, ceiling := 0, 0.0, math.Inf(1)
	for lag < h.length-5 && even+odd > 0 {
		ceiling = min(ceiling, even+odd)
		sum += ceiling
		lag += 2
		even, odd = rho(lag), rho(lag+1)
	}
	if lag == 0 {
		sum = 1 // with no pair to go on, posterior takes τ = 2
	}
	// The next even lag steadies the estimate for antithetic chains.
	if even+odd < 0 {
		even = max(even, 0)
	}
	size := float64(len(h.values))
	return size / max(-1+2*sum+even, 1/math.Log10(size))
}

// autocovariance returns the mean over the centred chains of Σ x_i x_(i+lag) / n.
func (h *halves) autocovariance(lag int) float64 {
	var sum float64
	for chain := range slices.Chunk(h.values, h.length) {
		sum += floats.Dot(chain[:h.length-lag], chain[lag:])
	}
	return sum / float64(len(h.values))
}

// autocovariances returns autocovariance at every lag, as the inverse transform of the summed power spectra.
func (h *halves) autocovariances() []float64 {
	if h.fft == nil {
		h.fft = fourier.NewFFT(fastLength(2 * h.length)) // padded, so that no lag wraps round
	}
	size := h.fft.Len()
	padded := make([]float64, size)
	spectrum, power := make([]complex128, size/2+1), make([]complex128, size/2+1)
	for chain := range slices.Chunk(h.values, h.length) {
		copy(padded, chain)
		for k, c := range h.fft.Coefficients(spectrum, padded) {
			power[k] += complex(real(c)*real(c)+imag(c)*imag(c), 0)
		}
	}
	lags := h.fft.Sequence(padded, power)[:h.length]
	floats.Scale(1/(float64(size)*float64(len(h.values))), lags)
	return lags
}

// fastLength rounds n up to 4, 5, 6 or 8 times a power of two: the FFT is fast only for small prime factors.
func fastLength(n int) int {
	unit := 1 << max(bits.Len(uint(n))-3, 0)
	for _, factor := range [...]int{4, 5, 6} {
		if factor*unit >= n {
			return factor * unit
		}
	}
	return 8 * unit
}
