package dpmixture

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/engine"
)

// shares is a soft partition: shares[c][i] is the part of row i that is in cluster c.
type shares [][]float64

func newShares(clusters, rows int) shares {
	return slices.Collect(slices.Chunk(make([]float64, clusters*rows), rows))
}

func (s shares) clone() shares {
	return slices.Collect(slices.Chunk(slices.Concat(s...), len(s[0])))
}

func (b *base) weighted(rows [][]float64, weights []float64) *moments {
	s := newMoments(b.p)
	for i, row := range rows {
		if weights[i] > 1e-6 {
			s.add(row, weights[i])
		}
	}
	return s
}

// bisect divides rows between two seeds: by distance, which finds groups with
// different means, or by direction from the centre, which finds different networks.
func bisect(rng *engine.Rand, rows [][]float64, a, b []float64) shares {
	nearer := func(row []float64) bool { return floats.Distance(row, a, 2) < floats.Distance(row, b, 2) }
	if rng.IntN(2) == 0 {
		center := make([]float64, len(a))
		for _, row := range rows {
			floats.AddScaled(center, 1/float64(len(rows)), row)
		}
		along := func(row, seed []float64) float64 {
			dot := 0.0
			for j, x := range center {
				dot += (row[j] - x) * (seed[j] - x)
			}
			return math.Abs(dot)
		}
		lengthA, lengthB := floats.Distance(a, center, 2), floats.Distance(b, center, 2)
		nearer = func(row []float64) bool { return along(row, a)*lengthB > along(row, b)*lengthA }
	}
	s := newShares(2, len(rows))
	for i, row := range rows {
		if nearer(row) {
			s[0][i] = 1
		} else {
			s[1][i] = 1
		}
	}
	return s
}

// improve takes one step of EM, with complete graphs.
func (b *base) improve(ctx context.Context, rows [][]float64, s shares) error {
	laws := make([]normal, len(s))
	for c, weights := range s {
		sums := b.weighted(rows, weights)
		k, err := inverse(b.posteriorScale(sums), b.p)
		if err != nil {
			return err
		}
		floats.Scale(b.df+sums.count, k)
		floats.Scale(1/(b.kappa+sums.count), sums.sum)
		if laws[c], err = newNormal(sums.sum, k); err != nil {
			return err
		}
		laws[c].constant += math.Log(sums.count + 0.5)
	}
	weights := make([]float64, len(s))
	for i, row := range rows {
		for c := range laws {
			weights[c] = laws[c].logProb(row)
		}
		normalize(weights)
		for c, w := range weights {
			s[c][i] = w
		}
	}
	return ctx.Err()
}

// logEvidence approximates log I_G(δ+n, D+S) / I_G(δ, D), averaged over graphs. Each
// variable is regressed on later ones, chosen greedily. Each regression has a closed
// form, and their product is exact where the graph is decomposable in that order.
func (b *base) logEvidence(s *moments) float64 {
	p, prior, scale := b.p, b.graph.Prior(), b.posteriorScale(s)
	sum := 0.0
	for i := range p {
		// Both matrices are kept conditional on the parents chosen so far.
		after, before, df := slices.Clone(scale), slices.Clone(b.scale), b.df
		sum += logScalar(df+s.count, after[i*p+i]) - logScalar(df, before[i*p+i])
		var left []int
		for j := i + 1; j < p; j++ {
			if prior.At(i, j) > 0 {
				left = append(left, j)
			}
		}
		for ; len(left) > 0; df++ {
			gains, constant := make([]float64, len(left)), logRatio(df+s.count)-logRatio(df)
			for at, j := range left {
				x := min(prior.At(i, j), 1-1e-9)
				gains[at] = math.Log(x/(1-x)) + constant + logParent(after, p, i, j, df+s.count) - logParent(before, p, i, j, df)
			}
			best := floats.MaxIdx(gains)
			if !(gains[best] > 0) {
				for _, gain := range gains {
					sum += math.Log1p(math.Exp(gain))
				}
				break
			}
			sum += gains[best] + math.Log1p(math.Exp(-gains[best]))
			condition(after, p, i, left[best])
			condition(before, p, i, left[best])
			left = slices.Delete(left, best, best+1)
		}
		for j := i + 1; j < p; j++ {
			sum += math.Log1p(-min(prior.At(i, j), 1-1e-9))
		}
	}
	return sum
}

// logScalar is log I(δ, d) for one variable.
func logScalar(df, d float64) float64 { return logGamma(df/2) + df/2*math.Log(2/d) }

// logParent is what the scale a adds to logRatio when j becomes a parent of i.
func logParent(a []float64, p, i, j int, df float64) float64 {
	both := a[i*p+i] * a[j*p+j]
	return -math.Log(both)/2 - (df+1)/2*math.Log1p(-a[i*p+j]*a[i*p+j]/both)
}

// condition takes variable j out of the block of a that starts at first.
func condition(a []float64, p, first, j int) {
	for r := first; r < p; r++ {
		if r != j {
			floats.AddScaled(a[r*p+first:(r+1)*p], -a[r*p+j]/a[j*p+j], a[j*p+first:(j+1)*p])
		}
	}
}
