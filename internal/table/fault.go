package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Fault is why a cell of a workbook has no value to give, although it is not missing.
// It travels as the cell's text, behind a NUL, which no workbook or text file can hold.
// Detection sees a gap there, and a column that is put to use reports it.
type Fault byte

// The faults of a cell.
const (
	UnsavedFormula Fault = 'f'
	ErrorValue     Fault = 'e' // its detail is the code, such as #DIV/0!
	MergedCell     Fault = 'm' // its detail is the range
)

// Text is what a Workbook gives for the cell with a reference such as B7.
func (f Fault) Text(ref, detail string) string { return "\x00" + string(rune(f)) + ref + " " + detail }

func isFault(cell []byte) bool { return len(cell) > 1 && cell[0] == 0 }

// cause explains the text of a fault.
func cause(cell []byte) string {
	ref, detail, _ := bytes.Cut(cell[2:], []byte(" "))
	switch Fault(cell[1]) {
	case UnsavedFormula:
		return fmt.Sprintf("cell %s holds a formula with no saved result; open the workbook in Excel or LibreOffice, recalculate and save it", ref)
	case MergedCell:
		return fmt.Sprintf("cell %s is one of the merged cells %s, of which only the first holds a value; unmerge them and fill in each", ref, detail)
	default:
		return fmt.Sprintf("cell %s holds the error %s; correct its formula, or set na = [%[2]s] to treat it as missing", ref, show(detail))
	}
}

// accepted turns an error value back into its code if that marks a missing value.
func (n *notation) accepted(cell string) string {
	if len(cell) > 1 && cell[0] == 0 && Fault(cell[1]) == ErrorValue {
		if _, code, _ := strings.Cut(cell, " "); n.missing([]byte(code)) {
			return code
		}
	}
	return cell
}

// clearMerged empties the cells that a merge covers, so that detection sees a merged title as one cell.
func (r *record) clearMerged() {
	for j, cell := range r.cells {
		if isFault(cell) && Fault(cell[1]) == MergedCell {
			r.cells[j] = nil
		}
	}
}

// firstFault is for a record whose every cell is used.
func (r *record) firstFault() error {
	if j := slices.IndexFunc(r.cells, isFault); j >= 0 {
		return fmt.Errorf("line %d: %s", r.line, cause(r.cells[j]))
	}
	return nil
}

// faultAt returns the place of the cell in column j if it is a fault, and otherwise nil.
func (r *row) faultAt(j int) *place {
	if r.numbers != nil || !isFault(r.cells[j]) {
		return nil
	}
	return &place{index: r.index, line: r.line, text: slices.Clone(r.cells[j])}
}

func (t *Table) faultError(at *place, j int) error {
	if at.line == 0 { // the table is transposed
		return fmt.Errorf("variable %q: %s", t.header[j], cause(at.text))
	}
	return fmt.Errorf("row %d (line %d), column %q: %s", at.index, at.line, t.header[j], cause(at.text))
}

// whereFault refuses a row that only a faulty cell keeps from being judged.
func (t *Table) whereFault(r *row) error {
	var err error
	for i := range t.where {
		c := &t.where[i]
		if at := r.faultAt(c.column); at != nil {
			err = t.faultError(at, c.column)
		} else if !c.holds(r) {
			return nil
		}
	}
	return err
}

// checkFaults refuses a fault among the numbers of a column. A column of nothing else is left out, with the cause.
func (t *Table) checkFaults(s *scan, kept []int) error {
	var void []string
	var first *profile
	for k := range s.profiles {
		p := &s.profiles[k]
		if p.fault == nil {
			continue
		}
		if slices.Contains(kept, k) || p.gaps == s.rows && (len(kept) == 0 || len(t.opt.Columns) > 0) {
			return fmt.Errorf("%w, or leave the column out", t.faultError(p.fault, p.column))
		}
		if p.gaps == s.rows {
			if void = append(void, strconv.Quote(t.header[p.column])); first == nil {
				first = p
			}
		}
	}
	if first != nil {
		t.noticeList("left out because "+cause(first.fault.text), void)
	}
	return nil
}
