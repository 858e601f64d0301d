// Package simulate makes normal data from a known graph, and scores a posterior against that graph.
package simulate

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/csvout"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

const (
	maxVariables    = 10_000
	maxDF, maxScale = 1e9, 1e50
)

var errSingular = errors.New("the precision matrix is too near to singular; try another --seed")

// Design describes the truth. Each field has a flag of the same name.
type Design struct {
	// Graph is "random", "scale-free", "cluster", "cycle" or "lattice".
	Graph     string
	Variables int
	// Degree is the mean degree of the graphs that are random.
	Degree float64
	// Precision is "bounded", which keeps every edge away from zero, or "gwishart", a draw from W_G(DF, Scale·I).
	Precision string
	DF, Scale float64
	Seed      int64
}

// Truth is a graph with a precision matrix on it.
type Truth struct {
	Graph     *graph.Graph
	Precision *mat.SymDense
	rng       *rand.Rand
}

// New draws the graph and the matrix.
func New(ctx context.Context, d Design) (*Truth, error) {
	fill, ok := families()[d.Graph]
	switch {
	case !ok:
		return nil, fmt.Errorf("unknown --graph %q; %s", d.Graph, suggest.Hint(d.Graph, slices.Sorted(maps.Keys(families()))))
	case d.Variables < 2 || d.Variables > maxVariables:
		return nil, fmt.Errorf("--variables must be from 2 to %d, not %d", maxVariables, d.Variables)
	case !(d.Degree >= 0 && d.Degree <= maxVariables):
		return nil, fmt.Errorf("--degree must be from 0 to %d, not %g", maxVariables, d.Degree)
	case d.Precision != "bounded" && d.Precision != "gwishart":
		return nil, fmt.Errorf("unknown --precision %q; %s", d.Precision, suggest.Hint(d.Precision, []string{"bounded", "gwishart"}))
	case d.Precision == "gwishart" && !(d.DF > 2 && d.DF <= maxDF):
		return nil, fmt.Errorf("--df must be above 2 and at most %g, not %g", maxDF, d.DF)
	case d.Precision == "gwishart" && !(d.Scale >= 1/maxScale && d.Scale <= maxScale):
		return nil, fmt.Errorf("--scale must be from %g to %g, not %g", 1/maxScale, maxScale, d.Scale)
	}
	g, err := graph.New(d.Variables)
	if err != nil {
		return nil, err
	}
	t := &Truth{g, mat.NewSymDense(d.Variables, nil), rand.New(rand.NewPCG(uint64(d.Seed), 0))}
	fill(g, d.Degree, t.rng)
	if d.Precision == "bounded" {
		t.drawBounded()
		return t, nil
	}
	for i := range d.Variables {
		t.Precision.SetSym(i, i, d.Scale)
	}
	prior, err := gwishart.New(g, d.DF, t.Precision, t.rng)
	if err == nil {
		_, err = prior.RandSymTo(ctx, t.Precision, gwishart.Auto)
	}
	return t, err
}

// drawBounded gives each edge ±U(0.5, 1). The diagonal is 0.5 more than the rest of its row
// in absolute value, so no eigenvalue is below 0.5.
func (t *Truth) drawBounded() {
	k := t.Precision
	for i := range t.Graph.Order() {
		k.SetSym(i, i, k.At(i, i)+0.5)
		for _, j := range t.Graph.Neighbors(nil, i) {
			if size := 0.5 + t.rng.Float64()/2; j > i {
				k.SetSym(i, j, size*float64(2*t.rng.IntN(2)-1))
			}
			k.SetSym(i, i, k.At(i, i)+math.Abs(k.At(i, j)))
		}
	}
}

func (t *Truth) names() (names []string) {
	for i := range t.Graph.Order() {
		names = append(names, fmt.Sprintf("V%d", i+1))
	}
	return names
}

// WriteData writes independent rows of N(0, K⁻¹) as CSV.
func (t *Truth) WriteData(ctx context.Context, w io.Writer, rows int) error {
	draw, err := t.sampler()
	if err != nil {
		return err
	}
	out, row := bufio.NewWriter(w), make([]float64, t.Graph.Order())
	line := csvout.Header(nil, t.names()...)
	for range rows {
		draw(row)
		line = csvout.Numbers(csvout.Number(line, row[0], csvout.Short), csvout.Short, row[1:]...)
		if _, err := out.Write(line); err != nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
		line = line[:0]
	}
	return out.Flush()
}

// WriteEdges writes the true edges as CSV.
func (t *Truth) WriteEdges(w io.Writer) error {
	text, names, k := csvout.Header(nil, "from", "to", "partial_correlation"), t.names(), t.Precision
	for i := range names {
		for _, j := range t.Graph.Neighbors(nil, i) {
			if j > i {
				text = csvout.Numbers(append(text, names[i]+","+names[j]...), csvout.Short, -k.At(i, j)/math.Sqrt(k.At(i, i)*k.At(j, j)))
			}
		}
	}
	_, err := w.Write(text)
	return err
}
