package fit

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/table"
)

// maxCommunityFile is far more bytes than a line for each variable takes.
const maxCommunityFile = 16 << 20

// communities are the user's own, for the bridge measures.
type communities struct {
	names   []string // in order of first appearance
	members map[string][]string
	homes   map[string]string
}

func (c *communities) add(name string, variables []string) error {
	for _, variable := range variables {
		if home, taken := c.homes[variable]; taken && home != name {
			return fmt.Errorf("%q is in both %q and %q; give each variable one community", variable, home, name)
		} else if taken {
			continue
		}
		if c.members[name] == nil {
			c.names = append(c.names, name)
		}
		c.homes[variable], c.members[name] = name, append(c.members[name], variable)
	}
	return nil
}

func (c *Choice) chooseCommunities(t *table.Table) error {
	if len(c.Communities) == 0 {
		return nil
	}
	c.given = communities{members: map[string][]string{}, homes: map[string]string{}}
	for _, value := range c.Communities {
		add := c.given.addFile
		if _, err := os.Stat(value); err != nil && strings.Contains(value, "=") {
			add = c.given.addPatterns
		}
		if err := add(value, t); err != nil {
			return fmt.Errorf("--communities %s: %w", value, err)
		}
	}
	var parts []string
	for _, name := range c.given.names {
		parts = append(parts, fmt.Sprintf("%s (%d)", name, len(c.given.members[name])))
	}
	if rest := len(t.Columns) - len(c.given.homes); rest > 0 {
		parts = append(parts, "one of the "+describe.Count(rest, "variable")+" left over")
	}
	if len(parts) == 1 {
		return fmt.Errorf("--communities puts every variable in %q, so no edge is a bridge; give two or more, each with its own --communities", c.given.names[0])
	}
	c.say("bridges", "between the communities %s", strings.Join(parts, ", "))
	return nil
}

// addPatterns reads NAME=q1:q5,PHQ*. As in --columns, quotes protect a comma.
func (c *communities) addPatterns(value string, t *table.Table) error {
	name, list, _ := strings.Cut(value, "=")
	name = strings.TrimSpace(name)
	entries, err := csv.NewReader(strings.NewReader(list)).Read()
	if name == "" || err != nil {
		return errors.New("give a name and its variables, such as mood=q1:q5,PHQ*")
	}
	for _, entry := range entries {
		variables, err := t.Match(entry)
		switch {
		case err != nil && strings.Contains(entry, "="):
			return fmt.Errorf("%q is no column; give each community its own --communities", entry)
		case err != nil:
			return err
		case variables == nil:
			return fmt.Errorf("%q is in the file, but not among the network's variables; leave it out", entry)
		}
		if err := c.add(name, variables); err != nil {
			return err
		}
	}
	return nil
}

// addFile reads lines of variable,community. It passes over columns of the data that are not
// in the network, so that one file serves any choice of them.
func (c *communities) addFile(path string, t *table.Table) error {
	lines, err := openCommunities(path)
	if err != nil {
		return err
	}
	variableAt, communityAt, used := 0, 1, false
	for first := true; ; first = false {
		cells, err := lines.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		if first {
			if v, k := findCell(cells, "variable"), findCell(cells, "community"); v >= 0 && k >= 0 {
				variableAt, communityAt = v, k
				continue
			}
		}
		line, _ := lines.FieldPos(0)
		if strings.Join(cells, "") == "" {
			continue
		} else if len(cells) <= max(variableAt, communityAt) || len(cells) > 2 && first {
			return fmt.Errorf("line %d has %s; give two columns, or head two of them variable and community", line, describe.Count(len(cells), "cell"))
		}
		variables, err := t.Match(cells[variableAt])
		if err != nil && first {
			return fmt.Errorf("line %d: %w; if this line is a header, make it variable,community", line, err)
		}
		if name := cells[communityAt]; err == nil && name != "" && name != "NA" {
			used, err = used || variables != nil, c.add(name, variables)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
	if !used {
		return errors.New("the file gives no variable of the network a community; write lines of variable,community")
	}
	return nil
}

func findCell(cells []string, word string) int {
	return slices.IndexFunc(cells, func(cell string) bool { return strings.EqualFold(cell, word) })
}

// openCommunities takes the delimiter from the first line.
func openCommunities(path string) (*csv.Reader, error) {
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, errors.New("there is no such file; give a CSV file of variable,community, or a name and its variables, such as mood=q1:q5,PHQ*")
	} else if err != nil {
		return nil, err
	}
	raw, err := io.ReadAll(io.LimitReader(file, maxCommunityFile+1))
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	text := strings.TrimPrefix(string(raw), "\ufeff")
	if len(raw) > maxCommunityFile || !utf8.ValidString(text) || strings.Contains(text, "\x00") {
		return nil, errors.New("this is not a list of variables in UTF-8 text; save it as CSV UTF-8, with lines of variable,community")
	}
	lines := csv.NewReader(strings.NewReader(strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")))
	lines.FieldsPerRecord = -1
	head, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	for _, delimiter := range ";\t" {
		if strings.Count(head, string(delimiter)) > strings.Count(head, string(lines.Comma)) {
			lines.Comma = delimiter
		}
	}
	return lines, nil
}

func (c *Choice) writeCommunities(s *specText) {
	for _, name := range c.given.names {
		s.list("communities."+key(name), c.given.members[name])
	}
}
