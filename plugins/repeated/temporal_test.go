package repeated

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// Given K, vec B has the precision K ⊗ C_xx + diag(1/slab) on each of its 512 patterns of zeros.
func TestArrowsMatchEnumeration(t *testing.T) {
	const p, prior = 3, 0.3
	rng, k, variances := engine.NewRand([2]uint64{3, 4}), layertest.Path(p, 0.6), []float64{1, 2, 0.5}
	var c, linear mat.Dense
	pairs := layertest.Normal(25, layertest.Path(2*p, 0.8), rng)
	c.Mul(pairs.T(), pairs)
	linear.Mul(mat.NewDense(p, p, k), c.Slice(p, 2*p, 0, p))
	total, chances, sizes := 0.0, make([]float64, p*p), make([]float64, p*p)
	for pattern := range 1 << (p * p) {
		a, h, weight := mat.NewSymDense(p*p, nil), mat.NewVecDense(p*p, nil), 1.0
		for u := range p * p {
			if pattern>>u&1 == 0 {
				a.SetSym(u, u, 1)
				continue
			}
			for v := u; v < p*p; v++ {
				a.SetSym(u, v, float64(pattern>>v&1)*k[u/p*p+v/p]*c.At(u%p, v%p))
			}
			slab := variances[u/p] / variances[u%p] / 4
			a.SetSym(u, u, a.At(u, u)+1/slab)
			h.SetVec(u, linear.At(u/p, u%p))
			weight *= prior / (1 - prior) / math.Sqrt(slab)
		}
		var mean mat.VecDense
		modeltest.Must(t, mean.SolveVec(a, h))
		weight *= math.Exp(mat.Dot(h, &mean)/2) / math.Sqrt(mat.Det(a))
		total += weight
		floats.AddScaled(sizes, weight, mean.RawVector().Data)
		for u := range chances {
			chances[u] += weight * float64(pattern>>u&1)
		}
	}
	b := newTemporal(variances, prior)
	var drawn [2][p * p][]float64
	for range 20_000 {
		if !b.update(rng, k, c.RawMatrix().Data) {
			t.Fatal("the update failed")
		}
		for u := range chances {
			drawn[0][u], drawn[1][u] = append(drawn[0][u], b.chances[u]), append(drawn[1][u], b.b[u])
		}
	}
	for u := range chances {
		modeltest.Mean(t, fmt.Sprint("chance ", u), drawn[0][u][100:], chances[u]/total)
		modeltest.Mean(t, fmt.Sprint("size ", u), drawn[1][u][100:], sizes[u]/total)
	}
}
