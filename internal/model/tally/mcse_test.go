package tally

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wishbone/wishbone/internal/base/gauge"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// process is a stationary series with mean 1/2: a slow part with the correlations keep^lag, plus white noise.
type process struct {
	name        string
	twoState    bool
	time        float64 // the slow part's integrated autocorrelation time
	slow, white float64 // standard deviations
}

func (s process) start(rng *rand.Rand) func() float64 {
	keep, x := (s.time-1)/(s.time+1), rng.NormFloat64()
	fresh := math.Sqrt(1 - keep*keep)
	return func() float64 {
		if !s.twoState {
			x = keep*x + fresh*rng.NormFloat64()
		} else if x = math.Copysign(1, x); rng.Float64() < (1-keep)/2 {
			x = -x
		}
		return 0.5 + s.slow*x + s.white*(rng.Float64()-0.5)*math.Sqrt(12)
	}
}

// experiment runs chains in which each of the first pairs is an independent copy of a process, and the rest are 0.
type experiment struct {
	chains []*Network
	series [][]func() float64
}

func newExperiment(s process, p, pairs, chains int) *experiment {
	e, rng := &experiment{}, rand.New(rand.NewPCG(1, uint64(chains)))
	for range chains {
		var series []func() float64
		for range pairs {
			series = append(series, s.start(rng))
		}
		e.chains, e.series = append(e.chains, New(p, false)), append(e.series, series)
	}
	return e
}

func (e *experiment) runTo(draws int) (pool *Pool) {
	pool = &Pool{}
	for c, t := range e.chains {
		for t.allocate(); t.Draws() < draws; t.edges.endDraw() {
			for pair, next := range e.series[c] {
				t.edges.sum[pair] += next()
			}
		}
		pool.Add(t)
	}
	return pool
}

// scores gathers true and reported errors.
type scores struct{ n, truth, reported, squares float64 }

func (s *scores) add(pool *Pool, pair int) {
	miss, mcse := pool.mean(pair)-0.5, pool.standardError(pair)
	s.n, s.truth, s.reported, s.squares = s.n+1, s.truth+miss*miss, s.reported+mcse, s.squares+mcse*mcse
}

// ratio is the true error over the mean of the reported ones.
func (s *scores) ratio() float64 { return math.Sqrt(s.truth/s.n) / (s.reported / s.n) }

// noise is the coefficient of variation of the reported errors.
func (s *scores) noise() float64 { return math.Sqrt(s.squares*s.n/(s.reported*s.reported) - 1) }

func (s *scores) dishonest() bool { return near.Off(math.Log(s.ratio()), 0, math.Log(1.25)) }

func processes() []process {
	return []process{
		{"white", false, 1, 0, 0.2}, {"two states", true, 20, 0.5, 0}, {"autoregression", false, 20, 0.2, 0},
		{"fast and slow", true, 20, 0.05, 0.2}, {"slow with noise", true, 20, 0.1, 0.2},
	}
}

// Each ratio rests on 990 copies, which gives it a standard error of 2.2%. From n batches
// the noise is about √((1/2 + (1 + ρ)/(1 - ρ))/n), which is 0.17 for 62 of them and ρ = 0.1.
func TestErrorsAreHonest(t *testing.T) {
	for _, s := range processes() {
		for _, chains := range []int{1, 4} {
			e := newExperiment(s, 45, 990, chains)
			for _, draws := range []int{200, 400, 520, 1000, 4000} {
				var got scores
				pool := e.runTo(draws)
				for pair := range 990 {
					got.add(pool, pair)
				}
				t.Logf("%s, %d × %d: true over reported %.2f, noise %.2f", s.name, chains, draws, got.ratio(), got.noise())
				if draws >= 20*int(s.time) && got.dishonest() || draws == 4000 && got.noise() > 0.18/math.Sqrt(float64(chains)) {
					t.Errorf("%s, %d × %d: true over reported %.2f, noise %.2f", s.name, chains, draws, got.ratio(), got.noise())
				}
			}
		}
	}
}

