package table

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// guess reads a table as fit does, and checks that what it writes down reads the same without guessing.
func guess(t *testing.T, content string, opt Options) *Table {
	t.Helper()
	opt.Guess = true
	tab := mustRead(t, content, opt)
	again := mustRead(t, content, tab.Guessed)
	if a, b := fmt.Sprint(tab.Names(), tab.raw.RawMatrix().Data), fmt.Sprint(again.Names(), again.raw.RawMatrix().Data); a != b {
		t.Errorf("guessing gives %s, but %+v gives %s", a, tab.Guessed, b)
	}
	return tab
}

// answersFile has a column of numbers, and a column q of the answers between bars.
func answersFile(answers string) string {
	content := "a,q\n"
	for i, answer := range strings.Split(answers, "|") {
		content += fmt.Sprintf("%d.5,\"%s\"\n", i%3, answer)
	}
	return content
}

func TestAnswersAreReadInOrder(t *testing.T) {
	for _, c := range []struct {
		answers, want string
		opt           Options
	}{
		{answers: "agree|STRONGLY  DISAGREE|Neutral|strongly_agree|Disagree|Agree|", want: "[4 1 3 5 2 4 NaN]"},
		{answers: "Agree|Neither agree nor disagree|Strongly agree", want: "[4 3 5]"},
		{answers: "Somewhat agree|Agree|Disagree|Somewhat disagree|Neutral", want: "[5 6 2 3 4]"},
		{answers: "Agree a little|Disagree strongly|Agree strongly|Disagree a little", want: "[3 1 4 2]"},
		{answers: "Nearly every day|Not at all|Several days", want: "[4 1 2]"},
		{answers: "Very often|Never|Fairly often|Almost never|Sometimes", want: "[5 1 4 2 3]"},
		{answers: "Extremely|A little bit|Not at all|Quite a bit|Moderately", want: "[5 2 1 4 3]"},
		{answers: "Very satisfied|Dissatisfied|Satisfied", want: "[4 2 3]"},
		{answers: "Very likely|Not at all likely|Somewhat likely", want: "[3 1 2]"},
		{answers: "Severe|None|Mild", want: "[4 1 2]"},
		{answers: "Good|Poor|Excellent", want: "[3 1 5]"},
		{answers: "yes|No|YES", want: "[2 1 2]"},
		{answers: "TRUE|FALSE|true", want: "[2 1 2]"},
		{answers: "3|1 - Never|2|5 = Always|4", want: "[3 1 2 5 4]"},
		{answers: "Never (0)|Yes, often (4)|2", want: "[0 4 2]"},
		{answers: "1 - Never|9 - Refused|2|3", want: "[1 NaN 2 3]", opt: Options{NA: []string{"9"}}},
		{answers: "Yes|No|Don't know|don’t know", want: "[2 1 NaN NaN]", opt: Options{NA: []string{"Don't know"}}},
		{answers: "Yes|No|Yes", want: "[1 2 1]", opt: Options{Levels: []string{"yes,no"}}},
		{answers: "Yes, a lot|No|Yes, a bit", want: "[3 1 2]", opt: Options{Levels: []string{`No, "Yes, a bit", Yes a lot`}}},
		{answers: "0|3+|1|2|1", want: "[1 4 2 3 2]", opt: Options{Levels: []string{"0,1,2,3+"}}},
		{answers: "Yes||No|Yes", want: "[2 1 2]", opt: Options{Missing: drop}},
	} {
		tab := guess(t, answersFile(c.answers), c.opt)
		if len(tab.Columns) != 2 || len(tab.Guesses) != 1 {
			t.Errorf("%s: notices %q, guesses %q", c.answers, tab.Notices, tab.Guesses)
		} else if got := fmt.Sprint(mat.Col(nil, 1, tab.raw)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.answers, got, c.want)
		}
	}
}

func TestAdviceOnWords(t *testing.T) {
	for _, c := range []struct {
		answers, want string
		guess, na     bool
	}{
		{answers: "Yes|No|Yes", want: `levels = ["No,Yes"]`},
		{answers: "2|3|1 - Never|4", want: `levels = ["1 - Never"]`},
		{answers: "Agree|Disagree|Don't know", want: `na = ["Don't know"]`, guess: true, na: true},
		{answers: "2|3|1 - Never|4|9 - Refused", want: `na = ["9 - Refused"]`, guess: true, na: true},
		{answers: "Agree|Disagree|Sort of", want: `"Sort of" is not in the order`, guess: true},
		{answers: "red|blue|red|blue", want: "--levels", guess: true},
		{answers: "1-Jan|2-Feb|3-Mar", want: "left out as text", guess: true},
		{answers: "5 mg|10 g|20 kg", want: "left out as text", guess: true},
		{answers: "1|2|5+|3", want: "levels", guess: true},
		{answers: "2|3|Never|4", want: "levels", guess: true},
		{answers: "cm|1|2|3", want: "header_rows = 2"},
	} {
		tab, err := Read(t.Context(), source(answersFile(c.answers)), Options{Guess: c.guess})
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(tab.Notices, "\n")
		}
		if !strings.Contains(got, c.want) || strings.Contains(got, "na = ") != c.na {
			t.Errorf("%s: got %s, want %s", c.answers, got, c.want)
		}
	}
}

