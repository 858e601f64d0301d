package main

import (
	"encoding/csv"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestDamageFallsBack(t *testing.T) {
	run := []string{"run", modeltest.Path("models/iris.toml"), "--chains=2", "--warmup=10", "--out"}
	want := filepath.Join(t.TempDir(), "want")
	commandEnds(t, exitDone, append(run, want, "--draws=60")...)
	cut := func(text string) string { return text[:len(text)-9] }
	flip := func(text string) string { return text[:100] + string([]byte{text[100] ^ 1}) + text[101:] }
	for _, c := range []struct {
		files   []string
		damage  func(string) string
		outcome string
	}{
		{[]string{"checkpoints/chain-2.ckpt"}, cut, "chain 2 falls back to its previous checkpoint"},
		{[]string{"checkpoints/chain-2.ckpt"}, flip, "chain 2 falls back to its previous checkpoint"},
		{[]string{"checkpoints/chain-2.ckpt"}, func(string) string { return "" }, "chain 2 falls back to its previous checkpoint"},
		{[]string{"draws/chain-1.csv"}, cut, "chain 1 falls back to its previous checkpoint"},
		{[]string{"draws/chain-1.csv"}, flip, "chain 1 goes back to its start"},
		{[]string{"checkpoints/chain-2.ckpt", "checkpoints/chain-2.prev"}, cut, "chain 2 goes back to its start"},
	} {
		out := filepath.Join(t.TempDir(), "out")
		commandEnds(t, exitDone, append(run, out, "--draws=20")...)
		commandEnds(t, exitDone, "resume", out, "--draws=40")
		for _, name := range c.files {
			writeTemporary(t, out, name, c.damage(readText(t, out, name)))
		}
		contains(t, commandEnds(t, exitFailed, "summary", out), "left as they are")
		contains(t, commandEnds(t, exitDone, "resume", out, "--draws=60"), c.outcome)
		sameResults(t, out, want)
	}
}

// Where a run stops by precision does not depend on where it was interrupted.
func TestUntilPrecise(t *testing.T) {
	dir := t.TempDir()
	want, out := filepath.Join(dir, "want"), filepath.Join(dir, "out")
	run := []string{"run", modeltest.Path("models/iris.toml"), "--warmup=100", "--until-mcse=0.004", "--out"}
	commandEnds(t, exitDone, append(run, want)...)
	rows, err := csv.NewReader(strings.NewReader(readText(t, want, "edges.csv"))).ReadAll()
	modeltest.Must(t, err)
	worst := 0.0
	for _, row := range rows[1:] {
		mcse, err := strconv.ParseFloat(row[4], 64)
		modeltest.Must(t, err)
		worst = max(worst, mcse)
	}
	if !(worst <= 0.004 && worst > 0.002) {
		t.Errorf("stopped at an error of %g, want just below 0.004", worst)
	}
	contains(t, commandEnds(t, exitDone, append(run, out, "--max-time=1ms")...), "time limit")
	contains(t, readText(t, out, "run.json"), `"status": "stopped"`)
	commandEnds(t, exitDone, "resume", out, "--max-time=30ms")
	commandEnds(t, exitDone, "resume", out)
	sameResults(t, out, want)
}
