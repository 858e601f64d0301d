package kernel

import "math"

// Exp, Log and Logistic take any argument, infinities, NaN and denormals included,
// and are good to 4 units in the last place.

// Mul sets dst[i] = x[i]·y[i]. dst may be x or y.
func Mul(dst, x, y []float64) {
	n := len(dst)
	require(len(x) >= n && len(y) >= n)
	if active != portable {
		mulVector(n, first(dst), first(x), first(y))
		return
	}
	x, y = x[:n], y[:n]
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// Div sets dst[i] = x[i]/y[i]. dst may be x or y.
func Div(dst, x, y []float64) {
	n := len(dst)
	require(len(x) >= n && len(y) >= n)
	if active != portable {
		divVector(n, first(dst), first(x), first(y))
		return
	}
	x, y = x[:n], y[:n]
	for i := range dst {
		dst[i] = x[i] / y[i]
	}
}

// CopyAbove sets dst[i] = x[i] where level[i] > bar[i], which does not hold of NaN.
func CopyAbove(dst, x, level, bar []float64) {
	n := len(dst)
	require(len(x) >= n && len(level) >= n && len(bar) >= n)
	if active != portable {
		copyAboveVector(n, first(dst), first(x), first(level), first(bar))
		return
	}
	for i := range dst {
		if level[i] > bar[i] {
			dst[i] = x[i]
		}
	}
}

// Exp sets dst[i] = exp(x[i]). dst may be x.
func Exp(dst, x []float64) {
	n := len(dst)
	require(len(x) >= n)
	if active != portable {
		expVector(n, first(dst), first(x))
		return
	}
	for i, v := range x[:n] {
		if v > 709 { // math.Exp overflows too early on amd64
			dst[i] = math.E * math.Exp(v-1)
		} else {
			dst[i] = math.Exp(v)
		}
	}
}

// Log sets dst[i] = log(x[i]). dst may be x.
func Log(dst, x []float64) {
	n := len(dst)
	require(len(x) >= n)
	if active != portable {
		logVector(n, first(dst), first(x))
		return
	}
	for i, v := range x[:n] {
		if v < 0x1p-1022 { // math.Log misreads denormals on amd64
			dst[i] = math.Log(v*0x1p54) - 54*math.Ln2
		} else {
			dst[i] = math.Log(v)
		}
	}
}

// Logistic sets softplus[i] = log(1 + exp(x[i])) and prob[i] = 1/(1 + exp(−x[i])). Either may be x.
func Logistic(softplus, prob, x []float64) {
	n := len(softplus)
	require(len(prob) >= n && len(x) >= n)
	if active != portable {
		logisticVector(n, first(softplus), first(prob), first(x))
		return
	}
	for i, v := range x[:n] {
		e := math.Exp(-math.Abs(v))
		p := 1 / (1 + e)
		if v < 0 {
			p *= e
		}
		softplus[i], prob[i] = max(v, 0)+math.Log1p(e), p
	}
}
