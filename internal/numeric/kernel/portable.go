package kernel

import "math"

const (
	minVariance    = 1e-200 // keeps Evidence from dividing by zero
	minLogEvidence = -600   // keeps an infinite prior from meeting a zero
	minLogPower    = -708   // the last exponent with a normal result
)

func dotPortable(x, y []float64) float64 {
	y = y[:len(x)]
	var s0, s1, s2, s3 float64
	for len(x) >= 4 && len(y) >= 4 {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
		x, y = x[4:], y[4:]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpyPortable(dst []float64, a float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += a * v
	}
}

func addProductPortable(dst []float64, a float64, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] += a * x[i] * y[i]
	}
}

// axpy4 is four calls of axpyPortable in one pass over dst.
func axpy4(dst []float64, a0, a1, a2, a3 float64, x0, x1, x2, x3 []float64) {
	n := len(dst)
	x0, x1, x2, x3 = x0[:n], x1[:n], x2[:n], x3[:n]
	for i, v := range dst {
		dst[i] = v + a0*x0[i] + a1*x1[i] + a2*x2[i] + a3*x3[i]
	}
}

// addRows adds sign · Σ coef[l*step] · rows[l*stride:] over l < k to dst.
func addRows(dst []float64, sign float64, k int, coef []float64, step int, rows []float64, stride int) {
	l := 0
	for ; l+4 <= k; l += 4 {
		c, r := coef[l*step:], rows[l*stride:]
		axpy4(dst, sign*c[0], sign*c[step], sign*c[2*step], sign*c[3*step], r, r[stride:], r[2*stride:], r[3*stride:])
	}
	for ; l < k; l++ {
		axpyPortable(dst, sign*coef[l*step], rows[l*stride:])
	}
}

func combinePortable(dst []float64, a float64, x, coef, rows []float64, stride int) {
	for i, v := range x[:len(dst)] {
		dst[i] = a * v
	}
	addRows(dst, 1, len(coef), coef, 1, rows, stride)
}

func combineRowsPortable(dst, coef, matrix []float64, index []int, stride int) {
	clear(dst)
	for ; len(coef) >= 4; coef, index = coef[4:], index[4:] {
		axpy4(dst, coef[0], coef[1], coef[2], coef[3],
			matrix[index[0]*stride:], matrix[index[1]*stride:], matrix[index[2]*stride:], matrix[index[3]*stride:])
	}
	for k, c := range coef {
		axpyPortable(dst, c, matrix[index[k]*stride:])
	}
}

func deflatePortable(s, r, v []float64, a, b float64) {
	r, v = r[:len(s)], v[:len(s)]
	for i, x := range v {
		s[i] += a * x * x
		r[i] += b * x
	}
}

func rotatePortable(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i := range x {
		x[i], y[i] = c*x[i]+s*y[i], c*y[i]-s*x[i]
	}
}

func evidencePortable(dst, prior, s, r []float64, c float64) {
	prior, s, r = prior[:len(dst)], s[:len(dst)], r[:len(dst)]
	for i := range dst {
		t := max(c*s[i], minVariance)
		dst[i] = (prior[i] * math.Sqrt(t)) * math.Exp(max(-r[i]*r[i]/(2*t), minLogEvidence))
	}
}

func chancesPortable(miss, mean, against, hi, lo []float64, floor float64) {
	n := len(miss)
	mean, against, hi, lo = mean[:n], against[:n], hi[:n], lo[:n]
	for i, a := range against {
		m := 1 - hi[i]/(hi[i]+a)
		l := max(lo[i], floor)
		q := l / (l + a)
		miss[i], mean[i] = m, q/(q+m)
	}
}

func powerSumPortable(weight, x []float64, lambda, power float64) float64 {
	x = x[:len(weight)]
	sum := 0.0
	for i, w := range weight {
		sum += w * math.Exp(max(power*math.Log(1+lambda*x[i]), minLogPower))
	}
	return sum
}

func tMulPortable(subtract bool, m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	sign := 1.0
	if subtract {
		sign = -1
	}
	for i := range m {
		addRows(c[i*ldc:][:n], sign, k, a[i:], lda, b, ldb)
	}
}

func transposePortable(m, n int, src []float64, lds int, dst []float64, ldd int) {
	for j := range n {
		row := dst[j*ldd:][:m]
		for i := range row {
			row[i] = src[i*lds+j]
		}
	}
}
