package graph

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/gauge"
	"github.com/wishbone/wishbone/internal/base/headroom"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
)

const maxVariables = 10_000

// Config is the node type "graph". The zero Config is a random graph on the
// variables of the data below it, with every edge as likely as not.
//
// A pair is a list of two variables, each a name or a number counted from 1.
// [Pairs] builds a list of them.
type Config struct {
	// Variables is a count, a list of names, or a column of names such as "d.area" (default:
	// the columns of the data, or else what the file of edges names).
	Variables engine.Param `toml:"variables"`
	// EdgePrior is a probability, a matrix of them, the file of such a matrix, or
	// the name of a scalar or [Blocks] node (default 0.5).
	EdgePrior engine.Param `toml:"edge_prior"`
	// Edges fixes the graph: a list of pairs, the file of one, or "complete".
	Edges engine.Param `toml:"edges"`
	// Require and Forbid are lists of pairs that a random graph must have, or must not.
	Require engine.Param `toml:"require"`
	Forbid  engine.Param `toml:"forbid"`
	// Communities are those of the bridge measures: a table of lists of variables, or a list of
	// such lists. Variables that it leaves out form one more (default: the communities found).
	Communities engine.Param `toml:"communities"`
	// Pairs says which pairs of a fixed graph are summarised: "all" (the default), or only its "edges".
	Pairs string `toml:"pairs"`
}

// Pairs returns a list of pairs for a [Config], by name or by number counted from 1.
func Pairs[T int | string](pairs ...[2]T) engine.Param {
	end := func(x T) engine.Param {
		if name, ok := any(x).(string); ok {
			return engine.Text(name)
		}
		n, _ := any(x).(int)
		return engine.Number(float64(n))
	}
	items := make([]engine.Param, len(pairs))
	for i, pair := range pairs {
		items[i] = engine.List(end(pair[0]), end(pair[1]))
	}
	return engine.List(items...)
}

// Type returns "graph".
func (Config) Type() string { return "graph" }

// NewNode builds a [*Node].
func (c Config) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	file, err := c.edgeFile(scope)
	if err != nil {
		return nil, err
	}
	edgesOnly, err := c.edgesOnly()
	if err != nil {
		return nil, err
	}
	isMap := !c.Edges.IsZero() && onlyFieldsRead(scope)
	labels, err := c.labels(ctx, scope, file, isMap)
	if err != nil {
		return nil, err
	}
	p := len(labels)
	n := &Node{name: scope.Name(), labels: labels, isMap: isMap, value: engine.NewValue(0)}
	if ledger, ok := scope.(headroom.Ledger); ok && !isMap {
		claim := ledger.ClaimSquare
		if edgesOnly {
			claim = ledger.ClaimBareSquare
		}
		if err := claim(p); err != nil {
			return nil, err
		}
	}
	if n.graph = bitgraph.New(p); !isMap {
		n.value = engine.NewValue(p, p)
	}
	n.synced = n.value.Version()
	if n.communities, err = c.communities(labels); err != nil {
		return nil, err
	}
	n.panel, _ = scope.(gauge.Panel)
	if streamer, ok := scope.(wire.Streamer); ok {
		streamer.StreamState(n, n.save)
	}
	start := bitgraph.New(p)
	if c.Edges.IsZero() {
		err = c.random(scope, n, start)
	} else {
		n.fixed, err = true, c.fix(labels, file, start)
	}
	if err != nil {
		return nil, err
	}
	n.SetGraph((*Graph)(start))
	c.choosePairs(scope, n, edgesOnly)
	return n, nil
}

func (c Config) fix(labels []string, file *edgeFile, g *bitgraph.Graph) error {
	for _, other := range []struct {
		key   string
		value engine.Param
	}{{"edge_prior", c.EdgePrior}, {"require", c.Require}, {"forbid", c.Forbid}} {
		if !other.value.IsZero() {
			return engine.KeyErrorf(other.key, "edges fixes the graph, so this key has no effect; remove one of the two")
		}
	}
	if file != nil {
		return file.set(labels, g)
	}
	word, isText := c.Edges.Text()
	if !isText {
		return eachPair("edges", c.Edges, labels, func(i, j int) error { g.Set(i, j, true); return nil })
	}
	if word != "complete" {
		return engine.KeyErrorf("edges", `must be a list of pairs or "complete", not %q; it may also name a file of pairs, such as "edges.csv"`, word)
	}
	g.CopyFrom(bitgraph.Complete(len(labels)))
	return nil
}

