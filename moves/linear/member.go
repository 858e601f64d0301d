package linear

import (
	"cmp"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// A member is a node of the model, as this move sees it.
type member struct {
	expr.Law
	name   string
	value  *engine.Value
	info   engine.NodeInfo
	node   engine.Node
	terms  expr.Elementwise // nil unless it is a scalar node
	target engine.Target    // nil unless it is open to the move
	// coefficient marks a node that can be in the Gaussian block.
	coefficient bool
}

// observation reports whether the node's terms are normal densities of known numbers.
func (m *member) observation() bool {
	if !m.info.Observed || m.Kind != expr.Normal && m.Kind != expr.LogNormal {
		return false
	}
	return !slices.ContainsFunc(m.info.Missing, m.terms.Counts)
}

// latent reports whether the node is open to the move, continuous and without data.
func (m *member) latent() bool {
	return m.target != nil && !m.info.Observed && m.info.Domain.Kind == engine.Continuous
}

// survey holds the open nodes and their children.
type survey struct {
	open    []*member
	byValue map[*engine.Value]*member
}

// maxMixed is the longest Student-t node that is drawn as a scale mixture of normals.
const maxMixed = 64

func newSurvey(open []engine.Target) *survey {
	s := &survey{byValue: map[*engine.Value]*member{}}
	for _, target := range open {
		m := s.member(target.Name(), target.Node())
		m.target, s.open = target, append(s.open, m)
	}
	// Of a and b in a*b, the longer becomes a coefficient.
	bySize := slices.Clone(s.open)
	slices.SortStableFunc(bySize, func(a, b *member) int { return cmp.Compare(len(b.value.Data()), len(a.value.Data())) })
	var block []*engine.Value
	for _, m := range bySize {
		gaussian := m.Kind == expr.Flat || m.Kind == expr.Normal || m.Kind == expr.Correlated || m.Kind == expr.StudentT && len(m.value.Data()) <= maxMixed
		m.coefficient = gaussian && m.latent() && !slices.ContainsFunc(s.children(m), func(child *member) bool {
			return child.Mean == nil || slices.Contains(child.Spread.Roots(), m.value) || !child.Mean.AffineIn(append(block, m.value))
		})
		if m.coefficient {
			block = append(block, m.value)
		}
	}
	return s
}

func (s *survey) member(name string, node engine.Node) *member {
	m := s.byValue[node.Value()]
	if m == nil {
		m = &member{name: name, value: node.Value(), info: node.Info(), node: node}
		if described, ok := engine.As[expr.Described](node); ok {
			m.Law = described.Law()
		}
		m.terms, _ = engine.As[expr.Elementwise](node)
		s.byValue[m.value] = m
	}
	return m
}

func (s *survey) children(m *member) (children []*member) {
	for _, child := range m.target.Children() {
		if c := s.member(child.Name, child.Node); !slices.Contains(children, c) {
			children = append(children, c)
		}
	}
	return children
}
