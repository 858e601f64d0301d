package main

import (
	"encoding/csv"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// fitsAPath fits an input, and checks that v1, v2, ... are joined in that order and in no other way. It
// asks for probability 0.9, since a few hundred rows leave some false pair near a half by chance. It
// returns what fit printed, and the mean partial correlation along the path.
func fitsAPath(t *testing.T, input string) (output string, partial float64) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out")
	output = commandEnds(t, exitDone, "fit", modeltest.Path("testdata/inputs/"+input), "--out", out, "--chains=1", "--warmup=300", "--draws=1000")
	rows, err := csv.NewReader(strings.NewReader(readText(t, out, "edges.csv"))).ReadAll()
	modeltest.Must(t, err)
	steps := 0.0
	for _, row := range rows[1:] {
		from, errFrom := strconv.Atoi(strings.TrimPrefix(row[1], "v"))
		to, errTo := strconv.Atoi(strings.TrimPrefix(row[2], "v"))
		if errFrom != nil || errTo != nil {
			continue
		}
		probability, err := strconv.ParseFloat(row[3], 64)
		modeltest.Must(t, err)
		if onPath := to == from+1; onPath != (probability > 0.9) {
			t.Errorf("%s: %s – %s has probability %g", input, row[1], row[2], probability)
		} else if onPath {
			x, err := strconv.ParseFloat(row[6], 64)
			modeltest.Must(t, err)
			partial, steps = partial+x, steps+1
		}
	}
	if steps < 4 {
		t.Fatalf("%s: the path has %g steps", input, steps)
	}
	return output, partial / steps
}

func TestAHeavyTieGetsTheCopula(t *testing.T) {
	modeltest.Long(t)
	output, partial := fitsAPath(t, "mostly_zeros.csv")
	contains(t, output, "copula, because of a heavy tie")
	// The truth is about 0.35, where a Gaussian model finds 0.21. With most cells tied, the posterior sd is near 0.025.
	if near.Off(partial, 0.35, 0.05) {
		t.Errorf("the partial correlations are %.3f on average, want about 0.35", partial)
	}
}

func TestExportedAnswersGiveTheirPath(t *testing.T) {
	modeltest.Long(t)
	for _, input := range []string{"agree_words.csv", "labelled_ends.csv", "qualtrics.csv"} {
		if _, partial := fitsAPath(t, input); !(partial > 0.2) {
			t.Errorf("%s: the partial correlations are %.3f on average", input, partial)
		}
	}
}

func TestFitSaysWhichNumbersAreCategories(t *testing.T) {
	spec := func(input string) string {
		return commandEnds(t, exitDone, "init", modeltest.Path("testdata/inputs/"+input), "--out=-")
	}
	contains(t, spec("unordered_codes.csv"), "the numbers in region are taken as ordered categories")
	if text := spec("agree_words.csv"); strings.Contains(text, "ordered categories") {
		t.Errorf("words are taken for codes:\n%s", text)
	}
}

func TestATinyGroupIsNamed(t *testing.T) {
	output := commandEnds(t, exitBadInput, "init", modeltest.Path("testdata/inputs/tiny_group.csv"), "--group=g", "--out=-")
	contains(t, output, `the group "other" of the column "g" has only 2 rows`)
}
