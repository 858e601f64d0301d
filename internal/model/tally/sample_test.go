package tally

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmat"

	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/diag"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// randomDraw depends only on its arguments.
func randomDraw(index, p int, density float64) Draw {
	rng := rand.New(rand.NewPCG(1, uint64(index)))
	d := Draw{Index: index, Diagonal: make([]float32, p)}
	for i := range int32(p) {
		d.Diagonal[i] = rng.Float32()
		for j := i + 1; j < int32(p); j++ {
			if rng.Float64() < density {
				d.Links = append(d.Links, Link{i, j, rng.Float32() - 0.5})
			}
		}
	}
	return d
}

func fill(s *Sample, from, to int, density float64) {
	for index := from; index < to; index++ {
		if s.Due(index) {
			s.Add(randomDraw(index, s.p, density))
		}
	}
}

func savedSample(s *Sample) []byte {
	var w wire.Writer
	s.Save(&w)
	return w.Result()
}

func TestASampleStaysEvenAndBoundedAndResumes(t *testing.T) {
	for _, p := range []int{6, 120} { // one meets the limit in draws, the other that in bytes
		const draws, density = 20000, 0.5
		whole, resumed := NewSample(p), NewSample(p)
		fill(whole, 0, 777, density)
		r := wire.NewReader(savedSample(whole))
		if resumed.Load(r); r.Close() != nil {
			t.Fatal("the sample does not load")
		}
		fill(whole, 777, draws, density)
		fill(resumed, 777, draws, density)
		if state := savedSample(whole); !bytes.Equal(state, savedSample(resumed)) || len(state) > whole.Size() {
			t.Errorf("%d variables: a resumed sample differs, or its Size is too small", p)
		}
		if whole.Len() > SampleDraws || cap(whole.packed) > SampleBytes || whole.Len() < SampleDraws/2 && len(whole.packed) < SampleBytes*49/100 {
			t.Errorf("%d variables: %d draws in %d bytes", p, whole.Len(), cap(whole.packed))
		}
		if want := (draws-1)/whole.stride + 1; whole.Len() != want {
			t.Errorf("%d variables: %d draws, want %d", p, whole.Len(), want)
		}
		for k, d := range whole.Draws() {
			if want := randomDraw(k*whole.stride, p, density); d.Index != want.Index || !slices.Equal(d.Links, want.Links) || !slices.Equal(d.Diagonal, want.Diagonal) || d.Predictability != nil {
				t.Fatalf("%d variables: draw %d is not what was added", p, k)
			}
		}
	}
}

func TestADamagedSampleIsRefusedOrSound(t *testing.T) {
	s := NewSample(5)
	fill(s, 0, 6, 0.6)
	state := savedSample(s)
	for at := range state {
		for _, flip := range []byte{1, 8, 0x80, 0xff} {
			damaged := bytes.Clone(state)
			damaged[at] ^= flip
			s.Load(wire.NewReader(damaged))
			for d := range s.All() {
				if slices.ContainsFunc(d.Links, func(l Link) bool { return l.From < 0 || l.From >= l.To || l.To >= 5 }) {
					t.Fatalf("damage at byte %d gave the links %v", at, d.Links)
				}
			}
		}
	}
}

func TestQuantilesAreThoseOfSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for count := 1; count < 130; count++ {
		for present := range count + 1 {
			x, sorted := make([]float32, present), make([]float64, count)
			for i := range x {
				x[i] = float32((rng.IntN(40) + 1) * []int{1, -1, 2*rng.IntN(2) - 1}[count%3])
				sorted[i] = float64(x[i])
			}
			slices.Sort(sorted)
			if q5, q95 := Quantiles(x, count); near.Off(q5, diag.Quantile(sorted, 0.05), 1e-9) || near.Off(q95, diag.Quantile(sorted, 0.95), 1e-9) {
				t.Fatalf("%v has the quantiles %g and %g", sorted, q5, q95)
			}
		}
	}
}

// addDraw takes the graph from the zeros of k.
func addDraw(t *testing.T, n *Network, k *mat.SymDense) {
	t.Helper()
	var factor mat.Cholesky
	var covariance mat.SymDense
	if !factor.Factorize(k) || factor.InverseTo(&covariance) != nil {
		t.Fatal("the draw is singular")
	}
	g, edges := bitgraph.New(n.p), make([]float64, n.p*n.p)
	for i := range n.p {
		for j := range i {
			if k.At(i, j) != 0 {
				g.Set(i, j, true)
				edges[i*n.p+j], edges[j*n.p+i] = 1, 1
			}
		}
	}
	if err := n.AddPrecision(g, mat.DenseCopyOf(k).RawMatrix().Data, &covariance); err != nil {
		t.Fatal(err)
	}
	n.AddEdges(edges)
}

