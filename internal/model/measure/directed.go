package measure

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/tally"
)

func directedNames() []string {
	return []string{"in_degree", "out_degree", "in_strength", "out_strength", "in_expected_influence", "out_expected_influence"}
}

// Directed sums the arrows into and out of each variable, over the draws of one chain. Loops do not count.
type Directed struct {
	p, draws int
	// current, mean and squares have a block of p for each measure. The last two follow Welford.
	current, mean, squares []float64
	// sample holds an arrow as a link from its variable to p + the one that it predicts.
	sample *tally.Sample
	links  []tally.Link
}

// NewDirected returns an empty summary for p variables.
func NewDirected(p int) *Directed {
	size := len(directedNames()) * p
	return &Directed{p: p, current: make([]float64, size), mean: make([]float64, size), squares: make([]float64, size), sample: tally.NewSample(2 * p)}
}

// count adds an arrow to the current measures.
func (d *Directed) count(from, to int, w float64) {
	if from == to {
		return
	}
	for kind, x := range [...]float64{1, math.Abs(w), w} {
		d.current[2*kind*d.p+to] += x
		d.current[(2*kind+1)*d.p+from] += x
	}
}

// Add takes in a draw, in which b[to*p+from] is the weight of an arrow, or 0 if there is none.
func (d *Directed) Add(b []float64) {
	clear(d.current)
	d.links = d.links[:0]
	for from := range d.p {
		for to := range d.p {
			if w := b[to*d.p+from]; w != 0 {
				d.count(from, to, w)
				d.links = append(d.links, tally.Link{From: int32(from), To: int32(d.p + to), Weight: float32(w)})
			}
		}
	}
	d.sample.Add(tally.Draw{Index: d.draws, Links: d.links})
	d.draws++
	for k, x := range d.current {
		step := x - d.mean[k]
		d.mean[k] += step / float64(d.draws)
		d.squares[k] += step * (x - d.mean[k])
	}
}

// Save writes the summary.
func (d *Directed) Save(w *wire.Writer) {
	w.Int(d.draws)
	w.Floats(d.mean)
	w.Floats(d.squares)
	d.sample.Save(w)
}

// Load replaces the summary with what Save wrote.
func (d *Directed) Load(r *wire.Reader) {
	d.draws = r.Int()
	r.Floats(d.mean)
	r.Floats(d.squares)
	d.sample.Load(r)
	sound := d.draws >= 0
	for draw := range d.sample.All() {
		sound = sound && !slices.ContainsFunc(draw.Links, func(l tally.Link) bool { return int(l.From) >= d.p || int(l.To) < d.p })
	}
	if !sound {
		r.Fail()
	}
}

// DirectedTable pools chains into a node's rows of the table "nodes". Some chain must have a draw.
func DirectedTable(node string, variables []string, chains []*Directed) engine.Table {
	held := make([][]float32, len(chains[0].current))
	for _, d := range chains {
		for draw := range d.sample.All() {
			clear(d.current)
			for _, l := range draw.Links {
				d.count(int(l.From), int(l.To)-d.p, float64(l.Weight))
			}
			for k, x := range d.current {
				held[k] = append(held[k], float32(x))
			}
		}
	}
	var measures []measure
	for at, name := range directedNames() {
		m := measure{name, make([]summary, len(variables))}
		for i := range m.of {
			k, s := at*len(variables)+i, &m.of[i]
			s.mean, s.sd = pooled(chains, k)
			s.q5, s.q95 = tally.Quantiles(held[k], len(held[k]))
		}
		measures = append(measures, m)
	}
	return nodesTable(&engine.Network{Name: node, Variables: variables}, measures)
}

func pooled(chains []*Directed, k int) (mean, sd float64) {
	var draws, squares float64
	for _, d := range chains {
		if d.draws == 0 {
			continue
		}
		n, step := float64(d.draws), d.mean[k]-mean
		squares += d.squares[k] + step*step*draws*n/(draws+n)
		draws += n
		mean += step * n / draws
	}
	return mean, math.Sqrt(squares / draws)
}

// ArrowDraws is the table "temporal_draws": evenly spaced draws of all chains, as many as keep within its limits.
func ArrowDraws(node string, variables []string, chains []*Directed) engine.Table {
	const mostDraws, mostRows = 1000, 100_000
	var draws, rows int
	for _, d := range chains {
		for draw := range d.sample.All() {
			draws, rows = draws+1, rows+len(draw.Links)
		}
	}
	stride, seen := 1+max((draws-1)/mostDraws, (rows-1)/mostRows), 0
	numbers, weights, from, to := []float64{}, []float64{}, []string{}, []string{}
	for _, d := range chains {
		for draw := range d.sample.All() {
			if seen++; (seen-1)%stride != 0 {
				continue
			}
			for _, l := range draw.Links {
				numbers, weights = append(numbers, float64(1+(seen-1)/stride)), append(weights, float64(l.Weight))
				from, to = append(from, variables[l.From]), append(to, variables[int(l.To)-d.p])
			}
		}
	}
	return engine.Table{Name: "temporal_draws", Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{node}, len(from))}, {Name: "draw", Numbers: numbers},
		{Name: "from", Text: from}, {Name: "to", Text: to}, {Name: "coefficient", Numbers: weights},
	}}
}
