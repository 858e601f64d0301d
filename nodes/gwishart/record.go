package gwishart

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// TraceNames names the geometric mean of a learned scale.
func (n *Node) TraceNames() []string {
	if n.learned == nil {
		return nil
	}
	return []string{"scale"}
}

// Trace gives that mean.
func (n *Node) Trace(dst []float64) {
	if n.learned == nil {
		return
	}
	sum := 0.0
	for j := range n.p {
		sum += math.Log(n.scale.At(j, j))
	}
	dst[0] = math.Exp(sum / float64(n.p))
}

// Record adds a learned scale to its running summary.
func (n *Node) Record(*engine.Rand) error {
	l := n.learned
	if l == nil {
		return nil
	}
	if !l.stepped {
		return errors.New(`its move does not redraw a learned scale; use "nodewise", "conditional" or "blockgibbs", ` +
			"or have the move call StepScale")
	}
	l.draws++
	for j, variance := range l.variances {
		x := n.scale.At(j, j) / variance
		l.sums[j] += x
		l.squares[j] += x * x
	}
	return nil
}

// SaveState returns a learned scale and its summary. Any other node has no state.
func (n *Node) SaveState() ([]byte, error) {
	l := n.learned
	if l == nil {
		return nil, nil
	}
	var w wire.Writer
	for j := range n.p {
		w.Float(n.scale.At(j, j))
	}
	w.Int(l.draws)
	w.Floats(l.sums)
	w.Floats(l.squares)
	return w.Result(), nil
}

// LoadState restores what SaveState returned.
func (n *Node) LoadState(state []byte) error {
	r := wire.NewReader(state)
	if l := n.learned; l != nil {
		for j := range n.p {
			n.scale.SetSym(j, j, r.Float())
		}
		l.draws = r.Int()
		r.Floats(l.sums)
		r.Floats(l.squares)
	}
	return r.Close()
}

// Publish gives the table "scales" of a learned scale.
func (n *Node) Publish(_ context.Context, states [][]byte) (engine.Findings, error) {
	l := n.learned
	if l == nil || len(states) == 0 {
		return engine.Findings{}, nil
	}
	draws, means, sds := 0.0, make([]float64, n.p), make([]float64, n.p)
	for _, state := range states {
		if err := n.LoadState(state); err != nil {
			return engine.Findings{}, err
		}
		draws += float64(l.draws)
		kernel.Axpy(means, 1, l.sums)
		kernel.Axpy(sds, 1, l.squares)
	}
	lower, upper := make([]float64, n.p), make([]float64, n.p)
	for j, variance := range l.variances {
		mean := means[j] / draws
		means[j], sds[j] = variance*mean, variance*math.Sqrt(max(sds[j]/draws-mean*mean, 0))
		lower[j], upper[j] = leastScale*variance, mostScale*variance
	}
	return engine.Findings{Tables: []engine.Table{{Name: "scales", Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{l.name}, n.p)},
		{Name: "variable", Text: slices.Clone(n.graph.Info().Labels)},
		{Name: "mean", Numbers: means},
		{Name: "sd", Numbers: sds},
		{Name: "prior_lower", Numbers: lower},
		{Name: "prior_upper", Numbers: upper},
	}}}}, nil
}
