package table

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/gonum/mat"
)

func layoutInput(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile("../../testdata/inputs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// readAndReplay reads with guessing, and checks that the options it writes down give the same table.
func readAndReplay(t *testing.T, content string, opt Options) *Table {
	t.Helper()
	opt.Guess = true
	tab := mustRead(t, content, opt)
	again := mustRead(t, content, tab.Guessed)
	if got, want := fmt.Sprint(again.Rows, again.Columns), fmt.Sprint(tab.Rows, tab.Columns); got != want {
		t.Errorf("the guessed options give %s, want %s", got, want)
	}
	return tab
}

func littleEndian(content string) string {
	b := []byte{0xff, 0xfe}
	for _, u := range utf16.Encode([]rune(content)) {
		b = append(b, byte(u), byte(u>>8))
	}
	return string(b)
}

func TestLayouts(t *testing.T) {
	const (
		clean   = "[a b] [1.5 2 3 -4.25 5.5 6]"
		names   = "StartDate,Progress,Duration (in seconds),a,b,T_Page Submit,FL_3_DO_x\n"
		labels  = "Start Date,Progress,Duration (in seconds),\"How\n\nmuch?\n\",Why,Timing - Page Submit,Order\n"
		answers = "2025-01-05,100,51,1.5,2,3.2,1\n2025-01-06,90,70,3,-4.25,1.1,2\n2025-01-07,100,64,5.5,6,9.3,1\n"
	)
	imports := strings.Repeat(`"{""ImportId"":""x""}",`, 6) + `"{""ImportId"":""y""}"` + "\n"
	sheet := func(_ context.Context, _ []byte, _ string, row func([]string) error) error {
		for line := range strings.Lines(names + strings.ReplaceAll(labels, "\n", " ") + "\n" + answers) {
			if err := row(strings.Split(line, ",")); err != nil {
				return err
			}
		}
		return nil
	}
	turned := Options{Transpose: true}
	for name, c := range map[string]struct {
		content, want string
		opt           Options
	}{
		"units":              {"a,b\ncm,kg\n1.5,2\n3,-4.25\n5.5,6\n", clean, Options{HeaderRows: 2}},
		"title and units":    {"Study\n\na,b\n,kg\n1.5,2\n3,-4.25\n5.5,6\n", clean, Options{HeaderRows: 2}},
		"blank units":        {"a,b\n,\n1.5,2\n3,-4.25\n5.5,6\n", clean, Options{HeaderRows: 2}},
		"qualtrics":          {names + labels + imports + answers, clean, Options{}},
		"qualtrics, blank":   {names + labels + "\n" + imports + answers, clean, Options{}},
		"blank above units":  {"a,b\n\ncm,kg\n1.5,2\n3,-4.25\n5.5,6\n", clean, Options{HeaderRows: 2}},
		"qualtrics, 2 rows":  {names + labels + answers, clean, Options{}},
		"qualtrics, UTF-16":  {littleEndian(strings.ReplaceAll(names+labels+imports+answers, ",", "\t")), clean, Options{}},
		"qualtrics, sheet":   {"PK\x03\x04", clean, Options{Workbook: sheet}},
		"qualtrics, legacy":  {"V8,V7,V10,a,b,Q9_3,LocationAccuracy\nStartDate,Status,Finished,How,Why,Timing-Page Submit,LocationAccuracy\n" + answers, clean, Options{}},
		"qualtrics, columns": {names + labels + answers, "[Progress] [100 90 100]", Options{Columns: []string{"Progress"}}},
		"not qualtrics":      {"Status,Progress\n1,2\n3,5\n1,2\n", "[Status Progress] [1 2 3 5 1 2]", Options{}},

		"pandas numbers": {",71,5\n0,1.5,2\n1,3,-4.25\n2,5.5,6\n", "[71 5] [1.5 2 3 -4.25 5.5 6]", Options{}},
		"quoted numbers": {"\"7\",\"5\"\n1.5,2\n3,-4.25\n5.5,6\n", "[7 5] [1.5 2 3 -4.25 5.5 6]", Options{}},
		"years":          {"land,1990,1995,2000\nx,5,2,7\ny,3,9,4\n", "[1990 1995 2000] [5 2 7 3 9 4]", Options{}},
		"wavelengths":    {"400.5,401,401.5\n.1,.5,.3\n.4,.2,.6\n", "[400.5 401 401.5] [0.1 0.5 0.3 0.4 0.2 0.6]", Options{}},
		"answers":        {"1,2,3\n2,2,1\n3,1,3\n", "[1 2 3] [1 2 3 2 2 1 3 1 3]", Options{}},

		"turned":              {"gene,x,y,z\na,1.5,3,5.5\nb,2,-4.25,6\n", clean, turned},
		"turned, no header":   {"a,1.5,3,5.5\nb,2,-4.25,6\n", clean, turned},
		"turned, write.table": {"x y z\na 1.5 3 5.5\nb 2 -4.25 6\n", clean, turned},
		"turned, numbered":    {",1,2,3\na,1.5,3,5.5\nb,2,-4.25,6\n", clean, turned},
		"turned, samples":     {"gene,58,7,31\na,1.5,3,5.5\nb,2,-4.25,6\n", clean, turned},
		"turned, bare":        {"1.5,3,5.5\n2,-4.25,6\n", "[1 2] [1.5 2 3 -4.25 5.5 6]", turned},
		"turned, no names":    {"s1,s2,s3\n1.5,3,5.5\n2,-4.25,6\n", "[1 2] [1.5 2 3 -4.25 5.5 6]", turned},
		"turned, codes":       {"code,s1,s2,s3\n71,1.5,3,5.5\n5,2,-4.25,6\n", "[71 5] [1.5 2 3 -4.25 5.5 6]", turned},
		"turned, notes":       {"gene,about,Length,x,y,z,taxon\na,kinase,900,1.5,3,5.5,p\nb,,750,2,-4.25,6,q\n", clean, turned},
		"turned, gaps":        {"gene,x,y,z\na,1,,5\nb,NA,4,6\n", "[a b] [1 NaN NaN 4 5 6]", turned},
		"turned, where": {"id,w,x,y,z\nsite,n,s,n,n\na,1.5,9,3,5.5\nb,2,9,-4.25,6\nc,1,2,4,3\n", clean,
			Options{Transpose: true, Where: map[string]string{"site": "n"}, Exclude: []string{"c"}}},
	} {
		t.Run(name, func(t *testing.T) {
			tab := readAndReplay(t, c.content, c.opt)
			if got := fmt.Sprint(tab.Names(), mustValues(t, tab).RawMatrix().Data); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestLayoutsOfRealFiles(t *testing.T) {
	for name, c := range map[string]struct {
		want string
		opt  Options
	}{
		"qualtrics.csv":     {"[v1 v2 v3 v4 v5 v6]", Options{}},
		"numeric_names.csv": {"80 [581234 102938 774411 9921 350017 66120]", Options{}},
		"genes_in_rows.csv": {"[gene1 gene2 gene3 gene4 gene5 gene6 gene7 gene8 gene9 gene10 gene11 gene12]", Options{Transpose: true}},
	} {
		tab := readAndReplay(t, layoutInput(t, name), c.opt)
		if got := fmt.Sprint(tab.Rows, tab.Names()); !strings.HasSuffix(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestHeaderRowsAreAdvised(t *testing.T) {
	for content, want := range map[string]string{
		layoutInput(t, "qualtrics.csv"):          "header_rows = 3",
		"a,b\nHeight,Mass\ncm,\n1,2\n3,4\n5,7\n": "header_rows = 3",
		"a,b\n?,?\n1,2\n?,4\n5,7\n6,1\n":         `"?"`,
	} {
		if _, err := Read(t.Context(), source(content), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %s", content, err, want)
		}
	}
}

func TestHalfMatrices(t *testing.T) {
	want := mat.NewSymDense(4, []float64{1, .6, .3, .1, .6, 1, .5, .2, .3, .5, 1, .4, .1, .2, .4, 1})
	want.ScaleSym(10, want)
	const named, bare = "a b c d", "1 2 3 4"
	for name, c := range map[string]struct{ content, names string }{
		"diagonal":         {",a,b,c,d\na,1,,,\nb,.6,1,,\nc,.3,.5,1,\nd,.1,.2,.4,1\n", named},
		"ragged diagonal":  {"1\n.6 1\n.3 .5 1\n.1 .2 .4 1\n", bare},
		"lower":            {"a\nb,.6\nc,.3,.5\nd,.1,.2,.4\n", named},
		"lower, padded":    {",a,b,c,d\na,NA,NA,NA,NA\nb,.6,NA,NA,NA\nc,.3,.5,NA,NA\nd,.1,.2,.4,NA\n", named},
		"lower, trimmed":   {",a,b,c\nb,.6,,\nc,.3,.5,\nd,.1,.2,.4\n", named},
		"lower, header":    {"a,b,c,d\n,,,\n.6,,,\n.3,.5,,\n.1,.2,.4,\n", named},
		"lower, bare":      {".6\n.3 .5\n.1 .2 .4\n", bare},
		"lower, pandas":    {",0,1,2,3\n0,,,,\n1,.6,,,\n2,.3,.5,,\n3,.1,.2,.4,\n", "0 1 2 3"},
		"upper":            {",a,b,c,d\na,,.6,.3,.1\nb,,,.5,.2\nc,,,,.4\nd,,,,\n", named},
		"upper, trimmed":   {";b;c;d\na;0,6;0,3;0,1\nb;;0,5;0,2\nc;;;0,4\n", named},
		"upper, bare":      {".6 .3 .1\n.5 .2\n.4\n", bare},
		"paper":            {"Table 1\nVariable,1,2,3,4\na,—\nb,.6**,—\nc,.3*,.5**,—\nd,.1,.2,.4*,—\n* p < .05\n", named},
		"means and SDs":    {"Variable,M,SD,1,2,3\na,3.1,1.2,,,\nb,2.5,.9,.6**,,\nc,4,1,.3*,.5**,\nd,7,2,.1,.2,.4*\n", named},
		"zeros":            {"a,b,c,d\n1,0,0,0\n.6,1,0,0\n.3,.5,1,0\n.1,.2,.4,1\n", named},
		"zero diagonal":    {"0 .6 .3 .1\n0 0 .5 .2\n0 0 0 .4\n0 0 0 0\n", bare},
		"stars, diagonal":  {"a,1\nb,.6**,1\nc,.3*,.5**,1\nd,.1,.2,.4*,1\n", named},
		"both, and dashes": {",a,b,c,d\na,-,.6,.3,.1\nb,.6,-,.5,.2\nc,.3,.5,-,.4\nd,.1,.2,.4,-\n", named},
	} {
		t.Run(name, func(t *testing.T) {
			tab := readAndReplay(t, c.content, Options{N: 11})
			if _, got, err := tab.Moments(t.Context()); err != nil || !mat.Equal(got, want) || strings.Join(tab.Names(), " ") != c.names {
				t.Errorf("got %v, %v, %v", tab.Names(), got, err)
			}
			if _, err := Read(t.Context(), source(c.content), Options{}); err == nil || !strings.Contains(err.Error(), "set n to") {
				t.Errorf("without n: %v", err)
			}
		})
	}
	_, with, _ := mustRead(t, layoutInput(t, "triangle.csv"), Options{N: 300}).Moments(t.Context())
	_, without, _ := mustRead(t, layoutInput(t, "triangle_no_diagonal.csv"), Options{N: 300}).Moments(t.Context())
	if !mat.Equal(with, without) {
		t.Errorf("with the diagonal %v, without it %v", with, without)
	}
}

func TestSmallVariancesStayVariances(t *testing.T) {
	for _, content := range []string{
		".6\n.3 .5\n.1 .2 .4\n",
		"Covariances\na,.6\nb,.3,.5\nc,.1,.2,.4\n",
		"var,a,b,c\na,.6\nb,.3,.5\nc,.1,.2,.4\n",
		"a,b,c\n.6,.3,.1\n,.5,.2\n,,.4\n",
	} {
		if tab := mustRead(t, content, Options{N: 11}); len(tab.Columns) != 3 {
			t.Errorf("%q gives %v", content, tab.Names())
		}
	}
}
