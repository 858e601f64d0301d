package linear

import (
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// direct returns a block update of the members alone that reads the rows in every step, or nil.
// It serves where they cannot be reduced, as under a layer or an unknown index.
func direct(members []*member) engine.Move {
	if members[0].terms == nil {
		return nil
	}
	var targets []engine.Target
	for _, m := range members {
		targets = append(targets, m.target)
	}
	return members[0].terms.BlockWith(targets)
}

// companions lists the seed and all the latent nodes that meet it in the means of data. It is nil
// if they have latent parents or children, with which a gradient move would have to move them.
func (s *survey) companions(seed *member) []*member {
	found := []*member{seed}
	latent := func(v *engine.Value) bool { return s.byValue[v] != nil && s.byValue[v].latent() }
	for i := 0; i < len(found); i++ {
		if slices.ContainsFunc(found[i].Parents, latent) {
			return nil
		}
		for _, child := range found[i].target.Children() {
			if !child.Node.Info().Observed {
				return nil
			}
			meets := func(c engine.Child) bool { return c.Name == child.Name && c.Key == child.Key }
			for _, m := range s.open {
				if m.latent() && !slices.Contains(found, m) && slices.ContainsFunc(m.target.Children(), meets) {
					found = append(found, m)
				}
			}
		}
	}
	return s.inOrder(found)
}
