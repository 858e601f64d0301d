package main

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// slowEdges is the number of edges that count as the slowest.
const slowEdges = 20

// slowest returns the places of the estimates with the largest mean square of reported errors.
func (ts trials) slowest() []int {
	squares := make([]float64, len(ts[0].errors))
	for _, t := range ts {
		for i, e := range t.errors {
			squares[i] += e * e
		}
	}
	order := make([]int, len(squares))
	floats.Argsort(squares, order)
	return order[max(len(order)-slowEdges, 0):]
}

// at keeps the estimates in the given places.
func (ts trials) at(places []int) trials {
	kept := make(trials, len(ts))
	for r, t := range ts {
		kept[r].seconds = t.seconds
		for _, i := range places {
			kept[r].estimates, kept[r].errors = append(kept[r].estimates, t.estimates[i]), append(kept[r].errors, t.errors[i])
		}
	}
	return kept
}

// slowVariances returns the variance of the slowest estimates between runs, and the one that was reported.
//
// Among thousands of edges, those with the largest variance of either kind are partly the unlucky ones,
// so a variance that both picks the edges and is reported comes out too high. Each run is therefore
// judged on the edges that the other runs pick. For fixed edges, the mean over runs of
// (n-1)/n · (x - mean of the others)² is the usual sample variance.
func (ts trials) slowVariances() (between, reported float64) {
	n := float64(len(ts))
	for r := range ts {
		slow := ts.at(ts.without(r).slowest())
		own := slow[r]
		between += (n - 1) / n * meanSquare(own.estimates, slow.without(r).mean())
		reported += floats.Dot(own.errors, own.errors) / float64(len(own.errors))
	}
	return between / n, reported / n
}

// slowCost is CPU seconds × the variance of the slowest estimates between runs.
func (ts trials) slowCost() float64 {
	between, _ := ts.slowVariances()
	return ts.seconds() * between
}

// understatement is the true error of the slowest estimates over the reported one. It is 1 for an honest sampler.
func (ts trials) understatement() float64 {
	between, reported := ts.slowVariances()
	return math.Sqrt(between / reported)
}

// widestScatter is the largest standard deviation of any estimate between runs. Being a maximum it is too
// high, but it shows an edge that sticks in every run, and so reports no error and is never picked as slow.
func (ts trials) widestScatter() float64 {
	mean := ts.mean()
	squares := make([]float64, len(mean))
	for _, t := range ts {
		for i, x := range t.estimates {
			squares[i] += (x - mean[i]) * (x - mean[i])
		}
	}
	return math.Sqrt(floats.Max(squares) / float64(len(ts)-1))
}
