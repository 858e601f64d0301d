package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

var storeWith = flag.String("store-with", "", "add to "+storedFolders+" the folders that this `program` writes (an absolute path)")

// A stage is how far a stored run has come.
type stage string

const (
	inWarmup    stage = "in-warmup"
	afterWarmup stage = "after-warmup"
	finished    stage = "finished"
)

// TestStoreFolders is the tool that writes the stored folders. It leaves those that exist alone.
func TestStoreFolders(t *testing.T) {
	if *storeWith == "" {
		t.Skip("-store-with names no program")
	}
	// Thirteen variables are the fewest that get the shadow.
	const items = "--columns=A1,A2,A3,A4,A5,C1,C2,C3,C4,C5,E1,E2,E3"
	for _, c := range []struct {
		name, flags string
		stages      []stage
	}{
		{"gaussian", items + " --layer=gaussian --missing=drop --until-mcse=0.02", []stage{inWarmup, afterWarmup, finished}},
		{"copula", items + " --layer=copula --until-mcse=0.015", []stage{inWarmup, afterWarmup}},
		{"groups", "--columns=A1,A2,A3,A4 --layer=gaussian --group=gender --chains=2 --until-mcse=0.007", []stage{afterWarmup}},
		{"shared-graph", items + " --layer=gaussian --missing=drop --group=gender --shared-graph --until-mcse=0.015", []stage{afterWarmup}},
	} {
		for _, until := range c.stages {
			command := append([]string{"fit", "-", "--chains=1"}, strings.Fields(c.flags)...)
			keepFolder(t, runUntil(t, command, firstRows(t, "data/bfi.csv", 70), until), c.name+"-"+string(until))
		}
	}
	// These models have the nodes and moves with a state of their own that the fits above lack.
	file := regexp.MustCompile(`file = "([^"]+)"`)
	for model, rows := range map[string]int{
		"blocks": 70, "counts": 40, "covariates": 70, "gaussian_process": 16, "iris_mixture": 150, "learned_scale": 47, "logistic": 47,
		"mixed": 200, "normal_mixture": 150, "repeated": 200, "swiss_studentt": 47,
	} {
		text, dir := readText(t, modeltest.Path("models/"+model+".toml")), t.TempDir()
		data := firstRows(t, file.FindStringSubmatch(text)[1], rows)
		text = strings.Replace(text, "[plugins.dpmixture]", "", 1) // a child process would make the folder name a path
		writeTemporary(t, dir, "model.toml", file.ReplaceAllString(text, `file = "-"`))
		command := []string{"run", filepath.Join(dir, "model.toml"), "--chains=1"}
		keepFolder(t, runUntil(t, append(command, "--warmup=100", "--draws=10"), data, finished), model)
		if model == "logistic" {
			keepFolder(t, runUntil(t, append(command, "--warmup=5000"), data, inWarmup), model+"-"+string(inWarmup))
		}
		if model == "mixed" { // under nuts its effects learn how far to be centred
			moves := "\n[[moves]]\ntype = \"nuts\"\ntargets = [\"mu\", \"tau\", \"sigma\", \"start\", \"rate\"]\n"
			writeTemporary(t, dir, "model.toml", file.ReplaceAllString(text, `file = "-"`)+moves)
			keepFolder(t, runUntil(t, append(command, "--warmup=100", "--draws=10"), data, finished), model+"-nuts")
		}
	}
}

func firstRows(t *testing.T, file string, rows int) string {
	t.Helper()
	lines := strings.SplitAfter(readText(t, modeltest.Path("models/"+file)), "\n")
	return strings.Join(lines[:min(rows+1, len(lines))], "")
}

// runUntil interrupts a command after shorter or longer delays, until every chain is at the
// given stage. The rows come on standard input, so that the folder names no path.
func runUntil(t *testing.T, command []string, rows string, until stage) string {
	t.Helper()
	delay := 100 * time.Millisecond
	for range 200 {
		out := filepath.Join(t.TempDir(), "out")
		cmd := exec.CommandContext(t.Context(), *storeWith, append(command, "--out", out)...)
		cmd.Stdin, cmd.Stderr = strings.NewReader(rows), t.Output()
		if until == finished {
			modeltest.Must(t, cmd.Run())
			return out
		}
		modeltest.Must(t, cmd.Start())
		awaitFile(t, out, "run.json")
		time.Sleep(delay)
		_ = cmd.Process.Signal(os.Interrupt) // it may have ended
		_ = cmd.Wait()                       // run.json tells
		modeltest.Must(t, exec.CommandContext(t.Context(), *storeWith, "summary", out).Run())
		record := readRecord(t, out)
		saved, _ := filepath.Glob(filepath.Join(out, "checkpoints", "*.ckpt"))
		switch {
		case record.Status == "complete", until == inWarmup && len(record.Draws) > 0, slices.Max(append(record.Draws, 0)) > 240:
			delay = delay * 4 / 5
		case len(saved) == 0, until == afterWarmup && (len(record.Draws) == 0 || slices.Min(record.Draws) < 40):
			delay = delay * 6 / 5
		default:
			return out
		}
	}
	t.Fatalf("no delay left %v %s", command, until)
	return ""
}

// keepFolder stores a run folder, less the files that the tests have no use for.
func keepFolder(t *testing.T, dir, name string) {
	t.Helper()
	stored := filepath.Join(storedFolders, strconv.Itoa(readRecord(t, dir).Format), name)
	if _, err := os.Stat(stored); err == nil {
		return
	}
	for _, pattern := range []string{"report.html", "run.lock", "checkpoints/*.lock", "checkpoints/*.prev"} {
		found, _ := filepath.Glob(filepath.Join(dir, pattern))
		for _, path := range found {
			modeltest.Must(t, os.Remove(path))
		}
	}
	modeltest.Must(t, os.CopyFS(stored, os.DirFS(dir)))
}
