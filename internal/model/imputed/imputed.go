// Package imputed summarises the draws of a node's missing cells, in the units of the data file.
package imputed

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// Summary is an [engine.Recorder], for a node to embed. The zero Summary has no cells.
type Summary struct {
	node    string
	cells   expr.Cells
	gaps    []int
	value   *engine.Value
	restore func(column int, x float64) float64

	draws         int
	mean, squares []float64 // squares sums the squared deviations
}

// New summarises the elements of value that are missing in cells. With a nil value,
// draws come through [Summary.Add].
func New(ctx context.Context, node string, cells expr.Cells, value *engine.Value) (s Summary, err error) {
	if s.gaps = cells.Gaps(); s.gaps == nil {
		return s, nil
	}
	s.node, s.cells, s.value = node, cells, value
	s.mean, s.squares = make([]float64, len(s.gaps)), make([]float64, len(s.gaps))
	s.restore, err = cells.Data.Untransform(ctx)
	return s, err
}

// Gaps lists the missing elements, in order.
func (s *Summary) Gaps() []int { return s.gaps }

func (s *Summary) column(cell int) int { return s.cells.Columns[cell%len(s.cells.Columns)] }

// Record adds the current values.
func (s *Summary) Record(*engine.Rand) error {
	if s.gaps == nil {
		s.draws++
	} else {
		s.Add(s.value.Data())
	}
	return nil
}

// Draws is the number of draws in the summary.
func (s *Summary) Draws() int { return s.draws }

// Add adds one draw of the cells, of which it reads only the gaps.
func (s *Summary) Add(cells []float64) {
	s.draws++
	for k, i := range s.gaps {
		x := s.restore(s.column(i), cells[i])
		step := x - s.mean[k]
		s.mean[k] += step / float64(s.draws)
		s.squares[k] += step * (x - s.mean[k])
	}
}

// SaveState saves the summary.
func (s *Summary) SaveState() ([]byte, error) {
	var w wire.Writer
	w.Int(s.draws)
	w.Floats(s.mean)
	w.Floats(s.squares)
	return w.Result(), nil
}

// LoadState restores the summary.
func (s *Summary) LoadState(state []byte) error {
	r := wire.NewReader(state)
	s.draws = r.Int()
	r.Floats(s.mean)
	r.Floats(s.squares)
	return r.Close()
}

// Publish returns the table "imputed", if any cell is missing.
func (s *Summary) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	if s.gaps == nil {
		return engine.Findings{}, nil
	}
	draws, mean, sd := 0.0, make([]float64, len(s.gaps)), make([]float64, len(s.gaps))
	for _, state := range states {
		if err := s.LoadState(state); err != nil {
			return engine.Findings{}, err
		}
		share := float64(s.draws) / (draws + float64(s.draws))
		for k := range mean {
			step := s.mean[k] - mean[k]
			mean[k] += step * share
			sd[k] += s.squares[k] + step*step*draws*share
		}
		draws += float64(s.draws)
	}
	fileRows, err := s.cells.Data.FileRows(ctx)
	if err != nil {
		return engine.Findings{}, err
	}
	names, rows, columns := s.cells.Data.Columns(), make([]float64, len(s.gaps)), make([]string, len(s.gaps))
	for k, i := range s.gaps {
		rows[k], columns[k], sd[k] = float64(fileRows[i/len(s.cells.Columns)]), names[s.column(i)], math.Sqrt(sd[k]/(draws-1))
	}
	return engine.Findings{Tables: []engine.Table{{Name: "imputed", Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{s.node}, len(rows))},
		{Name: "row", Numbers: rows}, {Name: "column", Text: columns},
		{Name: "mean", Numbers: mean}, {Name: "sd", Numbers: sd},
	}}}}, nil
}

// Reset forgets all draws.
func (s *Summary) Reset() {
	s.draws = 0
	clear(s.mean)
	clear(s.squares)
}
