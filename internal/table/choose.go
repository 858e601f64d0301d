package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// find returns the position in the file of a named column.
func (t *Table) find(name string) (int, error) {
	if j, ok := t.index[name]; ok {
		return j, nil
	}
	if j, ok := t.index[cleanName([]byte(name))]; ok {
		return j, nil
	}
	// A file of communities, or a person, gives a literal name in its tidy form.
	if t.opt.Literal {
		same := func(other string) bool { return cleanName([]byte(other)) == cleanName([]byte(name)) }
		if j := slices.IndexFunc(t.header, same); j >= 0 && !slices.ContainsFunc(t.header[j+1:], same) {
			return j, nil
		}
	}
	return 0, fmt.Errorf("there is no column %q; %s", name, suggest.Hint(name, t.header))
}

// candidates returns the columns that the options ask for.
func (t *Table) candidates() ([]int, error) {
	taken := make([]bool, len(t.header))
	for _, entry := range t.opt.Exclude {
		matches, _, err := t.expand(entry)
		if err != nil {
			return nil, &OptionError{Key: "exclude", Err: err}
		}
		for _, j := range matches {
			taken[j] = true
		}
	}
	for _, c := range t.where {
		taken[c.column] = true
	}
	for _, c := range t.covariates {
		taken[c.column] = true
	}
	for _, l := range t.locators {
		taken[l.column] = true
	}
	var columns []int
	named, chosen := map[int]bool{}, map[int]bool{}
	for _, entry := range t.opt.Columns {
		matches, pattern, err := t.expand(entry)
		if err != nil {
			return nil, &OptionError{Key: "columns", Err: err}
		}
		for _, j := range matches {
			if !pattern && named[j] {
				return nil, optionErrorf("columns", "columns names %q twice", entry)
			}
			if !pattern && t.covariateAt(j) != nil {
				return nil, optionErrorf("columns", "%q is named both as a variable and as a covariate; it can be only one of them", entry)
			}
			if l := t.locatorAt(j); !pattern && l != nil {
				return nil, optionErrorf("columns", "%q is named both as a variable and as the %s; it can be only one of them", entry, l.key)
			}
			named[j] = named[j] || !pattern
			if !chosen[j] && (!pattern || !taken[j]) {
				chosen[j], columns = true, append(columns, j)
			}
		}
	}
	for j := range t.header {
		if len(t.opt.Columns) == 0 && !taken[j] {
			columns = append(columns, j)
		}
	}
	switch {
	case len(columns) == 0 && t.covariates != nil:
		return nil, errors.New("the covariates leave no columns to be variables; adjust for fewer")
	case len(columns) == 0 && t.locators != nil:
		return nil, errors.New("no columns are left to be variables beside the subject, day and time")
	case len(columns) == 0:
		return nil, errors.New("exclude and where leave no columns")
	case len(columns) > maxVariables:
		return nil, fmt.Errorf("there are %d columns, and the limit is %d; choose some with columns, or check that variables are in columns and observations in rows", len(columns), maxVariables)
	}
	return columns, nil
}

// watchIdentifiers makes room to see if columns named like identifiers have
// distinct values. All of them share a fixed budget.
func (t *Table) watchIdentifiers(profiles []profile) {
	var watched []*profile
	for k := range profiles {
		if name := t.header[profiles[k].column]; namesIdentifier(name) && (!t.opt.Counts || !numberedID.MatchString(fold(name))) {
			watched = append(watched, &profiles[k])
		}
	}
	for _, p := range watched {
		p.ids = make([]float64, 0, (1<<18)/len(watched))
	}
}

