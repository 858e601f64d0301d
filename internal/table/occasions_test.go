package table

import (
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/table/series"
)

func readSeries(t *testing.T, text string, opt Options) (*Table, error) {
	t.Helper()
	return Read(t.Context(), func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }, opt)
}

func TestOccasionsLinkWithinSubjectAndDay(t *testing.T) {
	got, err := readSeries(t, "id,day,beep,x\n10,1,2,1\n9,1,1,2\n10,1,1,3\n10,2,3,4\n9,1,2,5\n9,1,4,6\n", Options{Subject: "id", Day: "day", Time: "beep"})
	if err != nil {
		t.Fatal(err)
	}
	want := &series.Occasions{Subjects: []string{"9", "10"}, Subject: []int{1, 0, 1, 1, 0, 0}, Order: []int{1, 4, 5, 2, 0, 3}, Previous: []int{2, -1, -1, -1, 1, -1}}
	if !reflect.DeepEqual(got.Occasions, want) || len(got.Columns) != 1 {
		t.Errorf("got %+v over %v, want %+v over x", got.Occasions, got.Names(), want)
	}
}

// timed makes one series of the times, which stand between bars.
func timed(times string) string {
	text := "when,x\n"
	for i, time := range strings.Split(times, "|") {
		text += fmt.Sprintf("%q,%d.5\n", time, i*i%7)
	}
	return text
}

func TestTimesOfEveryKind(t *testing.T) {
	// In each, the first three rows follow each other, and the fourth comes after a skipped time.
	for times, step := range map[string]string{
		"1|2|3|5":                        "1",
		"-6|0|6|18":                      "6",
		"0.1|0.2|0.3|0.5":                "0.1",
		"0|7|15|28":                      "7",
		"2020.25|2020.5|2020.75|2021.25": "0.25",
		"1700000000|1700003600|1700007200|1700014400": "3600",
		"T8|T9|T10|T12":                                                                         "1",
		"1 week|2 weeks|3 weeks|5 weeks":                                                        "1",
		"2024-02-28|2024-02-29|2024-03-01|2024-03-03":                                           "1 day",
		"2023/12/24|2023/12/31|2024/1/7|2024/1/21":                                              "1 week",
		"20240130|20240131|20240201|20240203":                                                   "1 day",
		"202311|202312|202401|202403":                                                           "1 month",
		"30.01.2024|31.01.2024|01.02.2024|03.02.2024":                                           "1 day",
		"12/30/23|12/31/23|1/1/24|1/3/24":                                                       "1 day",
		"24-01-30|24-01-31|24-02-01|24-02-03":                                                   "1 day",
		"30jan2024|31jan2024|01feb2024|03feb2024":                                               "1 day",
		"30-Jan-24|31-Jan-24|1-Feb-24|3-Feb-24":                                                 "1 day",
		"Tue, Jan 30, 2024|January 31st, 2024|Feb 1 2024|3 Feb 2024":                            "1 day",
		"2024年1月30日|2024年1月31日|2024年2月1日|2024年2月3日":                                             "1 day",
		"2023-01-31|2023-02-28|2023-03-31|2023-05-31":                                           "1 month",
		"2023-02|2023-03|2023-04|2023-06":                                                       "1 month",
		"Nov 2023|Dec 2023|Jan 2024|Mar 2024":                                                   "1 month",
		"2023Q3|2023-Q4|Q1 2024|2024q3":                                                         "3 months",
		"2020-W52|2020-W53|2021-W01|2021-W03":                                                   "1 week",
		"2019-06-01|2020-06-01|2021-06-01|2023-06-01":                                           "1 year",
		"9:00|10:30|12:00|15:00":                                                                "90 minutes",
		"11:00 AM|12:00 PM|1:00 pm|3:00 p.m.":                                                   "1 hour",
		"00:00:01.5|00:00:02|00:00:02.5|00:00:03.5":                                             "0.5 seconds",
		"2024-01-01 18:00|2024-01-02|2024-01-02 06:00|2024-01-02 18:00":                         "6 hours",
		"2024-01-01 09:04:11|2024-01-01 12:01:40|2024-01-01 15:13:02|2024-01-02 09:00:59":       "3 hours",
		"2024-03-31T00:00+01:00|2024-03-31T01:00+0100|2024-03-31T03:00+02|2024-03-31T03:00:00Z": "1 hour",
	} {
		got, err := readSeries(t, timed(times), Options{Time: "when", Guess: true})
		if err != nil {
			t.Errorf("%s: %v", times, err)
			continue
		}
		if want := []int{-1, 0, 1, -1}; got.Guessed.TimeStep != step || !slices.Equal(got.Occasions.Previous, want) {
			t.Errorf("%s: step %q links %v, want %q and %v", times, got.Guessed.TimeStep, got.Occasions.Previous, step, want)
		}
		if again, err := readSeries(t, timed(times), got.Guessed); err != nil || !reflect.DeepEqual(again.Occasions, got.Occasions) {
			t.Errorf("%s: what was written down reads otherwise: %v", times, err)
		}
	}
}

