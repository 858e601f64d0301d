// Package describe puts the parts of a model into words for people.
package describe

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// Size is a node's shape, such as "4 × 4". It is empty for a node that holds no value.
func Size(n engine.PlannedNode) string {
	if len(n.Shape) == 0 {
		return "1"
	}
	if slices.Contains(n.Shape, 0) {
		return ""
	}
	var sizes []string
	for _, size := range n.Shape {
		sizes = append(sizes, strconv.Itoa(size))
	}
	return strings.Join(sizes, " × ")
}

// Role says whether a node is observed, derived, fixed or unknown.
func Role(n engine.PlannedNode) string {
	switch {
	case n.Info.Observed:
		return "observed (" + strings.Join(n.Data, ", ") + ")"
	case n.Derived:
		return "derived"
	case n.Info.Fixed:
		return "fixed"
	}
	return "unknown"
}

// BayesFactor gives an edge's Bayes factor to three digits, marked where it is a bound.
func BayesFactor(e engine.Edge) string {
	if math.IsNaN(e.BayesFactor) {
		return "-"
	}
	text := Number(e.BayesFactor, 3)
	switch e.Probability {
	case 0:
		return "<" + text
	case 1:
		return ">" + text
	}
	return text
}

// Number rounds x to some significant digits, with an exponent only at the extremes.
func Number(x float64, digits int) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "-"
	case size >= math.Pow10(digits)-0.5 && size < 1e7:
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.*g", digits, x)
}
