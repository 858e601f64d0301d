package engine

import (
	"fmt"
	"slices"
)

// smallNode is the most columns that a node may have and be monitored unasked.
const smallNode = 50

// monitor gathers the values of one draw.
type monitor struct {
	sources   []source
	observed  []Node
	predicted []predictor
	reports   []report
	pointwise *pointwise
	row       []float64
}

// source fills some columns, either from elements of a value or from a tracer.
type source struct {
	v        *vertex
	elements []int
	tracer   Tracer
	width    int
}

func newMonitor(g *modelGraph, moves []Move) (*monitor, error) {
	asked := map[*vertex]bool{}
	for _, name := range g.model.spec.Run.Monitor {
		v, err := g.find("monitor", name)
		if err != nil {
			return nil, err
		}
		asked[v] = true
	}
	m := &monitor{reports: reportsOf(moves)}
	width := 0
	add := func(s source) {
		m.sources = append(m.sources, s)
		width += s.width
	}
	for _, v := range g.order {
		info := v.node.Info()
		varies := v.derived != nil || !info.Fixed && !info.Observed
		if asked[v] || varies && info.Domain.Kind != Adjacency && len(v.node.Value().Data()) <= 2*smallNode {
			if elements := v.columns(); asked[v] || len(elements) <= smallNode {
				add(source{v: v, elements: elements, width: len(elements)})
			}
		}
		if tracer, ok := As[Tracer](v.node); ok {
			if n := len(tracer.TraceNames()); n > 0 {
				add(source{v: v, tracer: tracer, width: n})
			}
		}
		if info.Observed {
			m.observed = append(m.observed, v.node)
		}
	}
	if len(m.observed) > 0 {
		width++
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(g.model.spec.Run.Predict))) {
		v, err := g.find("predict", name)
		if err != nil {
			return nil, err
		}
		node, err := predictorOf(v, "predict")
		if err != nil {
			return nil, err
		}
		m.predicted, width = append(m.predicted, node), width+sizeOf(node.shape)
	}
	for _, r := range m.reports {
		width += len(r.names)
	}
	m.row = make([]float64, width)
	var err error
	m.pointwise, err = newPointwise(g)
	return m, err
}

// columns lists the elements worth writing: the gaps of observed data that have
// some, and one triangle of a symmetric matrix.
func (v *vertex) columns() []int {
	info, value := v.node.Info(), v.node.Value()
	if len(info.Missing) > 0 {
		return info.Missing
	}
	var elements []int
	for i := range value.Data() {
		if shape := value.Shape(); info.Domain.symmetric() && len(shape) == 2 {
			if row, col := i/shape[1], i%shape[1]; col < row || col == row && info.Domain.Kind == Adjacency {
				continue
			}
		}
		elements = append(elements, i)
	}
	return elements
}

// names leaves out the statistics of moves.
func (m *monitor) names() []string {
	var names []string
	for _, s := range m.sources {
		if s.tracer != nil {
			for _, name := range s.tracer.TraceNames() {
				names = append(names, s.v.name+"."+name)
			}
		}
		for _, i := range s.elements {
			names = append(names, elementName(s.v.name, s.v.node.Value().Shape(), i))
		}
	}
	if len(m.observed) > 0 {
		names = append(names, "log_likelihood")
	}
	for _, node := range m.predicted {
		for i := range sizeOf(node.shape) {
			names = append(names, elementName(node.v.name+".rep", node.shape, i))
		}
	}
	return names
}

func elementName(name string, shape []int, i int) string {
	switch len(shape) {
	case 0:
		return name
	case 2:
		return fmt.Sprintf("%s[%d,%d]", name, i/shape[1]+1, i%shape[1]+1)
	}
	return fmt.Sprintf("%s[%d]", name, i+1)
}

func (m *monitor) read(c *Chain) {
	rest := m.row
	for _, s := range m.sources {
		if s.tracer != nil {
			s.tracer.Trace(rest[:s.width])
		}
		data := s.v.node.Value().Data()
		for k, i := range s.elements {
			rest[k] = data[i]
		}
		rest = rest[s.width:]
	}
	if len(m.observed) > 0 {
		rest[0] = 0
		for _, node := range m.observed {
			rest[0] += node.LogDensity()
		}
		rest = rest[1:]
	}
	for _, node := range m.predicted {
		size := sizeOf(node.shape)
		node.Predict(c.stream(streamPredict, node.v.position), rest[:size])
		rest = rest[size:]
	}
	for _, r := range m.reports {
		r.Statistics(rest[:len(r.names)])
		rest = rest[len(r.names):]
	}
	m.pointwise.record(c)
}
