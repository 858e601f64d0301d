package layer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/model/imputed"
)

// fills summarises the draws of the missing cells.
type fills struct {
	summary imputed.Summary
	// late is set once the chain has passed through a state that had no summary.
	late bool
	// cells has the shape of the data, and holds a draw in each gap. It is nil if there is nothing to summarise.
	cells []float64
}

func (r *Rows) openFills(ctx context.Context, scope engine.Scope) error {
	if r.data.Missing() == 0 {
		return nil
	}
	cells, err := expr.ReadCells(ctx, scope, "observed", r.options.Observed)
	if err != nil {
		return err
	}
	summary, err := imputed.New(ctx, r.name, cells, nil)
	if errors.Is(err, errors.ErrUnsupported) {
		scope.Warn("this host cannot tell a plugin the units of its data, so the missing cells are not in imputed.csv; upgrade Wishbone")
		return nil
	}
	r.fills = fills{summary: summary, cells: make([]float64, len(cells.Values))}
	return err
}

// saveSummaries saves that of the gaps, and with covariates that of the coefficients.
func (r *Rows) saveSummaries() ([]byte, error) {
	summary, err := r.fills.summary.SaveState()
	var w wire.Writer
	w.Bool(r.fills.late)
	w.Bytes(summary)
	if r.Adjusted() && err == nil {
		summary, err = r.coefficients.SaveState()
		w.Bytes(summary)
	}
	return w.Result(), err
}

func (r *Rows) loadSummaries(state []byte) error {
	f := &r.fills
	if state == nil {
		f.late = true
		f.summary.Reset()
		return nil
	}
	saved := wire.NewReader(state)
	f.late = saved.Bool()
	summary := saved.Bytes()
	if r.Adjusted() {
		if err := r.coefficients.LoadState(saved.Bytes()); err != nil {
			return err
		}
	}
	if err := saved.Close(); err != nil {
		return err
	}
	return f.summary.LoadState(summary)
}

// Record adds a draw of the missing cells and of the coefficients to their summaries.
func (r *Rows) Record(rng *engine.Rand) error {
	if r.Adjusted() {
		if err := r.coefficients.Record(r.parent.Value().Data(), r.fit); err != nil {
			return err
		}
	}
	cells := r.fills.cells
	if cells == nil {
		return nil
	}
	for j, rows := range r.gaps {
		for _, i := range rows {
			cells[r.source[i]*r.p+j] = r.observe(rng, i, j, r.Latent[j][i])
		}
	}
	if r.n < len(r.place) {
		if err := r.Prepare(rng); err != nil {
			return err
		}
		for row, i := range r.place {
			if i < 0 {
				r.replicate(rng, row, cells[row*r.p:][:r.p])
			}
		}
	}
	r.fills.summary.Add(cells)
	return nil
}

// Publish returns the table "imputed", in the units of the data file, if any cell is missing,
// and the table "coefficients" if the data have covariates.
func (r *Rows) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	findings, err := r.publishFills(ctx, states)
	if err != nil || !r.Adjusted() {
		return findings, err
	}
	coefficients, err := r.publishCoefficients(ctx, states)
	findings.Tables = append(findings.Tables, coefficients.Tables...)
	return findings, err
}

func (r *Rows) publishFills(ctx context.Context, states [][]byte) (findings engine.Findings, err error) {
	f := &r.fills
	if f.cells == nil {
		return findings, nil
	}
	var summaries [][]byte
	late, draws := false, 0
	for _, state := range states {
		_, saved := split(state)
		if err := r.loadSummaries(saved); err != nil {
			return findings, err
		}
		if late = late || f.late; f.summary.Draws() == 0 {
			continue
		}
		summary, err := f.summary.SaveState()
		if err != nil {
			return findings, err
		}
		summaries, draws = append(summaries, summary), draws+f.summary.Draws()
	}
	const cause = "the run was saved by a version that kept no summary of the missing cells of "
	if summaries == nil {
		findings.Warnings = []string{cause + r.name + ", so imputed.csv lacks them; run it again, or resume it with more draws"}
		return findings, nil
	}
	if findings, err = f.summary.Publish(ctx, summaries); late {
		findings.Warnings = []string{fmt.Sprintf("%s%s, so imputed.csv rests on the %d draws kept since; run it again to use all", cause, r.name, draws)}
	}
	return findings, err
}

// Table returns a table with a number for each row of the data. Its columns are "node", "row",
// which counts the data rows of the file from 1, and the named one, in which a row that was
// left out has the number absent.
func (r *Rows) Table(ctx context.Context, name, column string, numbers []float64, absent float64) (engine.Table, error) {
	fileRows, err := r.data.FileRows(ctx)
	if err != nil {
		return engine.Table{}, err
	}
	rows, all := make([]float64, len(fileRows)), slices.Repeat([]float64{absent}, len(fileRows))
	for i, row := range fileRows {
		rows[i] = float64(row)
	}
	for i, row := range r.source {
		all[row] = numbers[i]
	}
	return engine.Table{Name: name, Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{r.name}, len(rows))}, {Name: "row", Numbers: rows}, {Name: column, Numbers: all},
	}}, nil
}
