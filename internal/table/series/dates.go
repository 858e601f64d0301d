package series

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Lengths of time, in seconds. A month is the mean one: a gap need only round to the step.
const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	year   = 365.25 * day
	month  = year / 12
)

// DateOrders are the ways to read a date such as 03/04/05.
var DateOrders = []string{"dmy", "mdy", "ymd"}

// These match text in lower case.
var (
	clockPattern   = regexp.MustCompile(`(?:^|[ t,_]+)(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(z|(?:utc|gmt)?\s*[-+]\d\d?(?::?\d\d)?|[a-z]{3,4})?$`)
	offsetPattern  = regexp.MustCompile(`([-+])(\d\d??):?(\d\d)?$`)
	weekdayPattern = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +`)
	ordinalPattern = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)
	periodPattern  = regexp.MustCompile(`^(\d{4})[- ]?([qwm])(\d\d?)$`)
	quarterPattern = regexp.MustCompile(`^(q[1-4])[- /](\d{4})$`)
	datePattern    = regexp.MustCompile(`^(\d+|[a-z]+)[-/., 年]*(\d+|[a-z]+)(?:[-/., 月]*(\d+))?[.日月]?$`)
)

// readMoment reads a date, a clock time or both as seconds. The order is that of a date's parts, where it does not show.
func readMoment(text, order string) (seconds float64, is kind) {
	text = strings.Join(strings.Fields(strings.ToLower(text)), " ")
	at := clockPattern.FindStringSubmatch(text)
	if at == nil {
		if seconds, ok := readDate(text, order); ok {
			return seconds, date
		}
		return 0, unread
	}
	h, m, s := decimal(at[1]), decimal(at[2]), decimal(at[3])
	if m >= 60 || s >= 61 || at[4] != "" && h > 12 {
		return 0, unread
	}
	if at[4] != "" && h == 12 {
		h = 0
	}
	if at[4] == "p" {
		h += 12
	}
	seconds, is = h*hour+m*minute+s, stamp
	if offset, ok := readZone(at[5]); ok {
		seconds, is = seconds-offset, zoned
	}
	rest := strings.TrimSuffix(text, at[0])
	if rest == "" {
		return seconds, clock
	}
	if midnight, ok := readDate(rest, order); ok && h <= 24 {
		return midnight + seconds, is
	}
	return 0, unread
}

// readZone returns the offset from UTC. A name such as CST stands for several, and is taken as local time.
func readZone(zone string) (seconds float64, ok bool) {
	at := offsetPattern.FindStringSubmatch(zone)
	if at == nil {
		return 0, zone == "z" || zone == "utc" || zone == "gmt"
	}
	return decimal(at[1]+"1") * (decimal(at[2])*hour + decimal(at[3])*minute), true
}

// decimal reads what a pattern has matched as a number, or nothing as 0.
func decimal(digits string) float64 {
	x, _ := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	return x
}

func readDate(text, order string) (seconds float64, ok bool) {
	text = ordinalPattern.ReplaceAllString(weekdayPattern.ReplaceAllString(text, ""), "$1")
	if at := periodPattern.FindStringSubmatch(quarterPattern.ReplaceAllString(text, "$2$1")); at != nil {
		return readPeriod(int(decimal(at[1])), at[2], int(decimal(at[3])))
	}
	if strings.Trim(text, "0123456789") == "" {
		return readPacked(text)
	}
	at := datePattern.FindStringSubmatch(text)
	if at == nil {
		return 0, false
	}
	a, b, c := at[1], at[2], at[3]
	switch {
	case c == "" && len(a) == 4 && !isWord(a):
		return midnight(a, b, "1")
	case c == "" && len(b) == 4 && !isWord(b):
		return midnight(b, a, "1")
	case c == "":
		return 0, false
	case isWord(a):
		return midnight(c, a, b)
	case len(a) == 4, order == "ymd" && len(c) <= 2:
		return midnight(a, b, c)
	case isWord(b), order == "dmy":
		return midnight(c, b, a)
	case order == "mdy":
		return midnight(c, a, b)
	}
	return 0, false
}

func isWord(part string) bool { return part[0] >= 'a' }

// readPacked reads 20240131 and 202401.
func readPacked(digits string) (seconds float64, ok bool) {
	switch {
	case !strings.HasPrefix(digits, "19") && !strings.HasPrefix(digits, "20"):
	case len(digits) == 8:
		return midnight(digits[:4], digits[4:6], digits[6:])
	case len(digits) == 6:
		return midnight(digits[:4], digits[4:], "1")
	}
	return 0, false
}

// readPeriod returns the start of a quarter, month or ISO week.
func readPeriod(y int, letter string, n int) (seconds float64, ok bool) {
	start := time.Date(y, time.Month(n), 1, 0, 0, 0, 0, time.UTC)
	switch letter {
	case "q":
		start = time.Date(y, time.Month(3*n-2), 1, 0, 0, 0, 0, time.UTC)
	case "w":
		fourth := time.Date(y, time.January, 4, 0, 0, 0, 0, time.UTC) // always in week 1
		start = fourth.AddDate(0, 0, 7*(n-1)-(int(fourth.Weekday())+6)%7)
		_, week := start.ISOWeek()
		return float64(start.Unix()), week == n
	}
	return float64(start.Unix()), start.Year() == y
}

var monthNames = strings.Fields("january february march april may june july august september october november december")

// midnight returns the start of a day, if the calendar has it.
func midnight(yearText, monthText, dayText string) (seconds float64, ok bool) {
	y, m, d := int(decimal(yearText)), int(decimal(monthText)), int(decimal(dayText))
	if isWord(monthText) && len(monthText) >= 3 {
		m = 1 + slices.IndexFunc(monthNames, func(name string) bool { return strings.HasPrefix(name, monthText) })
	}
	switch {
	case isWord(yearText) || len(dayText) > 2 || len(yearText) != 2 && len(yearText) != 4:
		return 0, false
	case len(yearText) == 2:
		y = 1969 + (y+31)%100 // as POSIX reads it
	}
	start := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	return float64(start.Unix()), int(start.Month()) == m && start.Day() == d
}
