package main

import (
	"os"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// The folder is of format 1, in which the gaussian node N has a summary of its five gaps, and
// the copula C and the Student-t T have none.
func TestStoredLayersWithGaps(t *testing.T) {
	const stored = "testdata/formats/1/layers-with-gaps"
	out := t.TempDir()
	modeltest.Must(t, os.CopyFS(out, os.DirFS(stored)))
	commandEnds(t, exitDone, "summary", out)
	for _, name := range []string{"imputed.csv", "weights.csv"} {
		sameTable(t, name, readText(t, out, name), readText(t, stored, name))
	}
	contains(t, readText(t, out, "run.json"), "missing cells of C, so imputed.csv lacks them", "missing cells of T, so imputed.csv lacks them")
	commandEnds(t, exitDone, "resume", out, "--draws=30")
	contains(t, readText(t, out, "run.json"), "rests on the 10 draws kept since")
	if table := readText(t, out, "imputed.csv"); strings.Count(table, "\n") != 16 || strings.Contains(table, "NA") {
		t.Errorf("imputed.csv is\n%s", table)
	}
}
