package engine

import (
	"fmt"
	"slices"
)

const (
	// firstLook is the number of draws at which a run first checks its precision.
	firstLook = 250
	// patience is the number of draws after which twice the precision that was asked
	// for ends a run that the other diagnostics still fault.
	patience = 20000
	// looksPerStage is the number of evenly spaced looks while the chains grow by half.
	looksPerStage = 16
)

// nextLook is the first length, of at least so many draws, at which the run may end.
// The lengths are fixed, so that an interruption cannot change where it ends. The ends
// of the stages must stay among them, since stored runs of format 1 ended there.
func (s Settings) nextLook(least int) int {
	if s.UntilMCSE == 0 {
		return s.Draws
	}
	stage := firstLook
	for stage+stage/2 < least {
		stage += stage / 2
	}
	look := stage
	for k := 1; look < least; k++ {
		look = stage + stage/2*k/looksPerStage
	}
	return min(look, s.Draws)
}

// markPartial says whether the run has further to go.
func (r *Result) markPartial(s Settings) {
	shortest, longest := slices.Min(r.Draws), slices.Max(r.Draws)
	r.Partial = shortest < s.Draws
	goal := fmt.Sprintf("%d", s.Draws)
	if s.UntilMCSE > 0 {
		worst := r.worstError()
		precise := worst <= s.UntilMCSE && (r.Converged || worst <= s.UntilMCSE/2 && shortest >= patience)
		goal = fmt.Sprintf("a Monte Carlo error of %g (the largest is %.2g)", s.UntilMCSE, worst)
		if !r.Partial && worst > s.UntilMCSE {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the limit of %d draws came before %s; raise it", s.Draws, goal))
		}
		r.Partial = r.Partial && (!precise || shortest != s.nextLook(longest))
	}
	if r.Partial {
		kept := fmt.Sprintf("%d", longest)
		if shortest < longest {
			kept = fmt.Sprintf("%d to %d", shortest, longest)
		}
		r.Warnings = slices.Insert(r.Warnings, 0, fmt.Sprintf("these results are partial: the chains have %s draws each, on the way to %s", kept, goal))
	}
}

// worstError is the largest error of an edge probability. In a model without any, it
// is the largest error of a mean, in units of the posterior sd.
func (r *Result) worstError() float64 {
	worst := r.worstEdgeError()
	if worst >= 0 {
		return worst
	}
	for _, v := range r.Variables {
		if relative := v.MCSE / v.SD; relative > worst {
			worst = relative
		}
	}
	return max(worst, 0)
}

// worstEdgeError is negative for a model without edges.
func (r *Result) worstEdgeError() float64 {
	_, worst := r.worstArrow()
	for _, network := range r.Networks {
		for _, e := range network.Edges {
			if e.MCSE > worst {
				worst = e.MCSE
			}
		}
	}
	return worst
}
