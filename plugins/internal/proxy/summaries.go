package proxy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// summaries are what a node last said of itself, each with the stamp of that time.
type summaries struct {
	count      float64
	scatter    *mat.SymDense
	traces     []float64
	logDensity float64

	scatterAt, tracesAt, densityAt uint64
}

// stamp is a sum of counters that only grow, so it stays the same only while nothing
// that the node can see has changed.
func (n *node) stamp(withPrecision bool) uint64 {
	sum := n.session.epoch
	for _, p := range n.session.peers {
		if p.watched && (withPrecision || !p.precision) {
			sum += p.value.Version()
		}
	}
	return sum
}

// wantAfterStep is all that the rest of an iteration is likely to ask.
func (n *node) wantAfterStep() *protocol.Want {
	return &protocol.Want{Scatter: n.features.Layer, Traces: len(n.traced) > 0, LogDensity: n.info.Observed}
}

func (n *node) inspect(want *protocol.Want) {
	if reply := n.session.query(&protocol.HostMessage{Want: want, Body: &protocol.HostMessage_Inspect{}}); reply != nil {
		if err := n.keep(want, reply); err != nil {
			n.session.reject("sent %v", err)
		}
	}
}

func (n *node) keep(want *protocol.Want, reply *protocol.Reply) error {
	if want.Scatter {
		scatter, err := n.checkScatter(reply.Scatter)
		if err != nil {
			return err
		}
		n.known.count, n.known.scatter, n.known.scatterAt = reply.Scatter.Count, scatter, n.stamp(false)
	}
	if want.Traces {
		if len(reply.Traces) != len(n.traced) {
			return fmt.Errorf("traces of the wrong shape: %d numbers in place of %d", len(reply.Traces), len(n.traced))
		}
		if at := slices.IndexFunc(reply.Traces, math.IsNaN); at >= 0 {
			return fmt.Errorf("NaN as the trace %s", n.traced[at])
		}
		n.known.traces, n.known.tracesAt = reply.Traces, n.stamp(true)
	}
	if want.LogDensity {
		if reply.LogDensity == nil {
			return errors.New("no log density")
		}
		if math.IsNaN(*reply.LogDensity) {
			return errors.New("NaN as a log density")
		}
		n.known.logDensity, n.known.densityAt = *reply.LogDensity, n.stamp(true)
	}
	return nil
}

func (n *node) checkScatter(sent *protocol.Scatter) (*mat.SymDense, error) {
	scatter, err := sent.GetMatrix().Dense()
	if err != nil {
		return nil, err
	}
	p := scatter.SymmetricDim()
	for _, parent := range n.session.peers {
		if shape := parent.value.Shape(); parent.precision && !slices.Equal(shape, []int{p, p}) {
			return nil, fmt.Errorf("a cross-product of the wrong shape: %d × %d, for a precision matrix of shape %v", p, p, shape)
		}
	}
	if !finite(sent.Count) || sent.Count < 0 {
		return nil, fmt.Errorf("%v as the count of a layer", sent.Count)
	}
	for i, x := range scatter.RawSymmetric().Data {
		if !finite(x) || x < 0 && i%(p+1) == 0 {
			return nil, fmt.Errorf("%v at [%d,%d] of a cross-product", x, i/p+1, i%p+1)
		}
	}
	return scatter, nil
}
