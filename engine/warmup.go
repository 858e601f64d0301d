package engine

// Adapter is a move that behaves differently during warm-up. Adapt is called
// before the first step, new or resumed, and again when warm-up ends. Once it is
// told false, the move must stop tuning.
type Adapter interface {
	Adapt(warmup bool)
}

// Pacer is a move that plans its tuning over the warm-up. Pace is called before every
// step, after any Adapt, with the number of warm-up iterations that are done and their
// total. From the end of the warm-up on, done equals length, and tuning must stop.
//
// In a chain that another move drives, done may repeat or skip: see [Chain.Pace].
type Pacer interface {
	Pace(done, length int)
}

// place is a position in the warm-up.
type place struct{ done, length int }

func (p place) warming() bool { return p.done < p.length }

// Pace is for a move that drives this chain, and passes on what it is told as a [Pacer].
// Until the next call, the chain's moves are told this place in the warm-up, and not the
// chain's own. Which steps keep a draw does not change. A checkpoint leaves the place
// out, so call Pace on a restored chain as on a new one.
func (c *Chain) Pace(done, length int) {
	length = max(length, 0)
	c.led, c.leader = true, place{min(max(done, 0), length), length}
}

func (c *Chain) place() place {
	if c.led {
		return c.leader
	}
	length := *c.model.spec.Run.Warmup
	return place{min(c.iteration, length), length}
}

// tuning holds the parts of one move that follow the warm-up. Either may be nil.
type tuning struct {
	adapter Adapter
	pacer   Pacer
}

func tuningOf(move Move) (t tuning) {
	t.adapter, _ = As[Adapter](move)
	t.pacer, _ = As[Pacer](move)
	return t
}

func (t tuning) tell(at place, newPhase bool) {
	if newPhase && t.adapter != nil {
		t.adapter.Adapt(at.warming())
	}
	if t.pacer != nil {
		t.pacer.Pace(at.done, at.length)
	}
}
