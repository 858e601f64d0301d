package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

const (
	// storedFolders holds, by format, folders as released versions wrote them. They are never rewritten.
	storedFolders = "testdata/formats"
	newestFormat  = 2
)

// runRecord is a part of run.json.
type runRecord struct {
	Format    int
	Status    string
	Draws     []int
	Converged bool
}

func readRecord(t *testing.T, dir string) (record runRecord) {
	t.Helper()
	modeltest.Must(t, json.Unmarshal([]byte(readText(t, dir, "run.json")), &record))
	return record
}

// eachStored runs a subtest on a copy of each stored folder that has the given file.
func eachStored(t *testing.T, file string, test func(t *testing.T, stored, out string)) {
	t.Helper()
	found, _ := filepath.Glob(filepath.Join(storedFolders, "*", "*", file))
	if len(found) < 2 {
		t.Fatal("the stored folders are missing")
	}
	for _, path := range found {
		stored := filepath.Dir(path)
		t.Run(filepath.Base(filepath.Dir(stored))+"/"+filepath.Base(stored), func(t *testing.T) {
			out := t.TempDir()
			modeltest.Must(t, os.CopyFS(out, os.DirFS(stored)))
			test(t, stored, out)
		})
	}
}

func TestStoredFoldersOpen(t *testing.T) {
	eachStored(t, "run.json", func(t *testing.T, stored, out string) {
		before := readRecord(t, stored)
		output := commandEnds(t, exitDone, "summary", out) + commandEnds(t, exitDone, "report", out)
		partial := strings.Contains(output, "results are partial") || strings.Contains(output, "run is partial")
		if partial == (before.Status == "complete") || strings.Contains(output, "damaged") {
			t.Errorf("a run that is %s gave:\n%s", before.Status, output)
		}
		for _, name := range results(t, stored) {
			got := readText(t, out, name)
			if name == "edges.csv" && before.Format == 1 {
				got = strings.Replace(strings.ReplaceAll(got, ",NA,NA\n", "\n"), ",partial_correlation_q5,partial_correlation_q95\n", "\n", 1)
			}
			sameTable(t, name, got, readText(t, stored, name))
		}
		// The release that wrote the folder must still read it.
		if after := readRecord(t, out); after.Format != before.Format {
			t.Errorf("reading took the format from %d to %d", before.Format, after.Format)
		}
		checkpoints, _ := filepath.Glob(filepath.Join(stored, "checkpoints", "*"))
		for _, path := range checkpoints {
			if readText(t, out, "checkpoints", filepath.Base(path)) != readText(t, path) {
				t.Errorf("reading changed %s", filepath.Base(path))
			}
		}
	})
}

func TestStoredFoldersGoOn(t *testing.T) {
	eachStored(t, "run.json", func(t *testing.T, stored, out string) {
		draws := slices.Max(append(readRecord(t, stored).Draws, 40)) + 20
		if output := commandEnds(t, exitDone, "resume", out, "--draws", strconv.Itoa(draws)); strings.Contains(output, "damaged") {
			t.Error(output)
		}
		after := readRecord(t, out)
		if after.Status != "complete" || after.Format != newestFormat {
			t.Errorf("the run is %s, in format %d", after.Status, after.Format)
		}
		for chain := range after.Draws {
			name := fmt.Sprintf("draws/chain-%d.csv", chain+1)
			if text := readText(t, out, name); strings.Count(text, "\n") != draws+1 || strings.Contains(text, "NA") {
				t.Errorf("%s does not hold %d whole draws", name, draws)
			}
		}
		for _, name := range results(t, stored) {
			if strings.HasPrefix(name, "draws/") && !strings.HasPrefix(readText(t, out, name), readText(t, stored, name)) {
				t.Errorf("%s does not go on from its stored draws", name)
			}
		}
	})
}

