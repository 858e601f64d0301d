package engine

import (
	"fmt"
	"slices"
	"strings"
)

// merge checks what a node has published and adds it. Names become file names,
// and shapes are indexed without further checks, so neither is taken on trust.
func (f *Findings) merge(more Findings, node string) error {
	for _, network := range more.Networks {
		if err := network.check(); err != nil {
			return fmt.Errorf("the network %q %w", network.Name, err)
		}
		f.Networks = append(f.Networks, network)
	}
	for _, table := range more.Tables {
		if err := table.check(); err != nil {
			return fmt.Errorf("the table %q %w", table.Name, err)
		}
		earlier := f.Table(table.Name)
		if earlier != nil && earlier.extend(table) {
			continue
		}
		if earlier != nil {
			table.Name += "-" + node
		}
		f.Tables = append(f.Tables, table)
	}
	f.Warnings = append(f.Warnings, more.Warnings...)
	return nil
}

// extend appends the rows of a table with the same columns, of which the first is "node".
func (t *Table) extend(more Table) bool {
	alike := func(a, b Column) bool { return a.Name == b.Name && (a.Text == nil) == (b.Text == nil) }
	if len(t.Columns) == 0 || t.Columns[0].Name != "node" || !slices.EqualFunc(t.Columns, more.Columns, alike) {
		return false
	}
	for i, column := range more.Columns {
		t.Columns[i].Text = slices.Concat(t.Columns[i].Text, column.Text)
		t.Columns[i].Numbers = slices.Concat(t.Columns[i].Numbers, column.Numbers)
	}
	return true
}

func (n *Network) check() error {
	p := len(n.Variables)
	outside := func(e Edge) bool { return e.From < 0 || e.From >= e.To || e.To >= p }
	switch {
	case !plainName(n.Name) || n.Precision != nil && !plainName(n.PrecisionName):
		return fmt.Errorf("needs names of letters, digits and any of %q", namePunctuation)
	case len(n.Edges) != p*(p-1)/2 && !n.EdgesOnly || slices.ContainsFunc(n.Edges, outside):
		return fmt.Errorf("must list each pair of its %d variables once", p)
	case n.Precision != nil && n.Precision.SymmetricDim() != p, n.Strength != nil && len(n.Strength) != p:
		return fmt.Errorf("has a precision matrix or strengths that do not match its %d variables", p)
	}
	return nil
}

func (t *Table) check() error {
	parts := strings.Split(t.Name, "/")
	if slices.ContainsFunc(parts, func(part string) bool { return !plainName(part) }) {
		return fmt.Errorf("needs a name of letters, digits and any of %q", namePunctuation+"/")
	}
	if slices.Contains([]string{"edges", "summary", "draws", "precision", "strength", "checkpoints", "inputs"}, strings.ToLower(parts[0])) {
		return fmt.Errorf("takes the name %q, which run folders use", parts[0])
	}
	for _, column := range t.Columns {
		if column.len() != t.Rows() {
			return fmt.Errorf("has %d rows, but %d in the column %q", t.Rows(), column.len(), column.Name)
		}
	}
	return nil
}

const namePunctuation = "_-.[]"

func plainName(name string) bool {
	rest := identifier.ReplaceAllString(name, "")
	return name != "" && name[0] != '.' && strings.Trim(rest, namePunctuation+"0123456789") == ""
}

// Rows is the number of rows.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return t.Columns[0].len()
}

func (c Column) len() int {
	if c.Text != nil {
		return len(c.Text)
	}
	return len(c.Numbers)
}
