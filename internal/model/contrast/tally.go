// Package contrast summarises the differences between the networks of several groups, as draws stream past.
package contrast

import (
	"iter"
	"math"

	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/model/tally"
)

// Threshold is the default size above which a difference of partial correlations counts.
const Threshold = 0.1

// Design says what is compared.
type Design struct {
	Groups, Variables []string
	Threshold         float64
}

// couples yields the groups two at a time: (0,1), (0,2), ..., (1,2), ...
func (d Design) couples() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for a := range d.Groups {
			for b := a + 1; b < len(d.Groups); b++ {
				if !yield(a, b) {
					return
				}
			}
		}
	}
}

func (d Design) pairs() int { return len(d.Variables) * (len(d.Variables) - 1) / 2 }

// pair is the place of a link in the order (0,1), (0,2), ..., (1,2), ...
func (d Design) pair(l tally.Link) int {
	i := int(l.From)
	return i*(2*len(d.Variables)-i-1)/2 + int(l.To) - i - 1
}

// differences calls visit for each pair that is an edge in a or in b, with its weight in a less that in b.
func (d Design) differences(a, b []tally.Link, visit func(pair int, difference float64)) {
	head := func(links []tally.Link) int {
		if len(links) == 0 {
			return math.MaxInt
		}
		return d.pair(links[0])
	}
	for len(a)+len(b) > 0 {
		inA, inB, difference := head(a), head(b), 0.0
		if inA <= inB {
			difference, a = float64(a[0].Weight), a[1:]
		}
		if inB <= inA {
			difference, b = difference-float64(b[0].Weight), b[1:]
		}
		visit(min(inA, inB), difference)
	}
}

// strength is the sum of a network's absolute partial correlations.
func strength(links []tally.Link) (sum float64) {
	for _, l := range links {
		sum += math.Abs(float64(l.Weight))
	}
	return sum
}

// The sums that are kept for each difference.
const (
	total = iota
	squares
	above // the draws in which it counts
	moments
)

func add(sums []float64, difference float64, counts bool) {
	sums[total] += difference
	sums[squares] += float64(difference * difference)
	if counts {
		sums[above]++
	}
}

// Tally is the running summary of one chain. Means and probabilities rest on every draw, and intervals on a sample.
type Tally struct {
	Design
	draws     int
	strengths []float64 // summed, of each group
	// sums has, for each couple, the moments of every pair and then those of overall strength.
	sums []float64
	// sample holds the groups' networks side by side as one, which keeps the same draws of each.
	sample *tally.Sample
	joined []tally.Link
}

// NewTally returns an empty summary.
func NewTally(d Design) *Tally {
	return &Tally{Design: d, strengths: make([]float64, len(d.Groups)), sample: tally.NewSample(len(d.Groups) * len(d.Variables))}
}

// allocate is put off until first use, because many nodes are built only to be checked.
func (t *Tally) allocate() {
	if groups := len(t.Groups); t.sums == nil {
		t.sums = make([]float64, groups*(groups-1)/2*(t.pairs()+1)*moments)
	}
}

// Add takes in one draw: the sorted links of each group.
func (t *Tally) Add(groups [][]tally.Link) {
	t.allocate()
	sums := t.sums
	for a, b := range t.couples() {
		t.differences(groups[a], groups[b], func(pair int, d float64) { add(sums[pair*moments:], d, math.Abs(d) > t.Threshold) })
		overall := strength(groups[a]) - strength(groups[b])
		add(sums[t.pairs()*moments:], overall, overall > 0)
		sums = sums[(t.pairs()+1)*moments:]
	}
	for group, links := range groups {
		t.strengths[group] += strength(links)
	}
	if t.sample.Due(t.draws) {
		t.sample.Add(tally.Draw{Index: t.draws, Links: t.join(groups)})
	}
	t.draws++
}

func (t *Tally) join(groups [][]tally.Link) []tally.Link {
	t.joined = t.joined[:0]
	for group, links := range groups {
		shift := int32(group * len(t.Variables))
		for _, l := range links {
			t.joined = append(t.joined, tally.Link{From: l.From + shift, To: l.To + shift, Weight: l.Weight})
		}
	}
	return t.joined
}

// split is the reverse of join. It overwrites the links.
func (d Design) split(links []tally.Link) [][]tally.Link {
	groups, p := make([][]tally.Link, len(d.Groups)), int32(len(d.Variables))
	for at, l := range links {
		group := l.From / p
		links[at].From, links[at].To = l.From%p, l.To%p
		groups[group] = links[at-len(groups[group]) : at+1]
	}
	return groups
}

// Save returns the summary as bytes.
func (t *Tally) Save() []byte {
	var w wire.Writer
	if w.Int(t.draws); t.draws > 0 {
		w.Floats(t.strengths)
		w.Floats(t.sums)
		t.sample.Save(&w)
	}
	return w.Result()
}

// Load replaces the summary with what Save returned.
func (t *Tally) Load(state []byte) error {
	*t = *NewTally(t.Design)
	r := wire.NewReader(state)
	if t.draws = r.Int(); t.draws < 0 {
		r.Fail()
	} else if t.draws > 0 {
		t.allocate()
		r.Floats(t.strengths)
		r.Floats(t.sums)
		t.sample.Load(r)
	}
	return r.Close()
}
