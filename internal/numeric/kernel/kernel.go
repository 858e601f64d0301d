// Package kernel holds the vector loops of the samplers, each in portable Go
// and in generated assembly that is chosen when the program starts.
//
// The first slice of a call sets the length. Any length works; multiples of 8
// are fastest. Other slices may be longer, and one that is too short is a bug
// in the caller and panics. Outputs must not overlap inputs unless the
// function says so. No kernel allocates on the heap or keeps its arguments.
//
// On one path, results depend only on the values and lengths passed, never on
// alignment. Different paths round differently.
package kernel

import "unsafe"

//go:generate go run ./gen

const outOfRange = "kernel: a slice is too short for the sizes given"

func first(x []float64) *float64 { return unsafe.SliceData(x) }

func require(ok bool) {
	if !ok {
		panic(outOfRange)
	}
}

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 {
	n := len(x)
	require(len(y) >= n)
	if active == portable {
		return dotPortable(x, y)
	}
	return dotVector(n, first(x), first(y))
}

// Axpy adds a·x to dst.
func Axpy(dst []float64, a float64, x []float64) {
	n := len(dst)
	require(len(x) >= n)
	if active == portable {
		axpyPortable(dst, a, x)
	} else {
		axpyVector(n, first(dst), first(x), a)
	}
}

// AddProduct adds a·x[i]·y[i] to dst[i].
func AddProduct(dst []float64, a float64, x, y []float64) {
	n := len(dst)
	require(len(x) >= n && len(y) >= n)
	if active == portable {
		addProductPortable(dst, a, x, y)
	} else {
		addProductVector(n, first(dst), first(x), first(y), a)
	}
}

// Deflate adds a·v[i]² to s[i] and b·v[i] to r[i].
func Deflate(s, r, v []float64, a, b float64) {
	n := len(s)
	require(len(r) >= n && len(v) >= n)
	if active == portable {
		deflatePortable(s, r, v, a, b)
	} else {
		deflateVector(n, first(s), first(r), first(v), a, b)
	}
}

// Rotate sets x, y = c·x + s·y, c·y − s·x.
func Rotate(x, y []float64, c, s float64) {
	n := len(x)
	require(len(y) >= n)
	if active == portable {
		rotatePortable(x, y, c, s)
	} else {
		rotateVector(n, first(x), first(y), c, s)
	}
}

// Evidence sets, to a relative error of 1e-11,
//
//	t = max(c·s[i], 1e-200)
//	dst[i] = (prior[i]·√t) · exp(max(−r[i]²/(2t), −600))
//
// dst may be prior. A prior of 0 or +Inf stays what it is.
func Evidence(dst, prior, s, r []float64, c float64) {
	n := len(dst)
	require(len(prior) >= n && len(s) >= n && len(r) >= n)
	if active == portable {
		evidencePortable(dst, prior, s, r, c)
	} else {
		evidenceVector(n, first(dst), first(prior), first(s), first(r), c)
	}
}

// Chances sets, with a = against[i] and l = max(lo[i], floor),
//
//	miss[i] = 1 − hi[i]/(hi[i] + a)
//	mean[i] = q/(q + miss[i]), where q = l/(l + a)
//
// a may be 0, or +Inf, which gives miss 1 and mean 0.
func Chances(miss, mean, against, hi, lo []float64, floor float64) {
	n := len(miss)
	require(len(mean) >= n && len(against) >= n && len(hi) >= n && len(lo) >= n)
	if active == portable {
		chancesPortable(miss, mean, against, hi, lo, floor)
	} else {
		chancesVector(n, first(miss), first(mean), first(against), first(hi), first(lo), floor)
	}
}

// PowerSum returns Σ weight[i]·(1 + lambda·x[i])^power, for lambda, x ≥ 0 with
// a finite product and power ≤ 0. The logarithm and exponential leave each
// power good to 1e-10 relative; one below exp(−708) counts as exp(−708).
func PowerSum(weight, x []float64, lambda, power float64) float64 {
	n := len(weight)
	require(len(x) >= n)
	if active == portable {
		return powerSumPortable(weight, x, lambda, power)
	}
	return powerSumVector(n, first(weight), first(x), lambda, power)
}
