// Package nodewise provides the default move for a random graph.
//
// One visit to node j integrates column j of the precision matrix out, redraws
// each of j's edges from its conditional probability, and then redraws the column.
// A step visits every node. With s and r the variance and residual of node i given
// j's other neighbours, and c the posterior scale of j,
//
//	odds of the edge (i, j) = prior odds · ρ · √(2π/cs) · exp(r²/2cs).
//
// Here ρ = I_G / I_(G+e) is a ratio of G-Wishart prior constants. It is known only
// within bounds, and [Config.Ratio] chooses how the rest is dealt with. Several
// precision matrices on one graph each contribute a factor ρ·√(2π/cs)·exp(r²/2cs).
//
// Between strongly correlated variables single flips stick, so a visit also tries to
// swap edges, and to hand them from one variable to another.
//
// A few edges hold most of the Monte Carlo error. A warm-up of 48 iterations or more finds
// them, and fixes a schedule of extra visits to their nodes, which then follow every sweep.
package nodewise

import (
	"context"
	"fmt"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Config is the move "nodewise". It targets a graph, and samples the G-Wishart
// nodes on it too.
type Config struct {
	// Ratio is the method for the ratio of prior constants:
	//   - "exact" corrects each change with an exact draw from the prior. It suits
	//     small or sparse graphs.
	//   - "shadow" computes the ratio from a second matrix that follows the prior.
	//     It is a close approximation, for any size.
	//   - "closed-form" takes the upper bound, which favours edges.
	//   - "auto" (default) is "exact" up to 12 variables, and "shadow" above.
	//
	// Only "exact" applies to a scale matrix that is not diagonal.
	Ratio string `toml:"ratio"`
}

const (
	ratioAuto       = "auto"
	ratioExact      = "exact"
	ratioShadow     = "shadow"
	ratioClosedForm = "closed-form"

	maxAutoExact = 12
)

// Type returns "nodewise".
func (Config) Type() string { return "nodewise" }

// Suits reports whether the target is a graph.
func (Config) Suits(_ context.Context, target engine.Target) (bool, error) {
	_, ok := target.Node().(*graph.Node)
	return ok, nil
}

// NewMove builds the move.
func (c Config) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	g, precisions, err := gwishart.GraphAndPrecisions(target)
	if err != nil {
		return nil, err
	}
	m := &move{graph: g, precisions: precisions, written: make([]uint64, len(precisions))}
	var blocks []*block
	for _, k := range precisions {
		df, scale := k.Prior()
		blocks = append(blocks, newBlock(k.Value().Data(), df, scale))
	}
	if m.sampler, err = c.newSampler(g.Graph().Order(), blocks); err != nil {
		return nil, err
	}
	return m, nil
}

// method resolves Ratio.
func (c Config) method(p int, diagonal bool) (string, error) {
	ratio, err := param.Choice("ratio", c.Ratio, ratioAuto, ratioExact, ratioShadow, ratioClosedForm)
	const instead = `ratio = "exact" and the move "drj" do, on graphs that are small or sparse`
	switch {
	case err != nil:
		return "", err
	case ratio == ratioAuto && p <= maxAutoExact:
		return ratioExact, nil
	case ratio == ratioAuto && diagonal:
		return ratioShadow, nil
	case ratio == ratioAuto:
		return "", fmt.Errorf(`above %d variables the move "nodewise" defaults to ratio = "shadow", which does not apply `+
			`to a scale that is not diagonal; %s. Choose one in a [[moves]] table, or make the scale diagonal`, maxAutoExact, instead)
	case ratio != ratioExact && !diagonal:
		return "", engine.KeyErrorf("ratio", "%q does not apply to a scale that is not diagonal; %s", ratio, instead)
	}
	return ratio, nil
}

func approximation(method string) string {
	switch method {
	case ratioShadow:
		return `ratio "shadow" estimates the ratio of prior constants (a close approximation)`
	case ratioClosedForm:
		return `ratio "closed-form" takes an upper bound for the ratio of prior constants, which favours edges`
	}
	return ""
}
