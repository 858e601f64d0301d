package linear

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// A class is the rows of one node whose spreads have the same factor. They share a weight w,
// and their log density is constant + (rows·log w − w·Σr²)/2.
type class struct {
	member   *member
	spread   *expr.Factor
	rows     float64
	features float64
	constant float64
	// mixing is the gamma variable that multiplies the precision of a Student-t element, and else 1.
	mixing    float64
	pieces    []*piece
	byFactors map[[2]*expr.Factor]*piece
	// squares is Σr² at the last draw of the coefficients.
	squares float64
}

// A piece holds the cross-products of the features with one factor and those with another.
// With the other pieces of its class it gives Σr² as a quadratic form in z.
type piece struct {
	left, right *expr.Factor
	// A product stands for both halves of the symmetric matrix.
	rows, columns, cells []int32
	products             []float64
}

// weight is NaN if the spread is not positive.
func (c *class) weight() float64 {
	switch s := c.spread.Value(); {
	case !(s > 0):
		return math.NaN()
	case c.member.ByPrecision:
		return c.mixing * s
	default:
		return c.mixing / (s * s)
	}
}

func (c *class) sumSquares(z []float64) (sum float64) {
	for _, p := range c.pieces {
		part := 0.0
		for k, x := range p.products {
			i, j := p.rows[k], p.columns[k]
			if i != j {
				x += x
			}
			part += x * z[i] * z[j]
		}
		sum += part * p.left.Value() * p.right.Value()
	}
	return max(sum, 0)
}

func (c *class) logDensity(squares float64) float64 {
	w := c.weight()
	return c.constant + (c.rows*math.Log(w)-w*squares)/2
}

func (c *class) add(f, g feature, product float64) {
	p := c.byFactors[[2]*expr.Factor{f.factor, g.factor}]
	if p == nil {
		p = &piece{left: f.factor, right: g.factor}
		c.pieces = append(c.pieces, p)
		c.byFactors[[2]*expr.Factor{f.factor, g.factor}], c.byFactors[[2]*expr.Factor{g.factor, f.factor}] = p, p
	}
	if f.column == g.column && f != g {
		product *= 2
	}
	p.rows, p.columns, p.products = append(p.rows, int32(f.column)), append(p.columns, int32(g.column)), append(p.products, product)
}

// reduce gives each class its cross-products, after which the rows are not needed.
func (d *design) reduce() {
	for _, c := range d.classes {
		c.pieces, c.byFactors = nil, map[[2]*expr.Factor]*piece{}
	}
	// The entries of each feature, and their rows.
	first := make([]int32, len(d.features)+1)
	for _, f := range d.entries {
		first[f+1]++
	}
	for f := range d.features {
		first[f+1] += first[f]
	}
	next, rows, numbers := slices.Clone(first), make([]int32, len(d.entries)), make([]float64, len(d.entries))
	for i, end := range d.starts[1:] {
		for at := d.starts[i]; at < end; at++ {
			f := d.entries[at]
			rows[next[f]], numbers[next[f]] = int32(i), d.numbers[at]
			next[f]++
		}
	}
	// A feature is full if it is in every row of its class. Two of those meet in a plain dot product,
	// and a full one meets any other in that one's rows.
	full := make([]bool, len(d.features))
	fullOf := map[*class][]int{}
	for f, feature := range d.features {
		full[f] = float64(first[f+1]-first[f]) == feature.class.rows
	}
	sums, seen, met := make([]float64, len(d.features)), make([]bool, len(d.features)), []int32(nil)
	for f, feature := range d.features {
		c, own := feature.class, numbers[first[f]:first[f+1]]
		if full[f] {
			fullOf[c] = append(fullOf[c], f)
			for _, g := range fullOf[c] {
				c.add(feature, d.features[g], kernel.Dot(own, numbers[first[g]:]))
			}
			continue
		}
		for k, x := range own {
			row := rows[int(first[f])+k]
			for at := d.starts[row]; at < d.starts[row+1]; at++ {
				g := d.entries[at]
				if !seen[g] {
					seen[g], met = true, append(met, g)
				}
				sums[g] += x * d.numbers[at]
			}
		}
		for _, g := range met {
			if full[g] || int(g) <= f {
				c.add(feature, d.features[g], sums[g])
			}
			sums[g], seen[g] = 0, false
		}
		met = met[:0]
	}
}
