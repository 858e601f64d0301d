package table

import (
	"fmt"
	"strconv"
)

// show quotes a cell for a message.
func show(cell []byte) string {
	if runes := []rune(string(cell[:min(len(cell), 200)])); len(runes) > 40 {
		return strconv.Quote(string(runes[:40]) + "...")
	}
	return strconv.Quote(string(cell))
}

// row names the row of a cell, with its line if it has one: a row of a matrix or a transposed file has none.
func (at place) row() string {
	if at.line == 0 {
		return fmt.Sprintf("row %d", at.index)
	}
	return fmt.Sprintf("row %d (line %d)", at.index, at.line)
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
