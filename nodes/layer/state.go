package layer

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// Save returns the numbers of the parts, one after another, in a form that reads back
// exactly on any machine.
func Save(parts ...[]float64) []byte {
	var w wire.Writer
	w.Grow(size(parts))
	for _, part := range parts {
		for _, x := range part {
			w.Float(x)
		}
	}
	return w.Result()
}

// Load fills the parts from what [Save] made of parts of the same lengths.
func Load(state []byte, parts ...[]float64) error {
	if len(state) != size(parts) {
		return fmt.Errorf("the saved state has %d bytes where this model has %d; it belongs to another model or other data", len(state), size(parts))
	}
	r := wire.NewReader(state)
	for _, part := range parts {
		for i := range part {
			part[i] = r.Float()
		}
	}
	return r.Close()
}

func size(parts [][]float64) (total int) {
	for _, part := range parts {
		total += 8 * len(part)
	}
	return total
}

// A state is the layer's parts, then the summary of the gaps, its length in 8 bytes, and this
// mark. As a number the mark is a signalling NaN, so parts alone, which is what format 1
// of a run folder holds, never end in it.
const mark = "gaps\x01\x00\xf4\x7f"

// split returns a nil summary for a state that has none.
func split(state []byte) (parts, summary []byte) {
	rest, marked := bytes.CutSuffix(state, []byte(mark))
	end := len(rest) - 8
	if !marked || end < 0 || binary.LittleEndian.Uint64(rest[end:]) > uint64(end) {
		return state, nil
	}
	start := end - int(binary.LittleEndian.Uint64(rest[end:]))
	return rest[:start], rest[start:end]
}

// Pack is SaveState for a layer with a state of its own: it saves the parts, which must
// include the latents and weights that change, and the kit's summaries. A layer that
// calls [Rows.Multiply] includes the data of [Rows.Scatter] too.
func (r *Rows) Pack(parts ...[]float64) ([]byte, error) {
	summary, err := r.saveSummaries()
	state := binary.LittleEndian.AppendUint64(append(Save(parts...), summary...), uint64(len(summary)))
	return append(state, mark...), err
}

// Unpack is the reverse of [Rows.Pack]. Follow it with [Rows.Refresh], unless the parts
// include the cross-product and the mean is zero or a regression on covariates.
func (r *Rows) Unpack(state []byte, parts ...[]float64) error {
	own, summary := split(state)
	if err := Load(own, parts...); err != nil {
		return err
	}
	r.value.Edit()
	return r.loadSummaries(summary)
}

// SaveState saves the latents, the weights and the summaries.
func (r *Rows) SaveState() ([]byte, error) { return r.Pack(r.cells[:r.n*r.p], r.Weights) }

// LoadState restores what SaveState saved.
func (r *Rows) LoadState(state []byte) error {
	if err := r.Unpack(state, r.cells[:r.n*r.p], r.Weights); err != nil {
		return err
	}
	return r.Refresh()
}
