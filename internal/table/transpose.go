package table

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// heldRow is a row of a file that has its variables in rows.
type heldRow struct {
	text []byte
	ends []uint32
}

func holdRow(cells [][]byte) heldRow {
	r := heldRow{text: slices.Concat(cells...), ends: make([]uint32, len(cells)+1)}
	for j, cell := range cells {
		r.ends[j+1] = r.ends[j] + uint32(len(cell))
	}
	return r
}

func (r heldRow) cell(j int) []byte { return r.text[r.ends[j]:r.ends[j+1]] }

// transposedGrid gives the columns of a file as rows. It holds the whole file, since each of them needs every line.
type transposedGrid struct {
	variables    []heldRow
	observations []int // columns of the file
	notation     *notation
	stamp        stamp
}

func (g *transposedGrid) walk(ctx context.Context, fn func(*row) error) (stamp, error) {
	r := row{notation: g.notation, cells: make([][]byte, len(g.variables))}
	for i, j := range g.observations {
		if err := ctx.Err(); err != nil {
			return stamp{}, err
		}
		r.index = i + 1
		for k, v := range g.variables {
			r.cells[k] = v.cell(j)
		}
		if err := fn(&r); err != nil {
			return stamp{}, err
		}
	}
	return g.stamp, nil
}

// transpose gives t the grid and the names of a file with its variables in rows.
func (t *Table) transpose(ctx context.Context, f *file, l *layout) error {
	g := &transposedGrid{notation: &f.notation}
	size := 0
	var err error
	g.stamp, err = fileGrid{f, l}.walk(ctx, func(r *row) error {
		held := holdRow(r.cells)
		if size += len(held.text) + 4*len(held.ends); size > maxTransposedBytes || len(g.variables) == maxFileColumns {
			return optionErrorf("transpose", "a file with its variables in rows is held in memory, and by line %d this one is past the limit of %d rows or %d MB; check that its rows are the variables, or keep fewer",
				r.line, maxFileColumns, maxTransposedBytes>>20)
		}
		g.variables = append(g.variables, held)
		return nil
	})
	if err != nil {
		return err
	}
	if len(g.variables) == 0 {
		return errors.New("there is a header but no rows of data")
	}
	notes := g.sortColumns(l)
	if len(g.observations) == 0 {
		return optionErrorf("transpose", "no column holds numbers, so there are no observations; if the file was misread, set delimiter or decimal")
	}
	names := numberedNames(len(g.variables))
	if len(notes) == 0 {
		t.Notices = append(t.Notices, "the rows have no names, so the variables are named 1, 2, ...")
	} else {
		for k, v := range g.variables {
			names[k] = cleanName(v.cell(notes[0]))
		}
		var others []string
		for _, j := range notes[1:] {
			others = append(others, strconv.Quote(l.names[j]))
		}
		t.noticeList(fmt.Sprintf("the variables are named by column %d, and these columns are left out as notes on them", notes[0]+1), others)
	}
	if l.headerRows > 0 {
		names = append(names, g.addHeader(l, notes))
	}
	t.grid = g
	t.setHeader(names, len(names))
	return nil
}

// addHeader makes the file's header a last column, for where and groups, and returns its name.
func (g *transposedGrid) addHeader(l *layout, notes []int) string {
	cells := make([][]byte, len(l.names))
	for j, name := range l.names {
		cells[j] = []byte(name)
	}
	g.variables = append(g.variables, holdRow(cells))
	if len(notes) == 0 || l.names[notes[0]] == "" || slices.ContainsFunc(g.observations, func(j int) bool { return numeric(cells[j]) }) {
		return rowNames
	}
	return l.names[notes[0]]
}

// sortColumns sets the columns that are observations, and returns those that describe the variables.
func (g *transposedGrid) sortColumns(l *layout) (notes []int) {
	width := len(l.names)
	numbers, words, filled := make([]int, width), make([]int, width), make([]bool, width)
	kinds := make([]kind, width)
	for _, v := range g.variables {
		var count [unusable + 1]int
		for j := range width {
			_, kinds[j] = g.notation.parse(v.cell(j))
			count[kinds[j]]++
			filled[j] = filled[j] || len(v.cell(j)) > 0
		}
		// A row of words, such as each observation's group, says nothing of the columns.
		if count[number] == 0 || count[number] == 1 && count[word] > 2 {
			continue
		}
		for j, k := range kinds {
			if k == word {
				words[j]++
			} else if k != gap {
				numbers[j]++
			}
		}
	}
	first := slices.Index(filled, true)
	for j, name := range l.names {
		switch {
		case !filled[j] && (l.headerRows == 0 || name == ""):
		case j == first && g.holdsNames(j, l),
			words[j] > 4*numbers[j] && (words[j] > 1 || len(g.observations) == 0),
			len(g.observations) == 0 && slices.Contains(annotations, squash(name)):
			notes = append(notes, j)
		default:
			g.observations = append(g.observations, j)
		}
	}
	return notes
}

// annotations are names, as squash spells them, of columns that may describe a variable with a number.
var annotations = strings.Fields(`rownames id name variable item feature featureid gene geneid entrez entrezid entrezgeneid probe probeid idref
	otu otuid #otuid taxid year wavelength wavenumber mz m/z rt chr chrom chromosome start end strand position length genelength`)

// holdsNames reports whether the first column, j, names the variables.
func (g *transposedGrid) holdsNames(j int, l *layout) bool {
	var x []float64
	words := 0
	for _, v := range g.variables {
		if value, k := g.notation.parse(v.cell(j)); k == number {
			x = append(x, value)
		} else if k == word {
			words++
		}
	}
	if words > len(x) {
		return true
	}
	if l.headerRows == 0 || j+2 >= len(l.names) || !distinct(x) {
		return false
	}
	// Numbers are names if their heading is not of the series that the next two share, as in code, s1, s2.
	stem := func(j int) string { return strings.TrimRight(l.names[j], "0123456789.") }
	odd := stem(j) != stem(j+1) && stem(j+1) == stem(j+2)
	return odd && (!slices.ContainsFunc(x, fractional) || evenSteps(x)) || namesIdentifier(l.names[j]) && !namesIdentifier(l.names[j+1])
}
