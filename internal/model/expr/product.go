package expr

// maxKept is the size of the largest factor whose elements a product keeps.
const maxKept = 1 << 24

// lines keeps the rows of a product's left factor, or the columns of its right one. Each is
// worked out when it is first read after a change, so that a move on one row does not pay for all.
type lines struct {
	values []float64
	stamps []uint64
}

// line returns the n elements of x that make line k: first, first + stride, ...
func (l *lines) line(x *Expr, k, n, first, stride int) []float64 {
	if x.op <= node && stride == 1 {
		return x.data[first:][:n]
	}
	if l.values == nil {
		size := x.Len()
		if size > maxKept {
			size = n
		}
		l.values, l.stamps = make([]float64, size), make([]uint64, size/n)
	}
	// A single buffer may stand for all the lines, and is then never up to date.
	stamp, shared := x.Version()+1, len(l.stamps) == 1 && x.Len() > n
	if shared {
		k = 0
	}
	values := l.values[k*n:][:n]
	if shared || l.stamps[k] != stamp {
		l.stamps[k] = stamp
		for j := range values {
			values[j] = x.At(first + j*stride)
		}
	}
	return values
}

// row and column return what element i of a product multiplies.
func (e *Expr) row(i int) []float64 {
	k := i / e.width
	return e.rows.line(e.a, k, e.inner, k*e.inner, 1)
}

func (e *Expr) column(i int) []float64 {
	k := i % e.width
	return e.columns.line(e.b, k, e.inner, k, e.width)
}

func (e *Expr) dot(i int) (sum float64) {
	row := e.row(i)
	column := e.column(i)[:len(row)]
	for k, x := range row {
		sum += x * column[k]
	}
	return sum
}

// reduced is a sum or an extreme. It is kept, since one number may serve every element of a longer expression.
func (e *Expr) reduced() float64 {
	stamp := e.Version() + 1
	switch {
	case e.stamp == stamp:
	case e.op == product:
		e.kept = e.dot(0)
	default:
		e.kept = e.a.At(0)
		for k := range e.inner {
			e.kept = e.fn2(e.kept, e.a.At(k))
		}
	}
	e.stamp = stamp
	return e.kept
}
