package table

import (
	"bytes"
	"math"
	"slices"
	"strconv"
)

// kind is what a cell holds.
type kind uint8

const (
	gap kind = iota
	number
	word
	unusable // meant as a number: infinite, huge, or with the wrong decimal mark
)

// notation says how a file writes numbers and missing values.
type notation struct {
	point, comma bool // the decimal marks allowed
	grouped      bool // the other mark may separate thousands
	literal      bool // no word marks a gap, but those of naText
	naText       []string
	naNumbers    []float64
}

// withNA adds the user's marks. A numeric one matches by value: -99 is -99.0.
func (n notation) withNA(marks []string) notation {
	for _, mark := range marks {
		cell := bytes.TrimSpace([]byte(mark))
		n.naText = append(n.naText, string(cell))
		if x, ok := n.number(cell); ok {
			n.naNumbers = append(n.naNumbers, x)
		}
	}
	return n
}

// parse classifies a trimmed cell. The value is NaN unless it is a number.
func (n *notation) parse(cell []byte) (float64, kind) {
	x, ok := n.number(cell)
	switch {
	case ok && slices.Contains(n.naNumbers, x):
		return math.NaN(), gap
	case ok && math.Abs(x) <= maxMagnitude:
		return x, number
	case n.missing(cell):
		return math.NaN(), gap
	case ok || infinite(cell) || numeric(cell):
		return math.NaN(), unusable
	}
	return math.NaN(), word
}

func (n *notation) missing(cell []byte) bool {
	for _, mark := range n.naText {
		if string(cell) == mark {
			return true
		}
	}
	return len(cell) == 0 || isFault(cell) || !n.literal && len(cell) <= 4 && equalsAny(cell, "NA", "NaN", "-NaN", ".", "#N/A", "N/A", "<NA>", "NULL")
}

func infinite(cell []byte) bool {
	cell = bytes.TrimLeft(cell, "+-")
	return equalsAny(cell, "Inf", "Infinity", "∞")
}

func equalsAny(cell []byte, words ...string) bool {
	for _, w := range words {
		if len(w) == len(cell) && bytes.EqualFold(cell, []byte(w)) {
			return true
		}
	}
	return false
}

// numeric reports whether a cell is a number in any notation.
func numeric(cell []byte) bool {
	_, point := parseGrouped(cell, '.', ',')
	if point {
		return true
	}
	_, comma := parseGrouped(cell, ',', '.')
	return comma
}

func (n *notation) number(cell []byte) (float64, bool) {
	mark, other := byte('.'), byte(',')
	if !n.point {
		mark, other = other, mark
	}
	if x, ok := parsePlain(cell, mark); ok {
		return x, true
	}
	switch {
	case n.point && n.comma:
		return parsePlain(cell, other)
	case n.grouped:
		return parseGrouped(cell, mark, other)
	}
	return parseGrouped(cell, mark, '\'')
}

func isDigit(b byte) bool { return b-'0' <= 9 }

// parsePlain reads decimal notation only, unlike strconv, which also takes
// hexadecimal, underscores and words. Overflow gives an infinity.
func parsePlain(s []byte, mark byte) (float64, bool) {
	i := 0
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		i++
	}
	var mantissa uint64
	digits, at := 0, -1
	for ; i < len(s); i++ {
		if b := s[i]; isDigit(b) {
			mantissa = mantissa*10 + uint64(b-'0')
			digits++
		} else if b == mark && at < 0 {
			at = i
		} else {
			break
		}
	}
	if digits == 0 || mark == ',' && at == i-1 {
		return 0, false
	}
	if i == len(s) && digits <= 15 {
		// Both operands are exact, so the quotient is correctly rounded.
		x := float64(mantissa)
		if at >= 0 {
			x /= math.Pow10(i - at - 1)
		}
		if s[0] == '-' {
			x = -x
		}
		return x, true
	}
	if i < len(s) && !isExponent(s[i:]) {
		return 0, false
	}
	var buf [32]byte
	if mark != '.' && at >= 0 {
		plain := append(buf[:0], s...)
		plain[at] = '.'
		s = plain
	}
	x, err := strconv.ParseFloat(string(s), 64)
	return x, err == nil || math.IsInf(x, 0)
}

func isExponent(s []byte) bool {
	if len(s) < 2 || s[0]|0x20 != 'e' {
		return false
	}
	s = s[1:]
	if s[0] == '-' || s[0] == '+' {
		s = s[1:]
	}
	return len(s) > 0 && leadingDigits(s) == len(s)
}

func leadingDigits(s []byte) int {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

// parseGrouped also takes a typographic minus, and thousands in groups of
// exactly three, set off by group, an apostrophe or a no-break space.
func parseGrouped(s []byte, mark, group byte) (float64, bool) {
	var buf [48]byte
	plain := buf[:0]
	for _, minus := range [...]string{"-", "−"} {
		if rest, ok := bytes.CutPrefix(s, []byte(minus)); ok {
			plain, s = append(plain, '-'), rest
			break
		}
	}
	if n := leadingDigits(s); n >= 1 && n <= 3 && s[0] != '0' {
		plain, s = append(plain, s[:n]...), s[n:]
		for {
			size := separator(s, group)
			if size == 0 || leadingDigits(s[size:]) != 3 {
				break
			}
			plain, s = append(plain, s[size:size+3]...), s[size+3:]
		}
	}
	if len(plain)+len(s) > len(buf) {
		return 0, false
	}
	return parsePlain(append(plain, s...), mark)
}

// separator returns the size of the thousands separator that starts s, or 0.
func separator(s []byte, group byte) int {
	if len(s) > 0 && (s[0] == group || s[0] == '\'') {
		return 1
	}
	for _, sep := range [...]string{"\u00a0", "\u202f", "’"} {
		if bytes.HasPrefix(s, []byte(sep)) {
			return len(sep)
		}
	}
	return 0
}
