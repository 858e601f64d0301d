package dpmixture

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

var errDamaged = errors.New("the saved state of the mixture is damaged, or belongs to another model")

// codec saves or loads the values that it is shown, so that one function lists
// them for both. After a fault it loads nothing more.
type codec struct {
	buffer  []byte
	loading bool
	err     error
}

func (c *codec) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *codec) word(x uint64) uint64 {
	if !c.loading {
		c.buffer = binary.LittleEndian.AppendUint64(c.buffer, x)
		return x
	}
	if c.err != nil || len(c.buffer) < 8 {
		c.fail(errDamaged)
		return 0
	}
	x, c.buffer = binary.LittleEndian.Uint64(c.buffer), c.buffer[8:]
	return x
}

// count codes a number from 0 to limit.
func (c *codec) count(n, limit int) int {
	x := c.word(uint64(n))
	if limit < 0 || x > uint64(limit) {
		c.fail(errDamaged)
		return 0
	}
	return int(x)
}

func (c *codec) float(x *float64) { *x = math.Float64frombits(c.word(math.Float64bits(*x))) }

func (c *codec) floats(all ...[]float64) {
	for _, x := range all {
		for i := range x {
			c.float(&x[i])
		}
	}
}

// nested codes the state of something that saves and loads itself.
func (c *codec) nested(save func() ([]byte, error), load func([]byte) error) {
	if !c.loading {
		state, err := save()
		c.fail(err)
		c.word(uint64(len(state)))
		c.buffer = append(c.buffer, state...)
	} else if n := c.count(0, len(c.buffer)-8); c.err == nil {
		c.fail(load(c.buffer[:n]))
		c.buffer = c.buffer[n:]
	}
}

// SaveState puts the summary first, because Publish reads nothing else.
func (m *mixture) SaveState() ([]byte, error) {
	c := &codec{}
	m.codeSummary(c, m.summary)
	m.codeChain(c)
	return c.buffer, c.err
}

func (m *mixture) LoadState(state []byte) error {
	c := &codec{buffer: state, loading: true}
	m.summary, m.clusters = m.newSummary(), nil
	m.codeSummary(c, m.summary)
	if m.codeChain(c); len(c.buffer) > 0 {
		c.fail(errDamaged)
	}
	return c.err
}

func (m *mixture) codeSummary(c *codec, s *summary) {
	s.draws = c.count(s.draws, math.MaxInt)
	c.floats(s.counts)
	for at := range c.count(len(s.groups), len(s.counts)) {
		if c.loading {
			s.groups = append(s.groups, m.newGroup())
		}
		g := s.groups[at]
		c.float(&g.draws)
		c.floats(g.members, g.mean, g.squares)
		c.nested(g.network.SaveState, g.network.LoadState)
	}
	if s.draws > 0 && (len(s.groups) == 0 || slices.Max(s.counts) <= 0) {
		c.fail(errDamaged)
	}
}

func (m *mixture) codeChain(c *codec) {
	for _, n := range []*int{&m.steps, &m.searches, &m.splits.proposed, &m.splits.accepted, &m.merges.proposed, &m.merges.accepted} {
		*n = c.count(*n, math.MaxInt)
	}
	c.float(&m.concentration)
	for _, gap := range m.gaps {
		c.float(&m.rows[gap.row][gap.column])
	}
	for label := range c.count(len(m.clusters), len(m.summary.counts)) {
		if c.loading {
			m.clusters = append(m.clusters, &cluster{normal: normal{mean: make([]float64, m.base.p)}})
		}
		m.codeCluster(c, m.clusters[label])
	}
	if m.clusters == nil { // not yet started
		return
	}
	for i, label := range m.labels {
		if m.labels[i] = c.count(label, len(m.clusters)-1); c.loading {
			m.clusters[m.labels[i]].size++
		}
	}
}

// codeCluster relies on every cluster having a chain between steps.
func (m *mixture) codeCluster(c *codec, k *cluster) {
	c.floats(k.mean)
	c.nested(k.chain.Checkpoint, func(state []byte) (err error) {
		if k.chain, err = m.base.model.RestoreChain(context.Background(), state); err != nil {
			return err
		}
		k.follow()
		factor, err := cholesky(k.precision, m.base.p)
		if err == nil {
			k.normal = newNormal(k.mean, factor)
		}
		return err
	})
}
