package fit

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// specText writes TOML with comments, which no encoder does.
type specText struct{ strings.Builder }

func (s *specText) line(lines ...string) {
	for _, line := range lines {
		s.WriteString(strings.Map(func(r rune) rune {
			if unicode.IsControl(r) {
				return ' '
			}
			return r
		}, line) + "\n")
	}
}

func (s *specText) key(name, value, comment string) {
	if comment == "" {
		s.line(name + " = " + value)
	} else {
		s.line(fmt.Sprintf("%-26s # %s", name+" = "+value, comment))
	}
}

func (s *specText) number(name string, value int, comment string) {
	if value != 0 {
		s.key(name, strconv.Itoa(value), comment)
	}
}

func (s *specText) list(name string, items []string) {
	var quoted []string
	for _, item := range items {
		quoted = append(quoted, quote(item))
	}
	if quoted != nil {
		s.key(name, "["+strings.Join(quoted, ", ")+"]", "")
	}
}

func (s *specText) node(name, kind, comment string) {
	s.line("", "[nodes."+key(name)+"]")
	s.key("type", quote(kind), comment)
}

// key leaves a name bare if TOML allows it.
func key(name string) string {
	if name != "" && !strings.ContainsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	}) {
		return name
	}
	return quote(name)
}

func quote(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case unicode.IsControl(r):
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
