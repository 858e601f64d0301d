package linear

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// A group is a part of a model that is Gaussian given its scales. A scale is any continuous
// node that is not a coefficient, and on which the normal densities depend.
type group struct {
	coefficients, scales, observations []*member
	// above holds, for each scale, the other scales whose priors read it.
	above map[*member][]*member
}

// reach lists the latent nodes that are tied to the seeds by some density, and their children.
func (s *survey) reach(seeds ...*member) []*member {
	found := slices.Clone(seeds)
	add := func(m *member) {
		if !slices.Contains(found, m) {
			found = append(found, m)
		}
	}
	for i := 0; i < len(found); i++ {
		m := found[i]
		for _, v := range m.Parents {
			if parent := s.byValue[v]; parent != nil && parent.latent() {
				add(parent)
			}
		}
		if m.latent() {
			for _, child := range s.children(m) {
				add(child)
			}
		}
	}
	return s.inOrder(found)
}

// inOrder sorts members as the targets are, after any that are not targets.
func (s *survey) inOrder(members []*member) []*member {
	slices.SortStableFunc(members, func(a, b *member) int { return slices.Index(s.open, a) - slices.Index(s.open, b) })
	return members
}

// group gives each member its part, or says which can have none.
func (s *survey) group(members []*member) (*group, error) {
	g := &group{above: map[*member][]*member{}}
	for _, m := range members {
		switch {
		case m.coefficient:
			g.coefficients = append(g.coefficients, m)
		case m.observation():
			g.observations = append(g.observations, m)
		case m.latent() && m.terms != nil && !m.Coupled:
			g.scales = append(g.scales, m)
		case m.target != nil && !m.info.Observed:
			return nil, fmt.Errorf("%s is not a continuous scalar node with independent elements", m.name)
		default:
			return nil, fmt.Errorf("%s depends on the targets, and is neither one of them nor normal data", m.name)
		}
	}
	if len(g.coefficients) == 0 {
		return nil, errors.New("no target is a coefficient: a normal, flat or Student-t node, not cut or ordered, whose children are normal with means linear in it")
	}
	for _, m := range slices.Concat(g.coefficients, g.scales) {
		for _, child := range m.target.Children() {
			c := s.byValue[child.Node.Value()]
			if !slices.Contains(g.scales, c) {
				continue
			}
			// The scales of a hierarchy of scales would have to move together.
			if m.coefficient || !child.Direct || len(c.value.Data()) > 1 {
				return nil, fmt.Errorf("%s depends on %s, and cannot be drawn with the coefficients", c.name, m.name)
			}
			if !slices.Contains(g.above[m], c) {
				g.above[m] = append(g.above[m], c)
			}
		}
	}
	return g, nil
}

// normals lists the nodes whose densities make up the Gaussian form.
func (g *group) normals() []*member {
	return slices.DeleteFunc(slices.Concat(g.observations, g.coefficients), func(m *member) bool { return m.Kind == expr.Flat })
}

func (g *group) unknowns() (values []*engine.Value) {
	for _, m := range g.coefficients {
		values = append(values, m.value)
	}
	return values
}

// element names a column of the Gaussian form.
func (g *group) element(column int) string {
	for _, m := range g.coefficients {
		size := len(m.value.Data())
		if column < size {
			return m.name + expr.Place(m.value.Shape(), column)
		}
		column -= size
	}
	return ""
}

func namesOf(members []*member) (names []string) {
	for _, m := range members {
		names = append(names, m.name)
	}
	return names
}
