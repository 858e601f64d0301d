package linear

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// maxFactors bounds the formulas in scales. Beyond it they are as many as the rows, and nothing is reduced.
const maxFactors = 2000

// design holds the residual of every normal term, over the known part of its sd, as a sparse row:
//
//	r = Σ number · factor · z[column], where z is the coefficients followed by 1.
type design struct {
	size     int // of z
	classes  []*class
	features []feature
	// Row i has the entries from starts[i] to starts[i+1]. The first is the constant with no factor.
	starts  []int32
	entries []int32 // features
	numbers []float64
	// data are the observed values that the numbers were read from.
	data []*engine.Value

	known  map[feature]int32
	recent []int32 // by column, the feature that was last asked for
	place  []int32 // by feature, its last entry
}

// A feature is a column, with one factor, in the rows of one class.
type feature struct {
	class  *class
	factor *expr.Factor
	column int
}

func newDesign(ctx context.Context, g *group) (*design, error) {
	x := expr.NewExpansion(g.unknowns())
	one := x.Start(nil)
	d := &design{size: one + 1, starts: []int32{0}, known: map[feature]int32{}, recent: make([]int32, one+1)}
	var terms []expr.Term
	for _, m := range g.normals() {
		classes := map[*expr.Factor]*class{}
		if m.info.Fixed {
			d.data = append(d.data, m.value)
		}
		laws := []expr.Conditional{{Terms: []expr.Term{{Number: 1}}}}
		if m.Kind == expr.Correlated {
			shape := m.value.Shape()
			laws = x.Conditionals(m.Spread, shape[len(shape)-1], m.ByPrecision)
		}
		for i, y := range m.value.Data() {
			law, first := laws[i%len(laws)], i-i%len(laws)
			known, spread := law.Known, law.Spread
			if m.Kind != expr.Correlated {
				if !m.terms.Counts(i) {
					continue
				}
				known, spread = x.Split(m.Spread, i)
			}
			if !(known > 0) {
				known, spread = 1, x.Scaled(known, spread)
			}
			c := classes[spread]
			if c == nil || m.Kind == expr.StudentT {
				c = &class{member: m, spread: spread, mixing: 1}
				classes[spread], d.classes = c, append(d.classes, c)
			}
			scale := 1 / known
			if m.ByPrecision {
				scale = math.Sqrt(known)
			}
			if m.Kind == expr.LogNormal {
				y = math.Log(y)
				c.constant -= y
			}
			c.rows, c.constant = c.rows+1, c.constant+math.Log(scale/math.Sqrt(2*math.Pi))
			terms = append(terms[:0], expr.Term{Number: scale * y, Element: one})
			if m.coefficient {
				terms[0].Number = 0
			}
			for _, t := range law.Terms {
				if m.coefficient {
					terms = append(terms, expr.Term{Number: scale * t.Number, Factor: t.Factor, Element: x.Start(m.value) + first + t.Element})
				}
				terms = x.Append(terms, m.Mean, first+t.Element, -scale*t.Number, t.Factor)
			}
			d.reserve(len(terms), len(m.value.Data())-i)
			d.addRow(c, terms)
			if x.Failed() || x.Factors() > maxFactors || len(d.entries) > math.MaxInt32/2 {
				return nil, errors.New("the mean or the spread of " + m.name + " does not reduce to data times a few functions of the scales")
			}
			if i%1024 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
	}
	d.data = append(d.data, x.Data...)
	return d, nil
}

// reserve makes room for a row, and if that takes more memory, for as many like it as are to come.
func (d *design) reserve(terms, rows int) {
	const mostAhead = 1 << 24
	if len(d.entries)+terms > cap(d.entries) {
		more := max(min(terms*rows, mostAhead), terms) + len(d.entries)/8
		d.entries, d.numbers = slices.Grow(d.entries, more), slices.Grow(d.numbers, more)
	}
}

func (d *design) addRow(c *class, terms []expr.Term) {
	start := int32(len(d.entries))
	for _, t := range terms {
		f := d.find(feature{c, t.Factor, t.Element})
		if at := d.place[f]; at >= start {
			d.numbers[at] += t.Number
			continue
		}
		d.place[f] = int32(len(d.entries))
		d.entries, d.numbers = append(d.entries, f), append(d.numbers, t.Number)
	}
	d.starts = append(d.starts, int32(len(d.entries)))
}

func (d *design) find(f feature) int32 {
	if at := d.recent[f.column]; int(at) < len(d.features) && d.features[at] == f {
		return at
	}
	at, ok := d.known[f]
	if !ok {
		at = int32(len(d.features))
		d.known[f], d.features, d.place = at, append(d.features, f), append(d.place, -1)
		if f.column < d.size-1 {
			f.class.features++
		}
	}
	d.recent[f.column] = at
	return at
}

// work is the number of products in the cross-products of the features.
func (d *design) work() (sum float64) {
	for i, end := range d.starts[1:] {
		n := float64(end - d.starts[i])
		sum += n * n / 2
	}
	return sum
}

// shift moves the origin of the coefficients to a point, which must be 0 in every column that has a factor.
func (d *design) shift(origin []float64) {
	for i, end := range d.starts[1:] {
		first := d.starts[i]
		for at := first + 1; at < end; at++ {
			d.numbers[first] += d.numbers[at] * origin[d.features[d.entries[at]].column]
		}
	}
}
