package repeated

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// law returns the mean and the precision matrix of a row, straight from the model.
func law(n *node, i int) (mean []float64, k *engine.Value) {
	d := n.data
	mean = slices.Clone(n.mean(i))
	if d.previous[i] == none {
		return mean, n.lambda
	}
	x := floats.SubTo(make([]float64, d.p), d.row(d.previous[i]), n.mean(i))
	for j := range mean {
		mean[j] += floats.Dot(n.temporal.row(j), x)
	}
	return mean, n.k
}

// simulate replaces the data by a draw given all else.
func simulate(t *testing.T, n *node, rng *engine.Rand) {
	for _, i := range n.data.rows {
		mean, k := law(n, i)
		modeltest.Must(t, precision.NewFactor(k).Complete(rng, n.data.row(i), nil))
		floats.Add(n.data.row(i), mean)
	}
	n.sum()
}

// statistics collects figures that have a mean of zero under the prior.
type statistics map[string][]float64

func (s statistics) add(name string, x float64) { s[name] = append(s[name], x) }

func (s statistics) chiSquare(name string, x, df float64) {
	z := (x - df) / math.Sqrt(2*df)
	s.add(name, z)
	s.add(name+", squared", z*z-1)
}

// network uses that tr K is χ² with pδ + 2|E| degrees of freedom.
func (s statistics) network(name string, k []float64, p int) {
	var edges, trace float64
	for at, x := range k {
		if at/p == at%p {
			trace += x
		} else if x != 0 {
			edges += 0.5
		}
	}
	s.add("edges of "+name, edges-0.3*float64(p*(p-1)/2))
	s.chiSquare("trace of "+name, trace, 6*float64(p)+2*edges)
}

func (s statistics) rows(n *node) {
	p := n.data.p
	var sums [2][]float64
	var counts [2]float64
	for _, i := range n.data.rows {
		mean, k := law(n, i)
		residual := floats.SubTo(mean, n.data.row(i), mean)
		s.add(fmt.Sprint("distance of row ", i), precision.Distance(k.Data(), residual)-float64(p))
		kind := min(n.data.previous[i]+1, 1)
		if counts[kind]++; sums[kind] == nil {
			sums[kind] = make([]float64, p)
		}
		floats.Add(sums[kind], residual)
	}
	for kind, k := range []*engine.Value{n.lambda, n.k} {
		if counts[kind] > 0 {
			s.chiSquare(fmt.Sprint("mean residual of kind ", kind), precision.Distance(k.Data(), sums[kind])/counts[kind], float64(p))
		}
	}
}

func (s statistics) temporal(n *node) {
	p, v := n.data.p, n.data.variances
	for at, b := range n.temporal.b {
		s.add(fmt.Sprint("square of B at ", at), b*b*4*v[at%p]/v[at/p]-0.4)
	}
	var traces [2]float64
	n.Trace(traces[:])
	s.add("arrows", traces[0]-0.4*float64(p*p))
	s.add("autoregression", traces[1])
	s.add("chances", floats.Sum(n.temporal.chances)-0.4*float64(p*p))
	s.chiSquare("trace of Λ", float64(p)*floats.Dot(n.spread, n.lambda.Data()), float64(p*(2*p+1)))
}

// The test of Geweke (2004): a chain whose data are redrawn before each step must follow the prior.
// The flat mean drifts, but no statistic sees it.
func TestChainAndSimulatorKeepThePrior(t *testing.T) {
	for _, c := range []struct{ name, keys, rows, move string }{
		{"three networks", bothKeys, ragged, "nodewise"},
		{"no time", subjectKey, ragged, "drj"},
		{"one series", timeKey, series, "nodewise"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.keys != bothKeys {
				modeltest.Long(t)
			}
			text := strings.ReplaceAll(spec("warmup = 0", c.keys), `"gwishart",`, `"gwishart", df = 6,`)
			if c.keys != subjectKey {
				text += "temporal_prior = 0.4\n"
			}
			chain, err := compile(t, text+layertest.Move(c.move), c.rows).NewChain(t.Context(), 1)
			modeltest.Must(t, err)
			n, s, rng := chain.Node("Z").(*node), statistics{}, engine.NewRand([2]uint64{1, 2})
			for round := range 30_000 {
				simulate(t, n, rng)
				if modeltest.Must(t, chain.Step(t.Context())); round < 200 || round%2 == 1 {
					continue
				}
				s.network("K", n.k.Data(), 3)
				if s.rows(n); n.data.timed {
					s.temporal(n)
				}
				if !n.single {
					means := chain.Node("means").(*subjects)
					count, scatter := means.Scatter()
					s.network("K_between", means.k.Data(), 3)
					s.chiSquare("distances of the means", floats.Dot(means.k.Data(), scatter.RawSymmetric().Data), 3*count)
				}
			}
			modeltest.Must(t, chain.Close())
			for _, name := range slices.Sorted(maps.Keys(s)) {
				modeltest.Mean(t, name, s[name], 0)
			}
		})
	}
}
