package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

//go:embed rgwish.R
var rgwishScript string

// directSampler times draws from W_G(3, I) on a random graph of 100 nodes and density 0.05. Accuracy is
// the median, over draws, of the largest partial correlation left off the graph when the iteration stops.
func directSampler(ctx context.Context, w *workbench) error {
	const p, target = 100, 5
	rng, g := rand.New(rand.NewPCG(1, 1)), bitgraph.New(p)
	identity, adjacency := mat.NewSymDense(p, nil), []byte{}
	for i := range p {
		identity.SetSym(i, i, 1)
		for j := range i {
			g.Set(i, j, rng.Float64() < 0.05)
		}
	}
	for i := range p * p {
		cell := "0 "
		if g.Has(i/p, i%p) {
			cell = "1 "
		}
		if adjacency = append(adjacency, cell...); i%p == p-1 {
			adjacency = append(adjacency, '\n')
		}
	}
	draws, peerSeconds, peerResidual := w.length(200), math.NaN(), 1e-7
	if w.wantPeer() {
		file := filepath.Join(w.temp, "adjacency.txt")
		if err := os.WriteFile(file, adjacency, 0o600); err != nil {
			return err
		}
		out, err := w.runR(ctx, rgwishScript, file, strconv.Itoa(draws))
		if err != nil {
			return err
		}
		seconds, errSeconds := out.numbers("seconds")
		residual, errResidual := out.numbers("residual")
		if err := errors.Join(errSeconds, errResidual); err != nil {
			return err
		}
		peerSeconds, peerResidual = seconds[0]/float64(draws), residual[0]
		fmt.Fprintf(w.out, "  BDgraph   %.2f ms a draw, residual %.1e\n", 1000*peerSeconds, peerResidual)
	}
	if !w.wantOurs() {
		return nil
	}

	d, err := gwishart.New((*graph.Graph)(g), 3, identity, rng)
	if err != nil {
		return err
	}
	residual := math.Inf(1)
	for tolerance := 1e-6; residual >= peerResidual && tolerance > 1e-14; tolerance /= 10 {
		d.Limits.Tolerance = tolerance
		if residual, err = directResidual(ctx, g, identity, tolerance, rng); err != nil {
			return err
		}
	}
	var k mat.SymDense
	start := time.Now()
	for range draws {
		if _, err := d.RandSymTo(ctx, &k, gwishart.Direct); err != nil {
			return err
		}
	}
	seconds := time.Since(start).Seconds() / float64(draws)
	fmt.Fprintf(w.out, "  Wishbone  %.2f ms a draw, residual %.1e, at tolerance %g\n", 1000*seconds, residual, d.Limits.Tolerance)
	if w.wantPeer() {
		fmt.Fprintf(w.out, "  BDgraph's time ÷ ours: %.1f; target %d %s\n", peerSeconds/seconds, target, verdict(peerSeconds/seconds >= target))
	}
	return nil
}

// directResidual repeats the sampler's steps up to the last, which sets the residual to zero.
func directResidual(ctx context.Context, g *bitgraph.Graph, scale *mat.SymDense, tolerance float64, rng *rand.Rand) (float64, error) {
	p := g.Order()
	full, err := gwishart.New((*graph.Graph)(bitgraph.Complete(p)), 3, scale, rng)
	if err != nil {
		return 0, err
	}
	residuals := make([]float64, 31)
	for n := range residuals {
		var draw mat.SymDense
		var k mat.Dense
		if _, err := full.RandSymTo(ctx, &draw, gwishart.Exact); err != nil {
			return 0, err
		}
		errInverse := k.Inverse(&draw)
		_, errComplete := wishart.Complete(ctx, g, k.RawMatrix().Data, tolerance, wishart.DefaultStopping().Sweeps)
		if err := errors.Join(errInverse, errComplete, k.Inverse(&k)); err != nil {
			return 0, err
		}
		for i := range p {
			for j := range i {
				if !g.Has(i, j) {
					residuals[n] = max(residuals[n], math.Abs(k.At(i, j))/math.Sqrt(k.At(i, i)*k.At(j, j)))
				}
			}
		}
	}
	slices.Sort(residuals)
	return residuals[len(residuals)/2], nil
}