func namesIdentifier(name string) bool {
	lower := strings.ToLower(name)
	if slices.Contains([]string{
		"index", "idx", "row", "rownames", "rowid", "obs", "subject", "participant", "respondent",
		"unnamed: 0", "...1", "#", "no.", "userid", "caseid", "subjectid", "patientid", "sampleid",
	}, lower) {
		return true
	}
	words := strings.FieldsFunc(lower, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if len(words) > 0 && (words[0] == "id" || words[len(words)-1] == "id") {
		return true
	}
	// subjectID and subjectId, but not LIPID.
	n := len(name)
	return n > 2 && (name[n-2:] == "ID" || name[n-2:] == "Id") && name[n-3] >= 'a' && name[n-3] <= 'z'
}

// chooseNumeric returns the positions in s of the columns that hold variables.
func (t *Table) chooseNumeric(s *scan) ([]int, error) {
	named := len(t.opt.Columns) > 0
	var kept []int
	var words, identifiers, empty, unnamed, guessed []string
	var advice wordAdvice
	stray := -1
	for k := range s.profiles {
		p := &s.profiles[k]
		name := t.header[p.column]
		quoted := strconv.Quote(name)
		if p.summaryLine > 0 && p.summaryLine == s.lastLine && p.manyWords {
			t.Notices = append(t.Notices, fmt.Sprintf("the last row (line %d) is labelled like a total in column %s but is read as data; delete it if it is one", s.lastLine, quoted))
		}
		switch {
		case p.gaps == s.rows && p.fault != nil: // see checkFaults
		case p.gaps == s.rows && named:
			return nil, optionErrorf("columns", "column %s has no values", quoted)
		case p.gaps == s.rows:
			if !t.unnamed[p.column] {
				empty = append(empty, quoted)
			}
		case p.isText() && named:
			return nil, t.textError(s, k)
		case !named && (name == rowNames || p.isIdentifier()):
			identifiers = append(identifiers, quoted)
		case t.looksLikeIdentifier(s, k):
			guessed = append(guessed, name)
		case p.isText():
			advice.add(t, s, k)
			t.text.columns = append(t.text.columns, name)
			words = append(words, fmt.Sprintf("%s (such as %s)", quoted, show(p.stray.text)))
		case p.words+p.unusable > 0:
			if stray < 0 || p.stray.index < s.profiles[stray].stray.index {
				stray = k
			}
		default:
			kept = append(kept, k)
			if t.unnamed[p.column] {
				unnamed = append(unnamed, quoted)
			}
		}
	}
	if err := t.checkFaults(s, kept); err != nil {
		return nil, err
	}
	if stray >= 0 {
		return nil, t.strayError(s, stray)
	}
	if len(kept) == 0 && advice.texts != nil {
		return nil, fmt.Errorf("there are no numeric columns; %s", strings.Join(advice.lines(), "; "))
	}
	if len(kept) == 0 {
		cure := "if the file was misread, set delimiter, decimal or skip"
		if t.opt.Literal {
			cure = "give the variables as numbers or ordered categories"
		}
		return nil, fmt.Errorf("there are no numeric columns, only %s; %s", suggest.List(slices.Concat(words, identifiers, guessed, empty)), cure)
	}
	t.excludeIdentifiers(guessed)
	t.noticeText(words, &advice)
	t.noticeList("left out as row names or identifiers", identifiers)
	t.noticeList("left out as empty", empty)
	t.noticeList("unnamed, and so called by position", unnamed)
	return kept, nil
}

// chooseVarying names constant and repeated columns, and leaves out the
// constant ones if the transform would divide by their spread.
func (t *Table) chooseVarying(s *scan, numeric []int) ([]int, error) {
	var kept []int
	var constant, repeated []string
	ones := true // whether every constant column looks like an intercept
	type content struct {
		digest        uint64
		mean, squares float64
	}
	first := map[content]string{}
	for _, k := range numeric {
		p := &s.profiles[k]
		quoted := strconv.Quote(t.header[p.column])
		switch key := (content{p.digest, p.mean, p.squares}); {
		case len(p.levels) == 1 && t.opt.scales() && len(t.opt.Columns) > 0:
			return nil, optionErrorf("columns", "column %s is constant (always %g), so transform = %q cannot scale it; leave it out", quoted, p.min, t.opt.Transform)
		case len(p.levels) == 1:
			constant, ones = append(constant, quoted), ones && p.min == 1
			if t.opt.scales() {
				continue
			}
		case p.max-p.min < 1/maxMagnitude:
			return nil, fmt.Errorf("column %s varies by only %g, which is too little to compute with; rescale it", quoted, p.max-p.min)
		case first[key] != "":
			repeated = append(repeated, quoted+" repeats "+first[key])
		default:
			first[key] = quoted
		}
		kept = append(kept, k)
	}
	switch {
	case len(kept) == 0:
		return nil, optionErrorf("transform", "every column is constant over the %s (%s), so transform = %q cannot scale any", plural(s.rows, "row"), suggest.List(constant), t.opt.Transform)
	case ones && constant != nil && s.rows > 1:
		t.Notices = append(t.Notices, t.aboutOnes(suggest.List(constant)))
	case t.opt.scales():
		t.noticeList("left out as constant", constant)
	case s.rows > 1:
		t.noticeList("constant", constant)
	}
	t.noticeList("identical columns", repeated)
	return kept, nil
}

// aboutOnes is the notice for columns of ones, which are usually meant as an intercept.
func (t *Table) aboutOnes(names string) string {
	const cure = "; for an intercept, write cbind(1, ...) in the expression"
	switch {
	case t.opt.scales():
		return "left out as constant: " + names + cure
	case t.opt.Transform == center:
		return names + ` is 1 in every row, which transform = "center" turns into 0` + cure
	}
	return names + " is 1 in every row, and is kept: it serves as an intercept in an expression, as cbind(1, ...) does, but not as a variable of a network"
}

func (t *Table) noticeList(what string, items []string) {
	if len(items) > 0 {
		t.Notices = append(t.Notices, what+": "+suggest.List(items))
	}
}
