package proxy

import (
	"context"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// Stretch leaves the latents of a layer that has not announced it as they are.
func (l layer) Stretch(ctx context.Context, rng *engine.Rand, dfs, weights, factors []float64) error {
	if !l.features.Stretches {
		copy(factors, slices.Repeat([]float64{1}, len(factors)))
		return nil
	}
	s, want := l.session, &protocol.Want{Scatter: true}
	s.epoch++
	body := &protocol.HostMessage_Stretch{Stretch: &protocol.Stretch{Seed: protocol.SeedOf(rng), Dfs: dfs, Weights: weights}}
	reply, err := s.call(ctx, &protocol.HostMessage{Want: want, Body: body})
	if err != nil {
		return err
	}
	if len(reply.Numbers) != len(factors) || slices.ContainsFunc(reply.Numbers, func(c float64) bool { return !finite(c) || c <= 0 }) {
		return s.faultf("sent a stretch that is not %d positive factors", len(factors))
	}
	copy(factors, reply.Numbers)
	if err := l.keep(want, reply); err != nil {
		return s.faultf("sent %v", err)
	}
	return s.checkDomains()
}
