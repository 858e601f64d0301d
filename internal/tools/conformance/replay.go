package conformance

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// history is a reference chain's course through the warm-up and a few draws.
type history struct {
	model  *engine.Model
	warmup int
	// values holds all that the chain showed after each iteration.
	values [][]float64
	// stops are the iterations after which saved holds a checkpoint.
	stops []int
	saved map[int][]byte
}

// record steps a new chain to the end of its history.
func record(ctx context.Context, model *engine.Model, chain *engine.Chain) (*history, error) {
	warmup := *model.Spec().Run.Warmup
	end := warmup + keptDraws
	// Odd numbers fall inside the batches in which moves tend to tune.
	h := &history{model: model, warmup: warmup, stops: []int{0, warmup/2 + 3, warmup, warmup + 7}, saved: map[int][]byte{}}
	for {
		if at := chain.Iteration(); at == end || slices.Contains(h.stops, at) {
			var err error
			if h.saved[at], err = chain.Checkpoint(); err != nil || at == end {
				return h, err
			}
		}
		if err := chain.Step(ctx); err != nil {
			return nil, err
		}
		h.values = append(h.values, h.snapshot(chain))
	}
}

func (h *history) snapshot(chain *engine.Chain) []float64 {
	values := slices.Clone(chain.Draw())
	for _, node := range h.model.Plan().Nodes {
		if !node.Info.Fixed {
			values = append(values, chain.Node(node.Name).Value().Data()...)
		}
	}
	return values
}

// follow checks that a chain takes the same course from where it stands, and closes it.
func (h *history) follow(ctx context.Context, chain *engine.Chain, cure string) (err error) {
	defer func() { err = errors.Join(err, chain.Close()) }()
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	for _, want := range h.values[chain.Iteration():] {
		if err := chain.Step(ctx); err != nil {
			return err
		}
		if !slices.EqualFunc(h.snapshot(chain), want, sameBits) {
			return fmt.Errorf("the values differ at iteration %d; %s", chain.Iteration(), cure)
		}
	}
	state, err := chain.Checkpoint()
	if err == nil && !bytes.Equal(state, h.saved[len(h.values)]) {
		return fmt.Errorf("the values agree, but the saved states or counts differ at iteration %d; %s", chain.Iteration(), cure)
	}
	return err
}

func (h *history) repeats(ctx context.Context) error {
	chain, err := h.model.NewChain(ctx, 1)
	if err != nil {
		return err
	}
	return h.follow(ctx, chain, "take all randomness from the stream that is passed in, and share no state between chains")
}

func (h *history) restores(ctx context.Context) error {
	for _, at := range h.stops {
		chain, err := h.model.RestoreChain(ctx, h.saved[at])
		if err == nil {
			err = h.follow(ctx, chain, "SaveState must hold all that carries over, bit for bit, counts included")
		}
		if err != nil {
			return fmt.Errorf("restored after iteration %d: %w", at, err)
		}
	}
	return nil
}

// replay checks determinism, and save and restore. If the model runs at all, it
// then passes a chain that is past its warm-up to further, unless that is nil.
func replay(ctx context.Context, r reporter, model *engine.Model, further func(*engine.Chain)) {
	chain, err := model.NewChain(ctx, 1)
	if err != nil {
		r.verdict("runs", err, "")
		return
	}
	defer func() {
		if err := chain.Close(); err != nil {
			r.verdict("closes", err, "")
		}
	}()
	h, err := record(ctx, model, chain)
	if err != nil {
		r.verdict("runs", err, "")
		return
	}
	const restore = "save and restore"
	if r.verdict("determinism", h.repeats(ctx), "two chains agree for %d iterations", len(h.values)) {
		r.verdict(restore, h.restores(ctx), "bit for bit from iterations %v; warm-up ends at %d", h.stops, h.warmup)
	} else if ctx.Err() == nil {
		r.say(Skipped, restore, "needs determinism")
	}
	if further != nil && ctx.Err() == nil {
		further(chain)
	}
}
