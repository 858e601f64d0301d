package table

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// expand returns the positions in the file of what an entry of columns or exclude stands for:
// the column of that name, or else a range such as q1:q20, or else the matches of a wildcard such as PHQ*.
func (t *Table) expand(entry string) (columns []int, pattern bool, err error) {
	j, err := t.find(entry)
	if err == nil {
		return []int{j}, false, nil
	}
	// The names at the ends of a range may hold colons too.
	for i := range len(entry) {
		if entry[i] != ':' {
			continue
		}
		first, errFirst := t.find(entry[:i])
		last, errLast := t.find(entry[i+1:])
		switch {
		case errFirst != nil:
			err = fmt.Errorf("in the range %q, %w", entry, errFirst)
		case errLast != nil:
			err = fmt.Errorf("in the range %q, %w", entry, errLast)
		case first > last:
			return nil, true, fmt.Errorf("the range %q runs backwards; in the file's order it is %q", entry, t.header[last]+":"+t.header[first])
		default:
			for j := first; j <= last; j++ {
				columns = append(columns, j)
			}
			return columns, true, nil
		}
	}
	if !strings.Contains(entry, "*") {
		return nil, false, err
	}
	wildcard, err := regexp.Compile("^" + strings.ReplaceAll(regexp.QuoteMeta(cleanName([]byte(entry))), `\*`, ".*") + "$")
	if err != nil {
		return nil, true, fmt.Errorf("%q is not a usable wildcard: %w", entry, err)
	}
	for j, name := range t.header {
		if wildcard.MatchString(cleanName([]byte(name))) {
			columns = append(columns, j)
		}
	}
	if columns == nil {
		return nil, true, fmt.Errorf("no column matches %q; %s", entry, suggest.Hint(strings.ReplaceAll(entry, "*", ""), t.header))
	}
	return columns, true, nil
}