func TestFormat1SaysWhatItsDrawsCannotGive(t *testing.T) {
	stored, out := filepath.Join(storedFolders, "1", "gaussian-finished"), t.TempDir()
	modeltest.Must(t, os.CopyFS(out, os.DirFS(stored)))
	notice := []string{"format 1", "cannot give the intervals", "nodes.csv", "communities.csv", "contrasts.csv", "export --draws", "engine resume"}
	contains(t, commandEnds(t, exitDone, "summary", out), notice...)
	contains(t, commandEnds(t, exitDone, "report", out), notice...)
	contains(t, readText(t, out, "report.html"), notice...)
	contains(t, commandEnds(t, exitBadInput, "export", out, "--draws"), notice...)
	before := readRecord(t, stored)
	if after := readRecord(t, out); after.Converged != before.Converged {
		t.Errorf("the notice took the verdict from %t to %t", before.Converged, after.Converged)
	}

	draws, chains := before.Draws[0], len(before.Draws)
	later := fmt.Sprintf("only on the later %d of its %d draws", 50*chains, (draws+50)*chains)
	contains(t, commandEnds(t, exitDone, "resume", out, "--draws", strconv.Itoa(draws+50), "--until-mcse=0.00001"), later)
	contains(t, commandEnds(t, exitDone, "export", out, "--draws"), later, fmt.Sprintf("precision\n1,%d,", draws+1))
	if strings.Contains(readText(t, out, "edges.csv"), ",NA\n") {
		t.Error("the later draws gave no intervals")
	}
}

// A stored fit runs to its own stopping rule, and agrees with a new run of its spec.
func TestStoredFitsEndSoundly(t *testing.T) {
	eachStored(t, "spec.toml", func(t *testing.T, stored, out string) {
		commandEnds(t, exitDone, "resume", out)
		before, after := readRecord(t, stored), readRecord(t, out)
		if after.Status != "complete" || before.Status == "complete" && !slices.Equal(after.Draws, before.Draws) {
			t.Errorf("a run that was %s with %v draws is %s with %v", before.Status, before.Draws, after.Status, after.Draws)
		}
		fresh := filepath.Join(t.TempDir(), "fresh")
		commandEnds(t, exitDone, "run", filepath.Join(out, "spec.toml"), "--seed=2", "--draws=1000", "--out", fresh)
		got, gotErrors := edgeEstimates(t, out)
		want, wantErrors := edgeEstimates(t, fresh)
		if len(got) != len(want) || len(got) == 0 {
			t.Fatalf("%d pairs, want %d", len(got), len(want))
		}
		for i := range got {
			// Five errors, as there are hundreds of pairs. The floor is for rare events, which a short run's error misses.
			if near.Off(got[i], want[i], 5*math.Hypot(gotErrors[i], wantErrors[i])+0.005) {
				t.Errorf("pair %d has probability %g ± %g, and %g ± %g in a new run", i+1, got[i], gotErrors[i], want[i], wantErrors[i])
			}
		}
	})
}

// A kill between the raising of run.json and a chain's next checkpoint leaves formats mixed.
func TestAHalfRaisedFolderGoesOn(t *testing.T) {
	out := t.TempDir()
	modeltest.Must(t, os.CopyFS(out, os.DirFS(filepath.Join(storedFolders, "1", "finished"))))
	// First the run is marked as running, as after a kill of the older release.
	writeTemporary(t, out, "run.json", strings.Replace(readText(t, out, "run.json"), `"complete"`, `"running"`, 1))
	commandEnds(t, exitDone, "resume", out, "--chain=1")
	if format := readRecord(t, out).Format; format != newestFormat {
		t.Errorf("a resumed folder has format %d", format)
	}
	commandEnds(t, exitDone, "resume", out, "--chain=1", "--draws=60")
	output := commandEnds(t, exitDone, "summary", out) + commandEnds(t, exitDone, "resume", out)
	if record := readRecord(t, out); strings.Contains(output, "damaged") || !slices.Equal(record.Draws, []int{60, 60}) {
		t.Errorf("the chains have %v draws:\n%s", record.Draws, output)
	}
}

func edgeEstimates(t *testing.T, dir string) (probabilities, errors []float64) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(readText(t, dir, "edges.csv"))).ReadAll()
	modeltest.Must(t, err)
	number := func(row []string, column string) float64 {
		x, err := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
		modeltest.Must(t, err)
		return x
	}
	for _, row := range rows[1:] {
		probabilities, errors = append(probabilities, number(row, "probability")), append(errors, number(row, "mcse"))
	}
	return probabilities, errors
}

// sameTable lets numbers differ in the last of their six digits, as they may between processors.
func sameTable(t *testing.T, name, got, want string) {
	t.Helper()
	cells := func(text string) []string {
		return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == '\n' })
	}
	a, b := cells(got), cells(want)
	if len(a) != len(b) {
		t.Fatalf("%s has %d cells, want %d", name, len(a), len(b))
	}
	for i := range a {
		x, _ := strconv.ParseFloat(a[i], 64)
		y, _ := strconv.ParseFloat(b[i], 64)
		if a[i] != b[i] && !(x/y > 0.9999 && x/y < 1.0001) {
			t.Fatalf("%s has %s in place of %s", name, a[i], b[i])
		}
	}
}
