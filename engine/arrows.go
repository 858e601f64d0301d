package engine

import (
	"fmt"
	"slices"
)

// worstArrow is the largest Monte Carlo error in the table "temporal", with its pair. The error is -1 if there is none.
// Arrows are in no [Network], but a run must be as sure of them as of edges.
func (r *Result) worstArrow() (pair string, mcse float64) {
	mcse = -1
	t := r.Table("temporal")
	if t == nil {
		return "", mcse
	}
	column := func(name string) Column {
		if at := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); at >= 0 {
			return t.Columns[at]
		}
		return Column{}
	}
	from, to, errors := column("from").Text, column("to").Text, column("mcse").Numbers
	for row := range min(len(from), len(to), len(errors)) {
		if errors[row] > mcse {
			pair, mcse = from[row]+" → "+to[row], errors[row]
		}
	}
	return pair, mcse
}

func (r *Result) arrowFaults(draws int) []string {
	pair, mcse := r.worstArrow()
	if mcse <= maxEdgeMCSE {
		return nil
	}
	return []string{fmt.Sprintf("the temporal network has probabilities with a Monte Carlo error above %g (the worst is %s, at %.3f); run about %d draws",
		maxEdgeMCSE, pair, mcse, moreDraws(draws, mcse*mcse/(maxEdgeMCSE*maxEdgeMCSE)))}
}
