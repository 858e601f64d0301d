package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/diag"
)

const (
	// diagnosticDraws is the most draws, over all chains, that are ranked for one
	// column. Longer runs are thinned to it, which keeps memory bounded.
	diagnosticDraws = 1 << 17
	// passValues is the most values read in one pass over the draws.
	passValues = 1 << 20
	// traceValues is shared among the traces of all columns.
	traceValues = 1 << 20

	maxRhat     = 1.01
	minESS      = 100 // for each of up to four chains
	maxEdgeMCSE = 0.05
)

// rankedDraws is the share of diagnosticDraws that each of so many chains has.
func rankedDraws(chains int) int { return max(diagnosticDraws/chains, 64) }

func neededESS(chains int) int { return minESS * min(chains, 4) }

// summarizeDraws reads the draws a few columns at a time.
func (m *Model) summarizeDraws(ctx context.Context, store Store, result *Result) error {
	var chains []int
	length := math.MaxInt
	for i, n := range result.Draws {
		if n > 0 {
			chains, length = append(chains, i+1), min(length, n)
		}
	}
	columns := m.plan.Columns
	limit := rankedDraws(len(chains))
	// Wide runs take at most 64 passes, whatever memory that needs.
	group := max(passValues/(len(chains)*min(length, limit)), len(columns)/64, 1)
	traceLength := min(max(traceValues/(max(len(columns), 1)*len(chains)), 20), 1000)
	samples := make([]sample, len(chains))
	for first := 0; first < len(columns); first += group {
		last := min(first+group, len(columns))
		for i, chain := range chains {
			if err := ctx.Err(); err != nil {
				return err
			}
			samples[i].reset(last-first, length, limit)
			samples[i].reserve()
			if err := store.Scan(chain, first, last, samples[i].add); err != nil {
				return fmt.Errorf("chain %d: %w", chain, err)
			}
		}
		for k, name := range columns[first:last] {
			if err := ctx.Err(); err != nil {
				return err
			}
			result.Variables = append(result.Variables, summarizeColumn(name, samples, k, traceLength))
		}
	}
	if ranked := len(samples[0].first()); len(columns) > 0 && ranked < length {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"quantiles, R-hat and ESS come from %d evenly spaced draws of each chain's %d, so ESS may be understated; raise thin to avoid this", ranked, length))
	}
	return nil
}

// sample holds a few columns of one chain, with at most limit values of each.
// When it is full, neighbours merge: picks keeps the first of every stride
// draws, and means their average, from which the error of the mean follows.
type sample struct {
	picks, means  [][]float64
	mean, squares []float64 // running mean and sum of squared deviations
	seen, length  int
	stride, limit int
}

func (s *sample) reset(width, length, limit int) {
	for len(s.picks) < width {
		s.picks, s.means = append(s.picks, nil), append(s.means, nil)
	}
	for k := range s.picks {
		s.picks[k], s.means[k] = s.picks[k][:0], s.means[k][:0]
	}
	s.mean, s.squares = make([]float64, width), make([]float64, width)
	s.seen, s.length, s.stride, s.limit = 0, length, 1, limit&^1
}

// reserve makes room for all the draws at once, which spares the copies of growing to it.
func (s *sample) reserve() {
	room := min(s.length, s.limit)
	for k := range s.picks {
		s.picks[k], s.means[k] = slices.Grow(s.picks[k], room), slices.Grow(s.means[k], room)
	}
}

func (s *sample) first() []float64 {
	if len(s.picks) == 0 {
		return nil
	}
	return s.picks[0]
}

func (s *sample) add(values []float64) {
	if s.seen == s.length {
		return // chains are compared over the same number of draws
	}
	if s.seen == s.limit*s.stride {
		s.halve(len(values))
	}
	position := s.seen % s.stride
	s.seen++
	for k, x := range values {
		step := x - s.mean[k]
		s.mean[k] += step / float64(s.seen)
		s.squares[k] += step * (x - s.mean[k])
		if position == 0 {
			s.picks[k], s.means[k] = append(s.picks[k], x), append(s.means[k], x)
		} else {
			last := &s.means[k][len(s.means[k])-1]
			*last += (x - *last) / float64(position+1)
		}
	}
}

func (s *sample) halve(width int) {
	for k := range width {
		picks, means := s.picks[k], s.means[k]
		for i := range s.limit / 2 {
			picks[i], means[i] = picks[2*i], (means[2*i]+means[2*i+1])/2
		}
		s.picks[k], s.means[k] = picks[:s.limit/2], means[:s.limit/2]
	}
	s.stride *= 2
}

