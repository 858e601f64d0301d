package runfolder

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/csvout"
)

// lines writes a table through one reused buffer, and keeps the first error.
type lines struct {
	w   io.Writer
	buf []byte
	err error
}

// put writes a line that was appended to l.buf.
func (l *lines) put(line []byte) {
	if l.err == nil {
		_, l.err = l.w.Write(line)
	}
	l.buf = line[:0]
}

// distinct names a table's file so that it differs from those taken in more than case. It does
// so on every system, since a folder may be copied to one that ignores case.
func distinct(stem string, taken []string) string {
	for n, name := 2, stem+".csv"; ; n, name = n+1, fmt.Sprintf("%s-%d.csv", stem, n) {
		if !slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, name) }) {
			return name
		}
	}
}

// tables lists the entries of Files that can be tables, and so may be deleted.
func (m *manifest) tables() []string {
	return slices.DeleteFunc(slices.Clone(m.Files), func(name string) bool {
		name = strings.ToLower(name)
		return !strings.HasSuffix(name, ".csv") || strings.HasPrefix(name, "inputs/") || strings.HasPrefix(name, "draws/")
	})
}

// isCurrent reports whether name is that of a table just written, as the file system sees names.
func (f *Folder) isCurrent(name string) bool {
	return slices.ContainsFunc(f.manifest.Files, func(current string) bool {
		return current == name || strings.EqualFold(current, name) && os.SameFile(f.stat(current), f.stat(name))
	})
}

func (f *Folder) writeTables(result *engine.Result) (err error) {
	f.manifest.Files, f.manifest.EdgesOnly = nil, map[string][]string{}
	table := func(name string, fill func(*lines)) {
		if err != nil {
			return
		}
		name = distinct(name, f.manifest.Files)
		f.manifest.Files = append(f.manifest.Files, name)
		err = f.write(name, func(w *bufio.Writer) error {
			l := lines{w: w}
			fill(&l)
			return l.err
		})
	}
	table("summary", func(l *lines) { l.summary(result.Variables) })
	if len(result.Networks) > 0 {
		table("edges", func(l *lines) { l.edges(result.Networks) })
	}
	var strengths []engine.Network
	for _, network := range result.Networks {
		if network.EdgesOnly {
			f.manifest.EdgesOnly[network.Name] = network.Variables
		}
		if network.Precision != nil {
			table("precision/"+network.PrecisionName, func(l *lines) { l.precision(network) })
		}
		if network.Strength != nil {
			strengths = append(strengths, network)
		}
	}
	if strengths != nil {
		table("strength", func(l *lines) { l.strength(strengths) })
	}
	for _, t := range result.Tables {
		table(t.Name, func(l *lines) { l.table(t) })
	}
	return err
}

func (l *lines) summary(variables []engine.Variable) {
	l.put(csvout.Header(l.buf, "variable", "mean", "sd", "q5", "q50", "q95", "mcse", "ess_bulk", "ess_tail", "rhat"))
	for _, v := range variables {
		l.put(csvout.Numbers(csvout.Text(l.buf, v.Name), csvout.Long, v.Mean, v.SD, v.Q5, v.Q50, v.Q95, v.MCSE, v.ESSBulk, v.ESSTail, v.Rhat))
	}
}

func (l *lines) edges(networks []engine.Network) {
	l.put(csvout.Header(l.buf, edgesHeader()...))
	for _, network := range networks {
		cells := nameCells(network.Variables)
		node := csvout.Text(nil, network.Name)
		for _, e := range network.Edges {
			line := append(append(append(l.buf, node...), cells[e.From]...), cells[e.To]...)
			l.put(csvout.Numbers(line, csvout.Short, e.Probability, e.MCSE, e.BayesFactor, e.PartialCorrelation, e.PartialCorrelationSD, e.Correlation,
				e.PartialCorrelationQ5, e.PartialCorrelationQ95))
		}
	}
}

// nameCells gives each name as a cell, after a comma.
func nameCells(names []string) [][]byte {
	cells := make([][]byte, len(names))
	for i, name := range names {
		cells[i] = csvout.Text([]byte{','}, name)
	}
	return cells
}

// precision writes a matrix with names on both sides, as R's write.csv does.
func (l *lines) precision(network engine.Network) {
	l.put(csvout.Header(l.buf, append([]string{""}, network.Variables...)...))
	row := make([]float64, len(network.Variables))
	for i, name := range network.Variables {
		for j := range row {
			row[j] = network.Precision.At(i, j)
		}
		l.put(csvout.Numbers(csvout.Text(l.buf, name), csvout.Long, row...))
	}
}

func (l *lines) strength(networks []engine.Network) {
	l.put(csvout.Header(l.buf, "node", "variable", "mean", "q5", "q95"))
	for _, network := range networks {
		for i, s := range network.Strength {
			line := csvout.Text(append(csvout.Text(l.buf, network.Name), ','), network.Variables[i])
			l.put(csvout.Numbers(line, csvout.Short, s.Mean, s.Q5, s.Q95))
		}
	}
}

func (l *lines) table(t engine.Table) {
	var names []string
	for _, column := range t.Columns {
		names = append(names, column.Name)
	}
	l.put(csvout.Header(l.buf, names...))
	for row := range t.Rows() {
		line := l.buf
		for i, column := range t.Columns {
			if i > 0 {
				line = append(line, ',')
			}
			if column.Text != nil {
				line = csvout.Text(line, column.Text[row])
			} else {
				line = csvout.Number(line, column.Numbers[row], csvout.Long)
			}
		}
		l.put(append(line, '\n'))
	}
}
