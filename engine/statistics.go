package engine

import (
	"fmt"
	"math"
	"slices"
)

// Reporter is a move that adds statistics of its latest step, such as "divergent__", to
// every draw. They are the last columns, under these very names. Where a name would stand
// twice, each gets its move's place in [Plan.Moves], from 1: move2.divergent__.
//
// They describe the sampler and not the posterior, so their summaries have no MCSE, ESS
// or R-hat, and count neither for [Result.Converged] nor for [Settings.UntilMCSE].
type Reporter interface {
	// StatisticNames is the same in every chain.
	StatisticNames() []string
	// Statistics stores those of the latest step, and changes nothing. NaN in a kept draw
	// ends the run.
	Statistics(dst []float64)
}

// report is a Reporter with its names.
type report struct {
	Reporter
	move  int // counted from 1
	names []string
}

func reportsOf(moves []Move) (reports []report) {
	for i, move := range moves {
		if reporter, ok := As[Reporter](move); ok {
			reports = append(reports, report{reporter, i + 1, reporter.StatisticNames()})
		}
	}
	return reports
}

// nameStatistics adds the moves' columns after those of the nodes.
func (m *Model) nameStatistics(reports []report) error {
	uses := map[string]int{}
	for _, name := range m.plan.Columns {
		uses[name]++
	}
	for _, r := range reports {
		for _, name := range r.names {
			uses[name]++
		}
	}
	for _, r := range reports {
		for _, name := range r.names {
			err := checkName(name)
			if uses[name] > 1 {
				name = fmt.Sprintf("move%d.%s", r.move, name)
			}
			if err == nil && slices.Contains(m.plan.Columns, name) {
				err = fmt.Errorf("two columns would be named %s; rename one", name)
			}
			if err != nil {
				return fmt.Errorf("the statistics of %s: %w", m.plan.Moves[r.move-1].label(), err)
			}
			m.plan.Columns = append(m.plan.Columns, name)
			m.statistics++
		}
	}
	return nil
}

// unjudge takes the diagnostics off the summaries of statistics.
func unjudge(statistics []Variable) {
	for i := range statistics {
		v := &statistics[i]
		v.MCSE, v.ESSBulk, v.ESSTail, v.Rhat = math.NaN(), math.NaN(), math.NaN(), math.NaN()
	}
}
