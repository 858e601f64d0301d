package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/gauge"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/base/wire"
)

// modelGraph is one set of live nodes. Each chain has its own.
type modelGraph struct {
	model    *Model
	byName   map[string]*vertex
	order    []*vertex // parents first
	derived  []*vertex
	building []string // the path from the first node being built to the current one
	warnings []string
	closers  []io.Closer
	gauges   []gauge.Gauge
	// unsized is set when a node looks for data below it and finds none. It is
	// then given standIn, which is nil except in the search for a root cause.
	unsized bool
	standIn *Data
}

// vertex is a node with its place in the graph. It implements Target.
type vertex struct {
	graph    *modelGraph
	name     string
	node     Node
	position int // in graph.order
	parents  []link
	readers  []link // the reverse of parents
	data     []string
	children []Child

	derived  Derived // nil for a stochastic node
	computed uint64  // the sum of the parents' versions when last computed
	density  *density

	// stream, if set, writes the state of streamed, which may be only a part of the node.
	stream   func(*wire.Writer)
	streamed interface{ SaveState() ([]byte, error) }
}

// link is an edge of the model graph. key belongs to the config of the child.
type link struct {
	other *vertex
	key   string
}

func (v *vertex) Name() string      { return v.name }
func (v *vertex) Node() Node        { return v.node }
func (v *vertex) Children() []Child { return v.children }

// build makes and links one set of nodes.
func (m *Model) build(ctx context.Context) (*modelGraph, error) {
	g := &modelGraph{model: m, byName: map[string]*vertex{}}
	if err := g.populate(ctx); err != nil {
		return nil, errors.Join(err, g.close())
	}
	return g, nil
}

func (g *modelGraph) populate(ctx context.Context) error {
	spec := &g.model.spec
	for _, name := range sortedKeys(spec.Nodes) {
		if _, err := g.vertex(ctx, name); err != nil {
			return g.rootCause(ctx, err)
		}
	}
	for _, v := range slices.Backward(g.order) {
		v.findChildren()
		if linker, ok := As[Linker](v.node); ok {
			if err := guard(func() error { return linker.Link(v.children) }); err != nil {
				return spec.blame("nodes."+v.name, err)
			}
		}
	}
	return nil
}

// vertex returns the named node, building it and its ancestors on first use.
func (g *modelGraph) vertex(ctx context.Context, name string) (*vertex, error) {
	if v, ok := g.byName[name]; ok {
		return v, nil
	}
	v := &vertex{graph: g, name: name}
	g.building = append(g.building, name)
	err := guard(func() error { return v.build(ctx) })
	g.building = g.building[:len(g.building)-1]
	if err != nil {
		return nil, g.model.spec.blame("nodes."+name, err)
	}
	v.position = len(g.order)
	g.order = append(g.order, v)
	g.byName[name] = v
	for _, parent := range v.parents {
		parent.other.readers = append(parent.other.readers, link{v, parent.key})
	}
	return v, nil
}

func (v *vertex) build(ctx context.Context) (err error) {
	config := v.graph.model.spec.Nodes[v.name]
	if config == nil {
		return errors.New("the node has no config")
	}
	if err := errors.Join(ctx.Err(), checkName(v.name)); err != nil {
		return err
	}
	if v.node, err = config.NewNode(ctx, scope{ctx, v}); err != nil {
		return err
	}
	if closer, ok := v.node.(io.Closer); ok {
		v.graph.closers = append(v.graph.closers, closer)
	}
	if v.node == nil || v.node.Value() == nil {
		return fmt.Errorf("the node type %q built no value", config.Type())
	}
	if derived, ok := As[Derived](v.node); ok {
		v.derived = derived
		v.graph.derived = append(v.graph.derived, v)
		v.refresh()
	}
	return nil
}

func (c Child) same(other Child) bool {
	return c.Name == other.Name && c.Key == other.Key && c.Direct == other.Direct
}

