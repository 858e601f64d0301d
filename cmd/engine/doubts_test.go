package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// fitDoubted fits one of the inputs that go wrong, and returns its folder and its doubts.
func fitDoubted(t *testing.T, file string, flags ...string) (string, []engine.DataWarning) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "run")
	var output strings.Builder
	execute(t.Context(), append([]string{"fit", modeltest.Path("testdata/inputs/" + file), "--out", out, "--seed", "1"}, flags...), &output, &output)
	var run struct {
		Doubts []engine.DataWarning `json:"data_warnings"`
	}
	modeltest.Must(t, json.Unmarshal([]byte(readText(t, out, "run.json")), &run))
	for _, doubt := range run.Doubts {
		contains(t, output.String(), doubt.Message)
	}
	return out, run.Doubts
}

func TestDoubtsAndTheirCures(t *testing.T) {
	for _, c := range []struct {
		file, code, column, cure string
		partial                  float64 // of the path that the cure shows, if it is known
	}{
		{"missing_code.csv", "missing-code", "v1", "--na 999", -0.35},
		{"sum_score.csv", "collinear", "total", "--exclude total", 0.35},
		{"genes_in_rows.csv", "transposed", "gene", "--transpose", 0},
		{"proportions.csv", "constant-sum", "taxon1", "", 0},
		{"uneven_depth.csv", "uneven-totals", "taxon1", "", 0},
		{"repeated_measures.csv", "repeated-rows", "subject_id", "", 0},
	} {
		t.Run(c.code, func(t *testing.T) {
			_, doubts := fitDoubted(t, c.file, "--draws", "50", "--warmup", "50")
			if len(doubts) != 1 || doubts[0].Code != c.code || doubts[0].Columns[0] != c.column {
				t.Fatalf("got %v, want %s about %s", doubts, c.code, c.column)
			}
			if c.cure == "" {
				return
			}
			contains(t, doubts[0].Message, c.cure)
			out, doubts := fitDoubted(t, c.file, strings.Fields(c.cure+" --draws 1000")...)
			if len(doubts) > 0 {
				t.Errorf("after the cure: %v", doubts)
			}
			if got := meanOfPath(t, out); c.partial != 0 && near.Off(got, c.partial, 0.07) {
				t.Errorf("the path's partial correlation is %.2f, want about %.2f", got, c.partial)
			}
		})
	}
}

// meanOfPath checks that no edge is confidently at odds with a path through the variables, and returns the
// path's mean partial correlation. The files are samples, one of 60 rows, which leave some edges in doubt.
func meanOfPath(t *testing.T, out string) float64 {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(readText(t, out, "edges.csv"))).ReadAll()
	modeltest.Must(t, err)
	total, edges := 0.0, 0.0
	for _, row := range rows[1:] {
		number := func(column string) float64 {
			x, err := strconv.ParseFloat(strings.TrimLeft(row[slices.Index(rows[0], column)], "vgen"), 64)
			modeltest.Must(t, err)
			return x
		}
		step := number("to") - number("from")
		if onPath := step*step == 1; onPath && number("probability") < 0.1 || !onPath && number("probability") > 0.9 {
			t.Errorf("not a path: %v", row)
		} else if onPath {
			total, edges = total+number("partial_correlation"), edges+1
		}
	}
	return total / edges
}

func TestHonestDataRaiseNoDoubt(t *testing.T) {
	const sign = "--accept"
	doubted := filepath.Join(t.TempDir(), "model.toml")
	contains(t, commandEnds(t, 0, "init", modeltest.Path("testdata/inputs/sum_score.csv"), "--out", doubted), sign)
	contains(t, commandEnds(t, 0, "check", doubted), sign)

	files, err := filepath.Glob(modeltest.Path("models/data/*.csv"))
	modeltest.Must(t, err)
	specs, err := filepath.Glob(modeltest.Path("models/*.toml"))
	modeltest.Must(t, err)
	for _, graph := range []string{"random", "scale-free", "cluster", "cycle", "lattice"} {
		for i, precision := range []string{"bounded", "gwishart"} {
			out := t.TempDir()
			commandEnds(t, 0, "simulate", "--graph", graph, "--precision", precision, "--variables", "50", "--rows", fmt.Sprint(40+300*i), "--out", out)
			files = append(files, filepath.Join(out, "data.csv"))
		}
	}
	for _, file := range files {
		spec := filepath.Join(t.TempDir(), "model.toml")
		commandEnds(t, 0, "init", file, "--out", spec)
		specs = append(specs, spec)
	}
	for _, spec := range specs {
		if strings.Contains(readText(t, spec), "[plugin") {
			continue // it needs a program of its own; its data are among the files
		}
		if output := commandEnds(t, 0, "check", spec); strings.Contains(output, sign) {
			t.Errorf("%s:\n%s", spec, output)
		}
	}
}
