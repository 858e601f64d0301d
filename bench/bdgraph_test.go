//go:build integration

package main

import (
	"io"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestIntegrationBDgraphFindsTheStrongEdges(t *testing.T) {
	w, err := newWorkbench(t.Context(), options{runs: 2, only: "peer", scale: 0.02}, io.Discard, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = w.close() }()
	n := bfi25()
	data, err := readTable(w.dataFile(n.file))
	if err != nil {
		t.Fatal(err)
	}
	names := data.header[:n.variables]
	peer, err := n.measureBDgraph(t.Context(), w, names)
	if err != nil {
		t.Fatal(err)
	}
	// N1 and N2, on anger and irritation, correlate at 0.7 over more than 2,000 people.
	i, j := slices.Index(names, "N1"), slices.Index(names, "N2")
	mean := peer.mean()
	if strong, edges := mean[j*(j-1)/2+i], floats.Sum(mean); strong < 0.9 || edges > 0.6*float64(len(mean)) {
		t.Errorf("N1-N2 has probability %v among %v expected edges", strong, edges)
	}
	if !(peer.cost() > 0) {
		t.Errorf("cost = %v: the runs are identical or took no time", peer.cost())
	}
}
