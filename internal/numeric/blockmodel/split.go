package blockmodel

import (
	"math"
	"math/rand/v2"
)

// launchScans is the number of passes that shape a split before the pass that proposes it.
const launchScans = 3

// splitOrMerge picks two variables. It proposes to split their block between them if they share
// one, and else to merge their blocks. A split is one Gibbs scan between the two halves, from a
// launch state that is built without regard to how the members are divided at present.
func (s *Sampler) splitOrMerge(rng *rand.Rand) {
	p := len(s.block)
	i := rng.IntN(p)
	j := (i + 1 + rng.IntN(p-1)) % p
	before := s.logPosterior()
	s.saved.copyFrom(&s.partition)
	a, b := s.block[i], s.block[j]
	s.members = s.members[:0]
	for k, c := range s.block {
		if (c == a || c == b) && k != i && k != j {
			s.members = append(s.members, k)
		}
	}
	rng.Shuffle(len(s.members), func(x, y int) { s.members[x], s.members[y] = s.members[y], s.members[x] })
	threshold := -rng.ExpFloat64()
	var accept bool
	if a == b {
		b = s.open()
		s.move(j, b)
		s.launch(rng, a, b)
		logProposal := s.scan(rng, a, b, nil)
		accept = s.logPosterior()-before-logProposal > threshold
	} else {
		s.merge(j, a)
		gain := s.logPosterior() - before
		if accept = gain > threshold; accept { // the chance of the reverse split can only lower the ratio
			s.move(j, b)
			s.launch(rng, a, b)
			accept = gain+s.scan(rng, a, b, s.saved.block) > threshold
			s.merge(j, a)
		}
	}
	if !accept {
		s.partition, s.saved = s.saved, s.partition
	}
}

func (s *Sampler) move(i, a int) {
	if s.block[i] != a {
		s.lift(i)
		s.place(i, a)
	}
}

// merge moves j and all members to block a.
func (s *Sampler) merge(j, a int) {
	s.move(j, a)
	for _, k := range s.members {
		s.move(k, a)
	}
}

// launch takes the members out, and deals them to a and b.
func (s *Sampler) launch(rng *rand.Rand, a, b int) {
	for _, k := range s.members {
		s.lift(k)
	}
	for range launchScans {
		s.scan(rng, a, b, nil)
	}
}

// scan draws a or b for each member in turn, or follows forced if that is not nil.
// It returns the log probability of the choices.
func (s *Sampler) scan(rng *rand.Rand, a, b int, forced []int) (logProbability float64) {
	for _, k := range s.members {
		s.lift(k)
		against, to := s.weight(b)-s.weight(a), a
		if forced != nil {
			to = forced[k]
		} else if rng.Float64()*(1+math.Exp(against)) >= 1 {
			to = b
		}
		if to == b {
			against = -against
		}
		logProbability -= max(against, 0) + math.Log1p(math.Exp(-math.Abs(against)))
		s.place(k, to)
	}
	return logProbability
}
