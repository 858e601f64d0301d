package dpmixture

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// tiny is a mixture whose posterior has a closed form, because every graph on at most
// three variables is decomposable. It shares no arithmetic with the sampler.
type tiny struct {
	rows                         [][]float64
	scale                        *mat.Dense
	mean, df, kappa, edge, alpha float64
	limit                        int
}

func (x tiny) config() Config {
	return Config{
		EdgePrior: engine.Number(x.edge), DF: engine.Number(x.df), Scale: engine.Matrix(x.scale),
		Mean: engine.Number(x.mean), Kappa: x.kappa, Concentration: x.alpha, MaxClusters: x.limit,
	}
}

// logMarginal is the density of some rows on a complete set of variables. Each row
// has a multivariate t law given those before it.
func (x tiny) logMarginal(members []int, variables ...int) (sum float64) {
	d := len(variables)
	center, scale := mat.NewVecDense(d, slices.Repeat([]float64{x.mean}, d)), mat.NewDense(d, d, nil)
	scale.Apply(func(i, j int, _ float64) float64 { return x.scale.At(variables[i], variables[j]) }, scale)
	for n, i := range members {
		kappa, df := x.kappa+float64(n), x.df+float64(n+d-1)
		residual := mat.NewVecDense(d, nil)
		for at, j := range variables {
			residual.SetVec(at, x.rows[i][j]-center.AtVec(at))
		}
		sum += df/2*math.Log(mat.Det(scale)) - mathext.MvLgamma(df/2, d)
		scale.RankOne(scale, kappa/(kappa+1), residual, residual)
		center.AddScaledVec(center, 1/(kappa+1), residual)
		sum -= (df+1)/2*math.Log(mat.Det(scale)) - mathext.MvLgamma((df+1)/2, d)
		sum += float64(d) / 2 * math.Log(kappa/(kappa+1)/math.Pi)
	}
	return sum
}

func (x tiny) pairs() [][2]int {
	p := len(x.rows[0])
	return [][2]int{{0, 1}, {0, 2}, {1, 2}}[:p*(p-1)/2]
}

// evidence returns the density of a cluster's rows, summed over graphs, and the
// posterior probability of each pair.
func (x tiny) evidence(members []int) (total float64, edges []float64) {
	pairs := x.pairs()
	edges = make([]float64, len(pairs))
	for set := range 1 << len(pairs) {
		prior, logDensity := 1.0, 0.0
		for j := range x.rows[0] {
			logDensity += x.logMarginal(members, j)
		}
		for at, pair := range pairs {
			if set>>at&1 == 0 {
				prior *= 1 - x.edge
				continue
			}
			prior *= x.edge
			logDensity += x.logMarginal(members, pair[:]...) - x.logMarginal(members, pair[0]) - x.logMarginal(members, pair[1])
		}
		if set == 0b111 { // the triangle is the one graph that is not a forest
			logDensity = x.logMarginal(members, 0, 1, 2)
		}
		weight := prior * math.Exp(logDensity)
		total += weight
		for at := range pairs {
			edges[at] += weight * float64(set>>at&1)
		}
	}
	for at := range edges {
		edges[at] /= total
	}
	return total, edges
}

// blocks lists the rows of each cluster, in the order of their first rows.
func blocks(labels []int) (all [][]int) {
	for i, label := range labels {
		at := slices.IndexFunc(all, func(block []int) bool { return labels[block[0]] == label })
		if at < 0 {
			at, all = len(all), append(all, nil)
		}
		all[at] = append(all[at], i)
	}
	return all
}

// partitions returns the labels of every partition of n rows.
func partitions(n int) (all [][]int) {
	if n == 1 {
		return [][]int{{0}}
	}
	for _, labels := range partitions(n - 1) {
		for label := range slices.Max(labels) + 2 {
			all = append(all, append(slices.Clone(labels), label))
		}
	}
	return all
}

func partitionEvent(labels []int) string { return fmt.Sprint("partition ", blocks(labels)) }
func edgeEvent(pair [2]int) string       { return fmt.Sprint("edge ", pair, " in the first row's cluster") }