func evenPrior(int, int) float64 { return 0.5 }

func TestThePoolAgreesWithTheDrawsThatItWasGiven(t *testing.T) {
	const p, draws = 4, 300
	wishart, _ := distmat.NewWishart(mat.NewDiagDense(p, []float64{1, 2, 3, 4}), 200, rand.NewPCG(1, 2))
	var pool Pool
	var all []*mat.SymDense
	pool.Add(New(p, true)) // a chain without a draw keeps its place
	for range 2 {
		chain := New(p, true)
		for index := range draws {
			k := mat.NewSymDense(p, nil)
			if wishart.RandSymTo(k); index%3 > 0 {
				k.SetSym(0, 2, 0)
			}
			k.SetSym(1, 3, 0)
			addDraw(t, chain, k)
			all = append(all, k)
		}
		pool.Add(chain)
	}
	partial := func(k *mat.SymDense, i, j int) float64 { return -k.At(i, j) / math.Sqrt(k.At(i, i)*k.At(j, j)) }
	over := func(f func(*mat.SymDense) float64) (x []float64) {
		for _, k := range all {
			x = append(x, f(k))
		}
		return slices.Sorted(slices.Values(x))
	}
	network := pool.Network(evenPrior)
	for _, e := range network.Edges {
		x := over(func(k *mat.SymDense) float64 { return partial(k, e.From, e.To) })
		if near.Off(e.PartialCorrelationQ5, diag.Quantile(x, 0.05), 1e-7) || near.Off(e.PartialCorrelationQ95, diag.Quantile(x, 0.95), 1e-7) {
			t.Errorf("%+v, want %g to %g", e, diag.Quantile(x, 0.05), diag.Quantile(x, 0.95))
		}
	}
	for measure, f := range map[Measure]func(*mat.SymDense) float64{
		Degree:            func(k *mat.SymDense) float64 { return 2 + math.Ceil(math.Abs(partial(k, 2, 0))) },
		ExpectedInfluence: func(k *mat.SymDense) float64 { return partial(k, 2, 0) + partial(k, 2, 1) + partial(k, 2, 3) },
		Strength: func(k *mat.SymDense) float64 {
			return math.Abs(partial(k, 2, 0)) + math.Abs(partial(k, 2, 1)) + math.Abs(partial(k, 2, 3))
		},
		Predictability: func(k *mat.SymDense) float64 {
			var inverse mat.Dense
			_ = inverse.Inverse(k) // addDraw has shown that it exists
			return 1 - 1/(k.At(2, 2)*inverse.At(2, 2))
		},
	} {
		x := over(f)
		wantMean, wantSD := stat.PopMeanStdDev(x, nil)
		if mean, sd := pool.Moments(measure, 2); near.Off(mean, wantMean, 1e-9) || near.Off(sd, wantSD, 1e-9) {
			t.Errorf("measure %d is %g ± %g, want %g ± %g", measure, mean, sd, wantMean, wantSD)
		}
		if s := network.Strength[2]; measure == Strength && (near.Off(s.Mean, wantMean, 1e-9) || near.Off(s.Q95, diag.Quantile(x, 0.95), 1e-7)) {
			t.Errorf("the strength is %+v", s)
		}
	}
	var places, want [][2]int
	for d := range network.Sample.Draws() {
		places = append(places, [2]int{d.Chain, d.Draw})
	}
	for at := range all {
		want = append(want, [2]int{2 + at/draws, 1 + at%draws})
	}
	if !reflect.DeepEqual(places, want) || network.Sample.Caveat() != "" {
		t.Errorf("the sample has the draws %v, and the caveat %q", places, network.Sample.Caveat())
	}
}

func TestTooFewDrawsGiveNoInterval(t *testing.T) {
	const p = 200
	chain := New(p, true)
	addDraw(t, chain, mat.NewSymDense(p, mat.DenseCopyOf(mat.NewDiagDense(p, slices.Repeat([]float64{1}, p))).RawMatrix().Data))
	fill(chain.sample, 1, 100, 1)
	var pool Pool
	pool.Add(chain)
	if n := pool.Network(evenPrior); !math.IsNaN(n.Edges[0].PartialCorrelationQ5) || !strings.Contains(n.Sample.Caveat(), "no intervals") {
		t.Errorf("%d draws gave %+v, and the caveat %q", pool.Sampled(), n.Edges[0], n.Sample.Caveat())
	}
}
