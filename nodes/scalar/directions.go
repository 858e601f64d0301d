package scalar

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// factored is the Cholesky factor of a design's weighted Gram matrix, without
// the columns that depend on earlier ones. Those have 0 on the diagonal.
type factored struct {
	width     int
	lower     []float64
	norms     []float64 // of the columns
	dependent []int
}

// factor leaves out pinned columns, and calls one dependent if the earlier ones leave less than a share of its square.
func (d *design) factor(share float64, weight func(row int) float64) factored {
	p := d.width
	f := factored{width: p, lower: make([]float64, p*p), norms: make([]float64, p)}
	for i, row := range d.rows {
		w := weight(i)
		for k, j := range row.columns {
			sums, x := f.lower[int(j)*p:][:p], w*row.slopes[k]
			for l, m := range row.columns[:k+1] {
				sums[m] += x * row.slopes[l]
			}
		}
	}
	for _, n := range d.nodes {
		for i := range n.Terms() {
			j := d.first[n.value] + i
			own := f.lower[j*p:][:j+1]
			if f.norms[j] = math.Sqrt(own[j]); d.pinned[n.value] {
				clear(own)
				continue
			}
			f.forward(own[:j])
			if rest := own[j] - kernel.Dot(own[:j], own); rest > share*own[j] {
				own[j] = math.Sqrt(rest)
			} else {
				own[j], f.dependent = 0, append(f.dependent, j)
			}
		}
	}
	return f
}

// forward solves Lx = b in place for the leading columns, and backward Lᵀx = b. Columns left out get 0.
func (f *factored) forward(b []float64) {
	for j := range b {
		if row := f.lower[j*f.width:]; row[j] == 0 {
			b[j] = 0
		} else {
			b[j] = (b[j] - kernel.Dot(b[:j], row)) / row[j]
		}
	}
}

func (f *factored) backward(b []float64) {
	for j := len(b) - 1; j >= 0; j-- {
		row := f.lower[j*f.width:][:j+1]
		if row[j] == 0 {
			b[j] = 0
			continue
		}
		b[j] /= row[j]
		for k := range j {
			b[k] -= row[k] * b[j]
		}
	}
}

// prune zeroes the elements of v that move the rows by less than a share of what the largest does.
func prune(v, norms []float64, share float64) {
	most := 0.0
	for j := range v {
		most = max(most, math.Abs(v[j])*norms[j])
	}
	for j := range v {
		if norms[j] > 0 && math.Abs(v[j])*norms[j] < share*most {
			v[j] = 0
		}
	}
}

// freeDirections returns independent directions that change no kept row, and that the bounds allow.
// The Gram matrix loses half the digits, so it only proposes them, and the rows themselves decide.
func (d *design) freeDirections(keep func(*designRow) bool) (found [][]float64) {
	f := d.factor(1e-11, func(i int) float64 {
		if keep(&d.rows[i]) {
			return 1
		}
		return 0
	})
	for _, j := range f.dependent {
		v := make([]float64, d.width)
		copy(v, f.lower[j*d.width:][:j])
		f.backward(v[:j])
		v[j] = -1
		prune(v, f.norms, 1e-9)
		change, size := 0.0, 0.0
		for i := range d.rows {
			if keep(&d.rows[i]) {
				sum, terms := d.rows[i].times(v)
				change, size = max(change, math.Abs(sum)), max(size, terms)
			}
		}
		opposite := make([]float64, len(v))
		for k := range v {
			opposite[k] = -v[k]
		}
		if change <= 1e-11*size && (d.allows(v) || d.allows(opposite)) {
			found = append(found, v)
		}
	}
	return found
}

// separation returns a direction along which some rows gain and none loses, or nil. Newton's method
// on Σ log(1 + exp(-gain·row)), plus the squares of the rows without a gain, converges unless there
// is one, and otherwise its steps line up with one.
func (d *design) separation() []float64 {
	if !slices.ContainsFunc(d.rows, func(r designRow) bool { return r.gain != 0 }) {
		return nil
	}
	at, weights := make([]float64, d.width), make([]float64, len(d.rows))
	var norms []float64
	for round := 0; round < 30 && round*d.products < 4*maxProducts; round++ {
		step := make([]float64, d.width)
		for i := range d.rows {
			row := &d.rows[i]
			x, _ := row.times(at)
			pull := -x
			if weights[i] = 1; row.gain != 0 {
				miss := expr.InvLogit(-row.gain * x)
				pull, weights[i] = row.gain*miss, miss*(1-miss)
			}
			for k, j := range row.columns {
				step[j] += pull * row.slopes[k]
			}
		}
		f := d.factor(1e-14, func(i int) float64 { return weights[i] })
		if round == 0 {
			norms = f.norms
		}
		f.forward(step)
		f.backward(step)
		for j := range at {
			at[j] += step[j]
		}
		for _, v := range [][]float64{step, slices.Clone(at)} {
			if gain, loss := d.along(v); gain > 0.01 && loss <= 1e-9*gain {
				if prune(v, norms, 1e-6); d.allows(v) {
					return v
				}
			}
		}
		if gain, loss := d.along(step); !(max(gain, loss) > 1e-3) {
			break
		}
	}
	return nil
}

// along returns the most that a row gains along v, and the most that one loses.
func (d *design) along(v []float64) (gain, loss float64) {
	for i := range d.rows {
		x, _ := d.rows[i].times(v)
		if way := d.rows[i].gain; way == 0 {
			loss = max(loss, math.Abs(x))
		} else {
			gain, loss = max(gain, way*x), max(loss, -way*x)
		}
	}
	return gain, loss
}
