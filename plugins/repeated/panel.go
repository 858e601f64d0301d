package repeated

import (
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// none stands for the neighbour that a row lacks.
const none = -1

// panel is a data set, arranged by subject and time. Rows keep their numbers in the data.
type panel struct {
	labels      []string
	p, subjects int
	timed       bool

	// cells holds the rows, with the current values in their gaps. It is shared with other chains if there are none.
	cells   []float64
	subject []int
	// previous and next never name a blank row.
	previous, next []int
	// gaps lists the missing columns of each row.
	gaps [][]int
	// These list rows by subject and time: those with an observed cell, those of them with a gap, and the rest.
	rows, partial, blank []int

	// centers holds each subject's observed means, and variances each column's variance about them.
	centers, variances []float64
}

// openPanel resolves the keys that both node types have.
func openPanel(ctx context.Context, scope engine.Scope, matrix, observed string) (*engine.Value, *panel, error) {
	parent, err := scope.Parent("precision", matrix)
	if err != nil {
		return nil, nil, err
	}
	info := parent.Info()
	if p := len(info.Labels); info.Domain.Kind != engine.PositiveDefinite || !slices.Equal(parent.Value().Shape(), []int{p, p}) {
		return nil, nil, engine.KeyErrorf("precision", `%s is not a precision matrix; name a node with type = "gwishart"`, matrix)
	}
	data, err := scope.Data("observed", observed)
	if err != nil {
		return nil, nil, err
	}
	if err := precision.CheckColumns(data, matrix, info.Labels); err != nil {
		return nil, nil, err
	}
	d, err := readPanel(ctx, data)
	return parent.Value(), d, err
}

func readPanel(ctx context.Context, data *engine.Data) (*panel, error) {
	occasions := data.Occasions()
	if occasions == nil {
		return nil, engine.KeyErrorf("observed", "%s does not say whose each row is, or when it was taken; give it the key subject or time, or both", data.Name())
	}
	if covariates, err := data.Covariates(ctx); err != nil {
		return nil, err
	} else if covariates != nil {
		return nil, engine.KeyErrorf("observed", "%s has covariates, which repeated measures cannot yet be adjusted for; remove the keys adjust and factor", data.Name())
	}
	values, err := data.Values(ctx)
	if err != nil {
		return nil, engine.KeyErrorf("observed", "%w", err)
	}
	d := &panel{
		labels: data.Columns(), p: len(data.Columns()), subjects: len(occasions.Subjects),
		timed: occasions.Previous != nil, subject: occasions.Subject,
	}
	if raw := values.RawMatrix(); data.Missing() == 0 && raw.Stride == d.p {
		d.cells = raw.Data
	} else {
		for i := range data.Rows() {
			d.cells = append(d.cells, values.RawRowView(i)...)
		}
	}
	d.arrange(occasions)
	if d.timed && !slices.ContainsFunc(d.rows, func(i int) bool { return d.previous[i] != none }) {
		return nil, engine.KeyErrorf("observed", "no row of %s comes one step after another of the same subject and day; check time and time_step, or remove them", data.Name())
	}
	if err := d.describe(data.Name()); err != nil {
		return nil, err
	}
	for _, i := range d.partial {
		for _, j := range d.gaps[i] {
			d.row(i)[j] = d.centers[d.subject[i]*d.p+j]
		}
	}
	return d, nil
}

func (d *panel) row(i int) []float64 { return d.cells[i*d.p:][:d.p] }

func (d *panel) arrange(occasions *engine.Occasions) {
	n := len(d.subject)
	d.previous, d.next, d.gaps = slices.Repeat([]int{none}, n), slices.Repeat([]int{none}, n), make([][]int, n)
	for _, i := range occasions.Order {
		for j, y := range d.row(i) {
			if math.IsNaN(y) {
				d.gaps[i] = append(d.gaps[i], j)
			}
		}
		if d.timed {
			if before := occasions.Previous[i]; before != none && len(d.gaps[before]) < d.p {
				d.previous[i] = before
			}
		}
		if len(d.gaps[i]) == d.p {
			d.blank = append(d.blank, i)
			continue
		}
		if d.rows = append(d.rows, i); d.gaps[i] != nil {
			d.partial = append(d.partial, i)
		}
		if d.previous[i] != none {
			d.next[d.previous[i]] = i
		}
	}
}

// describe finds the centers and the variances. A subject who never shows a column gets its overall mean.
func (d *panel) describe(name string) error {
	d.centers, d.variances = make([]float64, d.subjects*d.p), make([]float64, d.p)
	counts := make([]float64, len(d.centers))
	for _, i := range d.rows {
		for j, y := range d.row(i) {
			if at := d.subject[i]*d.p + j; !math.IsNaN(y) {
				counts[at]++
				step := y - d.centers[at]
				d.centers[at] += step / counts[at]
				d.variances[j] += step * (y - d.centers[at])
			}
		}
	}
	for j, label := range d.labels {
		var cells, shown, overall float64
		for at := j; at < len(counts); at += d.p {
			if counts[at] > 0 {
				cells, shown = cells+counts[at], shown+1
				overall += (d.centers[at] - overall) / shown
			}
		}
		switch {
		case cells == 0:
			return engine.KeyErrorf("observed", "the column %s of %s has no values; leave it out", label, name)
		case cells == shown:
			return engine.KeyErrorf("observed", "no subject of %s has two values of %s, so nothing tells variation within subjects from that between them; "+
				"leave the column out, or check which column names the subject", name, label)
		case d.variances[j] == 0:
			return engine.KeyErrorf("observed", "the column %s of %s never varies within a subject; leave it out", label, name)
		case !(d.variances[j] < 1e200 && d.variances[j] > 1e-200):
			return engine.KeyErrorf("observed", `the values of %s are too large or too small to compute with; set transform = "standardize" on the data`, label)
		}
		d.variances[j] /= cells - shown
		for at := j; at < len(counts); at += d.p {
			if counts[at] == 0 {
				d.centers[at] = overall
			}
		}
	}
	return nil
}

// covariance returns that within subjects, while the gaps still hold the centers. Its
// correlations are shrunk by p rows' worth, which keeps it positive definite.
func (d *panel) covariance() []float64 {
	p := d.p
	cross, z := make([]float64, p*p), make([]float64, p)
	for _, i := range d.rows {
		deviate(z, d.row(i), d.centers[d.subject[i]*p:][:p], 1)
		for j, x := range z {
			kernel.Axpy(cross[j*p:][:p], x, z)
		}
	}
	df := float64(max(len(d.rows)-d.subjects, 1))
	for j := range p {
		z[j] = math.Sqrt(d.variances[j] / cross[j*p+j] * df / (df + float64(p)))
	}
	for j := range p {
		for l := range p {
			cross[j*p+l] *= z[j] * z[l]
		}
		cross[j*p+j] = d.variances[j]
	}
	return cross
}
