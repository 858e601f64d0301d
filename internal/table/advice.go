package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

const giveOrder = `if they are ordered answers, set levels = ["lowest,next,highest"]`

// adviseWords says how to read the column at position k of the scan, if its words are those of an order.
func (t *Table) adviseWords(s *scan, k int) string {
	p, answers := &s.profiles[k], t.answers(k)
	o, n := closest(t.orders, answers)
	if own := recognize(answers, p); own != nil && len(own.labels) > n {
		o = own
	} else if 2*n < len(answers) {
		return ""
	}
	if o == nil {
		return ""
	}
	outside := o.outside(answers, p)
	if len(outside) == 0 {
		return fmt.Sprintf("to read the answers in order, set levels = [%q]", o)
	}
	if !o.numbered && p.numbers > p.words {
		return `to give the order of both the words and the numbers, set levels = ["lowest,2,3,highest"]`
	}
	if i := slices.IndexFunc(outside, func(text string) bool { return !meansNoAnswer(text) }); i >= 0 && o.numbered {
		return fmt.Sprintf("%s is not among the labelled numbers; correct it, or add it with its number to levels = [%q]", show([]byte(outside[i])), o)
	} else if i >= 0 {
		return fmt.Sprintf("%s is not in the order %s; correct it, or set levels = [%q] with it in its place",
			show([]byte(outside[i])), strings.Join(o.labels, " < "), o)
	}
	for i, text := range outside {
		outside[i] = strconv.Quote(text)
	}
	if len(outside) > 1 {
		return fmt.Sprintf("%s have no place in the order of the answers; to take them as missing, set na = [%s]", strings.Join(outside, " and "), strings.Join(outside, ", "))
	}
	return fmt.Sprintf("%s has no place in the order of the answers; to take it as missing, set na = [%[1]s]", outside[0])
}

// meansNoAnswer reports whether a cell among ordered words is a mark such as "Don't know", "9 - Refused" or -99.
func meansNoAnswer(text string) bool {
	if x, ok := parsePlain([]byte(text), '.'); ok {
		return x < 0 || x >= 77
	}
	if _, label, ok := splitLabel(text); ok {
		text = label
	}
	return isNonAnswer(fold(text))
}

// wordAdvice gathers, for the columns that are left out as text, the ways to read them.
type wordAdvice struct {
	texts   []string
	columns map[string][]string
}

func (w *wordAdvice) add(t *Table, s *scan, k int) {
	text, p := t.adviseWords(s, k), &s.profiles[k]
	if n := len(t.answers(k)); text == "" && n >= 2 && n <= 12 && p.words >= 2*n {
		text = giveOrder
	}
	if text == "" {
		return
	}
	if w.columns == nil {
		w.columns = map[string][]string{}
	}
	if w.columns[text] == nil {
		w.texts = append(w.texts, text)
	}
	w.columns[text] = append(w.columns[text], strconv.Quote(t.header[p.column]))
}

// notices also name the flag, since nothing rewords a notice for the command line.
func (w *wordAdvice) notices() []string {
	lines := w.lines()
	for i, text := range w.texts {
		if strings.Contains(text, "set na = ") {
			lines[i] += " (the flag is --na)"
		} else {
			lines[i] += " (the flag is --levels)"
		}
	}
	return lines
}

func (w *wordAdvice) lines() []string {
	var lines []string
	for _, text := range w.texts {
		lines = append(lines, fmt.Sprintf("the words in %s are not read: %s", suggest.List(w.columns[text]), text))
	}
	return lines
}

// textError is the error for a column of words that columns names.
func (t *Table) textError(s *scan, k int) error {
	p, advice := &s.profiles[k], t.adviseWords(s, k)
	if advice == "" {
		advice = giveOrder + "; otherwise code it as numbers or leave it out"
	}
	return optionErrorf("columns", "column %q holds text, such as %s in row %d; %s", t.header[p.column], show(p.stray.text), p.stray.index, advice)
}

// strayError is the error for a cell that is not a number, among numbers. Only what looks like a mark for
// no answer is offered to na, since a real answer taken as missing would bias the network.
func (t *Table) strayError(s *scan, k int) error {
	p := &s.profiles[k]
	at, name := p.stray, t.header[p.column]
	if infinite(at.text) || numeric(at.text) || p.words == 0 {
		return at.error(name, t.opt.Literal)
	}
	cure := t.adviseWords(s, k)
	switch {
	case cure != "":
	case at.index == 1 && at.line > 1 && s.startsWithUnits():
		cure = fmt.Sprintf("correct it; if this line holds units or labels, set header_rows = %d, and if it holds the names, set skip = %d", max(t.opt.HeaderRows, 1)+1, at.line-1)
	case meansNoAnswer(string(at.text)):
		cure = fmt.Sprintf("correct it, set na = [%s] if it marks a missing value, or leave the column out", show(at.text))
	default:
		cure = `write a number for it, set levels = ["lowest,next,highest"] to give the order of all the column's answers, or leave the column out`
		if key := fold(string(at.text)); !isScaleWord(key) && !strings.ContainsAny(key, "0123456789") {
			cure += "; if it stands for no answer, empty its cells"
		}
	}
	return fmt.Errorf("%s, column %q: %s is not a number; %s", at.row(), name, show(at.text), cure)
}

// startsWithUnits reports whether the first row has the only word of a numeric column, and either that is
// no mark for a missing value or there are several and no numbers beside them.
func (s *scan) startsWithUnits() bool {
	marks, others := 0, 0
	for k := range s.profiles {
		switch p := &s.profiles[k]; {
		case p.numbers == 0:
		case p.words == 0 || p.stray.index != 1:
			others++
		case p.words > 1:
		case meansNoAnswer(string(p.stray.text)):
			marks++
		default:
			return true
		}
	}
	return marks > 1 && others == 0
}
