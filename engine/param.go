package engine

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"
)

// Param is the value of a spec key that takes several forms, such as a scale
// that is a number, a matrix or the name of a file. The zero Param means that the
// key was left out.
type Param struct {
	// value is nil, bool, int64, float64, string, []Param, map[string]Param or *mat.Dense.
	value any
}

// Number returns a number as a Param.
func Number(x float64) Param { return Param{x} }

// Text returns a name, a file name or an expression as a Param.
func Text(s string) Param { return Param{s} }

// List returns a list as a Param.
func List(items ...Param) Param { return Param{slices.Clone(items)} }

// Matrix returns a copy of a matrix as a Param.
func Matrix(m mat.Matrix) Param {
	if m == nil {
		return Param{}
	}
	if rows, cols := m.Dims(); rows == 0 || cols == 0 {
		return List()
	}
	return Param{mat.DenseCopyOf(m)}
}

// IsZero reports whether the key was left out.
func (p Param) IsZero() bool { return p.value == nil }

// Number returns the number that p holds, if it holds one.
func (p Param) Number() (float64, bool) {
	if n, ok := p.value.(int64); ok {
		return float64(n), true
	}
	x, ok := p.value.(float64)
	return x, ok
}

// Text returns the text that p holds, if it holds text.
func (p Param) Text() (string, bool) {
	s, ok := p.value.(string)
	return s, ok
}

// List returns the items that p holds, if it holds a list. A matrix is a list of rows.
func (p Param) List() ([]Param, bool) {
	m, ok := p.value.(*mat.Dense)
	if !ok {
		items, ok := p.value.([]Param)
		return items, ok
	}
	rows := make([]Param, m.RawMatrix().Rows)
	for i := range rows {
		var row []Param
		for _, x := range m.RawRowView(i) {
			row = append(row, Number(x))
		}
		rows[i] = Param{row}
	}
	return rows, true
}

// Matrix returns the matrix that p holds, if it holds one or a list of equally
// long lists of numbers. Do not change the result.
func (p Param) Matrix() (*mat.Dense, bool) {
	if m, ok := p.value.(*mat.Dense); ok {
		return m, true
	}
	rows, _ := p.List()
	var data []float64
	for i, item := range rows {
		row, _ := item.List()
		if len(row) == 0 || len(data) != i*len(row) {
			return nil, false
		}
		for _, cell := range row {
			x, ok := cell.Number()
			if !ok {
				return nil, false
			}
			data = append(data, x)
		}
	}
	if len(data) == 0 {
		return nil, false
	}
	return mat.NewDense(len(rows), len(data)/len(rows), data), true
}

// String describes p briefly, for messages.
func (p Param) String() string {
	switch v := p.value.(type) {
	case nil:
		return "nothing"
	case string:
		return strconv.Quote(clip(v, 400))
	case []Param:
		return fmt.Sprintf("a list of %d", len(v))
	case map[string]Param:
		return "a table"
	case *mat.Dense:
		rows, cols := v.Dims()
		return fmt.Sprintf("a %d × %d matrix", rows, cols)
	}
	return fmt.Sprint(p.value)
}

// MarshalJSON writes p as the matching JSON value. JSON has no infinity, so
// numbers that are not finite become text.
func (p Param) MarshalJSON() ([]byte, error) {
	if items, ok := p.List(); ok {
		return json.Marshal(append([]Param{}, items...))
	}
	if x, ok := p.value.(float64); ok && (math.IsInf(x, 0) || math.IsNaN(x)) {
		return json.Marshal(fmt.Sprint(x))
	}
	return json.Marshal(p.value)
}

// UnmarshalJSON is the reverse of MarshalJSON.
func (p *Param) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var v any
	if err := decoder.Decode(&v); err != nil {
		return err
	}
	*p = paramOf(v)
	return nil
}

// paramOf converts what the TOML and JSON decoders return.
func paramOf(v any) Param {
	switch v := v.(type) {
	case nil, bool, int64, float64:
		return Param{v}
	case string:
		if v == "+Inf" || v == "-Inf" {
			return paramOf(json.Number(v))
		}
		return Param{v}
	case json.Number:
		if n, err := v.Int64(); err == nil {
			return Param{n}
		}
		x, _ := v.Float64() // one that is out of range becomes infinite
		return Param{x}
	case time.Time:
		return Text(momentText(v))
	case []any:
		return listOf(v)
	case []map[string]any:
		return listOf(v)
	case map[string]any:
		keys := make(map[string]Param, len(v))
		for key, item := range v {
			keys[key] = paramOf(item)
		}
		return Param{keys}
	}
	return Text(fmt.Sprint(v))
}

// momentText writes a TOML date or time as it was typed. The decoder marks the kinds that have no offset by the name of the zone.
func momentText(t time.Time) string {
	switch t.Location().String() {
	case "date-local":
		return t.Format(time.DateOnly)
	case "time-local":
		return t.Format("15:04:05.999999999")
	case "datetime-local":
		return t.Format("2006-01-02T15:04:05.999999999")
	}
	return t.Format(time.RFC3339Nano)
}

func listOf[T any](items []T) Param {
	list := make([]Param, len(items))
	for i, item := range items {
		list[i] = paramOf(item)
	}
	return Param{list}
}

// texts calls visit for all text in p.
func (p Param) texts(visit func(string)) {
	switch v := p.value.(type) {
	case string:
		visit(v)
	case []Param:
		for _, item := range v {
			item.texts(visit)
		}
	}
}