// Each copy stops by its own error, which favours low estimates more than a rule over many edges does.
func TestErrorsAreHonestWhereARunStops(t *testing.T) {
	for _, s := range processes() {
		for _, chains := range []int{1, 4} {
			var got scores
			e, done := newExperiment(s, 45, 990, chains), make([]bool, 990)
			limit := math.Sqrt((s.slow*s.slow*s.time + s.white*s.white) / float64(700*chains))
			for draws := 250; got.n < 990; draws += draws / 40 {
				pool := e.runTo(draws)
				for pair := range done {
					if !done[pair] && pool.standardError(pair) <= limit {
						got.add(pool, pair)
						done[pair] = true
					}
				}
			}
			if t.Logf("%s, %d chains: true over reported %.2f", s.name, chains, got.ratio()); got.dishonest() {
				t.Fail()
			}
		}
	}
}

func TestALargeGraphTracksThePairsThatVary(t *testing.T) {
	const p, slow = 150, 990
	e := newExperiment(process{twoState: true, time: 20, slow: 0.5}, p, slow, 1)
	faint, rng := process{time: 1, white: 0.001}, rand.New(rand.NewPCG(2, 2))
	for len(e.series[0]) < p*(p-1)/2 {
		e.series[0] = append(e.series[0], faint.start(rng))
	}
	var tracked, rest scores
	pool := e.runTo(400)
	for pair := range e.series[0] {
		switch has := e.chains[0].edges.trackOf(pair) != nil; {
		case pair < slow && !has:
			t.Fatalf("the slow pair %d has no track", pair)
		case pair < slow:
			tracked.add(pool, pair)
		default:
			rest.add(pool, pair)
		}
	}
	if tracked.dishonest() || rest.dishonest() {
		t.Errorf("true over reported is %.2f for the slow pairs and %.2f for the rest", tracked.ratio(), rest.ratio())
	}
}

func TestStuckChainsReportTheirSpread(t *testing.T) {
	var pool Pool
	for _, x := range []float64{0, 0, 1, 1} {
		chain := New(3, false)
		for range 300 {
			chain.AddEdges([]float64{0, x, 0.3, x, 0, 1, 0.1, 1, 0})
		}
		pool.Add(chain)
	}
	edges := pool.Network(func(int, int) float64 { return 0.5 }).Edges
	if near.Off(edges[0].MCSE, 0.27, 0.025) || near.Off(edges[1].Probability, 0.2, 1e-12) || edges[1].MCSE != 0 || edges[2].MCSE != 0 {
		t.Errorf("got %+v", edges)
	}
}

func TestTheGaugeAgreesWithThePool(t *testing.T) {
	e := newExperiment(processes()[1], 10, 45, 2)
	first := &Gauge{Network: e.chains[0]}
	all := []gauge.Gauge{first, &Gauge{Network: e.chains[1]}}
	for draws := 10; draws < 300; draws += 17 {
		worst := 0.0
		for _, edge := range e.runTo(draws).Network(func(int, int) float64 { return 0.5 }).Edges {
			worst = max(worst, edge.MCSE)
		}
		if first.Above(all, worst) != 0 || first.Above(all, math.Nextafter(worst, 0)) != worst {
			t.Errorf("%d draws: the gauge does not turn at %g", draws, worst)
		}
	}
}

func TestARestoredSummaryGoesOnAlike(t *testing.T) {
	save := func(n *Network) []byte {
		var w wire.Writer
		n.Save(&w)
		return w.Result()
	}
	for _, p := range []int{1, 5, 140} {
		rng, edges := rand.New(rand.NewPCG(3, 3)), make([]float64, p*p)
		steady, restored := New(p, false), New(p, false)
		for draw := range 150 {
			if draw%7 == 0 {
				r := wire.NewReader(save(restored))
				if restored.Load(r); r.Close() != nil {
					t.Fatalf("%d variables: the state after %d draws does not load", p, draw)
				}
			}
			for i := range edges {
				edges[i] = rng.Float64()
			}
			steady.AddEdges(edges)
			restored.AddEdges(edges)
		}
		if !bytes.Equal(save(steady), save(restored)) {
			t.Errorf("%d variables: the states differ", p)
		}
	}
}