// posterior returns the probability of each event.
func (x tiny) posterior() map[string]float64 {
	events, total := map[string]float64{}, 0.0
	for _, labels := range partitions(len(x.rows)) {
		clusters := blocks(labels)
		weight := indicator(len(clusters) <= x.limit)
		for _, members := range clusters {
			evidence, _ := x.evidence(members)
			weight *= x.alpha * math.Gamma(float64(len(members))) * evidence
		}
		events[partitionEvent(labels)], total = weight, total+weight
		_, edges := x.evidence(clusters[0])
		for at, pair := range x.pairs() {
			events[edgeEvent(pair)] += weight * edges[at]
		}
	}
	for event := range events {
		events[event] /= total
	}
	return events
}

type kernel func(*mixture, context.Context, *engine.Rand) error

// check runs one kernel from many seeds, whose spread gives the error. No other move
// changes the partition. A large cluster would hardly change its graph, so now and then
// the clusters are updated, seldom enough to leave a fault in new ones in sight.
func (x tiny) check(t *testing.T, step kernel, steps int) {
	t.Parallel()
	const chains, burnIn = 30, 50
	data := mat.NewDense(len(x.rows), len(x.rows[0]), slices.Concat(x.rows...))
	model, want := compile(t, x.config(), data, 0, 1), x.posterior()
	shares := map[string][]float64{}
	for event := range want {
		shares[event] = make([]float64, chains)
	}
	for seed := range chains {
		_, m := start(t, model)
		rng := engine.NewRand([2]uint64{uint64(seed), 1})
		modeltest.Must(t, m.Init(t.Context(), rng))
		for i := range burnIn + steps {
			modeltest.Must(t, step(m, t.Context(), rng))
			if i%10 == 0 {
				modeltest.Must(t, m.updateClusters(t.Context(), rng, 1))
			}
			share := indicator(i >= burnIn) / float64(steps)
			shares[partitionEvent(m.labels)][seed] += share
			for _, pair := range x.pairs() {
				shares[edgeEvent(pair)][seed] += share * indicator(m.clusters[m.labels[0]].graph.Has(pair[0], pair[1]))
			}
		}
	}
	for _, event := range slices.Sorted(maps.Keys(want)) {
		mean, sd := stat.MeanStdDev(shares[event], nil)
		// A t law with 29 degrees of freedom passes 4.5 once in 10,000 times.
		if mcse := sd / math.Sqrt(chains); near.Off(mean, want[event], 4.5*mcse) || mcse > 0.015 {
			t.Errorf("%s: probability %.4f ± %.4f, want %.4f", event, mean, mcse, want[event])
		}
	}
}

func TestPartitionsAgainstEnumeration(t *testing.T) {
	modeltest.Long(t)
	three := tiny{
		rows:  [][]float64{{1.2, 1.1, -0.3}, {0.7, 0.9, 0.4}, {-0.5, -0.2, 0.9}, {0.1, -0.6, 0.2}},
		scale: mat.NewDense(3, 3, []float64{2, 0.8, -0.5, 0.8, 1.5, 0.3, -0.5, 0.3, 1}),
		mean:  0.2, df: 3, kappa: 0.5, edge: 0.6, alpha: 1.5, limit: 4,
	}
	two := tiny{
		rows:  [][]float64{{1.5, 1.3}, {0.4, 0.8}, {-0.9, -0.7}, {0.3, -0.6}},
		scale: mat.NewDense(2, 2, []float64{3, 0, 0, 2}),
		mean:  -0.1, df: 5, kappa: 2, edge: 0.3, alpha: 0.8, limit: 3,
	}
	for _, x := range []tiny{two, three} {
		name := fmt.Sprintf("%d variables, at most %d clusters", len(x.rows[0]), x.limit)
		t.Run("assignment/"+name, func(t *testing.T) { x.check(t, (*mixture).assign, 1000) })
		t.Run("split-merge/"+name, func(t *testing.T) { x.check(t, (*mixture).splitOrMerge, 400) })
	}
}
