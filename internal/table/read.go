package table

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// Read detects the format of a data file, checks every cell and chooses the
// columns. It makes one pass, and another each for words to put in order, rows to drop and covariates.
func Read(ctx context.Context, src Source, opt Options) (*Table, error) {
	t := newTable(opt)
	if err := t.readFile(ctx, src); err != nil {
		return nil, opt.named(err)
	}
	return t, nil
}

// FromMatrix makes a table of a copy of m, in which NaN is missing. With nil
// names the columns are "1", "2", ... No column is taken for an identifier.
func FromMatrix(ctx context.Context, m mat.Matrix, names []string, opt Options) (*Table, error) {
	t := newTable(opt)
	if err := t.copyMatrix(ctx, m, names); err != nil {
		return nil, opt.named(err)
	}
	return t, nil
}

func newTable(opt Options) *Table {
	opt.Columns, opt.Exclude = slices.Clone(opt.Columns), slices.Clone(opt.Exclude)
	opt.Where = maps.Clone(opt.Where)
	guessed := opt
	guessed.Guess = false
	return &Table{opt: opt, Guessed: guessed, heldCells: heldCells}
}

func (t *Table) readFile(ctx context.Context, src Source) error {
	if err := t.opt.check(); err != nil {
		return err
	}
	if t.opt.Literal {
		return t.readLiteral(ctx, src)
	}
	if t.opt.N > 0 {
		return t.readCovariance(ctx, src)
	}
	f, err := openFile(ctx, src, &t.opt, false)
	if err != nil {
		return err
	}
	if err := refuseTriangle(ctx, f); err != nil {
		return err
	}
	l, err := f.detectLayout()
	if err != nil {
		return err
	}
	f.sample = nil
	return t.blameLabels(ctx, f, l, t.loadLayout(ctx, f, l))
}

func (t *Table) copyMatrix(ctx context.Context, m mat.Matrix, names []string) error {
	if err := t.opt.check(); err != nil {
		return err
	}
	if d, ok := m.(*mat.Dense); m == nil || ok && d == nil {
		return errors.New("the matrix is nil")
	}
	if t.opt.Transpose {
		m = m.T()
	}
	n, p := m.Dims()
	switch {
	case n == 0 || p == 0:
		return errors.New("the matrix is empty")
	case names != nil && len(names) != p:
		return fmt.Errorf("there are %s for %s", plural(len(names), "name"), plural(p, "column"))
	case p > maxFileColumns || n > maxCells/p:
		return fmt.Errorf("the matrix is %d × %d; the limits are %d columns and %d cells", n, p, maxFileColumns, maxCells)
	}
	g := matrixGrid{mat.DenseCopyOf(m), notation{point: true}.withNA(t.opt.NA)}
	if t.opt.N > 0 {
		st, err := g.walk(ctx, func(*row) error { return nil })
		if err != nil {
			return err
		}
		t.setStamp(st)
		return t.setCovariance(g.m, names)
	}
	t.grid = g
	t.setHeader(names, p)
	return t.load(ctx, false)
}

// setHeader gives each of p columns a name of its own.
func (t *Table) setHeader(names []string, p int) {
	t.header, t.index, t.unnamed = make([]string, p), make(map[string]int, p), make([]bool, p)
	for j, name := range names {
		if !t.opt.Literal {
			name = cleanName([]byte(name))
		}
		if _, taken := t.index[name]; !taken && name != "" {
			t.index[name] = j
		}
		t.header[j] = name
	}
	var renamed []string
	copies := map[string]int{}
	for j, name := range t.header {
		if first, ok := t.index[name]; ok && first == j {
			continue
		}
		base := name
		if name == "" {
			base, t.unnamed[j] = strconv.Itoa(j+1), names != nil
		}
		unique := base
		for _, taken := t.index[unique]; taken; _, taken = t.index[unique] {
			copies[base]++
			unique = base + "." + strconv.Itoa(copies[base]+1)
		}
		if name != "" {
			renamed = append(renamed, fmt.Sprintf("%q in column %d is now %q", name, j+1, unique))
		}
		t.header[j], t.index[unique] = unique, j
	}
	t.noticeList("duplicate names", renamed)
}

func (t *Table) setStamp(st stamp) {
	t.SHA256 = st.sha256
	if st.guessed {
		t.Notices = append(t.Notices, "the file is not UTF-8, so it is read as Windows-1252; set encoding if names look wrong")
	}
}

