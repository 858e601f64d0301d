package linear

import (
	"context"
	"errors"
	"math"

	"github.com/wishbone/wishbone/engine"
)

// maxReduction bounds the products that a design may take to reduce.
const maxReduction = 2e10

var errTooLarge = errors.New("too many coefficients meet in the same rows to be drawn as one block")

// system is the joint density of a group's normal nodes, held as sufficient statistics:
// exp(−zᵀMz/2) times the roots of the weights, where z is the coefficients less origin, and then 1.
type system struct {
	*factorization
	unknowns  []*engine.Value
	classes   []*class
	origin, z []float64
	// data are the values that were reduced, and version is the sum of their versions then.
	data    []*engine.Value
	version uint64
	// rows and entries count those of the design, and products those of the classes.
	rows, entries, products int
}

func newSystem(ctx context.Context, g *group) (*system, error) {
	d, err := newDesign(ctx, g)
	if err != nil {
		return nil, err
	}
	if d.work() > maxReduction {
		return nil, errTooLarge
	}
	d.reduce()
	s := &system{
		unknowns: g.unknowns(), classes: d.classes, origin: make([]float64, d.size), z: make([]float64, d.size),
		data: d.data, rows: len(d.starts) - 1, entries: len(d.entries),
	}
	s.version = s.dataVersion()
	neighbors := make([][]int32, d.size)
	s.eachPiece(func(_ *class, p *piece) {
		for k, i := range p.rows {
			j := p.columns[k]
			neighbors[i], neighbors[j] = append(neighbors[i], j), append(neighbors[j], i)
		}
		s.products += len(p.rows)
	})
	if s.factorization = newFactorization(neighbors); s.factorization == nil {
		return nil, errTooLarge
	}
	s.locate()
	if s.findOrigin(d) {
		d.shift(s.origin)
		d.reduce()
		s.locate()
	}
	return s, nil
}

func (s *system) eachPiece(visit func(*class, *piece)) {
	for _, c := range s.classes {
		for _, p := range c.pieces {
			visit(c, p)
		}
	}
}

func (s *system) locate() {
	s.eachPiece(func(_ *class, p *piece) {
		p.cells = make([]int32, len(p.rows))
		for k, i := range p.rows {
			p.cells[k] = s.cell(i, p.columns[k])
		}
	})
}

func (s *system) dataVersion() (sum uint64) {
	for _, v := range s.data {
		sum += v.Version()
	}
	return sum
}

// findOrigin reports whether the data are so far from 0, beside their residuals, that sums of squares
// would lose their digits. It then sets the origin to a least-squares fit by the columns without factors.
func (s *system) findOrigin(d *design) bool {
	const priorWeight, ridge, tolerableLoss = 1e-6, 1e-13, 1e4
	clear(s.cells)
	s.eachPiece(func(c *class, p *piece) {
		if p.left == nil && p.right == nil && c.member.coefficient {
			s.addPiece(p, priorWeight)
		} else if p.left == nil && p.right == nil {
			s.addPiece(p, 1)
		}
	})
	for j := range int32(d.size) {
		at := s.cell(j, j)
		s.cells[at] += ridge*s.cells[at] + 1e-100
	}
	total := s.corner[len(s.corner)-1]
	if _, residual, ok := s.factor(); !ok || total < tolerableLoss*residual {
		return false
	}
	s.solve(s.origin, func() float64 { return 0 })
	s.origin[d.size-1] = 0
	for _, f := range d.features {
		if f.factor != nil {
			s.origin[f.column] = 0
		}
	}
	return true
}

func (s *system) addPiece(p *piece, by float64) {
	cells, products := s.cells, p.products[:len(p.cells)]
	for k, at := range p.cells {
		cells[at] += by * products[k]
	}
}

// marginal factors M at the current scales. It returns their log likelihood with the coefficients
// integrated out, up to a constant: (Σ rows·log w − log|P| − the least zᵀMz)/2, where P is the
// coefficients' block of M.
func (s *system) marginal() float64 {
	clear(s.cells)
	sum := 0.0
	for _, c := range s.classes {
		w := c.weight()
		if c.spread != nil {
			sum += c.rows * math.Log(w)
		}
		for _, p := range c.pieces {
			s.addPiece(p, w*p.left.Value()*p.right.Value())
		}
	}
	// A constant keeps the last pivot positive where the fit is perfect.
	s.corner[len(s.corner)-1]++
	logDet, least, ok := s.factor()
	if sum = (sum - logDet - least) / 2; !ok || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return math.Inf(-1)
	}
	return sum
}

// read sets z from the nodes.
func (s *system) read() {
	j := 0
	for _, v := range s.unknowns {
		for _, x := range v.Data() {
			s.z[j] = x - s.origin[j]
			j++
		}
	}
	s.z[j] = 1
}

// draw sets the coefficients, from the factor that marginal left.
func (s *system) draw(rng *engine.Rand) {
	s.solve(s.z, rng.NormFloat64)
	j := 0
	for _, v := range s.unknowns {
		data := v.Edit()
		for i := range data {
			data[i] = s.z[j] + s.origin[j]
			j++
		}
	}
}

// logDensity is that of one of the normal nodes, at the current values.
func (s *system) logDensity(m *member) (sum float64) {
	s.read()
	for _, c := range s.classes {
		if c.member == m {
			sum += c.logDensity(c.sumSquares(s.z))
		}
	}
	if math.IsNaN(sum) {
		return math.Inf(-1)
	}
	return sum
}
