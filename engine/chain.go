package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Chain is one Markov chain, for callers that step it themselves. It is not safe
// for concurrent use. Close it when done.
type Chain struct {
	model     *Model
	number    int
	graph     *modelGraph
	moves     []Move
	tunings   []tuning // one for each move
	monitor   *monitor
	recorders []*vertex
	fallible  []*vertex
	rng       *Rand

	iteration int
	kept      int
	justKept  bool
	adapted   bool // the moves have been told a phase,
	warming   bool // and it was the warm-up
	led       bool // the place in the warm-up is leader
	leader    place
	broken    error // a step failed part-way, so the state is not a chain's
}

// NewChain builds the chain with the given number, counted from 1, at its starting point.
func (m *Model) NewChain(ctx context.Context, number int) (*Chain, error) {
	return m.openChain(ctx, number, nil)
}

// openChain starts from a checkpoint, or afresh if that is nil.
func (m *Model) openChain(ctx context.Context, number int, saved *checkpoint) (*Chain, error) {
	if number < 1 {
		return nil, fmt.Errorf("chains are numbered from 1, not %d", number)
	}
	g, err := m.build(ctx)
	if err != nil {
		return nil, err
	}
	c := &Chain{model: m, number: number, graph: g, rng: NewRand([2]uint64{})}
	err = guard(func() error {
		if err := c.assemble(ctx); err != nil {
			return err
		}
		if saved != nil {
			return c.restore(saved)
		}
		return c.initialize(ctx)
	})
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Chain) assemble(ctx context.Context) (err error) {
	for i, spec := range c.model.moves {
		move, err := c.graph.newMove(ctx, spec)
		if err != nil {
			return c.fail(c.model.plan.Moves[i].label(), 0, err)
		}
		c.moves, c.tunings = append(c.moves, move), append(c.tunings, tuningOf(move))
	}
	for _, v := range c.graph.order {
		if _, ok := As[Recorder](v.node); ok {
			c.recorders = append(c.recorders, v)
		}
		if _, ok := As[Fallible](v.node); ok {
			c.fallible = append(c.fallible, v)
		}
	}
	c.monitor, err = newMonitor(c.graph, c.moves)
	if err == nil && len(c.monitor.row) != len(c.model.plan.Columns) {
		err = errors.New("a node or a move has other columns than when the model was compiled; its names must be the same in every chain")
	}
	return err
}

func (c *Chain) initialize(ctx context.Context) error {
	for i, v := range c.graph.order {
		if v.derived != nil {
			v.refresh()
		} else if node, ok := As[Initializer](v.node); ok {
			if err := guard(func() error { return node.Init(ctx, c.stream(streamInit, i)) }); err != nil {
				return c.fail("node "+v.name, 0, err)
			}
		}
	}
	return nil
}

func (c *Chain) stream(purpose, part int) *Rand {
	return c.rng.rekey(c.model.spec.Run.Seed, c.number, purpose, c.iteration, part)
}

// Step runs one iteration: every move once, and then, if the warm-up and the
// thinning allow, the recording of a draw. It allocates nothing unless a node or
// a move does. After an error the chain cannot go on.
func (c *Chain) Step(ctx context.Context) error {
	if c.broken != nil {
		return c.broken
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	run := &c.model.spec.Run
	warmup := *run.Warmup
	at := c.place()
	newPhase := !c.adapted || c.warming != at.warming()
	for i := range c.moves {
		if err := c.apply(ctx, i, at, newPhase); err != nil {
			return c.fail(c.model.plan.Moves[i].label(), c.iteration+1, err)
		}
	}
	c.adapted, c.warming = true, at.warming()
	c.iteration++
	c.justKept = c.iteration > warmup && (c.iteration-warmup)%run.Thin == 0
	if c.justKept {
		if err := c.record(); err != nil {
			return c.fail("recording the draw", c.iteration, err)
		}
		c.kept++
	}
	return nil
}

func (c *Chain) apply(ctx context.Context, i int, at place, newPhase bool) (err error) {
	defer catch(&err)
	c.tunings[i].tell(at, newPhase)
	if err = c.moves[i].Step(ctx, c.stream(streamMove, i)); err == nil {
		c.graph.refresh()
	}
	// A failed node explains whatever the move made of its answers.
	if fault := c.fault(); fault != nil {
		return fault
	}
	return err
}

func (c *Chain) record() (err error) {
	defer catch(&err)
	c.monitor.read(c)
	if err := c.fault(); err != nil {
		return err
	}
	for i, x := range c.monitor.row {
		if math.IsNaN(x) {
			return fmt.Errorf("%s is not a number; check the parameters that it depends on", c.model.plan.Columns[i])
		}
	}
	for _, v := range c.recorders {
		if err := v.node.(Recorder).Record(c.stream(streamRecord, v.position)); err != nil {
			return fmt.Errorf("node %s: %w", v.name, err)
		}
	}
	return nil
}

func (c *Chain) fault() error {
	for _, v := range c.fallible {
		if err := v.node.(Fallible).Err(); err != nil {
			return fmt.Errorf("node %s: %w", v.name, err)
		}
	}
	return nil
}

func (c *Chain) fail(part string, iteration int, err error) error {
	c.broken = &RunError{Chain: c.number, Iteration: iteration, Part: part, Err: err}
	return c.broken
}

// Iteration is the number of steps taken, warm-up included.
func (c *Chain) Iteration() int { return c.iteration }

// Draw returns the values that the last step kept, in the order of
// [Plan.Columns], or nil if it kept none. The next step overwrites them.
func (c *Chain) Draw() []float64 {
	if !c.justKept {
		return nil
	}
	return c.monitor.row
}

// Node returns the chain's node of that name, or nil.
func (c *Chain) Node(name string) Node {
	if v, ok := c.graph.byName[name]; ok {
		return v.node
	}
	return nil
}

// Close releases whatever the chain's nodes and moves hold.
func (c *Chain) Close() error {
	if c.broken == nil {
		c.broken = errors.New("the chain is closed")
	}
	return c.graph.close()
}
