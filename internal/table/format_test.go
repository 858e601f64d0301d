package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func source(content string) Source {
	return func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil }
}

func gzipped(content string) string {
	var buf bytes.Buffer
	w := gzip.NewWriter(&buf)
	_, _ = io.WriteString(w, content) // a buffer cannot fail
	_ = w.Close()
	return buf.String()
}

func mustRead(t *testing.T, content string, opt Options) *Table {
	t.Helper()
	tab, err := Read(t.Context(), source(content), opt)
	if err != nil {
		t.Fatal(err)
	}
	return tab
}

func mustValues(t *testing.T, tab *Table) *mat.Dense {
	t.Helper()
	m, err := tab.Values(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestFormats(t *testing.T) {
	const clean = "[a b] [1.5 2 3 -4.25 5.5 6]"
	const bare = "[1 2] [1.5 2 3 -4.25 5.5 6]"
	for name, c := range map[string]struct {
		content, want, notice string
		opt                   Options
	}{
		"plain":             {content: "a,b\n1.5,2\n3,-4.25\n5.5,6", want: clean},
		"gzip":              {content: gzipped("a,b\n1.5,2\n3,-4.25\n5.5,6\n"), want: clean},
		"semicolons":        {content: "a;b\r\n1,5;2\r\n3;-4,25\r\n5,5;6\r\n", want: clean},
		"quoted commas":     {content: "a,b\n\"1,5\",2\n3,\"-4,25\"\n\"5,5\",6\n", want: clean},
		"aligned":           {content: "   a     b\n 1.5     2\n   3 \t−4.25\n 5.5     6  \n", want: clean},
		"padded":            {content: "\n a , \"b\" \n1.5 , 2\n  \n,\n3, -4.25\n5.5,\u00a06\n,\n", want: clean},
		"sep line":          {content: "sep=:\na:b\n1.5:2\n3:-4.25\n5.5:6\n", want: clean},
		"trailing comma":    {content: "a,b\n1.5,2,\n3,-4.25,\n5.5,6,\n", want: clean},
		"title":             {content: "My data\na,b\n1.5,2\n3,-4.25\n5.5,6\n", want: clean, notice: "line 2"},
		"padded title":      {content: "My data,\na,b\n1.5,2\n3,-4.25\n5.5,6\n", want: clean, notice: "line 2"},
		"export details":    {content: "Source,lab\nRows,3\n\na,b\n1.5,2\n3,-4.25\n5.5,6\n", want: clean, notice: "line 4"},
		"title of 2 words":  {content: "My data\na\tb\n1.5\t2\n3\t-4.25\n5.5\t6\n", want: clean, notice: "line 2"},
		"skip":              {content: "\"odd\nx,y\na,b\n1.5,2\n3,-4.25\n5.5,6\n", want: clean, opt: Options{Skip: new(2)}},
		"numpy":             {content: "# a b\n1.5e+00 2\n3 -4.25\n5.5 6\n", want: clean},
		"numpy commas":      {content: "# a,b\n1.5,2\n3,-4.25\n5.5,6\n", want: clean},
		"write.csv":         {content: "\"\",\"a\",\"b\"\n\"7\",1.5,2\n\"2\",3,-4.25\n\"3\",5.5,6\n", want: clean, notice: "row names"},
		"write.table":       {content: "\"a\" \"b\"\n\"7\" 1.5 2\n\"2\" 3 -4.25\n\"3\" 5.5 6\n", want: clean, notice: "row names"},
		"write.table bare":  {content: "a\tb\nx\t1.5\t2\ny\t3\t-4.25\nz\t5.5\t6\n", want: clean, notice: "row names"},
		"pandas":            {content: ",a,b\n0,1.5,2\n1,3,-4.25\n2,5.5,6\n", want: clean, notice: "row names"},
		"pandas unnamed":    {content: ",0,1\n0,1.5,2\n1,3,-4.25\n2,5.5,6\n", want: "[0 1] [1.5 2 3 -4.25 5.5 6]", notice: "row names"},
		"pandas no index":   {content: "0,1\n1.5,2.5\n3.5,4.5\n", want: "[0 1] [1.5 2.5 3.5 4.5]"},
		"years":             {content: "year0,2019,2020\n1,2,3\n4,5,6\n", want: "[year0 2019 2020] [1 2 3 4 5 6]"},
		"no header":         {content: "1.5,2\n3,-4.25\n5.5,6\n", want: bare, notice: "no header"},
		"no header, commas": {content: "1,5;2,0\n3,0;-4,25\n5,5;6,0\n", want: bare, notice: "no header"},
		"no header, spaces": {content: "1,5 2,0\n3,0 -4,25\n5,5 6,0\n", want: bare, notice: "no header"},
		"no header, text":   {content: "1.5,2,x\n3,-4.25,y\n5.5,6,x\n", want: bare, notice: `text: "3"`},
		"no header, gaps":   {content: ",,1\n2,3,4\n5,6,7\n", want: "[1 2 3] [NaN NaN 1 2 3 4 5 6 7]", notice: "no header"},
		"forced header":     {content: "1,2\n1.5,2\n3,-4.25\n5.5,6\n", want: bare, opt: Options{Header: new(true)}},
		"text":              {content: "a,note,b\n1.5,\"x,\n\"\"y\"\"\",2\n3,5\" nail,-4.25\n5.5,,6\n", want: clean, notice: `text: "note"`},
		"dates":             {content: "day,x\n1 Jan 2020,1\n2 Jan 2020,5\n", want: "[x] [1 5]", notice: `text: "day"`},
		"identifier":        {content: "subjectID,a,b\n17,1.5,2\n4,3,-4.25\n9,5.5,6\n", want: clean, notice: "identifiers"},
		"named identifier":  {content: "id,a\n2,1\n1,3\n", want: "[a id] [1 2 3 1]", opt: Options{Columns: []string{"a", "id"}}},
		"group index":       {content: "id,LIPID\n1,1\n1,2\n2,3\n", want: "[id LIPID] [1 1 1 2 2 3]"},
		"empty column":      {content: "a,e,b\n1.5,,2\n3,NA,-4.25\n5.5,,6\n", want: clean, notice: `empty: "e"`},
		"constant":          {content: "a,k\n1,7\n2,7\n", want: "[a k] [1 7 2 7]", notice: `constant: "k"`},
		"ones":              {content: "a,k\n1,1\n2,1\n", want: "[a k] [1 1 2 1]", notice: "serves as an intercept"},
		"ones, centred":     {content: "a,k\n1,1\n3,1\n", want: "[a k] [-1 0 1 0]", notice: "into 0; for an intercept, write cbind(1, ...)", opt: Options{Transform: "center"}},
		"constant, scaled":  {content: "a,k\n1,7\n2,7\n3,7\n", want: "[a] [-1 0 1]", notice: `left out as constant: "k"`, opt: Options{Transform: "standardize"}},
		"duplicate names":   {content: "a,a,a.2\n1,2,3\n4,5,6\n", want: "[a a.3 a.2] [1 2 3 4 5 6]", notice: `"a" in column 2 is now "a.3"`},
		"identical":         {content: "a,b\n1,1\n2,2\n", want: "[a b] [1 1 2 2]", notice: `"b" repeats "a"`},
		"total":             {content: "n,a\nx,1\ny,2\nTotal,3\n", want: "[a] [1 2 3]", notice: "like a total"},
		"missing marks":     {content: "a,b\n1,NA\n2,NaN\n3,.\n4,#N/A\n5,\n6,1\n7,2\n", want: "[a b] [1 NaN 2 NaN 3 NaN 4 NaN 5 NaN 6 1 7 2]"},
		"own marks":         {content: "a,b\n?,1\n2,-99.0\n3,4\n", want: "[a b] [NaN 1 2 NaN 3 4]", opt: Options{NA: []string{"?", "-99"}}},
		"thousands":         {content: "a,b\n\"1,234\",2.5\n\"1,234,567.5\",3\n", want: "[a b] [1234 2.5 1.2345675e+06 3]"},
		"settled mark":      {content: "a;b\n1.234;2\n5;3\n", want: "[a b] [1234 2 5 3]", opt: Options{Decimal: ","}},
		"one column":        {content: "body mass\n1.5\n2\n", want: "[body mass] [1.5 2]"},
		"one column, comma": {content: "a\n1,5\n2,5\n", want: "[a] [1.5 2.5]", opt: Options{Decimal: ","}},
		"windows-1252":      {content: "gr\xf6\xdfe,b\n1,2\n3,4\n", want: "[größe b] [1 2 3 4]", notice: "Windows-1252"},
		"decomposed name":   {content: "e\u0301,b\n1,2\n3,4\n", want: "[é] [1 3]", opt: Options{Columns: []string{"é"}}},
		"where":             {content: "g,k,a\nx,1.0,1\ny,1,2\nx,1,3\nx,2,4\n", want: "[a] [1 3]", opt: Options{Where: map[string]string{"g": "x", "k": "1"}}},
		"drop":              {content: "a,b,c,t\n1,,1,x\n2,3,,\n4,5,1,y\n", want: "[a b] [2 3 4 5]", notice: "dropped 1 of 3", opt: Options{Missing: "drop", Exclude: []string{"c"}}},
	} {
		t.Run(name, func(t *testing.T) {
			tab := mustRead(t, c.content, c.opt)
			if got := fmt.Sprint(tab.Names(), mustValues(t, tab).RawMatrix().Data); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if got := strings.Join(tab.Notices, "\n"); !strings.Contains(got, c.notice) || c.notice == "" && got != "" {
				t.Errorf("notices are %q, want %q", got, c.notice)
			}
		})
	}
}

func TestErrors(t *testing.T) {
	const good = "a,b,g\n1,2,x\n3,2,y\n"
	for name, c := range map[string]struct {
		content, want, key string
		opt                Options
	}{
		"empty":             {content: " \n,\n", want: "empty"},
		"header only":       {content: "a,b\n", want: "no rows"},
		"only text":         {content: "a,b\nx,y\n", want: "no numeric columns"},
		"stray word":        {content: "a,b\n1,2\n\n3,oops\n5,6\n", want: `data.csv: row 2 (line 4), column "b": "oops" is not a number`},
		"stray in row 1":    {content: "a,b\n1,oops\n3,4\n5,6\n", want: `row 1 (line 2), column "b"`},
		"stray in 2 rows":   {content: "a,b\n1,2\n3,oops\n", want: `row 2 (line 3), column "b"`},
		"stray after blank": {content: "a,b,g\n\n1,oops,x\n3,4,x\n5,6,y\n", want: `row 1 (line 3), column "b"`},
		"unknown mark":      {content: "a,b\n1,2\n3,?\n5,?\n", want: `na = ["?"]`},
		"hexadecimal":       {content: "a,b\n1,2\n3,0x10\n5,6\n", want: "not a number"},
		"split by a quote":  {content: "a,b\n1,2\n3,\"1\"2\n5,6\n", want: "not a number"},
		"infinite":          {content: "a,b\n1,2\n3,-Inf\n", want: "infinite"},
		"huge":              {content: "a,b\n1,2\n3,1e200\n", want: "too large"},
		"tiny":              {content: "a,b\n1,1e-200\n3,2e-200\n", want: "rescale"},
		"mixed marks":       {content: "a;b\n1.5;2,5\n3.5;4\n", want: "decimal mark"},
		"a bad first cell":  {content: "sex,days\nm,about 2\nf,3\nm,4\nf,5\n", want: `"about 2" is not a number`},
		"units":             {content: "a,b\ncm,kg\n1,2\n3,4\n", want: "header_rows = 2", key: "header_rows"},
		"short row":         {content: "a,b,c\n1,2,3\n4,5\n6,7,8\n", want: "row 2 (line 3) has 2 cells"},
		"short first row":   {content: "a,b,c\n4,5\n1,2,3\n6,7,8\n", want: "row 1 (line 2) has 2 cells"},
		"long first row":    {content: "a,b\n4,5,6\n1,2\n6,7\n", want: "row 1 (line 2) has 3 cells"},
		"short, no header":  {content: "4,5\n1,2,3\n6,7,8\n", want: "row 1 (line 1) has 2 cells"},
		"lost name":         {content: "a,b\n1.5,2,3\n4,5,6\n", want: "line 1 has 2 cells but line 2 has 3"},
		"bare commas":       {content: "a,b\n1,5,2,5\n3,5,4,5\n", want: "decimal commas"},
		"one column, comma": {content: "a\n1,5\n2,5\n", want: `decimal = ","`},
		"open quote":        {content: "a,b\n1,\"x\n2,y\n3,\"z\"\n", want: "line 2: the quote"},
		"cut gzip":          {content: gzipped(good)[:20], want: "cut short"},
		"binary":            {content: good + "\x00", want: "line 4: this is not text"},
		"xls":               {content: "\xd0\xcf\x11\xe0....", want: "old xls"},
		"no workbook":       {content: "PK\x03\x04....", want: "does not read xlsx"},
		"too many columns":  {content: strings.Repeat("1.5,", maxVariables) + "2\n", want: "the limit is 10000"},
		"too many cells":    {content: strings.Repeat("1,", maxFileColumns) + "2\n", want: "more cells than the limit"},
		"1,234":             {content: "a\tb\n1,234\t2\n5\t3\n", want: `"1,234"`, key: "decimal"},
		"1.234":             {content: "a;b\n1.234;2\n5;3\n", want: `"1.234"`, key: "decimal"},
		"names or data":     {content: "1,x,3.5\n4,5,6\n7,8,9\n", want: `"x" in column 2`, key: "header"},
		"wavelengths":       {content: "400,410,420\n.1,.2,.3\n.4,.5,.6\n", want: "header = true", key: "header"},
		"unknown column":    {content: good, want: `did you mean "a"?`, key: "columns", opt: Options{Columns: []string{"A"}}},
		"column twice":      {content: good, want: "twice", key: "columns", opt: Options{Columns: []string{"a", "a"}}},
		"text column":       {content: good, want: "holds text", key: "columns", opt: Options{Columns: []string{"g"}}},
		"constant column":   {content: good, want: `"b" is constant`, key: "columns", opt: Options{Columns: []string{"b"}, Transform: "rank-normal"}},
		"unknown exclude":   {content: good, want: `no column "z"`, key: "exclude", opt: Options{Exclude: []string{"z"}}},
		"no match":          {content: good, want: "its values are x, y", key: "where", opt: Options{Where: map[string]string{"g": "z"}}},
		"no joint match":    {content: good, want: "at once", key: "where", opt: Options{Where: map[string]string{"g": "x", "a": "3"}}},
		"all dropped":       {content: "a,b\n1,\n,2\n", want: "leaves none", key: "missing", opt: Options{Missing: "drop"}},
		"bad transform":     {content: good, want: `did you mean "standardize"?`, key: "transform", opt: Options{Transform: "standardise"}},
		"bad delimiter":     {content: good, want: "one ASCII sign", key: "delimiter", opt: Options{Delimiter: "::"}},
		"bad encoding":      {content: good, want: "unknown encoding", key: "encoding", opt: Options{Encoding: "x"}},
		"skip all":          {content: good, want: "nothing is left", key: "skip", opt: Options{Skip: new(9)}},
		"not square":        {content: "a,b\n1,2\n3,4\n5,6\n", want: "square", key: "n", opt: Options{N: 9}},
		"not symmetric":     {content: "a,b\n1,.2\n.3,1\n", want: "not symmetric", opt: Options{N: 9}},
		"correlation of 2":  {content: "a,b\n1,2\n2,1\n", want: "correlation of 2", opt: Options{N: 9}},
		"indefinite":        {content: "1\n.9,1\n-.9,.9,1\n", want: "not positive semi-definite", opt: Options{N: 9}},
		"hole in a matrix":  {content: "1\n.1,1\n.1,,1\n", want: "row 3 (line 3), column 2", opt: Options{N: 9}},
		"rows out of order": {content: ",a,b\nb,1,0\na,0,1\n", want: "order", opt: Options{N: 9}},
	} {
		t.Run(name, func(t *testing.T) {
			c.opt.Name = "data.csv"
			tab, err := Read(t.Context(), source(c.content), c.opt)
			if err == nil {
				t.Fatalf("read %v with %q", tab.Names(), tab.Notices)
			}
			key := ""
			if e, ok := errors.AsType[*OptionError](err); ok {
				key = e.Key
			}
			if !strings.Contains(err.Error(), c.want) || key != c.key {
				t.Errorf("got %q (key %q), want %q (key %q)", err, key, c.want, c.key)
			}
		})
	}
}

// endless repeats one byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestLimitsEndEndlessInput(t *testing.T) {
	if _, err := newSplitter(endless('1'), ',').next(); err == nil || !strings.Contains(err.Error(), "longer than the limit") {
		t.Errorf("endless line: %v", err)
	}
	s := newSplitter(endless('\n'), ',')
	s.line = maxLines - 10
	if err := eachRecord(s, 0, nil); err == nil || !strings.Contains(err.Error(), "more lines") {
		t.Errorf("endless lines: %v", err)
	}
	if _, err := io.ReadAll(&guard{ctx: t.Context(), r: endless('1'), limit: 1 << 20}); err == nil {
		t.Error("endless bytes were accepted")
	}
}

func TestCovarianceForms(t *testing.T) {
	want := mat.NewSymDense(3, []float64{40, 5, 10, 5, 90, -20, 10, -20, 160})
	for name, c := range map[string]struct{ content, names string }{
		"full":              {"a,b,c\n4,.5,1\n.5,9,-2\n1,-2,16\n", "a b c"},
		"bare":              {"4 .5 1\n.5 9 -2\n1 -2 16\n", "1 2 3"},
		"write.csv":         {"\"\",a,b,c\na,4,.5,1\nb,.5,9,-2\nc,1,-2,16\n", "a b c"},
		"write.table":       {"a b c\na 4 .5 1\nb .5 9 -2\nc 1 -2 16\n", "a b c"},
		"pandas":            {",0,1,2\n0,4,.5,1\n1,.5,9,-2\n2,1,-2,16\n", "0 1 2"},
		"numbered":          {"1,2,3\n4,.5,1\n.5,9,-2\n1,-2,16\n", "1 2 3"},
		"numbered, corner":  {"node,1,2,3\n1,4,.5,1\n2,.5,9,-2\n3,1,-2,16\n", "1 2 3"},
		"lower":             {"Covariances\n4\n0,5;9\n1;-2;16\n", "1 2 3"},
		"lower, row names":  {"a 4\nb .5 9\nc 1 -2 16\n", "a b c"},
		"lower, padded":     {"var,a,b,c\na,4,NA,NA\nb,.5,9,\nc,1,-2,16\n", "a b c"},
		"upper":             {"a,b,c\n4,.5,1\n,9,-2\n,,16\n", "a b c"},
		"upper, flush left": {"4 .5 1\n   9 -2\n     16\n", "1 2 3"},
	} {
		t.Run(name, func(t *testing.T) {
			tab := mustRead(t, c.content, Options{N: 11})
			mean, scatter, err := tab.Moments(t.Context())
			if err != nil || !mat.Equal(scatter, want) || fmt.Sprint(mean) != "[0 0 0]" || tab.Rows != 11 || strings.Join(tab.Names(), " ") != c.names {
				t.Errorf("got %v, %v, %v, %v", tab.Names(), mean, scatter, err)
			}
			if _, err := tab.Values(t.Context()); !errors.Is(err, errNoRows) {
				t.Errorf("Values: %v", err)
			}
		})
	}
	tab := mustRead(t, "a,b,c\n4\n.5,9\n1,-2,16\n", Options{N: 11, Transform: "standardize", Columns: []string{"c", "a"}})
	if _, got, err := tab.Moments(t.Context()); err != nil || !mat.Equal(got, mat.NewSymDense(2, []float64{10, 1.25, 1.25, 10})) {
		t.Errorf("standardized: %v, %v", got, err)
	}
}

func TestReadMatrix(t *testing.T) {
	for content, want := range map[string]string{
		"1,0\n0,1\n":             "[] [1 0 0 1]",
		"1,2\n2,5\n":             "[] [1 2 2 5]",
		"7\n":                    "[] [7]",
		"id,k\n1,7\n2,7\n3,7\n":  "[id k] [1 7 2 7 3 7]",
		";a;b\na;1;0,5\nb;0;1\n": "[a b] [1 0.5 0 1]",
		"a,b\n1,\n0,1\n":         "row 1 (line 2), column 2 has no value",
		"a,b\n1,x\n0,1\n":        `row 1 (line 2), column "2": "x"`,
		"a,b\nx,y\n1,0\n0,1\n":   "[x y] [1 0 0 1]",
	} {
		m, names, err := ReadMatrix(t.Context(), source(content), Options{})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(names, m.RawMatrix().Data)
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}
