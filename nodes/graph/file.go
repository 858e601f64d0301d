package graph

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/model/param"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/table"
)

// pairReader is a scope that reads files of pairs, as the engine's does.
type pairReader interface {
	Pairs(key, file string) ([]table.Pair, error)
}

// edgeFile is the file that the key "edges" names.
type edgeFile struct {
	name  string
	pairs []table.Pair
}

// edgeFile returns nil unless the key names a file.
func (c Config) edgeFile(scope engine.Scope) (*edgeFile, error) {
	name, isText := c.Edges.Text()
	if _, isWord := param.NodeName(c.Edges); !isText || isWord {
		return nil, nil
	}
	reader, ok := scope.(pairReader)
	if !ok {
		return nil, engine.KeyErrorf("edges", "a file of pairs cannot be read in this process; list the pairs in the spec")
	}
	pairs, err := reader.Pairs("edges", name)
	return &edgeFile{name, pairs}, err
}

func (f *edgeFile) errorAt(pair table.Pair, format string, args ...any) error {
	return engine.KeyErrorf("edges", "%s: line %d: %s", f.name, pair.Line, fmt.Sprintf(format, args...))
}

func isName(end table.End) bool { return math.IsNaN(end.Number) }

func hasName(pair table.Pair) bool { return isName(pair.Ends[0]) || isName(pair.Ends[1]) }

var usualHeading = regexp.MustCompile(`(?i)^(from|to|i|j|source|target|row|col|column|first|second|` +
	`(node|vertex|area|region|site|id|var|variable|from|to|source|target|neighbou?r|adj|v|x)[ ._-]?(1|2|a|b|i|j|id|name)?)$`)

// body returns the pairs without the header. known reports whether a name is that of a
// variable, and is nil if only the file can say.
func (f *edgeFile) body(known func(string) bool) ([]table.Pair, error) {
	first, rest := f.pairs[0], f.pairs[1:]
	a, b := first.Ends[0].Text, first.Ends[1].Text
	recurs := func(pair table.Pair) bool {
		return slices.ContainsFunc(pair.Ends[:], func(end table.End) bool { return end.Text == a || end.Text == b })
	}
	switch {
	case !isName(first.Ends[0]) || !isName(first.Ends[1]):
		return f.pairs, nil
	case len(rest) > 0 && !slices.ContainsFunc(rest, hasName) && (known == nil || !known(a) || !known(b)):
		return rest, nil
	case known != nil && (known(a) || known(b)), slices.ContainsFunc(rest, recurs):
		return f.pairs, nil
	case known != nil && len(rest) > 0, usualHeading.MatchString(a) && usualHeading.MatchString(b):
		return rest, nil
	case known != nil:
		return f.pairs, nil
	}
	return nil, f.errorAt(first, "%q and %q could be a header or an edge; list the graph's variables, or head the columns from and to", a, b)
}

// labels gives the variables of a graph that has no other source of them: 1 to the largest
// number, or the names as they first appear.
func (f *edgeFile) labels(warn func(string)) (labels []string, _ error) {
	pairs, err := f.body(nil)
	if err != nil {
		return nil, err
	}
	if len(pairs) == 0 {
		return nil, f.errorAt(f.pairs[0], "no pair follows the header, so the graph has no size; add variables")
	}
	named, largest, seen := 0, 0.0, map[string]bool{}
	for _, pair := range pairs {
		for _, end := range pair.Ends {
			if isName(end) {
				named++
			} else {
				largest = max(largest, end.Number)
			}
			if !seen[end.Text] {
				seen[end.Text], labels = true, append(labels, end.Text)
			}
		}
	}
	if named <= len(pairs) { // a stray word among numbers is a fault, which set reports
		return numbered(int(min(max(largest, 1), maxVariables))), nil
	}
	if len(labels) > maxVariables {
		return nil, engine.KeyErrorf("edges", "%s names %d variables, and a graph has at most %d", f.name, len(labels), maxVariables)
	}
	spelled := map[string]string{}
	for _, label := range labels {
		plain := strings.ToLower(strings.TrimRight(norm.NFKC.String(label), "."))
		if other, ok := spelled[plain]; ok {
			warn(fmt.Sprintf("%s has both %q and %q, which count as two variables; if they are one, spell it one way", f.name, other, label))
			break
		}
		spelled[plain] = label
	}
	warn(fmt.Sprintf("the variables are taken in the order in which %s first names them (%s); "+
		`if they must match the rows of a data set, name its column of them, as in variables = "d.area"`, f.name, suggest.List(labels[:min(len(labels), 3)])))
	return labels, nil
}

func numbered(count int) []string {
	labels := make([]string, count)
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	return labels
}

// set adds the file's edges to g. Where the variables' names are numbers, such as codes of
// areas, a number is a name. Otherwise it is a place, counted from 1.
func (f *edgeFile) set(labels []string, g *bitgraph.Graph) error {
	byName, byCode := make(map[string]int, len(labels)), map[float64]int{}
	for i, label := range labels {
		byName[label] = i
		if code, err := strconv.ParseFloat(label, 64); err == nil {
			byCode[code] = i
		}
	}
	coded := len(byCode) == len(labels) && !slices.Equal(labels, numbered(len(labels)))
	pairs, err := f.body(func(name string) bool { _, ok := byName[name]; return ok })
	if err != nil {
		return err
	}
	find := func(pair table.Pair, end table.End) (int, error) {
		if i, ok := byName[end.Text]; ok {
			return i, nil
		}
		switch i, ok := byCode[end.Number]; {
		case ok && coded:
			return i, nil
		case coded || isName(end):
			return 0, f.errorAt(pair, "no variable is named %q; %s", end.Text, suggest.Hint(end.Text, labels))
		case end.Number == 0:
			return 0, f.errorAt(pair, "0 is not a variable, as they count from 1; add 1 to every number, or name the variables")
		case end.Number != math.Trunc(end.Number) || end.Number < 1 || end.Number > float64(len(labels)):
			return 0, f.errorAt(pair, "%s is not a variable; use a name or a number from 1 to %d, or change the graph's variables", end.Text, len(labels))
		}
		return int(end.Number) - 1, nil
	}
	for _, pair := range pairs {
		var ends [2]int
		for k, end := range pair.Ends {
			if ends[k], err = find(pair, end); err != nil {
				return err
			}
		}
		if ends[0] == ends[1] {
			return f.errorAt(pair, "%s is joined to itself; name two different variables, or remove the line", labels[ends[0]])
		}
		g.Set(ends[0], ends[1], true)
	}
	return nil
}
