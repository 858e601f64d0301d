package scalar

import (
	"context"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// NormalIn, Cells, Residual, Weight and Coupling make a normal or log-normal node an expr.NormalRows.

func (n *node) NormalIn(v *engine.Value) (mean *expr.Expr, width int) {
	if _, ok := n.family.(normal); (ok || n.family == logNormal{}) && n.plainLaw() && n.args[1].On(v).None {
		return n.args[0], 1
	}
	return nil, 0
}

func (n *node) Cells() int { return n.Terms() }

func (n *node) Residual(i int) float64 {
	y := n.value.Data()[i]
	if n.family == (logNormal{}) {
		y = math.Log(y)
	}
	return y - n.args[0].At(i)
}

func (n *node) Weight(i int) float64 {
	switch spread := n.args[1].At(i); {
	case !n.counts(i):
		return 0
	case n.family == normal{byPrecision: true}:
		return spread
	default:
		return 1 / (spread * spread)
	}
}

var uncoupled = []float64{1}

func (n *node) Coupling() []float64 { return uncoupled }

// chunk is the number of rows whose slopes are held at once.
const chunk = 64

// normalUpdate is the conjugate update of normal or flat nodes x. With J the slopes of the
// children's means, W their precision and r their residuals, the step of a block is
// normal with precision P = P₀ + JᵀWJ and mean P⁻¹(JᵀWr - P₀(x - μ₀)).
type normalUpdate struct {
	nodes unknowns
	layout
	// density keeps derived nodes current between blocks. It is nil where no row spans two.
	density engine.Density

	precision, step        []float64
	slopes, weighted, gram []float64 // by feature
	residual               []float64

	// collect files a slope of the current cell: see accumulate.
	collect              func(element int, slope float64)
	block, column, start int
	share                *share
	row                  []float64
}

func newNormalUpdate(n *node, target engine.Target) (engine.Move, error) {
	linear := unknowns{n}.linearChildren(target.Children())
	if linear == nil {
		return nil, nil
	}
	m := normalUpdateOf(unknowns{n}, linear)
	var err error
	if m.split {
		m.density, err = target.Density()
	}
	return m, err
}

func normalUpdateOf(u unknowns, children []linearChild) *normalUpdate {
	m := &normalUpdate{nodes: u, layout: newLayout(u, children)}
	m.precision, m.step = make([]float64, m.largest*m.largest), make([]float64, m.largest)
	m.slopes, m.weighted = make([]float64, chunk*m.features), make([]float64, chunk*m.features)
	m.gram, m.residual = make([]float64, m.features*m.features), make([]float64, m.width)
	m.collect = func(element int, slope float64) {
		if at := m.places[m.start+element]; at.block == m.block {
			m.row[m.share.feature(at.slot, m.column)] += slope
		}
	}
	return m
}

func (m *normalUpdate) Info() engine.MoveInfo {
	if m.largest > 1 {
		return engine.MoveInfo{Method: "conjugate normal, in blocks"}
	}
	return engine.MoveInfo{Method: "conjugate normal"}
}

func (m *normalUpdate) Step(ctx context.Context, rng *engine.Rand) error {
	for m.block = range m.blocks {
		b := &m.blocks[m.block]
		size := len(b.elements)
		if size > 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		precision, step := m.precision[:size*size], m.step[:size]
		clear(precision)
		for slot, element := range b.elements {
			n, i := m.nodes.at(element)
			if step[slot] = 0; n.family != (flat{}) {
				weight := n.Weight(i)
				precision[slot*size+slot], step[slot] = weight, -weight*n.Residual(i)
			}
		}
		for k := range b.shares {
			m.accumulate(&b.shares[k], size)
		}
		if !linalg.Cholesky(precision, size, size) {
			n, i := m.nodes.at(b.elements[0])
			return n.invalid(i)
		}
		linalg.SolveT(precision, size, size, step)
		for slot := range step {
			step[slot] += rng.NormFloat64()
		}
		linalg.Solve(precision, size, size, step)
		for slot, element := range b.elements {
			n, i := m.nodes.at(element)
			switch x := n.value.Data()[i] + step[slot]; {
			case !finite.has(x):
				return n.invalid(i)
			case m.density != nil:
				m.density.Set(i, x)
			default:
				n.value.Edit()[i] = x
			}
		}
	}
	return nil
}

// accumulate adds one child's rows to the precision and the gradient of the current block.
func (m *normalUpdate) accumulate(s *share, size int) {
	m.share = s
	count, width, coupling := len(s.features), s.child.width, s.child.Coupling()
	gram, residual := m.gram[:count*count], m.residual[:width]
	clear(gram)
	for rest := s.rows; len(rest) > 0; {
		rows := rest[:min(chunk, len(rest))]
		rest = rest[len(rows):]
		clear(m.slopes[:len(rows)*count])
		for k, row := range rows {
			m.row = m.slopes[k*count:][:count]
			for m.column = range width {
				cell := int(row)*width + m.column
				residual[m.column] = s.child.Residual(cell)
				m.start = 0
				for _, n := range m.nodes {
					s.child.mean.Slopes(cell, n.value, 1, m.collect)
					m.start += n.Terms()
				}
			}
			weight, weighted := s.child.Weight(int(row)), m.weighted[k*count:][:count]
			column, pull := -1, 0.0
			for f, feature := range s.features {
				if feature.column != column {
					column = feature.column
					pull = kernel.Dot(residual, coupling[column*width:])
				}
				weighted[f] = weight * m.row[f]
				m.step[feature.slot] += weighted[f] * pull
			}
		}
		if count == 1 {
			gram[0] += kernel.Dot(m.slopes[:len(rows)], m.weighted)
		} else {
			kernel.AddTMul(count, count, len(rows), m.slopes, count, m.weighted, count, gram, count)
		}
	}
	for f, a := range s.features {
		for g, b := range s.features {
			m.precision[a.slot*size+b.slot] += gram[f*count+g] * coupling[a.column*width+b.column]
		}
	}
}