func TestTimeOptions(t *testing.T) {
	const either = "01/03/2024|02/03/2024|03/03/2024|01/04/2024|02/04/2024|03/04/2024"
	for _, c := range []struct {
		times string
		opt   Options
		want  []int
		says  string
	}{
		{"1|2|4|9", Options{TimeStep: "next"}, []int{-1, 0, 1, 2}, ""},
		{"1|2|4|7", Options{TimeStep: "2"}, []int{-1, -1, 1, -1}, "at most half the step"},
		{"1|2|4|6|8", Options{}, []int{-1, 0, -1, -1, -1}, "only 1 of 4 gaps"},
		{"0|10|18|30", Options{TimeStep: "10"}, []int{-1, 0, 1, 2}, "an approximation"},
		{"2024-01-01|2024-01-03|2024-01-07", Options{TimeStep: "2"}, []int{-1, 0, -1}, ""},
		{"Noon|morning|evening", Options{Levels: []string{"morning,noon,evening"}, Guess: true}, []int{1, -1, 0}, ""},
		{"1|2|NA|4|5", Options{}, []int{-1, 0, -1, 2}, "left out 1 of 5 rows"},
		{either, Options{}, []int{-1, 0, 1, -1, 3, 4}, "taken as dmy"},
		{either, Options{DateOrder: "mdy", TimeStep: "day"}, []int{-1, -1, -1, 0, 1, 2}, ""},
	} {
		c.opt.Time = "when"
		got, err := readSeries(t, timed(c.times), c.opt)
		if err != nil {
			t.Errorf("%s: %v", c.times, err)
			continue
		}
		if said := strings.Join(got.Notices, "\n"); !slices.Equal(got.Occasions.Previous, c.want) || !strings.Contains(said, c.says) || c.says == "" && said != "" {
			t.Errorf("%s: links %v and says %q, want %v and %q", c.times, got.Occasions.Previous, said, c.want, c.says)
		}
	}
}

func TestDroppedRowStillBreaksASeries(t *testing.T) {
	for _, step := range []string{"", "next"} {
		got, err := readSeries(t, "when,x\n1,1\n2,3\n3,NA\n4,2\n5,7\n", Options{Time: "when", TimeStep: step, Missing: "drop"})
		if err != nil || !slices.Equal(got.Occasions.Previous, []int{-1, 0, -1, 2}) {
			t.Errorf("step %q: got %+v, %v", step, got, err)
		}
	}
}

