package engine

// checkPosterior lets nodes find a fault of the whole model, such as an improper posterior.
// It runs once, on the nodes that are built for the plan, and not in each chain.
func (m *Model) checkPosterior(g *modelGraph) error {
	model := make([]Target, len(g.order))
	for i, v := range g.order {
		model[i] = v
	}
	for _, v := range g.order {
		checker, ok := v.node.(interface {
			CheckPosterior(model []Target) (blamed string, err error)
		})
		if !ok {
			continue
		}
		blamed := v.name
		if err := guard(func() (err error) { blamed, err = checker.CheckPosterior(model); return err }); err != nil {
			return m.spec.blame("nodes."+blamed, err)
		}
	}
	return nil
}
