package engine

import (
	"math"
	"slices"
	"strings"
)

// JointMove is a [MoveConfig] whose move can update several nodes at once. Its NewMove
// finds them with [TargetsOf].
type JointMove interface {
	MoveConfig
	// Joint does nothing but mark the type.
	Joint()
}

// JointTarget is the [Target] of a move on several nodes. Its Name lists theirs, its Node
// is the first, and its Children are the other nodes whose densities depend on any of them.
//
// Its Density is their joint conditional density, with each term counted once. An index
// runs through the elements of the first node, then those of the second, and so on.
// LogPrior holds the terms of the targets' own densities, also where one target is the
// parent of another, and LogLikelihood those of the Children.
type JointTarget interface {
	Target
	// Targets lists the nodes, in the order of the spec.
	Targets() []Target
}

// TargetsOf lists the nodes of a [JointTarget], or else the target alone.
func TargetsOf(target Target) []Target {
	if joint, ok := As[JointTarget](target); ok {
		return joint.Targets()
	}
	return []Target{target}
}

// Jointly applies one move, which must be a [JointMove], to several nodes. It is the
// key targets of a spec.
func Jointly(move MoveConfig, first string, others ...string) MoveSpec {
	if move == nil || len(others) == 0 {
		return MoveSpec{first, move}
	}
	return MoveSpec{first, &jointConfig{move, slices.Clone(others)}}
}

// jointConfig carries the further targets of a MoveSpec, whose fields are fixed.
type jointConfig struct {
	MoveConfig
	others []string
}

// Targets lists the nodes that the move applies to: Target, and any others of [Jointly].
func (s MoveSpec) Targets() []string {
	if joint, ok := s.Move.(*jointConfig); ok {
		return append([]string{s.Target}, joint.others...)
	}
	return []string{s.Target}
}

// Config returns the move's config, without the wrapping that [Jointly] gives it.
func (s MoveSpec) Config() MoveConfig {
	if joint, ok := s.Move.(*jointConfig); ok {
		return joint.MoveConfig
	}
	return s.Move
}

// betweenTargets joins the names of several targets. No name contains it.
const betweenTargets = ", "

// Targets lists the nodes that Target names.
func (m PlannedMove) Targets() []string { return strings.Split(m.Target, betweenTargets) }

// targetOf finds and checks the nodes of a move.
func (g *modelGraph) targetOf(spec MoveSpec) (Target, error) {
	names, key, cure := spec.Targets(), "target", "remove this move"
	if len(names) > 1 {
		key, cure = "targets", "take it off the list"
		if _, ok := As[JointMove](spec.Config()); !ok {
			return nil, KeyErrorf(key, "the move type %q takes one target; give each node a move of its own", spec.Move.Type())
		}
	}
	var joint jointTarget
	for _, name := range names {
		v, err := g.find(key, name)
		switch {
		case err != nil:
			return nil, err
		case v.fixed():
			return nil, KeyErrorf(key, "%s is fixed, so there is nothing to sample; %s", name, cure)
		case slices.Contains(joint, v):
			return nil, KeyErrorf(key, "%s is listed twice; name each node once", name)
		}
		joint = append(joint, v)
	}
	if len(joint) == 1 {
		return joint[0], nil
	}
	return &joint, nil
}

// jointTarget implements JointTarget.
type jointTarget []*vertex

func (t jointTarget) Node() Node { return t[0].node }

func (t jointTarget) Name() string {
	var names []string
	for _, v := range t {
		names = append(names, v.name)
	}
	return strings.Join(names, betweenTargets)
}

func (t jointTarget) Targets() (targets []Target) {
	for _, v := range t {
		targets = append(targets, v)
	}
	return targets
}

func (t jointTarget) holds(node Node) bool {
	return slices.ContainsFunc(t, func(v *vertex) bool { return v.node.Value() == node.Value() })
}

func (t jointTarget) Children() (children []Child) {
	for _, v := range t {
		for _, child := range v.children {
			if !t.holds(child.Node) && !slices.ContainsFunc(children, child.same) {
				children = append(children, child)
			}
		}
	}
	return children
}

func (t jointTarget) Density() (Density, error) {
	d := &jointDensity{targets: t}
	for _, v := range t {
		if _, err := v.Density(); err != nil {
			return nil, err
		}
		for i, r := range v.density.elements {
			e := jointElement{of: v.density, index: i, jointTerms: jointTerms{prior: []part{r.prior}}}
			for _, p := range r.likelihood {
				e.add(p, t.holds(p.node))
			}
			d.elements = append(d.elements, e)
		}
	}
	children := t.Children()
	for _, v := range t[0].graph.order {
		if own := slices.Contains(t, v); own || slices.ContainsFunc(children, func(c Child) bool { return c.Name == v.name }) {
			d.all.add(part{node: v.node}, own)
		}
	}
	return d, nil
}

// jointDensity implements BlockDensity.
type jointDensity struct {
	targets  jointTarget
	elements []jointElement
	all      jointTerms
}

type jointElement struct {
	of    *density
	index int
	jointTerms
}

// jointTerms are those of the targets and those of their children, parents first.
type jointTerms struct{ prior, likelihood []part }

func (t *jointTerms) add(p part, ofTarget bool) {
	if ofTarget {
		t.prior = append(t.prior, p)
	} else {
		t.likelihood = append(t.likelihood, p)
	}
}

func (d *jointDensity) Set(index int, x float64) {
	e := &d.elements[index]
	e.of.Set(e.index, x)
}

func (d *jointDensity) SetAll(x []float64) {
	for _, v := range d.targets {
		x = x[copy(v.node.Value().Edit(), x):]
	}
	d.targets[0].graph.refresh()
}

func (d *jointDensity) terms(index int) *jointTerms {
	if index == AllElements {
		return &d.all
	}
	return &d.elements[index].jointTerms
}

func (d *jointDensity) LogPrior(index int) float64 { return sumInSupport(d.terms(index).prior) }
func (d *jointDensity) LogLikelihood(index int) float64 {
	return sumInSupport(d.terms(index).likelihood)
}

// sumInSupport stops at -Inf: below a parent that is outside its support, a density is not defined.
func sumInSupport(parts []part) (sum float64) {
	for i := range parts {
		if sum += parts[i].logDensity(); math.IsInf(sum, -1) {
			break
		}
	}
	return sum
}
