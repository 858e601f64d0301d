package series

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
)

// Column holds the cells of the subject, the day or the time. Each distinct one is kept once.
type Column struct {
	Name  string
	cells []cell
	codes []int32 // for each row, an index into cells
	known map[string]int32
}

type cell struct {
	text  string
	value float64 // NaN unless it is a number
	kept  bool    // some kept row has it
	first int     // the first such row
}

// Add takes the cell of the next row. The value is NaN unless the cell is a number.
func (c *Column) Add(text []byte, value float64, kept bool) {
	code, ok := c.known[string(text)]
	if !ok {
		if c.known == nil {
			c.known = map[string]int32{}
		}
		code = int32(len(c.cells))
		c.cells = append(c.cells, cell{text: string(text), value: value})
		c.known[c.cells[code].text] = code
	}
	if at := &c.cells[code]; kept && !at.kept {
		at.kept, at.first = true, len(c.codes)
	}
	c.codes = append(c.codes, code)
}

func (c *Column) text(row int) string { return c.cells[c.codes[row]].text }

// spread gives each row the value of its cell.
func (c *Column) spread(ofCell []float64) []float64 {
	ofRow := make([]float64, len(c.codes))
	for i, code := range c.codes {
		ofRow[i] = ofCell[code]
	}
	return ofRow
}

// Merged lists the spellings that count as one label, such as "1.1" and "1.10".
func (c *Column) Merged() []string {
	var merged []string
	first := map[float64]cell{}
	for _, at := range c.cells {
		if other, ok := first[at.value]; ok && at.kept && compareLabels(at, other) == 0 {
			merged = append(merged, fmt.Sprintf("%q and %q", other.text, at.text))
		} else if at.kept && !math.IsNaN(at.value) {
			first[at.value] = at
		}
	}
	return merged
}

// compareLabels puts numbers first, in rising order, and then text. So 1 and 1.0 are one
// label, but not codes that differ in digits that a float64 lacks.
func compareLabels(a, b cell) int {
	switch x, y := math.IsNaN(a.value), math.IsNaN(b.value); {
	case x && y:
		return cmp.Compare(a.text, b.text)
	case x || y:
		return -cmp.Compare(a.value, b.value) // which puts NaN first
	case a.value != b.value || math.Abs(a.value) < 1<<53:
		return cmp.Compare(a.value, b.value)
	}
	x, okX := new(big.Rat).SetString(a.text)
	y, okY := new(big.Rat).SetString(b.text)
	if okX && okY {
		return x.Cmp(y)
	}
	return cmp.Compare(a.text, b.text)
}

// rank numbers the labels of the kept rows in their order. Any other has the rank -1.
func (c *Column) rank(rows int) (ofRow []int, names []string) {
	ofRow = make([]int, rows)
	if c == nil {
		return ofRow, []string{""}
	}
	var labels []cell
	for _, at := range c.cells {
		if at.kept {
			labels = append(labels, at)
		}
	}
	slices.SortFunc(labels, func(a, b cell) int {
		return cmp.Or(compareLabels(a, b), cmp.Compare(len(a.text), len(b.text)), cmp.Compare(a.text, b.text))
	})
	labels = slices.CompactFunc(labels, func(a, b cell) bool { return compareLabels(a, b) == 0 })
	ofCell := make([]int, len(c.cells))
	for k, at := range c.cells {
		var found bool
		if ofCell[k], found = slices.BinarySearchFunc(labels, at, compareLabels); !found {
			ofCell[k] = -1
		}
	}
	for i, code := range c.codes {
		ofRow[i] = ofCell[code]
	}
	for _, label := range labels {
		names = append(names, label.text)
	}
	return ofRow, names
}