func summarizeColumn(name string, samples []sample, k, traceLength int) Variable {
	n := math.MaxInt
	for _, s := range samples {
		n = min(n, len(s.picks[k]))
	}
	var picks, means [][]float64
	for _, s := range samples {
		picks, means = append(picks, s.picks[k][:n]), append(means, s.means[k][:n])
	}
	d := diag.Summarize(picks)
	if samples[0].stride > 1 {
		d.Mean, d.SD = pooledMoments(samples, k)
		d.MCSE = diag.Summarize(means).MCSE
	}
	v := Variable{
		Name: name, Mean: d.Mean, SD: d.SD, Q5: d.Q5, Q50: d.Q50, Q95: d.Q95,
		MCSE: d.MCSE, ESSBulk: d.ESSBulk, ESSTail: d.ESSTail, Rhat: d.Rhat,
	}
	for _, chain := range picks {
		trace := make([]float64, min(n, traceLength))
		for i := range trace {
			trace[i] = chain[i*n/len(trace)]
		}
		v.Trace = append(v.Trace, trace)
	}
	return v
}

func pooledMoments(samples []sample, k int) (mean, sd float64) {
	var total, squares float64
	for _, s := range samples {
		total += float64(s.seen)
		mean += float64(s.seen) * s.mean[k]
	}
	mean /= total
	for _, s := range samples {
		squares += s.squares[k] + float64(s.seen)*(s.mean[k]-mean)*(s.mean[k]-mean)
	}
	return mean, math.Sqrt(squares / (total - 1))
}

// judge sets Converged, and adds a warning with a next step for each fault.
func (r *Result) judge(ofMoves []string) {
	chains, shortest := 0, math.MaxInt
	for _, n := range r.Draws {
		if n > 0 {
			chains, shortest = chains+1, min(shortest, n)
		}
	}
	var faults []string
	if needed := neededESS(chains); chains*shortest < needed {
		faults = append(faults, fmt.Sprintf("%d draws a chain are too few to judge convergence; keep at least 1000", shortest))
	} else {
		faults = r.variableFaults(float64(needed), shortest)
	}
	faults = slices.Concat(ofMoves, faults, r.edgeFaults(shortest), r.arrowFaults(shortest))
	r.Converged = len(faults) == 0
	r.Warnings = append(faults, r.Warnings...)
}

func (r *Result) variableFaults(needed float64, draws int) (faults []string) {
	rhat, ess := maxRhat, needed
	var apart, slow string
	for _, v := range r.Variables {
		if v.Rhat > rhat {
			rhat, apart = v.Rhat, v.Name
		}
		for _, size := range []float64{v.ESSBulk, v.ESSTail} {
			if size < ess {
				ess, slow = size, v.Name
			}
		}
	}
	if apart != "" {
		if vector := swappedVector(r.Variables); vector != "" {
			return []string{fmt.Sprintf(
				"the chains disagree about %s (R-hat %.3f, above %g) because they hold the elements of %s in different orders, which no longer run will mend; set ordered = true in [nodes.%[4]s]",
				apart, rhat, maxRhat, vector)}
		}
		faults = append(faults, fmt.Sprintf(
			"the chains disagree about %s (R-hat %.3f, above %g); run again with a longer warm-up and %d draws", apart, rhat, maxRhat, 4*draws))
	}
	if slow != "" {
		faults = append(faults, fmt.Sprintf(
			"%s has only %.0f effective draws (%.0f are needed); run about %d draws", slow, ess, needed, moreDraws(draws, needed/ess)))
	}
	return faults
}

func (r *Result) edgeFaults(draws int) (faults []string) {
	for _, network := range r.Networks {
		count, worst := 0, Edge{}
		for _, e := range network.Edges {
			if e.MCSE > maxEdgeMCSE {
				count++
			}
			if e.MCSE > worst.MCSE {
				worst = e
			}
		}
		if count > 0 {
			faults = append(faults, fmt.Sprintf(
				"%s has edge probabilities with a Monte Carlo error above %g (%d of them; the worst is %s – %s, at %.3f); run about %d draws",
				network.Name, maxEdgeMCSE, count, network.Variables[worst.From], network.Variables[worst.To], worst.MCSE,
				moreDraws(draws, worst.MCSE*worst.MCSE/(maxEdgeMCSE*maxEdgeMCSE))))
		}
	}
	return faults
}

// moreDraws scales a run length with a margin, and rounds it up to two digits.
func moreDraws(draws int, factor float64) int {
	wanted := max(float64(draws)*min(max(1.5*factor, 2), 100), 1000)
	unit := math.Pow(10, math.Max(math.Floor(math.Log10(wanted))-1, 0))
	return int(math.Ceil(wanted/unit) * unit)
}
