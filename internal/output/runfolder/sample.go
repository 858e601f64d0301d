package runfolder

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"math"
	"strconv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/csvout"
)

// sampleDigits is what single precision holds.
const sampleDigits = 8

// WriteSamples writes a row for each diagonal element and each edge of each draw in the samples
// of the networks, which must all have one. It returns the number of draws.
func WriteSamples(ctx context.Context, w io.Writer, networks []engine.Network) (draws int, err error) {
	buffered := bufio.NewWriter(w)
	l := lines{w: buffered}
	l.put(csvout.Header(l.buf, "chain", "draw", "node", "from", "to", "partial_correlation", "precision"))
	for _, network := range networks {
		cells := nameCells(network.Variables)
		var start []byte
		row := func(i, j int, partial, precision float64) {
			l.put(csvout.Numbers(append(append(append(l.buf, start...), cells[i]...), cells[j]...), sampleDigits, partial, precision))
		}
		for d := range network.Sample.Draws() {
			if err := cmp.Or(l.err, ctx.Err()); err != nil {
				return draws, err
			}
			start = append(strconv.AppendInt(start[:0], int64(d.Chain), 10), ',')
			start = csvout.Text(append(strconv.AppendInt(start, int64(d.Draw), 10), ','), network.Name)
			for i, x := range d.Diagonal {
				row(i, i, 1, x)
			}
			for k, e := range d.Edges {
				partial := d.PartialCorrelations[k]
				row(e[0], e[1], partial, -partial*math.Sqrt(d.Diagonal[e[0]]*d.Diagonal[e[1]]))
			}
			draws++
		}
	}
	return draws, cmp.Or(l.err, buffered.Flush())
}

// WriteTable writes a table as a run folder has it.
func WriteTable(w io.Writer, t engine.Table) error {
	buffered := bufio.NewWriter(w)
	l := lines{w: buffered}
	l.table(t)
	return cmp.Or(l.err, buffered.Flush())
}
