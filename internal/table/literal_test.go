package table

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func literalSource(text string) Source {
	return func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }
}

func TestLiteralKeepsNamesAndBits(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		name := rapid.OneOf(
			rapid.StringOfN(rapid.RuneFrom([]rune(" \t\n\"',;:*=#1e\u0301é名")), 1, 6, -1),
			rapid.SampledFrom([]string{"NA", "sep=;", "```", "1.5"}))
		names := rapid.SliceOfNDistinct(name, 1, 4, rapid.ID).Draw(r, "names")
		var lines [4][]string
		var want []float64
		for _, name := range names {
			lines[0] = append(lines[0], `"`+strings.ReplaceAll(name, `"`, `""`)+`"`)
			x := rapid.Float64Range(1, 1e100).Draw(r, "x")
			lines[1], lines[2], lines[3] = append(lines[1], fmt.Sprintf("%.17g", x)), append(lines[2], "NA"), append(lines[3], "0")
			want = append(want, x)
		}
		var text strings.Builder
		for _, line := range lines {
			text.WriteString(strings.Join(line, ",") + "\n")
		}
		got, err := Read(t.Context(), literalSource(text.String()), Options{Literal: true, Columns: names})
		if err != nil {
			r.Fatal(err)
		}
		if !slices.Equal(got.Names(), names) || got.Rows != 3 || !slices.Equal(got.raw.RawRowView(0), want) || !math.IsNaN(got.raw.At(1, 0)) {
			r.Fatalf("names %q, values %v", got.Names(), got.raw)
		}
	})
}

func TestLiteralWordsAreNoGaps(t *testing.T) {
	got, err := Read(t.Context(), literalSource("x,place\n1,\"NA\"\n2,NA\n3,null\n4,\n5,.\n"), Options{Literal: true})
	if err != nil {
		t.Fatal(err)
	}
	codes, levels, err := got.Factor(t.Context(), "place")
	if err != nil || !slices.Equal(codes, []int{1, 0, 2, 0, 3}) || !slices.Equal(levels, []string{"NA", "null", "."}) {
		t.Errorf("codes %v, levels %q, error %v", codes, levels, err)
	}
}

func TestLiteralCovariance(t *testing.T) {
	for _, text := range []string{"\" a\",2\n4,1\n1,9\n", "\" a\",2\n4,NA\n1,9\n"} {
		got, err := Read(t.Context(), literalSource(text), Options{Literal: true, N: 11})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got.Names(), []string{" a", "2"}) || got.scatter.At(0, 1) != 10 || got.scatter.At(1, 1) != 90 {
			t.Errorf("%q: names %q, scatter %v", text, got.Names(), got.scatter)
		}
	}
}

func TestLiteralRefusals(t *testing.T) {
	for _, c := range []struct {
		text string
		n    int
		want string
	}{
		{"", 0, "the file is empty"},
		{"a,b\n", 0, "no rows"},
		{"a,b,a\n1,2,3\n", 0, `columns 1 and 3 are both named "a"`},
		{"a,b\n1,2\n3\n", 0, "row 2 (line 3) has 1 cell"},
		{"a\n1\n2\n3\n\"NA\"\n", 0, `row 4 (line 5), column "a"`},
		{"a,b\n1,0\n0,1\n1,1\n", 9, "3 rows and 2 columns"},
		{"a,b\n1,x\n0,1\n", 9, `row 1 (line 2), column "b"`},
	} {
		if _, err := Read(t.Context(), literalSource(c.text), Options{Literal: true, N: c.n}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%q: got %v, want %s", c.text, err, c.want)
		}
	}
}
