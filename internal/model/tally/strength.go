package tally

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/diag"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// strengthDraws is the most draws in a firstStrengths.
const strengthDraws = 512

// firstStrengths is what format 1 kept in place of a sample. A chain that began in that format
// goes on with it, so that its strengths rest on all of its draws.
type firstStrengths struct {
	sum, kept []float64 // kept holds every stride-th draw
	stride    int
}

// loadStride reads how many draws of strength there are, and how far apart.
func loadStride(r *wire.Reader, p int) *firstStrengths {
	stride, kept := r.Int(), r.Int()
	if stride < 1 || kept < 0 || kept > strengthDraws {
		r.Fail()
		stride, kept = 1, 0
	}
	return &firstStrengths{make([]float64, p), make([]float64, kept*p), stride}
}

// save writes f, which may be nil.
func (f *firstStrengths) save(w *wire.Writer) {
	if w.Bool(f != nil); f != nil {
		w.Int(f.stride)
		w.Int(len(f.kept) / len(f.sum))
		w.Floats(f.sum)
		w.Floats(f.kept)
	}
}

func loadFirstStrengths(r *wire.Reader, p int) *firstStrengths {
	if !r.Bool() {
		return nil
	}
	f := loadStride(r, p)
	r.Floats(f.sum)
	r.Floats(f.kept)
	return f
}

func (f *firstStrengths) add(index int, strength []float64) {
	kernel.Axpy(f.sum, 1, strength)
	if index%f.stride != 0 {
		return
	}
	if p := len(strength); len(f.kept) == strengthDraws*p {
		for i := range strengthDraws / 2 {
			copy(f.kept[i*p:][:p], f.kept[2*i*p:])
		}
		f.kept, f.stride = f.kept[:len(f.kept)/2], 2*f.stride
	}
	f.kept = append(f.kept, strength...)
}

// strength has its means from every draw, and its quantiles from the sample.
func (p *Pool) strength() []engine.Interval {
	draws := make([][]float64, p.p)
	for i := range draws {
		draws[i] = make([]float64, 0, p.Sampled())
	}
	sum, strength := make([]float64, p.p), make([]float64, p.p)
	for _, chain := range p.chains {
		if f := chain.strengths; f != nil {
			kernel.Axpy(sum, 1, f.sum)
			for at, x := range f.kept {
				draws[at%p.p] = append(draws[at%p.p], x)
			}
			continue
		}
		kernel.Axpy(sum, 1, chain.moments.sum[Strength])
		for d := range chain.sample.All() {
			clear(strength)
			for _, l := range d.Links {
				strength[l.From] += math.Abs(float64(l.Weight))
				strength[l.To] += math.Abs(float64(l.Weight))
			}
			for i, x := range strength {
				draws[i] = append(draws[i], x)
			}
		}
	}
	intervals := make([]engine.Interval, p.p)
	for i, x := range draws {
		slices.Sort(x)
		intervals[i] = engine.Interval{Mean: sum[i] / float64(p.draws), Q5: diag.Quantile(x, 0.05), Q95: diag.Quantile(x, 0.95)}
	}
	return intervals
}
