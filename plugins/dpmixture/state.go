package dpmixture

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// In a mixture's state every number takes 64 bits, and a list whose length the model
// fixes is stored without it. Stored runs depend on that layout.

func writeCount(w *wire.Writer, n int) { w.Uint64(uint64(n)) }

// readCount reads a number from 0 to limit.
func readCount(r *wire.Reader, limit int) int {
	n := r.Uint64()
	if n > uint64(limit) {
		r.Fail()
		return 0
	}
	return int(n)
}

func writeFloats(w *wire.Writer, lists ...[]float64) {
	for _, list := range lists {
		for _, x := range list {
			w.Float(x)
		}
	}
}

func readFloats(r *wire.Reader, lists ...[]float64) {
	for _, list := range lists {
		for i := range list {
			list[i] = r.Float()
		}
	}
}

// writePart writes the state of something that saves itself.
func writePart(w *wire.Writer, save func() ([]byte, error)) error {
	state, err := save()
	writeCount(w, len(state))
	w.Raw(state)
	return err
}

func readPart(r *wire.Reader) []byte { return r.Raw(readCount(r, math.MaxInt)) }

func (m *mixture) counters() []*int {
	return []*int{&m.steps, &m.searches, &m.splits.proposed, &m.splits.accepted, &m.merges.proposed, &m.merges.accepted}
}

// SaveState puts the summary first, because Publish reads nothing else. It relies on
// every cluster having a chain between steps.
func (m *mixture) SaveState() ([]byte, error) {
	w := new(wire.Writer)
	if err := m.summary.save(w); err != nil {
		return nil, err
	}
	for _, n := range m.counters() {
		writeCount(w, *n)
	}
	w.Float(m.concentration)
	for _, gap := range m.gaps {
		w.Float(m.rows[gap.row][gap.column])
	}
	writeCount(w, len(m.clusters))
	for _, c := range m.clusters {
		writeFloats(w, c.mean)
		if err := writePart(w, c.chain.Checkpoint); err != nil {
			return nil, err
		}
	}
	if m.clusters != nil { // the chain has started
		for _, label := range m.labels {
			writeCount(w, label)
		}
	}
	return w.Result(), nil
}

func (m *mixture) LoadState(state []byte) error {
	r := wire.NewReader(state)
	s, err := m.loadSummary(r)
	if err != nil {
		return err
	}
	m.summary, m.clusters = s, nil
	for _, n := range m.counters() {
		*n = readCount(r, math.MaxInt)
	}
	m.concentration = r.Float()
	for _, gap := range m.gaps {
		m.rows[gap.row][gap.column] = r.Float()
	}
	for range readCount(r, len(s.counts)) {
		c, err := m.base.loadCluster(r)
		if err != nil {
			return err
		}
		m.clusters = append(m.clusters, c)
	}
	if m.clusters != nil {
		for i := range m.labels {
			m.labels[i] = readCount(r, len(m.clusters)-1)
			m.clusters[m.labels[i]].size++
		}
	}
	return r.Close()
}

func (b *base) loadCluster(r *wire.Reader) (c *cluster, err error) {
	c = &cluster{}
	mean := make([]float64, b.p)
	readFloats(r, mean)
	if c.chain, err = b.model.RestoreChain(context.Background(), readPart(r)); err != nil {
		return nil, err
	}
	c.follow()
	c.normal, err = newNormal(mean, c.precision)
	return c, err
}

func (s *summary) save(w *wire.Writer) error {
	writeCount(w, s.draws)
	writeFloats(w, s.counts)
	writeCount(w, len(s.groups))
	for _, g := range s.groups {
		w.Float(g.draws)
		writeFloats(w, g.members, g.mean, g.squares)
		if err := writePart(w, g.network.SaveState); err != nil {
			return err
		}
	}
	return nil
}

func (m *mixture) loadSummary(r *wire.Reader) (*summary, error) {
	s := m.newSummary()
	s.draws = readCount(r, math.MaxInt)
	readFloats(r, s.counts)
	for range readCount(r, len(s.counts)) {
		g := m.newGroup()
		g.draws = r.Float()
		readFloats(r, g.members, g.mean, g.squares)
		if err := cmp.Or(g.network.LoadState(readPart(r)), r.Err()); err != nil {
			return nil, err
		}
		s.groups = append(s.groups, g)
	}
	if s.draws > 0 && (len(s.groups) == 0 || slices.Max(s.counts) <= 0) {
		r.Fail()
	}
	return s, r.Err()
}
