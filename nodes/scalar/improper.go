package scalar

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// CheckPosterior looks for proof that flat priors leave the posterior improper, and
// names the node to blame. The model's first unbounded flat node answers for all.
func (n *node) CheckPosterior(model []engine.Target) (blamed string, err error) {
	if !n.improper() {
		return "", nil
	}
	c := propriety{targets: map[*node]engine.Target{}}
	for _, target := range model {
		info := target.Node().Info()
		c.counted = c.counted || info.Observed && info.Domain.Kind == engine.Discrete
		if other, ok := target.Node().(*node); ok {
			if c.targets[other] = target; other.improper() {
				c.flat = append(c.flat, other)
			}
		}
	}
	if c.flat[0] != n {
		return "", nil
	}
	for _, check := range []func() (*node, string){c.uninformed, c.collinear, c.separated, c.looseScale} {
		if culprit, why := check(); culprit != nil {
			return culprit.name, engine.KeyErrorf("type", "flat leaves the posterior improper: %s", why)
		}
	}
	return "", nil
}

func (n *node) improper() bool { return n.family == flat{} && (n.lower == nil || n.upper == nil) }

// propriety holds a model's scalar nodes, and lists the unbounded flat ones. Each check returns a node and a reason, or nil.
type propriety struct {
	flat    []*node
	counted bool // whether some data are whole numbers
	targets map[*node]engine.Target
}

func (c *propriety) uninformed() (*node, string) {
	for _, n := range c.flat {
		if c.integratesOut(n, map[*node]bool{}) {
			return n, fmt.Sprintf("nothing observed depends on %s; give it a proper prior or both bounds, or add observed to a node below it", n.name)
		}
	}
	return nil, ""
}

// integratesOut reports whether all below n is unobserved, and has a total of 1 whatever n is.
func (c *propriety) integratesOut(n *node, seen map[*node]bool) bool {
	for _, child := range c.targets[n].Children() {
		below, ok := child.Node.(*node)
		if !ok || below.info.Observed || child.Key == "lower" || child.Key == "upper" {
			return false
		}
		if !seen[below] {
			if seen[below] = true; !c.integratesOut(below, seen) {
				return false
			}
		}
	}
	return true
}

// shiftable lists the flat nodes, and the unknown ones below that can shift along with their location.
func (c *propriety) shiftable() []*node {
	nodes := slices.Clone(c.flat)
	for i := 0; i < len(nodes); i++ {
		for _, child := range c.targets[nodes[i]].Children() {
			n, ok := child.Node.(*node)
			if ok && n.location() >= 0 && n.support == finite && n.plainLaw() && !n.info.Observed && !slices.Contains(nodes, n) {
				nodes = append(nodes, n)
			}
		}
	}
	return nodes
}

// widest is the design of all that can shift, or of the flat nodes alone if that is too large, or else nil.
func (c *propriety) widest() *design {
	nodes := c.shiftable()
	d := newDesign(nodes, c.targets)
	if d == nil && len(nodes) > len(c.flat) {
		return newDesign(c.flat, c.targets)
	}
	return d
}

// moved names the flat elements that a direction moves, and returns the node of the last.
func (d *design) moved(v []float64) (last *node, names string, count int) {
	var all []string
	for _, n := range d.nodes {
		for i := range n.Terms() {
			if !n.improper() || v[d.first[n.value]+i] == 0 {
				continue
			}
			name := n.name
			if shape := n.value.Shape(); len(shape) == 2 {
				name += fmt.Sprintf("[%d,%d]", i/shape[1]+1, i%shape[1]+1)
			} else if len(shape) == 1 {
				name += fmt.Sprintf("[%d]", i+1)
			}
			last, all = n, append(all, name)
		}
	}
	if count = len(all); count > 8 {
		all = slices.Concat(all[:4], []string{"…"}, all[count-2:])
	}
	return last, strings.Join(all, ", "), count
}

func (c *propriety) collinear() (*node, string) {
	d := c.widest()
	if d == nil {
		return nil, ""
	}
	for _, v := range d.freeDirections(func(*designRow) bool { return true }) {
		switch n, names, count := d.moved(v); {
		case count == 1:
			return n, names + " can take any value without changing the fit, as when its column is all 0 or its group has no observed row; " +
				"drop it, or give it a proper prior such as normal"
		case count > 1:
			return n, "the data cannot tell " + names + " apart, since a change in one is undone by the rest, as with collinear columns, " +
				"or an intercept beside an effect for every group; drop one, or give them a proper prior such as normal"
		}
	}
	return nil, ""
}

func (c *propriety) separated() (*node, string) {
	if !c.counted {
		return nil, ""
	}
	d := newDesign(c.flat, c.targets)
	if d == nil {
		return nil, ""
	}
	v := d.separation()
	if v == nil {
		return nil, ""
	}
	n, names, _ := d.moved(v)
	return n, "the outcomes are separated, so the fit improves for ever along " + names + ", as when a predictor splits the 0s from the 1s, " +
		"a group has only 0s, or an end category is empty; use a proper prior, such as student-t with df = 3 and scale = 2.5 on scaled predictors"
}

// looseScale finds a flat scale s of m values whose locations have r free directions. The
// likelihood, with those integrated out, falls as s^(r-m), which has an integral only if m ≥ r + 2.
func (c *propriety) looseScale() (*node, string) {
	columns := 0
	for _, n := range c.flat {
		columns += n.Terms()
	}
	var d *design
	for _, n := range c.flat {
		for element, scaled := range c.scaledBy(n) {
			// Groups without data raise m and r alike, so a few more than the flat columns are worth a look.
			if len(scaled) > columns+20 {
				continue
			}
			if d == nil {
				if d = c.widest(); d == nil {
					return nil, ""
				}
			}
			free := d.freeDirections(func(r *designRow) bool { return !scaled[termOf{r.of, r.term}] })
			own := make([]float64, d.width)
			own[d.first[n.value]+element] = 1
			if _, name, _ := d.moved(own); len(scaled) < len(free)+2 {
				return n, fmt.Sprintf("%s is the scale of %d row(s) or group(s), and needs at least %d where %d of their means can move freely; "+
					"give it a proper prior such as half-normal", name, len(scaled), len(free)+2, len(free))
			}
		}
	}
	return nil, ""
}

type termOf struct {
	node  *node
	index int
}

// scaledBy lists for each element of n the terms whose scale is a multiple of it. It is nil if n has any other use.
func (c *propriety) scaledBy(n *node) []map[termOf]bool {
	if n.upper != nil || n.ordered || n.Terms() > 50 {
		return nil
	}
	terms := make([]map[termOf]bool, n.Terms())
	for i := range terms {
		terms[i] = map[termOf]bool{}
	}
	for _, child := range c.targets[n].Children() {
		below, ok := child.Node.(*node)
		if !ok || below.location() < 0 || !below.plainLaw() || below.family == (normal{byPrecision: true}) {
			return nil
		}
		last := len(below.args) - 1
		if !below.onlyLast(n.value) || below.args[last].On(n.value).Power != 1 {
			return nil
		}
		for i := range below.Terms() {
			latent := false
			below.args[last].Sources(i, func(v *engine.Value, element int) { latent = latent || v != n.value || element == engine.AllElements })
			if latent {
				return nil
			}
			if element, _ := below.args[last].Monomial(i, n.value); below.counts(i) && len(terms[element]) < 2*maxColumns {
				terms[element][termOf{below, i}] = true
			}
		}
	}
	return terms
}
