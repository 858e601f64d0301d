package tomlfile

import (
	"fmt"
	"strings"
)

const (
	maxKeyBytes     = 4096
	maxIndexedParts = 8
)

// Lines gives the line of each table and key of a TOML text, by paths such
// as "nodes.K.df" and "moves[2].type". The TOML library keeps one position for
// each key, which cannot tell the entries of [[moves]] apart.
type Lines map[string]int

// Find returns the line of path, or else of the nearest table around it.
func (lines Lines) Find(path string) int {
	path = path[:min(len(path), maxKeyBytes)]
	for {
		if line, ok := lines[path]; ok {
			return line
		}
		cut := strings.LastIndexAny(path, ".[")
		if cut < 0 {
			return 0
		}
		path = path[:cut]
	}
}

// indexLines also returns how deeply brackets and dotted keys nest. It stops at a key that is
// too long, and gives its line: the cost of a key, here and in the library, is the length of its whole path.
// It only has to tell strings and comments from the rest: the library checks the syntax.
func indexLines(text string) (lines Lines, nesting, longKey int) {
	lines = Lines{}
	entries := map[string]int{}
	var (
		table       string
		name        strings.Builder // the key or header being read
		inValue     bool
		depth, dots int
		headerDepth int
		keyBytes    int // of what may turn out to be a key, in an inline table too
	)
	line := 1
	note := func(path string) {
		// Dots within quotes could make a key of any number of parts.
		if parts := strings.SplitN(path, ".", maxIndexedParts+1); len(parts) > maxIndexedParts {
			path = strings.Join(parts[:maxIndexedParts], ".")
		}
		for ; path != ""; path = path[:max(strings.LastIndexAny(path, ".["), 0)] {
			if _, seen := lines[path]; seen {
				break
			}
			lines[path] = line
		}
		name.Reset()
	}
	for i := 0; i < len(text) && nesting <= maxNesting; i++ {
		c := text[i]
		if keyBytes > maxKeyBytes && (c == '=' || c == ']' && !inValue) {
			return lines, nesting, line
		}
		if strings.IndexByte("\n,=[]{}", c) >= 0 {
			keyBytes = 0
		}
		switch {
		case c == '\n':
			line++
			dots = 0
			if depth <= 0 {
				inValue, depth, headerDepth = false, 0, 0
				name.Reset()
			}
		case c == '#':
			for i+1 < len(text) && text[i+1] != '\n' {
				i++
			}
		case c == '"' || c == '\'':
			end := stringEnd(text, i)
			if !inValue {
				name.WriteString(strings.Trim(text[i:end], string(c)))
			}
			line += strings.Count(text[i:end], "\n")
			keyBytes += end - i
			i = end - 1
		case c == '[' || c == '{':
			depth++
			headerDepth = depth
		case c == ']' || c == '}':
			if depth--; depth == 0 && !inValue {
				table = name.String()
				if headerDepth == 2 {
					entries[table]++
					table = fmt.Sprintf("%s[%d]", table, entries[table])
				}
				note(table)
			}
		case c == '=' && !inValue:
			note(strings.TrimPrefix(table+"."+name.String(), "."))
			inValue = true
		case c == ',':
			dots = 0
		case c != ' ' && c != '\t':
			keyBytes++
			if c == '.' {
				dots++
			}
			if !inValue {
				name.WriteByte(c)
			}
		}
		nesting = max(nesting, depth, dots)
	}
	return lines, nesting, 0
}

// stringEnd returns the index after the string that opens at start.
func stringEnd(text string, start int) int {
	quote := text[start : start+1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(text[start:], triple) {
		quote = triple
	}
	for i := start + len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\\' && quote[0] == '"':
			i++
		case strings.HasPrefix(text[i:], quote):
			end := i + len(quote)
			for len(quote) == 3 && end < len(text) && text[end] == quote[0] {
				end++ // a multi-line string may end in quotes of its own
			}
			return end
		}
	}
	return len(text)
}
