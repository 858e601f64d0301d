package sensitivity

import (
	"bufio"
	"cmp"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/csvout"
	"github.com/wishbone/wishbone/internal/output/graphview"
)

const (
	// An edge is found if its probability is above found, and a contrast between groups if above credible.
	found, credible = 0.5, 0.95
	// A change counts if it is more than so many Monte Carlo errors.
	errorsOfChange = 3
)

// Pair is two variables of a network.
type Pair struct{ Network, From, To string }

// estimate is kept small, since there is one for each pair under each prior.
type estimate struct{ probability, mcse, partial float32 }

// Fit is what one prior concludes.
type Fit struct {
	Prior
	// Expected is the mean number of edges, Found counts those with probability above 0.5, and
	// Gained and Lost compare them with the run's own, beyond Monte Carlo error.
	Expected            float64
	Found, Gained, Lost int
	// Central is the variable of greatest strength in each undirected network.
	Central []string
	// Contrasts counts those with probability above 0.95, and is -1 without groups.
	Contrasts          int
	Converged, Partial bool
	Approximations     []string

	estimates []estimate
}

// Study compares the fits of one model. The first is the run's own.
type Study struct {
	Fits  []Fit
	pairs []Pair
	// density leaves out the temporal networks, which come last.
	density float64
}

// Density is the share of pairs that the run's own fit expects to be edges.
func (s *Study) Density() float64 { return s.density }

// Add takes in the result under a prior.
func (s *Study) Add(prior Prior, result *engine.Result) {
	f := Fit{Prior: prior, Contrasts: -1, Converged: result.Converged, Partial: result.Partial, Approximations: result.Approximations}
	for _, n := range graphview.Networks(&result.Findings) {
		if n.Strength == nil && !n.Directed {
			continue // a graph that groups share, whose edges they repeat
		}
		for _, e := range n.Edges {
			if s.Fits == nil {
				s.pairs = append(s.pairs, Pair{n.Name, n.Variables[e.From], n.Variables[e.To]})
			}
			f.Expected += e.Probability
			f.estimates = append(f.estimates, estimate{float32(e.Probability), float32(e.MCSE), float32(e.PartialCorrelation)})
		}
		if n.Directed {
			continue
		}
		if s.Fits == nil {
			s.density = f.Expected / float64(len(s.pairs))
		}
		strongest := slices.MaxFunc(n.Strength, func(a, b engine.Interval) int { return cmp.Compare(a.Mean, b.Mean) })
		f.Central = append(f.Central, n.Variables[slices.IndexFunc(n.Strength, func(i engine.Interval) bool { return i.Mean == strongest.Mean })])
	}
	if t := result.Table("contrasts"); t != nil {
		probabilities := slices.Clone(t.Columns[len(t.Columns)-1].Numbers)
		f.Contrasts = len(slices.DeleteFunc(probabilities, func(p float64) bool { return p <= credible }))
	}
	s.Fits = append(s.Fits, f)
	s.count(&s.Fits[len(s.Fits)-1])
}

func (s *Study) count(f *Fit) {
	for pair, e := range f.estimates {
		if e.probability > found {
			f.Found++
		}
		switch s.change(f, pair) {
		case "gained":
			f.Gained++
		case "lost":
			f.Lost++
		}
	}
}

// change says whether a pair has crossed the line between edges and others, by more than Monte Carlo error.
func (s *Study) change(f *Fit, pair int) string {
	own, other := s.Fits[0].estimates[pair], f.estimates[pair]
	noise := errorsOfChange * math.Hypot(float64(own.mcse), float64(other.mcse))
	switch {
	case (own.probability > found) == (other.probability > found) || math.Abs(float64(own.probability-other.probability)) <= noise:
		return "none"
	case other.probability > found:
		return "gained"
	}
	return "lost"
}

// Change is a pair that is an edge under some priors only, with its probability in the run and the range over all.
type Change struct {
	Pair
	Own, Lowest, Highest float64
}

// Changes lists them, the widest range first. Robust counts the run's edges that no prior loses.
func (s *Study) Changes() (changes []Change, robust int) {
	for pair, own := range s.Fits[0].estimates {
		c, changed := Change{s.pairs[pair], float64(own.probability), 1, 0}, false
		for i := range s.Fits {
			p := float64(s.Fits[i].estimates[pair].probability)
			c.Lowest, c.Highest, changed = min(c.Lowest, p), max(c.Highest, p), changed || s.change(&s.Fits[i], pair) != "none"
		}
		if changed {
			changes = append(changes, c)
		} else if own.probability > found {
			robust++
		}
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(b.Highest-b.Lowest, a.Highest-a.Lowest) })
	return changes, robust
}

// WriteTable writes a line for each pair under each prior.
func (s *Study) WriteTable(w *bufio.Writer) error {
	line := csvout.Header(nil, "node", "from", "to", "edge_prior", "scale", "change", "probability", "mcse", "partial_correlation")
	for at, pair := range s.pairs {
		for i := range s.Fits {
			f := &s.Fits[i]
			line = csvout.Text(line, pair.Network)
			for _, cell := range []string{pair.From, pair.To, f.Edge, f.Scale, s.change(f, at)} {
				line = csvout.Text(append(line, ','), cell)
			}
			e := f.estimates[at]
			line = csvout.Numbers(line, csvout.Short, float64(e.probability), float64(e.mcse), float64(e.partial))
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
		line = line[:0]
	}
	return nil
}
