package describe

import "github.com/wishbone/wishbone/engine"

// Verdict is the one thing to know before reading a result.
type Verdict struct {
	// Line is for the terminal. Title and Detail are for a page.
	Line, Title, Detail string
	// Grade is "good", "mixed" or "bad".
	Grade string
}

// Judge gives the verdict. Convergence is a finding about a finished run, so one that has further to go is only partial.
func Judge(result *engine.Result) Verdict {
	switch {
	case result.Partial && result.Converged:
		return Verdict{"PARTIAL results (the run has not finished)", "… Partial",
			"The run has not finished. No diagnostic faults the draws so far, but the figures will still move.", "mixed"}
	case result.Partial:
		return Verdict{"PARTIAL results (not yet reliable; see the warnings)", "… Partial",
			"The run has not finished, and the draws so far fail the diagnostics. Do not rely on these figures yet.", "bad"}
	case !result.Converged:
		return Verdict{"NOT CONVERGED (see the warnings)", "✗ Not converged", "Do not rely on these figures yet. The warnings say what to do.", "bad"}
	case len(result.DataWarnings) > 0:
		return Verdict{"Converged", "Converged, on doubtful data",
			"The chains agree, but that cannot show that the data mean what the model takes them to.", "mixed"}
	}
	return Verdict{"Converged", "✓ Converged", "The chains agree, and every estimate is precise enough to read.", "good"}
}

// ContrastCaution qualifies the count of clear contrasts. It is empty unless the groups have graphs of their own.
func ContrastCaution(result *engine.Result) string {
	if result.Table("differences") == nil {
		return ""
	}
	return "With a graph for each group, a few pairs in a hundred can pass by chance, where one group shows an edge that the other misses. " +
		"A shared graph is the stricter check."
}
