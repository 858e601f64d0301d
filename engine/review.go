package engine

// Reviewer is a [MoveConfig] that judges how its move has fared, from the counts that it kept as a [Counter].
type Reviewer interface {
	// Review returns messages that each say what is wrong and what to do next. With a fault, the run has not converged.
	Review(move MoveResult) (faults, warnings []string)
}

// review returns the faults that the moves find, and adds their warnings to the result.
func (m *Model) review(result *Result) (faults []string) {
	for i, spec := range m.moves {
		if reviewer, ok := As[Reviewer](spec.Config()); ok {
			found, warnings := reviewer.Review(result.Moves[i])
			faults, result.Warnings = append(faults, found...), append(result.Warnings, warnings...)
		}
	}
	return faults
}