// load makes the pass that settles the rows and columns.
func (t *Table) load(ctx context.Context, findIdentifiers bool) error {
	if err := t.parseWhere(); err != nil {
		return err
	}
	if err := t.findCovariates(); err != nil {
		return err
	}
	if err := t.findLocators(); err != nil {
		return err
	}
	columns, err := t.candidates()
	if err == nil && t.orders == nil {
		t.orders, err = parseOrders(t.opt.Levels)
	}
	if err != nil {
		return err
	}
	s := t.newScan(columns)
	if findIdentifiers && len(t.opt.Columns) == 0 {
		t.watchIdentifiers(s.profiles)
		if t.opt.Guess {
			t.sequences = t.newSequences(s)
		}
	}
	t.vocabularies = make([]vocabulary, len(columns))
	total, uncovered, unlocated := 0, 0, 0
	var firstUnlocated place
	seen := make([]misses, len(t.where))
	st, err := t.grid.walk(ctx, func(r *row) error {
		total++
		if err := t.whereFault(r); err != nil {
			return err
		}
		kept := t.matches(r)
		if kept && !t.located(r) {
			if unlocated++; unlocated == 1 {
				firstUnlocated = place{index: r.index, line: r.line}
			}
			t.gatherWords(s, r, false)
			return t.countUnlocated(r)
		}
		if kept && !t.covered(r) {
			uncovered++
			t.gatherWords(s, r, false)
			return t.countUncovered(r)
		}
		if kept {
			s.add(r)
			t.followSequences(s, r)
		} else if s.rows == 0 {
			for i := range seen {
				seen[i].add(&t.where[i], r)
			}
		}
		t.gatherWords(s, r, kept)
		return nil
	})
	switch {
	case err != nil:
		return err
	case total == 0:
		return errors.New("there is a header but no rows of data")
	case s.rows+uncovered+unlocated == 0:
		return t.noMatch(seen)
	case s.rows > 0 && t.codeWords(s):
		return t.load(ctx, findIdentifiers)
	}
	if unlocated > 0 {
		if err := t.reportUnlocated(firstUnlocated, unlocated, s.rows+uncovered); err != nil {
			return err
		}
	}
	if uncovered > 0 {
		if err := t.reportUncovered(uncovered, s.rows); err != nil {
			return err
		}
	}
	t.setStamp(st)
	kept, err := t.chooseNumeric(s)
	if err != nil {
		return err
	}
	if t.opt.Missing == drop && slices.ContainsFunc(kept, func(k int) bool { return s.profiles[k].gaps > 0 }) {
		if s, err = t.dropRows(ctx, s, kept); err != nil {
			return err
		}
		for k := range kept {
			kept[k] = k
		}
	}
	if kept, err = t.chooseVarying(s, kept); err != nil {
		return err
	}
	if kept, err = t.readOccasions(ctx, s, kept); err != nil {
		return err
	}
	t.adopt(s, kept)
	if err := t.readCovariates(ctx); err != nil {
		return err
	}
	t.examine(s, kept)
	return nil
}

// dropRows scans again, over the rows that are complete in the kept columns.
func (t *Table) dropRows(ctx context.Context, all *scan, kept []int) (*scan, error) {
	all.held, all.sums = nil, nil
	var columns []int
	worst := &all.profiles[kept[0]]
	for _, k := range kept {
		p := &all.profiles[k]
		columns = append(columns, p.column)
		if p.gaps > 0 {
			t.complete = append(t.complete, p.column)
		}
		if p.gaps > worst.gaps {
			worst = p
		}
	}
	s := t.newScan(columns)
	if err := t.walkKept(ctx, func(r *row) error { s.add(r); return nil }); err != nil {
		return nil, err
	}
	if s.rows == 0 {
		return nil, optionErrorf("missing", `every row has a missing value (column %q has %d), so missing = "drop" leaves none; impute, or leave columns out`, t.header[worst.column], worst.gaps)
	}
	t.Notices = append(t.Notices, fmt.Sprintf("dropped %d of %d rows for missing values", all.rows-s.rows, all.rows))
	return s, nil
}

// adopt takes over the kept columns of the last scan.
func (t *Table) adopt(s *scan, kept []int) {
	t.Rows = s.rows
	for _, k := range kept {
		p := &s.profiles[k]
		t.Columns = append(t.Columns, p.summary(t.header[p.column]))
		t.columns = append(t.columns, p.column)
		t.Missing += p.gaps
	}
	switch {
	case !s.spilled:
		t.raw = s.matrix(kept)
		if len(kept) > 2 && t.Rows == len(kept) && mat.Equal(t.raw, t.raw.T()) {
			t.Notices = append(t.Notices, "the table is square and symmetric; if it is a covariance or correlation matrix, set n to the number of observations")
		}
	case s.sums != nil:
		s.sums.add(s.block)
		t.mean, t.scatter = s.sums.result(kept)
		t.transformMoments(t.mean, t.scatter)
	}
}
