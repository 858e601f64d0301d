package kernel

import "math"

// Mul sets dst[i] = x[i]·y[i]. dst may be x or y.
func Mul(dst, x, y []float64) {
	n := len(dst)
	require(len(x) >= n && len(y) >= n)
	x, y = x[:n], y[:n]
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// Exp sets dst[i] = exp(x[i]). dst may be x.
func Exp(dst, x []float64) {
	n := len(dst)
	require(len(x) >= n)
	for i, v := range x[:n] {
		dst[i] = math.Exp(v)
	}
}

// Log sets dst[i] = log(x[i]). dst may be x.
func Log(dst, x []float64) {
	n := len(dst)
	require(len(x) >= n)
	for i, v := range x[:n] {
		dst[i] = math.Log(v)
	}
}

// Logistic sets softplus[i] = log(1 + exp(x[i])) and prob[i] = 1/(1 + exp(−x[i])). Either may be x.
func Logistic(softplus, prob, x []float64) {
	n := len(softplus)
	require(len(prob) >= n && len(x) >= n)
	for i, v := range x[:n] {
		e := math.Exp(-math.Abs(v))
		p := 1 / (1 + e)
		if v < 0 {
			p *= e
		}
		softplus[i], prob[i] = max(v, 0)+math.Log1p(e), p
	}
}
