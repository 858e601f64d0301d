// Command shadow is a plain second implementation of the node-wise move, for tests to compare with.
// It imports only the standard library. See ../README.md.
package main

import (
	"encoding/csv"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
)

func main() {
	data := flag.String("data", "models/data/gene_expression.csv", "a table of numbers with a header")
	p := flag.Int("columns", 100, "how many of its first columns to use")
	prior := flag.Float64("prior", 0.2, "the prior probability of an edge")
	warmup := flag.Int("warmup", 300, "sweeps to discard")
	batches := flag.Int("batches", 30, "batches of kept sweeps, whose means give the Monte Carlo error")
	length := flag.Int("length", 200, "sweeps in a batch")
	closedForm := flag.Bool("closed-form", false, "take ρ from the number of common neighbours alone")
	noData := flag.Bool("no-data", false, "sample the prior, as a check")
	flag.Parse()

	start := func() wishart {
		return wishart{df: delta, scale: build(*p, *p, identity), k: build(*p, *p, identity)}
	}
	c := chain{
		neighbors: make([][]int, *p), posterior: start(), shadow: start(),
		priorOdds: *prior / (1 - *prior), closedForm: *closedForm, rng: rand.New(rand.NewPCG(1, 1)),
	}
	if !*noData {
		x := readColumns(*data)
		for _, column := range x {
			rankNormal(column)
		}
		c.posterior.df += len(x[0]) - 1 // the mean is integrated out
		c.posterior.scale = build(*p, *p, func(i, j int) float64 { return identity(i, j) + dot(x[i], x[j]) })
	}
	for range *warmup {
		c.sweep()
	}
	means := make([]float64, *batches)
	for b := range means {
		for range *length {
			means[b] += c.sweep() / float64(*length)
		}
	}
	mean, sd := moments(means)
	fmt.Printf("edges,mcse\n%.2f,%.2f\n", mean, sd/math.Sqrt(float64(*batches)))
}

// readColumns returns a table with one slice for each column.
func readColumns(path string) matrix {
	file, err := os.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		log.Fatal(err)
	}
	return build(len(rows[0]), len(rows)-1, func(j, i int) float64 {
		x, err := strconv.ParseFloat(rows[i+1][j], 64)
		if err != nil {
			log.Fatal(err)
		}
		return x
	})
}

// rankNormal overwrites x with Φ⁻¹(average rank / (n + 1)), standardised.
func rankNormal(x []float64) {
	scores := make([]float64, len(x))
	for i := range x {
		rank := 0.5
		for _, other := range x {
			if other < x[i] {
				rank++
			} else if other == x[i] {
				rank += 0.5
			}
		}
		scores[i] = math.Sqrt2 * math.Erfinv(2*rank/float64(len(x)+1)-1)
	}
	mean, sd := moments(scores)
	for i, score := range scores {
		x[i] = (score - mean) / sd
	}
}

func moments(x []float64) (mean, sd float64) {
	n, squares := float64(len(x)), 0.0
	for _, v := range x {
		mean += v / n
	}
	for _, v := range x {
		squares += (v - mean) * (v - mean)
	}
	return mean, math.Sqrt(squares / (n - 1))
}
