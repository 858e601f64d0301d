package slice

import (
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// leastTogether is the fewest elements that are worth weighing as a whole vector.
const leastTogether = 8

// termWriter is a node that has a faster way to all its terms than one by one.
type termWriter interface {
	// TermWriter returns what stores every term, from the current values. It may return nil.
	TermWriter() func(terms []float64)
}

// together is Gibbs sampling for discrete elements that share no term, such as the labels of a
// mixture. It gives all of them each value in turn, and evaluates each term once for that value.
type together struct {
	*move
	prior    shares
	children []*shares
	// byValue holds each value's weights, by element. top is the greatest log weight of an element.
	byValue                      [][]float64
	top, shifted, before, values []float64
}

// shares are the terms of one node that depend on the elements, each with the element that it belongs to.
type shares struct {
	node          engine.Factored
	terms, owners []int
	write         func([]float64)
	all           []float64 // by term
	taken         []bool
}

func newShares(node engine.Factored) shares {
	return shares{node: node, taken: make([]bool, node.Terms())}
}

// claim is false if the term belongs to another element.
func (s *shares) claim(term, element int) bool {
	if term == engine.AllElements || s.taken[term] {
		return false
	}
	s.taken[term], s.terms, s.owners = true, append(s.terms, term), append(s.owners, element)
	return true
}

func (s *shares) chooseWriter() {
	if writer, ok := s.node.(termWriter); ok && 2*len(s.terms) > len(s.taken) {
		s.write, s.all = writer.TermWriter(), make([]float64, len(s.taken))
	}
}

func (s *shares) addTo(logWeights []float64) {
	if s.write == nil {
		for k, term := range s.terms {
			logWeights[s.owners[k]] += s.node.LogTerm(term)
		}
		return
	}
	s.write(s.all)
	for k, term := range s.terms {
		logWeights[s.owners[k]] += s.all[term]
	}
}

// newTogether is nil unless the elements are many, and independent given the rest of the model.
func newTogether(m *move, node engine.Node) *together {
	density, ok := engine.As[engine.TermDensity](m.density)
	own, factored := engine.As[engine.Factored](node)
	size := len(m.elements)
	if !ok || !factored || size < leastTogether || own.Terms() != len(m.value.Data()) {
		return nil
	}
	t := &together{move: m, prior: newShares(own)}
	for term := range own.Terms() {
		own.Reads(term, func(v *engine.Value, i int) { ok = ok && (v != m.value || i == term) })
	}
	byNode := map[*engine.Value]*shares{}
	for k := 0; ok && k < size; k++ {
		t.prior.claim(m.elements[k], k)
		density.Terms(m.elements[k], func(child engine.Node, term int) {
			if terms, factored := engine.As[engine.Factored](child); factored && byNode[child.Value()] == nil {
				s := newShares(terms)
				byNode[child.Value()], t.children = &s, append(t.children, &s)
			}
			ok = ok && byNode[child.Value()] != nil && byNode[child.Value()].claim(term, k)
		})
	}
	if !ok {
		return nil
	}
	t.prior.chooseWriter()
	for _, child := range t.children {
		child.chooseWriter()
	}
	for range m.weights {
		t.byValue = append(t.byValue, make([]float64, size))
	}
	t.top, t.shifted = make([]float64, size), make([]float64, size)
	t.before, t.values = slices.Clone(m.value.Data()), slices.Clone(m.value.Data())
	return t
}

// weigh stores the log weights of one value.
func (t *together) weigh(x float64, logWeights []float64) {
	data := t.value.Edit()
	for _, i := range t.elements {
		data[i] = x
	}
	clear(logWeights)
	t.prior.addTo(logWeights)
	for k, i := range t.elements {
		// A child's density is not defined below a parent that is outside its support.
		if t.values[i] = x; !(logWeights[k] > impossible) {
			t.values[i] = t.before[i]
		}
	}
	engine.SetAll(t.density, t.values)
	for _, child := range t.children {
		child.addTo(logWeights)
	}
}

// step returns an element that has no possible value, and so is left as it was, or else -1.
func (t *together) step(rng *engine.Rand) (stuck int) {
	copy(t.before, t.value.Data())
	for v, logWeights := range t.byValue {
		t.weigh(t.scale.lower+float64(v), logWeights)
		for k, w := range logWeights {
			if !(w > impossible) {
				w, logWeights[k] = impossible, impossible
			}
			if v == 0 || w > t.top[k] {
				t.top[k] = w
			}
		}
	}
	// The weights become running sums.
	for v, weights := range t.byValue {
		for k, w := range weights {
			t.shifted[k] = w - t.top[k]
		}
		if kernel.Exp(weights, t.shifted); v > 0 {
			kernel.Axpy(weights, 1, t.byValue[v-1])
		}
	}
	stuck = -1
	last := len(t.byValue) - 1
	for k, i := range t.elements {
		if t.top[k] == impossible {
			t.values[i], stuck = t.before[i], i
			continue
		}
		level, v := t.byValue[last][k]*(1-rng.Float64()), 0
		for _, sums := range t.byValue[:last] {
			if sums[k] < level {
				v++
			}
		}
		t.values[i] = t.scale.lower + float64(v)
	}
	engine.SetAll(t.density, t.values)
	t.evaluations += len(t.elements) * len(t.byValue)
	return stuck
}

// impossible stands for a log weight of -Inf, and keeps differences of weights from being NaN.
const impossible = -1e300
