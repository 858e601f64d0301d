package series

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Next is the step that links each row to the next, however far.
const Next = "next"

type unit struct {
	seconds float64
	names   []string // the first is the one written
}

var units = []unit{
	{year, []string{"year", "y", "yr"}},
	{month, []string{"month", "mo"}},
	{7 * day, []string{"week", "w", "wk"}},
	{day, []string{"day", "d"}},
	{hour, []string{"hour", "h", "hr"}},
	{minute, []string{"minute", "min"}},
	{1, []string{"second", "s", "sec"}},
}

var stepPattern = regexp.MustCompile(`^([\d.]+(?:e[-+]?\d+)?)?\s*([a-z]*)$`)

// parseStep returns the size of a step and the seconds in its unit, which are 0 if it has none.
func parseStep(text string) (size, seconds float64, err error) {
	if at := stepPattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text))); at != nil {
		if size = decimal(at[1]); at[1] == "" && at[2] != "" {
			size = 1
		}
		for _, u := range units {
			if slices.Contains(u.names, at[2]) || at[2] == u.names[0]+"s" || len(at[2]) > 2 && slices.Contains(u.names, strings.TrimSuffix(at[2], "s")) {
				seconds = u.seconds
			}
		}
		if size > 0 && !math.IsInf(size, 0) && (seconds > 0 || at[2] == "") {
			return size, seconds, nil
		}
	}
	return 0, 0, fmt.Errorf("the time step %q must be a number above 0, a duration such as 90min, 3h, 1day, 2weeks or 1month, or %s", text, Next)
}

// CheckStep returns an error unless the text is empty or a step.
func CheckStep(text string) error {
	if text == "" || text == Next {
		return nil
	}
	_, _, err := parseStep(text)
	return err
}

// stepOn returns a step on the scale of a kind of time.
func stepOn(is kind, text, column string) (float64, error) {
	size, seconds, err := parseStep(text)
	switch {
	case err != nil || is == number && seconds == 0:
		return size, err
	case is == number:
		return 0, fmt.Errorf("the time step %q has a unit, but column %q holds plain numbers; give the step as a number on their scale", text, column)
	case seconds > 0:
		return size * seconds, nil
	case is == date:
		return size * day, nil
	}
	return 0, fmt.Errorf("the time step %q needs a unit, since column %q holds clock times; write %[1]smin, %[1]sh or %[1]sday", text, column)
}

// steps returns a gap to the nearest whole number of steps. Half a step counts as none, and one and a half as two.
func steps(gap, step float64) float64 {
	if ratio := rounded(gap/step, 6); ratio > 0.5 {
		return math.Round(ratio)
	}
	return 0
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// usualGap finds the step from the gaps between successive rows. Skipped times make gaps of two steps
// and more, so it is the lowest mode that is wanted, and neither the mean nor the median.
func usualGap(gaps []float64) float64 {
	for i, gap := range gaps {
		gaps[i] = rounded(gap, 6)
	}
	slices.Sort(gaps)
	between := func(low, high float64) []float64 {
		from, _ := slices.BinarySearch(gaps, low)
		to, _ := slices.BinarySearch(gaps, high)
		return gaps[from:to]
	}
	equal := func(x float64) int { return len(between(x, math.Nextafter(x, math.Inf(1)))) }
	least := gaps[0]
	if 10*equal(least) >= len(gaps) && !slices.ContainsFunc(gaps, func(gap float64) bool { return math.Abs(math.Remainder(gap/least, 1)) > 1e-3 }) {
		return least
	}
	// From the lower quartile, climb to the median of the gaps that would be linked.
	step := gaps[(len(gaps)-1)/4]
	for {
		near := between(math.Nextafter(step/2, step), 1.5*step)
		if middle := near[(len(near)-1)/2]; middle > step {
			step = middle
		} else if 2*equal(step) > len(near) {
			return step
		} else {
			return rounded(step, 2)
		}
	}
}

// guessStep writes the usual gap in the largest unit that it is a whole number of, or nearly.
func guessStep(is kind, gaps []float64) string {
	step := usualGap(slices.Clone(gaps))
	switch {
	case is == number:
		return strconv.FormatFloat(step, 'f', -1, 64)
	case step > 27*day && step < 32*day && slices.Contains(gaps, 31*day):
		step = month
	}
	for _, u := range units {
		size := step / u.seconds
		if whole := math.Round(size); size >= 10 || whole >= 1 && math.Abs(size-whole) <= 0.02*min(whole, 3) {
			return spell(whole, u)
		}
	}
	return spell(rounded(step, 3), units[len(units)-1])
}

func spell(size float64, u unit) string {
	if size == 1 {
		return "1 " + u.names[0]
	}
	return strconv.FormatFloat(size, 'f', -1, 64) + " " + u.names[0] + "s"
}