// random sets the node's prior, and puts the required edges into g.
func (c Config) random(scope engine.Scope, n *Node, g *bitgraph.Graph) error {
	if err := c.edgePrior(scope, n); err != nil {
		return err
	}
	p := len(n.labels)
	if n.prior.Pairs == nil && (!c.Require.IsZero() || !c.Forbid.IsZero()) {
		n.prior.Pairs = mat.NewDense(p, p, slices.Repeat([]float64{math.NaN()}, p*p))
	}
	pin := func(key string, list engine.Param, to float64) error {
		return eachPair(key, list, n.labels, func(i, j int) error {
			if n.prior.Pairs.At(i, j) == 1-to {
				return engine.KeyErrorf(key, "%s – %s is both required and forbidden; choose one", n.labels[i], n.labels[j])
			}
			n.prior.Pairs.Set(i, j, to)
			n.prior.Pairs.Set(j, i, to)
			return nil
		})
	}
	if err := pin("require", c.Require, 1); err != nil {
		return err
	}
	if err := pin("forbid", c.Forbid, 0); err != nil {
		return err
	}
	n.fixed = true
	for i := range p {
		for j := range i {
			x := n.prior.At(i, j)
			g.Set(i, j, x == 1)
			n.fixed = n.fixed && (x == 0 || x == 1)
		}
	}
	return nil
}

func (c Config) edgePrior(scope engine.Scope, n *Node) (err error) {
	const key = "edge_prior"
	n.prior.Edge = 0.5
	if x, ok := c.EdgePrior.Number(); ok {
		if !(x > 0 && x < 1) {
			return engine.KeyErrorf(key, "must lie strictly between 0 and 1, not %v; to fix the graph, use edges", c.EdgePrior)
		}
		n.prior.Edge = x
		return nil
	}
	if name, ok := param.NodeName(c.EdgePrior); ok {
		parent, err := scope.Parent(key, name)
		if err != nil {
			return err
		}
		if model, ok := parent.(*blocks); ok {
			n.blocks = &blockPrior{model: model}
			return nil
		}
		if n.learned, err = param.Scalar(scope, key, name); err != nil {
			return err
		}
		_, derived := engine.As[engine.Derived](n.learned)
		if d := n.learned.Info().Domain; !derived && (d.Kind != engine.Continuous || d.Lower < 0 || d.Upper > 1 || d.Upper == 0) {
			return engine.KeyErrorf(key, "%s can leave the range 0 to 1; make it a beta node", name)
		}
		return nil
	}
	if c.EdgePrior.IsZero() {
		return nil
	}
	if n.prior.Pairs, err = param.Symmetric(scope, key, c.EdgePrior, n.labels); err != nil {
		return err
	}
	for i := range n.labels {
		for j, x := range n.prior.Pairs.RawRowView(i)[:i] {
			if x < 0 || x > 1 {
				return engine.KeyErrorf(key, "the probability of %s – %s must lie from 0 to 1, not %g", n.labels[j], n.labels[i], x)
			}
		}
	}
	return nil
}

func eachPair(key string, list engine.Param, labels []string, visit func(i, j int) error) error {
	items, ok := list.List()
	if !ok && !list.IsZero() {
		return engine.KeyErrorf(key, `must be a list of pairs such as [[1, 2], ["a", "b"]], not %v`, list)
	}
	for at, item := range items {
		ends, _ := item.List()
		if len(ends) != 2 {
			return engine.KeyErrorf(key, `item %d must be a pair such as [1, 2] or ["a", "b"], not %v`, at+1, item)
		}
		i, err := variable(key, ends[0], labels)
		if err != nil {
			return err
		}
		j, err := variable(key, ends[1], labels)
		if err != nil {
			return err
		}
		if i == j {
			return engine.KeyErrorf(key, "item %d joins %s to itself; name two different variables", at+1, labels[i])
		}
		if err := visit(i, j); err != nil {
			return err
		}
	}
	return nil
}

func variable(key string, end engine.Param, labels []string) (int, error) {
	if name, ok := end.Text(); ok {
		if i := slices.Index(labels, name); i >= 0 {
			return i, nil
		}
		return 0, engine.KeyErrorf(key, "no variable is named %q; %s", name, suggest.Hint(name, labels))
	}
	x, ok := end.Number()
	if !ok || x != math.Trunc(x) || x < 1 || x > float64(len(labels)) {
		return 0, engine.KeyErrorf(key, "%v is not a variable; use a name or a number from 1 to %d", end, len(labels))
	}
	return int(x) - 1, nil
}
