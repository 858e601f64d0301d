// Package layer holds what the bundled latent layers share. It sees the precision
// node only as an [engine.Node], which is all that a child process gets.
package layer

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
)

// Base is the part of a layer that does not depend on its model: the parent, the
// cross-product and the normal density. Its value is empty, because a layer keeps
// its latents in its saved state, where they need not cross to another process.
type Base struct {
	// Precision is the parent.
	Precision *Precision

	labels  []string
	value   *engine.Value
	count   float64
	scatter *mat.SymDense
}

// Observations are the data of a layer. A row with no observed cell says nothing,
// so it is integrated out, which is to say left out.
type Observations struct {
	Data *engine.Data
	// Rows holds the index in Data of each row that is left.
	Rows []int
	// Columns is the layer's own copy of those rows, with NaN for a gap.
	Columns [][]float64
}

// Open resolves a layer's keys "precision" and "observed", and checks that they fit.
func Open(ctx context.Context, scope engine.Scope, precision, observed string) (*Base, *Observations, error) {
	parent, err := scope.Parent("precision", precision)
	if err != nil {
		return nil, nil, err
	}
	info, shape := parent.Info(), parent.Value().Shape()
	p := len(info.Labels)
	if info.Domain.Kind != engine.PositiveDefinite || !slices.Equal(shape, []int{p, p}) {
		return nil, nil, engine.KeyErrorf("precision", `%s is not a precision matrix; name a node with type = "gwishart"`, precision)
	}
	data, err := scope.Data("observed", observed)
	if err != nil {
		return nil, nil, err
	}
	if err := checkColumns(data.Columns(), info.Labels, observed, precision); err != nil {
		return nil, nil, err
	}
	observations, err := read(ctx, data)
	if err != nil {
		return nil, nil, engine.KeyErrorf("observed", "%w", err)
	}
	return &Base{
		Precision: &Precision{value: parent.Value(), p: p, factor: make([]float64, p*p)},
		labels:    info.Labels, value: engine.NewValue(0), scatter: mat.NewSymDense(p, nil),
	}, observations, nil
}

func checkColumns(columns, labels []string, observed, precision string) error {
	if len(columns) != len(labels) {
		return engine.KeyErrorf("observed", "%s has %d columns, but %s has %d variables; select columns, or change the graph's variables",
			observed, len(columns), precision, len(labels))
	}
	for i, column := range columns {
		if number := strconv.Itoa(i + 1); column != labels[i] && column != number && labels[i] != number {
			return engine.KeyErrorf("observed", "column %d of %s is %q, but that variable of %s is %q; list the same names in the same order",
				i+1, observed, column, precision, labels[i])
		}
	}
	return nil
}

func read(ctx context.Context, data *engine.Data) (*Observations, error) {
	values, err := data.Values(ctx)
	if err != nil {
		return nil, err
	}
	present := func(x float64) bool { return !math.IsNaN(x) }
	o := &Observations{Data: data}
	for i := range data.Rows() {
		if slices.ContainsFunc(values.RawRowView(i), present) {
			o.Rows = append(o.Rows, i)
		}
	}
	o.Columns = NewColumns(len(o.Rows), len(data.Columns()))
	for j, column := range o.Columns {
		for i, row := range o.Rows {
			column[i] = values.At(row, j)
		}
		if !slices.ContainsFunc(column, present) {
			return nil, fmt.Errorf("the column %s of %s has no values; leave it out", data.Columns()[j], data.Name())
		}
	}
	return o, nil
}

// NewColumns returns p columns of n zeros.
func NewColumns(n, p int) [][]float64 {
	columns := make([][]float64, p)
	for j := range columns {
		columns[j] = make([]float64, n)
	}
	return columns
}

// Value is empty. Its version grows whenever the cross-product changes.
func (b *Base) Value() *engine.Value { return b.value }

// Info describes the node.
func (b *Base) Info() engine.NodeInfo { return engine.NodeInfo{Labels: b.labels, Observed: true} }

// Scatter returns the sufficient statistics, with both triangles filled.
func (b *Base) Scatter() (count float64, scatter *mat.SymDense) { return b.count, b.scatter }

// SetScatter takes the cross-product of the columns, as that of count rows.
func (b *Base) SetScatter(count int, columns [][]float64) error {
	b.value.Edit()
	b.count = float64(count)
	p, u := len(columns), b.scatter.RawSymmetric().Data
	for i, left := range columns {
		for j := i; j < p; j++ {
			dot := floats.Dot(left, columns[j])
			u[i*p+j], u[j*p+i] = dot, dot
		}
		if !(u[i*p+i] <= math.MaxFloat64) {
			return fmt.Errorf("the values of %s are too large to compute with; rescale them, or the prior", b.labels[i])
		}
	}
	return nil
}

// LogNormal is the log of (|K| / (2π)^p)^(count/2) exp(-tr(K·scatter)/2).
func (b *Base) LogNormal() float64 {
	k := b.Precision
	trace := floats.Dot(k.value.Data(), b.scatter.RawSymmetric().Data)
	logDet := k.logDet()
	if math.IsInf(logDet, -1) {
		return logDet
	}
	return b.count/2*(logDet-float64(k.p)*math.Log(2*math.Pi)) - trace/2
}

// Update is a layer's own update, as a move.
type Update struct {
	Method string
	Apply  func(context.Context, *engine.Rand) error
}

// Step applies the update.
func (u Update) Step(ctx context.Context, rng *engine.Rand) error { return u.Apply(ctx, rng) }

// Info describes an exact move.
func (u Update) Info() engine.MoveInfo { return engine.MoveInfo{Method: u.Method} }

// Save returns the numbers of the parts, one after another.
func Save(parts ...[]float64) []byte {
	state := make([]byte, 0, size(parts))
	for _, part := range parts {
		for _, x := range part {
			state = binary.LittleEndian.AppendUint64(state, math.Float64bits(x))
		}
	}
	return state
}

// Load fills the parts from what [Save] made of parts of the same lengths.
func Load(state []byte, parts ...[]float64) error {
	if len(state) != size(parts) {
		return fmt.Errorf("the saved state has %d bytes where this model has %d; it belongs to another model or other data", len(state), size(parts))
	}
	for _, part := range parts {
		for i := range part {
			part[i], state = math.Float64frombits(binary.LittleEndian.Uint64(state)), state[8:]
		}
	}
	return nil
}

func size(parts [][]float64) (bytes int) {
	for _, part := range parts {
		bytes += 8 * len(part)
	}
	return bytes
}