func TestGroupsShareAnOrder(t *testing.T) {
	const content = "g,q,r\nYes,Low,Never\nYes,High,Often\nNo,Medium,Rarely\nNo,High,Always\n"
	tab := guess(t, content, Options{Where: map[string]string{"g": "Yes"}})
	if got := fmt.Sprint(tab.raw.RawMatrix().Data); got != "[1 1 3 4]" {
		t.Errorf("got %s", got)
	}
	if _, levels, err := guess(t, content, Options{}).Factor(t.Context(), "g"); err != nil || !slices.Equal(levels, []string{"Yes", "No"}) {
		t.Errorf("levels %q, error %v", levels, err)
	}
}

func TestWordsInABigTable(t *testing.T) {
	content := "q,r\n" + strings.Repeat("No,2\nYes,1 - Never\n", 1500)
	m, err := readBig(t, source(content), Options{Guess: true}).Values(t.Context())
	if err != nil || !slices.Equal(m.RawMatrix().Data, slices.Repeat([]float64{1, 2, 2, 1}, 1500)) {
		t.Errorf("wrong values, or error %v", err)
	}
}

func TestExportsKeepTheirVariables(t *testing.T) {
	for file, want := range map[string]string{
		"agree_words":       "age years v1 v2 v3 v4 v5",
		"labelled_ends":     "v1 v2 v3 v4 v5",
		"repeated_measures": "m1 m2 m3 m4 m5 m6",
	} {
		content, err := os.ReadFile("../../testdata/inputs/" + file + ".csv")
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(guess(t, string(content), Options{}).Names(), " "); !strings.HasSuffix(got, want) || strings.Contains(got, "id") {
			t.Errorf("%s: got %s, want %s", file, got, want)
		}
	}
}

func TestIdentifiersAreGuessed(t *testing.T) {
	serial, rating := func(i int) int { return i + 1 }, func(i int) int { return i * 3 % 5 }
	for _, c := range []struct {
		name  string
		value func(int) int
		kept  bool
	}{
		{"X", serial, false},
		{"X", func(i int) int { return i * 7 % 60 }, false},
		{"SEQN", func(i int) int { return 9000 - 97*i }, false},
		{"Participant", func(i int) int { return i / 10 }, false},
		{"record_id", rating, false},
		{"Unnamed: 0", func(i int) int { return i % 30 }, false},
		{"lfd", func(i int) int { return 100 + 2*i + i%2 }, false},
		{"X", rating, true},
		{"patient", rating, true},
		{"score", func(i int) int { return i * 2 / 3 }, true},
		{"income", func(i int) int { return 900 + 31*i + i*i }, true},
	} {
		content := c.name + ",y\n"
		for i := range 60 {
			content += fmt.Sprintf("%d,%d.5\n", c.value(i), i%7)
		}
		if got := guess(t, content, Options{}).Names(); (len(got) == 2) != c.kept {
			t.Errorf("%s: the columns are %q", c.name, got)
		}
		if got := mustRead(t, content, Options{}).Names(); len(got) != 2 {
			t.Errorf("%s: without guessing, the columns are %q", c.name, got)
		}
	}
}

func TestRangesAndWildcards(t *testing.T) {
	const content = "q1,q3,q2,a:b,a,b,p*,pq\n1,2,3,4,5,6,7,8\n2,1,5,3,9,1,2,4\n"
	for want, opt := range map[string]Options{
		"q1 q3 q2":            {Columns: []string{"q1:q2"}},
		"q2 q1":               {Columns: []string{"q2", "q*"}, Exclude: []string{"q3"}},
		"a:b p*":              {Columns: []string{"a:b", "p*"}},
		"q2 a:b":              {Columns: []string{"q2:a:b"}},
		"a:b a b":             {Exclude: []string{"*q*", "p*:pq"}},
		`no column matches`:   {Exclude: []string{"z*"}},
		`order it is "q1:q2"`: {Columns: []string{"q2:q1"}},
		`no column "q9"`:      {Columns: []string{"q1:q9"}},
	} {
		tab, err := Read(t.Context(), source(content), opt)
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && strings.Join(tab.Names(), " ") != want {
			t.Errorf("%+v: want %s; error %v", opt, want, err)
		}
	}
}

func TestAnswersAsNamesGetANotice(t *testing.T) {
	tab := guess(t, "Yes,Yes\nNo,Yes\nYes,No\n", Options{})
	if !strings.Contains(strings.Join(tab.Notices, ""), "header = false") {
		t.Errorf("the notices are %q", tab.Notices)
	}
}

func TestUnitsAreNotOfferedToNA(t *testing.T) {
	for _, units := range []string{"-,-", "-,kg"} {
		_, err := Read(t.Context(), source("a,b\n"+units+"\n1,2\n3,5\n4,1\n"), Options{})
		if got := fmt.Sprint(err); !strings.Contains(got, "header_rows = 2") || strings.Contains(got, "na = ") {
			t.Errorf("%s: got %s", units, got)
		}
	}
}
