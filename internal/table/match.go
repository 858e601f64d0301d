package table

import "slices"

// Match returns the names of the table's columns that a name, a range such as q1:q20 or a wildcard
// such as PHQ* stands for. Columns of the file that the table has left out are passed over.
func (t *Table) Match(entry string) (names []string, err error) {
	positions, _, err := t.expand(entry)
	chosen := t.Names()
	for _, j := range positions {
		if slices.Contains(chosen, t.header[j]) {
			names = append(names, t.header[j])
		}
	}
	return names, err
}
