package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// A table is a CSV file with a header and at least one row.
type table struct {
	source string
	header []string
	rows   [][]string
}

func readTable(path string) (table, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return table{}, err
	}
	return parseTable(path, string(text))
}

func parseTable(source, text string) (table, error) {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		return table{}, fmt.Errorf("%s: %w", source, err)
	}
	if len(rows) < 2 {
		return table{}, fmt.Errorf("%s has no rows", source)
	}
	return table{source, rows[0], rows[1:]}, nil
}

func (t table) column(name string) ([]string, error) {
	j := slices.Index(t.header, name)
	if j < 0 {
		return nil, fmt.Errorf("%s has no column %q", t.source, name)
	}
	cells := make([]string, len(t.rows))
	for i, row := range t.rows {
		cells[i] = row[j]
	}
	return cells, nil
}

func (t table) numbers(name string) ([]float64, error) {
	cells, err := t.column(name)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(cells))
	for i, cell := range cells {
		if values[i], err = strconv.ParseFloat(cell, 64); err != nil {
			return nil, fmt.Errorf("%s, line %d, column %s: %w", t.source, i+2, name, err)
		}
	}
	return values, nil
}
