package engine

import "math/rand/v2"

// Rand is the random stream of one call. Every step of every move gets a fresh
// stream, keyed by the run's seed, the chain, the iteration and the move. So
// there is no generator state to save, and the two words of [Rand.Seed] are all
// that another process needs to draw the same numbers.
//
// A *Rand is also a rand.Source, as gonum's distributions take.
type Rand struct {
	*rand.Rand
	source rand.PCG
	seed   [2]uint64
}

// NewRand returns the stream with the given seed.
func NewRand(seed [2]uint64) *Rand {
	r := &Rand{seed: seed}
	r.source.Seed(seed[0], seed[1])
	r.Rand = rand.New(&r.source)
	return r
}

// Seed returns the seed from which the stream started.
func (r *Rand) Seed() [2]uint64 { return r.seed }

// The purposes for which a chain draws random numbers. They are part of a
// stream's key, so their values must never change.
const (
	streamInit = iota
	streamMove
	streamRecord
	streamPredict
	streamPointwise
)

// rekey restarts r at the stream for one call.
func (r *Rand) rekey(seed int64, chain, purpose, iteration, part int) *Rand {
	a, b := uint64(0x9e3779b97f4a7c15), uint64(0xd1b54a32d192ed03)
	for _, word := range [...]uint64{uint64(seed), uint64(chain), uint64(purpose), uint64(iteration), uint64(part)} {
		a = scramble(a ^ word)
		b = scramble(b + a)
	}
	r.seed = [2]uint64{a, b}
	r.source.Seed(a, b)
	return r
}

// scramble is the SplitMix64 finaliser, a bijection in which every input bit
// reaches every output bit.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
