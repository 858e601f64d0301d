package doubt

import (
	"fmt"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// Trend is a variable of repeated measures that follows a straight line.
type Trend struct {
	Column, Along string
	Share         float64 // of its variance within subjects
	Rises         bool
}

func (e *Evidence) trends() []Doubt {
	var columns, described []string
	for _, t := range e.Trends {
		if e.accepts(trend, t.Column) {
			continue
		}
		way := "falls"
		if t.Rises {
			way = "rises"
		}
		columns = append(columns, t.Column)
		described = append(described, fmt.Sprintf("%q %s with %q (%.0f%% of its variance)", t.Column, way, t.Along, 100*t.Share))
	}
	if columns == nil {
		return nil
	}
	return []Doubt{{trend, columns, fmt.Sprintf("There is a trend within subjects: %s. The model takes each subject's means as constant, so a trend inflates self-loops and makes false arrows between variables that drift together. "+
		"Subtract a fitted line from each such column, or leave it out with %s.", suggest.List(described), excluding(columns...))}}
}
