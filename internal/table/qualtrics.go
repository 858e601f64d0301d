package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// The columns that Qualtrics adds to the answers, as squash spells them.
var (
	qualtricsOwn = strings.Fields(`responseid responseset responsetype durationinseconds recordeddate distributionchannel
		userlanguage locationlatitude locationlongitude locationaccuracy externalreference externaldatareference
		recipientlastname recipientfirstname recipientemail`)
	qualtricsCommon = strings.Fields(`startdate enddate status ipaddress progress finished name emailaddress`)

	// Timing, browser details, display order, and the scores of fraud detection.
	qualtricsName = regexp.MustCompile(`[_ .](First.?Click|Last.?Click|Page.?Submit|Click.?Count|Browser|Version|Operating.?System|Resolution)$` +
		`|_DO(_|$)|^DO-(Q|BL|BR)-|^Q_(Recaptcha|RelevantID|TotalDuration|BallotBox|DataPolicy|Duplicate|Straightlining|Unanswered|Ambiguous|URL|Language|TerminateFlag)`)
	qualtricsLabel = regexp.MustCompile(`- ?(First Click|Last Click|Page Submit|Click Count|Display Order)( |$)|^Browser Meta Info|^Display Order`)
	// The older export calls its own columns V1, V2, ..., and names them in the second row.
	qualtricsNumbered = regexp.MustCompile(`^V\d+$`)
)

// squash keeps the letters of a name, in lower case, so that R's and SPSS's spellings of it match.
func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" ._-()", r) {
			return -1
		}
		return r
	}, strings.ToLower(norm.NFKC.String(name)))
}

// qualtrics recognises an export from the records that start with its names. It returns the number of
// header rows, or 0 for any other file, and the columns that hold no answers.
func (s *survey) qualtrics(names []string, records []record) (rows int, bookkeeping []int) {
	rows = 1
	imported := func(i int) bool {
		return i < len(records) && slices.ContainsFunc(records[i].cells, func(cell []byte) bool {
			return bytes.HasPrefix(cell, []byte("{")) && bytes.Contains(cell, []byte("ImportId"))
		})
	}
	switch {
	case imported(2):
		rows = 3
	case imported(1), len(records) > 1 && s.isNames(records[1]) && 4*countNumeric(records[1].cells) < len(names) && s.namesItself(records[1]):
		rows = 2
	}
	own, common := 0, 0
	for j, name := range names {
		label := ""
		if rows > 1 && j < len(records[1].cells) {
			label = cleanName(records[1].cells[j])
		}
		key := squash(name)
		if qualtricsNumbered.MatchString(name) {
			key = squash(label)
		}
		switch {
		case slices.Contains(qualtricsOwn, key):
			own++
		case slices.Contains(qualtricsCommon, key):
			common++
		case !qualtricsName.MatchString(name) && !qualtricsLabel.MatchString(label):
			continue
		}
		bookkeeping = append(bookkeeping, j)
	}
	if !imported(1) && !imported(2) && (own == 0 || own+common < 3 || rows == 1 && own < 2) {
		return 0, nil
	}
	return rows, bookkeeping
}

// namesItself tells the row of labels, in whatever language, from a first response in words:
// a response has a number for its progress or duration, or a date.
func (s *survey) namesItself(rec record) bool {
	numbers, _ := s.tally(rec)
	return len(numbers) == 0 || slices.ContainsFunc(rec.cells, func(cell []byte) bool {
		return slices.Contains(qualtricsOwn, squash(string(cell)))
	})
}

// leaveOutBookkeeping excludes the columns of a Qualtrics export that hold no answers.
func (t *Table) leaveOutBookkeeping(columns []int) {
	if len(t.opt.Columns) > 0 {
		return
	}
	var names, quoted []string
	for _, j := range columns {
		if name := t.header[j]; !slices.Contains(t.opt.Exclude, name) {
			names, quoted = append(names, name), append(quoted, strconv.Quote(name))
		}
	}
	t.opt.Exclude = slices.Concat(t.opt.Exclude, names)
	if !t.opt.Guess {
		t.noticeList("left out as the bookkeeping of Qualtrics", quoted)
	} else if len(names) > 0 {
		t.Guessed.Exclude = slices.Concat(t.Guessed.Exclude, names)
		t.Guesses = append(t.Guesses, Guess{"left out", fmt.Sprintf("the bookkeeping of Qualtrics: %s (--columns keeps any)", suggest.List(names))})
	}
}