func TestBadOccasionsNameThePlaceAndTheCure(t *testing.T) {
	const restarts = "id,d,when,x\na,1,1,1\na,1,2,2\na,2,1,4\na,2,2,3\n"
	for _, c := range []struct {
		text string
		opt  Options
		want string
	}{
		{timed("1|2|3|2.0"), Options{}, "lines 3 and 5 both have when 2.0; correct"},
		{timed("2024-01-02|2024-01-03|2 Jan 2024"), Options{}, "lines 2 and 4 both have when 2 Jan 2024"},
		{restarts, Options{Subject: "id"}, "id a, when 1 (2 rows in all repeat a time); if the times start again each day"},
		{restarts, Options{}, "--subject"},
		{timed("1|2|x3|4"), Options{}, `line 4: the time "x3"`},
		{timed("2023-02-27|2023-02-28|2023-02-29"), Options{}, `line 4: the time "2023-02-29"`},
		{timed("13/01/2024|01/14/2024"), Options{}, `line 3: the time "01/14/2024"`},
		{timed("2024-01-01 09:00|2024-01-01 10:00Z"), Options{}, "with no zone; write all in one way"},
		{timed("early|late"), Options{}, "levels"},
		{timed("pre1|post1"), Options{}, `line 3: the time "post1"`},
		{timed("13/01/2024|14/01/2024"), Options{DateOrder: "mdy"}, "in the order mdy"},
		{timed("1|2|3"), Options{DateOrder: "dym"}, "unknown date_order"},
		{timed("1|2|3"), Options{TimeStep: "7"}, `time_step = "1"`},
		{timed("1|2|3"), Options{TimeStep: "1day"}, "plain numbers"},
		{timed("1|2|3"), Options{TimeStep: "0"}, "above 0"},
		{timed("9:00|10:00"), Options{TimeStep: "5m"}, "such as 90min"},
		{timed("9:00|10:00"), Options{TimeStep: "1"}, "needs a unit"},
		{"id,when,x\na,1,1\nb,1,2\nc,1,4\n", Options{Subject: "id", Guess: true}, "has one row"},
		{"d,when,x\n1,1,1\n2,1,2\n3,1,4\n", Options{Day: "d", Guess: true}, "with one row a day"},
		{"id,when,x\na,1,1\n,2,2\n,3,4\n", Options{Subject: "id"}, "fill it in on every row"},
		{"id,when,x,age\na,1,1,30\na,2,2,30\nb,1,4,41\n", Options{Subject: "id", Guess: true, Columns: []string{"x", "age"}}, `no subject has two values of "age"`},
	} {
		c.opt.Time = "when"
		if _, err := readSeries(t, c.text, c.opt); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestSubjectsSpelledAlikeArePointedOut(t *testing.T) {
	got, err := readSeries(t, "id,x\nann,1\nann,2\nAnn.,4\n7,3\n007,5\n1_12,1\n11_2,2\n", Options{Subject: "id"})
	if err != nil {
		t.Fatal(err)
	}
	if n := got.Notices; len(got.Occasions.Subjects) != 5 || len(n) != 2 || !strings.HasSuffix(n[0], `: "7" and "007"`) || !strings.HasSuffix(n[1], `: "Ann." and "ann"`) {
		t.Errorf("the subjects are %q, with the notices %q", got.Occasions.Subjects, n)
	}
}

// diary has subjects with two autoregressive variables, of which the second drifts by so much from first to last.
func diary(rng *rand.Rand, subjects, times int, rho, drift float64) []string {
	var lines []string
	for s := range subjects {
		x, y := rng.NormFloat64(), rng.NormFloat64()
		for i := range times {
			x, y = rho*x+rng.NormFloat64(), rho*y+rng.NormFloat64()
			lines = append(lines, fmt.Sprintf("s%d,%d,%d,%d,%.4f,%.4f", s, 20+s, 1+i/4, 1+i%4, x+float64(s%3), y+drift*float64(i)/float64(times)))
		}
	}
	return lines
}

func readDiary(t *testing.T, lines []string, opt Options) *Table {
	t.Helper()
	opt.Subject, opt.Guess = "id", true
	got, err := readSeries(t, "id,age,day,beep,x,y\n"+strings.Join(lines, "\n"), opt)
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestOrderOfRowsDoesNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	lines := diary(rng, 12, 12, 0.3, 0)
	for _, opt := range []Options{{}, {Day: "day", Time: "beep"}} {
		arranged := func() (rows []string) {
			rng.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
			got := readDiary(t, lines, opt)
			if !slices.Equal(got.Names(), []string{"x", "y"}) || !slices.Contains(got.Guessed.Exclude, "age") {
				t.Errorf("%+v: the variables are %v, without %v", opt, got.Names(), got.Guessed.Exclude)
			}
			o := got.Occasions
			for _, i := range o.Order {
				if rows = append(rows, o.Subjects[o.Subject[i]], lines[i]); o.Previous != nil && o.Previous[i] >= 0 {
					rows = append(rows, "after "+lines[o.Previous[i]])
				}
			}
			return rows
		}
		if first, second := arranged(), arranged(); !slices.Equal(first, second) {
			t.Errorf("%+v: two shuffles are arranged differently", opt)
		}
	}
}

func TestTrendIsFoundAndAutocorrelationIsNot(t *testing.T) {
	rng, opt := rand.New(rand.NewPCG(3, 4)), Options{Day: "day", Time: "beep"}
	got := readDiary(t, diary(rng, 20, 40, 0.3, 1.5), opt)
	if len(got.Doubts) != 1 || got.Doubts[0].Code != "trend" || !slices.Equal(got.Doubts[0].Columns, []string{"y"}) || !strings.Contains(got.Doubts[0].Message, `"y" rises with "day"`) {
		t.Errorf("got %+v, want a trend in y", got.Doubts)
	}
	alarms := 0
	for range 50 {
		for _, size := range [][2]int{{1, 40}, {1, 200}, {5, 40}, {30, 8}} {
			alarms += len(readDiary(t, diary(rng, size[0], size[1], 0.8, 0), opt).Doubts)
		}
	}
	t.Log(alarms, "false alarms")
	if alarms > 4 {
		t.Errorf("%d of 200 files without a trend are doubted", alarms)
	}
	opt.Accept = []string{"trend:y"}
	if got := readDiary(t, diary(rng, 20, 40, 0.3, 1.5), opt); got.Doubts != nil {
		t.Errorf("got %+v after accepting it", got.Doubts)
	}
}
