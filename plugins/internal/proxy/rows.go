package proxy

import (
	"context"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// rows is the expr.LayerRows of a plugin's layer. The host has its own copy of the mean,
// so the conjugate update of a node in it takes one round trip, for the rows themselves.
type rows struct {
	n            *node
	mean         *expr.Expr
	precision    engine.Node
	count, width int

	numbers []float64 // the cells, and then the weights
	at      uint64
}

// quiet is a scope for reading again what the plugin has read, and has warned of.
type quiet struct{ engine.Scope }

func (quiet) Warn(string) {}

// carryRows gives the node its rows, if the plugin has announced some.
func (n *node) carryRows(ctx context.Context, scope engine.Scope, mean engine.Param) error {
	count, s := n.features.NormalRows, n.session
	if count == 0 {
		return nil
	}
	at := slices.IndexFunc(s.peers, func(p *peer) bool { return p.precision })
	if !n.features.Layer || at < 0 || count < 0 || count > expr.MaxElements {
		return s.faultf("announced %d normal rows, but must be a layer with a precision matrix and a positive number of them", count)
	}
	r := &rows{n: n, precision: s.peers[at].node, count: int(count), width: n.known.scatter.SymmetricDim()}
	compiled, err := expr.Compile(ctx, quiet{scope}, "mean", mean)
	if err != nil {
		return err
	}
	r.mean, err = expr.FitMean(compiled, []int{r.count, r.width})
	n.Carrier = expr.Carry(r)
	return err
}

func (r *rows) NormalIn(*engine.Value) (mean *expr.Expr, width int) { return r.mean, r.width }
func (r *rows) Cells() int                                          { return r.count * r.width }
func (r *rows) Coupling() []float64                                 { return r.precision.Value().Data() }
func (r *rows) Precision() engine.Node                              { return r.precision }
func (r *rows) Residual(cell int) float64                           { return r.current()[cell] - r.mean.At(cell) }
func (r *rows) Weight(row int) float64                              { return r.current()[r.Cells()+row] }

func (r *rows) Completed() (cells, weights []float64) {
	numbers := r.current()
	return numbers[:r.Cells()], numbers[r.Cells():]
}

func (r *rows) current() []float64 {
	if s := r.n.session; r.at != s.epoch {
		r.numbers = r.n.numbers(&protocol.HostMessage{Body: &protocol.HostMessage_Rows{}}, r.Cells()+r.count)
		r.at = s.epoch
	}
	return r.numbers
}

// Rescaler's factors travel with the next request.
func (r *rows) Rescaler() func(factors []float64) {
	if !r.n.features.FreeScales {
		return nil
	}
	return r.n.session.queueRescale
}
