package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

const clinic = `g,age,site,code,months,a,b
1,30,west,3,360,1,5
1,41,east,1.0,492,4,2
1,NA,east,1,0,2,2
1,25,west,1,300,3,9
1,52,east,3,624,NA,1
1,33,west,3,396,7,3
2,60,north,1,720,2,8
2,44,,3,528,5,4
2,38,north,1,456,6,6
2,29,west,1,348,9,7
2,47,west,1,564,8,1
`

func TestCovariatesBecomeADesign(t *testing.T) {
	tab := mustRead(t, clinic, Options{Columns: []string{"a*", "b"}, Adjust: []string{"age:code"}, Factor: []string{"code"}, Missing: drop})
	rows, err := tab.FileRows(t.Context())
	if err != nil || !slices.Equal(rows, []int{1, 2, 4, 6, 7, 9, 10, 11}) || !slices.Equal(tab.Names(), []string{"a", "b"}) {
		t.Fatalf("rows %v of %v: %v", rows, tab.Names(), err)
	}
	want := mat.NewDense(3, 4, []float64{30, 0, 1, 1, 41, 0, 0, 0, 25, 0, 1, 0})
	if d := tab.Design; !slices.Equal(d.Names, []string{"age", "site=north vs east", "site=west vs east", "code=3 vs 1"}) ||
		!slices.Equal(d.Terms, []int{0, 1, 1, 2}) || !mat.Equal(d.Values.Slice(0, 3, 0, 4), want) {
		t.Errorf("the design is %v %v\n%v", d.Names, d.Terms, mat.Formatted(d.Values))
	}
	if notice := `left out 2 of 11 rows for a gap in a covariate: "age" lacks 1`; !strings.Contains(tab.Notices[0], notice) {
		t.Errorf("the notices are %q", tab.Notices)
	}
}

func TestAGroupDropsWhatItLacks(t *testing.T) {
	tab := mustRead(t, clinic, Options{Where: map[string]string{"g": "2"}, Adjust: []string{"site", "code"}})
	notices := strings.Join(tab.Notices, "\n")
	if !slices.Equal(tab.Design.Names, []string{"site=west vs north"}) ||
		!strings.Contains(notices, `"site" is never east`) || !strings.Contains(notices, `"code" is "1" in every row with g = "2"`) {
		t.Errorf("the design is %v, with the notices\n%s", tab.Design.Names, notices)
	}
}

func TestBadCovariates(t *testing.T) {
	for phrase, opt := range map[string]Options{
		`"months" follows from "age"`:  {Adjust: []string{"site", "age", "months"}},
		"at least 5 rows":              {Adjust: []string{"age", "site"}, Where: map[string]string{"g": "2"}},
		"like an identifier":           {Factor: []string{"months"}},
		"as a variable and as a covar": {Adjust: []string{"age"}, Columns: []string{"age", "a"}},
		`no column "agee"`:             {Adjust: []string{"agee"}},
		"no rows to adjust":            {Adjust: []string{"age"}, N: 10},
		"leave no columns":             {Adjust: []string{"*"}},
		"which leaves none":            {Adjust: []string{"age"}, Where: map[string]string{"months": "0"}},
	} {
		if _, err := Read(t.Context(), source(clinic), opt); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
	}
	_, err := Read(t.Context(), source(strings.Replace(clinic, "41", "forty", 1)), Options{Adjust: []string{"age"}})
	if err == nil || !strings.Contains(err.Error(), `column "age": "forty" is not a number`) {
		t.Errorf("a stray word gives %v", err)
	}
}

func TestDoubtsAboutCovariates(t *testing.T) {
	file := "subject,age,a,b\n"
	for i := range 200 {
		age := 20 + i*7%45
		if i%25 == 0 {
			age = 999
		}
		file += fmt.Sprintf("%d,%d,%d.5,%d.25\n", i/5, age, i*37%101, i*i%89)
	}
	for want, opt := range map[string]Options{
		"missing-code":  {Adjust: []string{"age"}, Factor: []string{"subject"}},
		"repeated-rows": {Adjust: []string{"age"}, Exclude: []string{"subject"}, NA: []string{"999"}},
	} {
		if doubts := mustRead(t, file, opt).Doubts; len(doubts) != 1 || doubts[0].Code != want {
			t.Errorf("got %v, want %s", doubts, want)
		}
	}
}
