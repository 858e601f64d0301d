package measure

import (
	"math"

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
	// held has current for each draw whose index is a multiple of stride, which doubles when there are limit of them.
	held          []float64
	stride, limit int
}

// NewDirected returns an empty summary for p variables.
func NewDirected(p int) *Directed {
	size := len(directedNames()) * p
	return &Directed{
		p: p, current: make([]float64, size), mean: make([]float64, size), squares: make([]float64, size),
		stride: 1, limit: 2 * min(max(5000/p, 64), 512),
	}
}

// Add takes in a draw, in which b[to*p+from] is the weight of an arrow, or 0 if there is none.
func (d *Directed) Add(b []float64) {
	p := d.p
	clear(d.current)
	for to := range p {
		for from, w := range b[to*p:][:p] {
			if w == 0 || from == to {
				continue
			}
			for kind, x := range [...]float64{1, math.Abs(w), w} {
				d.current[2*kind*p+to] += x
				d.current[(2*kind+1)*p+from] += x
			}
		}
	}
	if d.draws%d.stride == 0 {
		d.hold()
	}
	d.draws++
	for k, x := range d.current {
		step := x - d.mean[k]
		d.mean[k] += step / float64(d.draws)
		d.squares[k] += step * (x - d.mean[k])
	}
}

// hold keeps the current draw. The limit is even, so that draw is also due under the doubled stride.
func (d *Directed) hold() {
	if size := len(d.current); len(d.held) == d.limit*size {
		for i := range d.limit / 2 {
			copy(d.held[i*size:][:size], d.held[2*i*size:])
		}
		d.held, d.stride = d.held[:len(d.held)/2], 2*d.stride
	}
	d.held = append(d.held, d.current...)
}

// Save writes the summary.
func (d *Directed) Save(w *wire.Writer) {
	w.Int(d.draws)
	w.Floats(d.mean)
	w.Floats(d.squares)
	w.Floats(d.held)
}

// Load replaces the summary with what Save wrote.
func (d *Directed) Load(r *wire.Reader) {
	if d.draws = r.Int(); d.draws < 0 {
		r.Fail()
		return
	}
	for d.stride = 1; (d.draws-1)/d.stride >= d.limit; {
		d.stride *= 2
	}
	d.held = make([]float64, min(d.draws, (d.draws-1)/d.stride+1)*len(d.current))
	r.Floats(d.mean)
	r.Floats(d.squares)
	r.Floats(d.held)
}

// DirectedTable pools chains into a node's rows of the table "nodes". Some chain must have a draw.
func DirectedTable(node string, variables []string, chains []*Directed) engine.Table {
	var measures []measure
	for at, name := range directedNames() {
		m := measure{name, make([]summary, len(variables))}
		for i := range m.of {
			m.of[i] = pooled(chains, at*len(variables)+i)
		}
		measures = append(measures, m)
	}
	return nodesTable(&engine.Network{Name: node, Variables: variables}, measures)
}

func pooled(chains []*Directed, k int) (s summary) {
	var draws, squares float64
	var held []float32
	for _, d := range chains {
		if d.draws == 0 {
			continue
		}
		n, step := float64(d.draws), d.mean[k]-s.mean
		squares += d.squares[k] + step*step*draws*n/(draws+n)
		draws += n
		s.mean += step * n / draws
		for at := k; at < len(d.held); at += len(d.current) {
			held = append(held, float32(d.held[at]))
		}
	}
	s.sd = math.Sqrt(squares / draws)
	s.q5, s.q95 = tally.Quantiles(held, len(held))
	return s
}