// findChildren needs the children of every later vertex to be known.
func (v *vertex) findChildren() {
	add := func(child Child) {
		if !slices.ContainsFunc(v.children, child.same) {
			v.children = append(v.children, child)
		}
	}
	for _, reader := range v.readers {
		if reader.other.derived == nil {
			add(Child{Name: reader.other.name, Node: reader.other.node, Key: reader.key, Direct: true})
			continue
		}
		for _, child := range reader.other.children {
			child.Direct = false
			add(child)
		}
	}
}

// refresh recomputes a derived node if a parent has changed.
func (v *vertex) refresh() {
	versions := uint64(1)
	for _, parent := range v.parents {
		versions += parent.other.node.Value().Version()
	}
	if versions == v.computed {
		return
	}
	v.computed = versions
	data := v.node.Value().Edit()
	for i := range data {
		data[i] = v.derived.Compute(i)
	}
}

func (g *modelGraph) refresh() {
	for _, v := range g.derived {
		v.refresh()
	}
}

func (g *modelGraph) close() error {
	var err error
	for _, closer := range slices.Backward(g.closers) {
		err = errors.Join(err, guard(closer.Close))
	}
	g.closers = nil
	return err
}

// find returns a built node by a name that the given key holds.
func (g *modelGraph) find(key, name string) (*vertex, error) {
	if v, ok := g.byName[name]; ok {
		return v, nil
	}
	return nil, g.unknownNode(key, name)
}

func (g *modelGraph) unknownNode(key, name string) error {
	return KeyErrorf(key, "%w node is named %q; %s", errNoSuchName, name, suggest.Hint(name, sortedKeys(g.model.spec.Nodes)))
}

// scope implements Scope for the duration of one call of NewNode.
type scope struct {
	ctx context.Context
	v   *vertex
}

func (s scope) Name() string { return s.v.name }

func (s scope) Names() (nodes, data []string) {
	m := s.v.graph.model
	return sortedKeys(m.spec.Nodes), sortedKeys(m.data)
}

func (s scope) Parent(key, name string) (Node, error) {
	g := s.v.graph
	if name == "" {
		return nil, KeyErrorf(key, "this key is required, and names a node")
	}
	if _, ok := g.model.spec.Nodes[name]; !ok {
		return nil, g.unknownNode(key, name)
	}
	if at := slices.Index(g.building, name); at >= 0 {
		cycle := strings.Join(g.building[at:], " needs ")
		return nil, KeyErrorf(key, "the nodes form a cycle (%s needs %s); remove one of these links", cycle, name)
	}
	parent, err := g.vertex(s.ctx, name)
	if err != nil {
		return nil, err
	}
	if edge := (link{parent, key}); !slices.Contains(s.v.parents, edge) {
		s.v.parents = append(s.v.parents, edge)
	}
	return parent.node, nil
}

func (s scope) Data(key, name string) (*Data, error) {
	all := s.v.graph.model.data
	data, ok := all[name]
	switch {
	case name == "":
		return nil, KeyErrorf(key, "this key is required, and names a data set")
	case strings.ContainsAny(name, "([<>="):
		return nil, KeyErrorf(key, "this type takes the name of a whole data set, not an expression; set columns, where or transform on the data")
	case len(all) == 0:
		return nil, KeyErrorf(key, "%w data set is named %q; add a [data.%s] table with a file", errNoSuchName, name, name)
	case !ok:
		return nil, KeyErrorf(key, "%w data set is named %q; %s", errNoSuchName, name, suggest.Hint(name, sortedKeys(all)))
	}
	if !slices.Contains(s.v.data, name) {
		s.v.data = append(s.v.data, name)
	}
	return data, nil
}

func (s scope) DataBelow() *Data {
	g := s.v.graph
	if data := g.model.dataBelow(s.v.name); data != nil {
		return data
	}
	g.unsized = true
	return g.standIn
}

func (s scope) Matrix(key, file string) (*mat.Dense, []string, error) {
	f, err := s.v.graph.model.matrix(s.ctx, file)
	if err != nil {
		return nil, nil, &SpecError{Key: key, Err: err}
	}
	return f.values, f.names, nil
}

func (s scope) Warn(message string) {
	if g, warning := s.v.graph, s.v.name+": "+message; !slices.Contains(g.warnings, warning) {
		g.warnings = append(g.warnings, warning)
	}
}
