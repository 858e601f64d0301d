package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// trial reads a run's edges. Without names, it takes the run's variables in alphabetical order.
func (r engineRun) trial(names []string) (trial, error) {
	edges, err := readTable(filepath.Join(r.dir, "edges.csv"))
	if err != nil {
		return trial{}, err
	}
	if names == nil {
		from, errFrom := edges.column("from")
		to, errTo := edges.column("to")
		if err := errors.Join(errFrom, errTo); err != nil {
			return trial{}, err
		}
		names = slices.Compact(slices.Sorted(slices.Values(append(from, to...))))
	}
	probabilities, errProbabilities := pairColumn(edges, "probability", names)
	mcse, errMCSE := pairColumn(edges, "mcse", names)
	return trial{r.seconds, probabilities, mcse}, errors.Join(errProbabilities, errMCSE)
}

// pairColumn returns a column's value for every pair of names, in one order whatever the table's:
// the pair i < j is at j(j-1)/2 + i.
func pairColumn(edges table, column string, names []string) ([]float64, error) {
	from, errFrom := edges.column("from")
	to, errTo := edges.column("to")
	values, errValues := edges.numbers(column)
	if err := errors.Join(errFrom, errTo, errValues); err != nil {
		return nil, err
	}
	place := map[string]int{}
	for i, name := range names {
		place[name] = i
	}
	ordered := slices.Repeat([]float64{math.NaN()}, len(names)*(len(names)-1)/2)
	for row, value := range values {
		i, knownFrom := place[from[row]]
		j, knownTo := place[to[row]]
		if !knownFrom || !knownTo || i == j {
			return nil, fmt.Errorf("%s: %s and %s are not a pair of the data", edges.source, from[row], to[row])
		}
		i, j = min(i, j), max(i, j)
		ordered[j*(j-1)/2+i] = value
	}
	if len(values) != len(ordered) || floats.HasNaN(ordered) {
		return nil, fmt.Errorf("%s does not give one %s for each of %d pairs", edges.source, column, len(ordered))
	}
	return ordered, nil
}
