package tally

import "github.com/wishbone/wishbone/internal/base/wire"

// stateFormat is written with a minus sign, where a state of format 1 has a count.
const stateFormat = 2

// Size is a little more than the bytes that Save writes, unless zeros and values alternate.
func (t *Network) Size() int {
	b, links, floats := &t.edges, 0, len(t.correlation)
	if t.strengths != nil {
		floats += len(t.strengths.kept) + t.p
	}
	for _, row := range t.links {
		links += len(row)
	}
	return 16*len(b.sum) + (24+4*b.draws/batchSize(b.draws))*len(b.tracks) + 8*floats + 27*links + 80*t.p + t.sample.Size() + 256
}

// Save writes the summary.
func (t *Network) Save(w *wire.Writer) {
	w.Int(-stateFormat)
	if w.Int(t.Draws()); t.Draws() == 0 {
		return
	}
	w.Grow(t.Size())
	t.edges.save(w)
	t.first.save(w)
	if !t.withPrecision {
		return
	}
	w.Floats(t.diagonal)
	w.Floats(t.correlation)
	t.moments.save(w)
	t.strengths.save(w)
	t.sample.Save(w)
	for _, row := range t.links {
		w.Int(len(row))
		for _, l := range row {
			w.Int(l.to)
			w.Float(l.precision)
			w.Float(l.partial)
			w.Float(l.partialSquares)
		}
	}
}

// Load replaces the summary with what Save wrote.
func (t *Network) Load(r *wire.Reader) {
	*t = Network{p: t.p, withPrecision: t.withPrecision, listed: t.listed, sample: NewSample(t.p)}
	head, draws := r.Int(), r.Int()
	switch {
	case draws < 0 || head != -stateFormat && (head < 0 || t.listed != nil):
		r.Fail()
	case head >= 0:
		t.loadFirst(r, head, draws)
	case draws > 0:
		t.allocate()
		t.edges.load(r, draws)
		if t.first = loadFirstFormat(r, t.pairs()); t.withPrecision {
			t.loadPrecision(r)
		}
	}
}

func (t *Network) loadPrecision(r *wire.Reader) {
	r.Floats(t.diagonal)
	r.Floats(t.correlation)
	t.moments.load(r)
	t.strengths = loadFirstStrengths(r, t.p)
	t.sample.Load(r)
	for i := range t.links {
		last := i
		for range r.Count() {
			l := link{r.Int(), r.Float(), r.Float(), r.Float()}
			if l.to <= last || l.to >= t.p {
				r.Fail()
				return
			}
			t.links[i], last = append(t.links[i], l), l.to
		}
	}
}

func (b *batches) save(w *wire.Writer) {
	w.Int(b.marked)
	w.Floats(b.sum)
	w.Singles(b.mark)
	w.Singles(b.spread)
	w.Int(len(b.tracks))
	for i := range b.tracks {
		t := &b.tracks[i]
		w.Int(t.pair)
		w.Int(t.since)
		w.Float(t.start)
		w.Singles(t.means[:b.draws/batchSize(b.draws)])
	}
}

func (b *batches) load(r *wire.Reader, draws int) {
	b.draws, b.marked = draws, r.Int()
	r.Floats(b.sum)
	r.Singles(b.mark)
	r.Singles(b.spread)
	count, last := r.Count(), -1
	if count > cap(b.tracks) || b.marked < 1 || b.marked > draws {
		r.Fail()
		return
	}
	b.tracks = b.tracks[:0]
	for range count {
		t := track{pair: r.Int(), since: r.Int(), start: r.Float()}
		if r.Singles(t.means[:draws/batchSize(draws)]); t.pair <= last || t.pair >= len(b.sum) {
			r.Fail()
			return
		}
		b.tracks, last = append(b.tracks, t), t.pair
	}
}
