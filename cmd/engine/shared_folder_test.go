package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func briefRun(t *testing.T, out string, more ...string) {
	t.Helper()
	commandEnds(t, exitDone, append([]string{"run", modeltest.Path("models/iris.toml"), "--chains=1", "--warmup=10", "--draws=10", "--out", out}, more...)...)
}

func TestFolderLinksRedirectNoWrite(t *testing.T) {
	for _, name := range []string{"edges.csv.tmp", "run.json.tmp", "edges.csv", "report.html", "run.lock", "draws/chain-1.csv",
		"checkpoints/chain-1.ckpt", "checkpoints/chain-1.lock", "inputs/iris_virginica.csv", "precision", "draws", "checkpoints", "inputs"} {
		for _, place := range []string{"other", "run/other"} {
			dir := t.TempDir()
			out, other := filepath.Join(dir, "run"), filepath.Join(dir, place)
			briefRun(t, out)
			modeltest.Must(t, os.Mkdir(other, 0o700))
			kept := []string{"K.csv", "chain-1.csv", "chain-1.ckpt", "iris_virginica.csv"}
			for _, file := range kept {
				writeTemporary(t, other, file, "mine")
			}
			link, target := filepath.Join(out, name), other
			if strings.Contains(name, ".") {
				target = filepath.Join(other, kept[0])
			}
			target, err := filepath.Rel(filepath.Dir(link), target)
			modeltest.Must(t, err)
			modeltest.Must(t, os.RemoveAll(link))
			if err := os.Symlink(target, link); err != nil {
				t.Skip(err)
			}
			for _, args := range [][]string{{"summary", out}, {"resume", out, "--draws=20"},
				{"run", modeltest.Path("models/iris.toml"), "--chains=1", "--warmup=10", "--draws=10", "--force", "--out", out}} {
				var said strings.Builder
				execute(t.Context(), args, &said, &said)
				entries, _ := os.ReadDir(other)
				for _, file := range kept {
					if len(entries) != len(kept) || readText(t, other, file) != "mine" {
						t.Fatalf("%s wrote through %s to %s:\n%s", args[0], name, place, &said)
					}
				}
			}
		}
	}
}

func TestFolderReadsNothingOutside(t *testing.T) {
	dir := t.TempDir()
	out := filepath.Join(dir, "run")
	briefRun(t, out)
	outside := writeTemporary(t, dir, "x.csv", readText(t, out, "inputs/iris_virginica.csv"))
	manifest := readText(t, out, "run.json")
	writeTemporary(t, out, "run.json", strings.NewReplacer(`"inputs/iris_virginica.csv"`, `"../x.csv"`, `"edges.csv"`, `"../x.csv"`).Replace(manifest))
	contains(t, commandEnds(t, exitBadInput, "summary", out), "../x.csv", "no place in the folder")
	briefRun(t, out, "--force")
	for name, command := range map[string]string{"edges.csv": "export", "inputs/iris_virginica.csv": "summary"} {
		modeltest.Must(t, os.Remove(filepath.Join(out, name)))
		if err := os.Symlink(outside, filepath.Join(out, name)); err != nil {
			t.Skip(err)
		}
		contains(t, commandEnds(t, exitBadInput, command, out), "symbolic link")
	}
	contains(t, readText(t, outside), "5.9,3,5.1,1.8")
}

func TestFolderReadOnly(t *testing.T) {
	dir := t.TempDir()
	out, other := filepath.Join(dir, "run"), filepath.Join(dir, "other")
	briefRun(t, out)
	lock := filepath.Join(out, "run.lock")
	modeltest.Must(t, os.Remove(lock))
	modeltest.Must(t, os.Chmod(out, 0o500))
	defer func() { modeltest.Must(t, os.Chmod(out, 0o700)) }()
	commandEnds(t, exitDone, "report", out, "--out", other)
	contains(t, commandEnds(t, exitBadInput, "summary", out, "--out", other), "--force")
	commandEnds(t, exitDone, "summary", out, "--out", other, "--force")
	for _, name := range []string{"edges.csv", "precision/K.csv", "report.html"} {
		if readText(t, other, name) != readText(t, out, name) {
			t.Errorf("%s differs from the run's own", name)
		}
	}
	if _, err := os.Stat(lock); err == nil {
		t.Error("the run folder was written")
	}
	if os.Geteuid() > 0 {
		output := commandEnds(t, exitDone, "summary", out)
		if contains(t, output, "read-only", "edges expected"); strings.Contains(output, "Results are in") {
			t.Errorf("a summary that wrote nothing gave:\n%s", output)
		}
		contains(t, commandEnds(t, exitFailed, "report", out), "--out")
	}
}

func TestFolderMovedKeepsItsSpec(t *testing.T) {
	dir := t.TempDir()
	data := writeTemporary(t, dir, "iris.csv", modeltest.File(t, "data/iris.csv"))
	out, moved := filepath.Join(dir, "run"), filepath.Join(dir, "moved")
	commandEnds(t, exitDone, "fit", data, "--exclude=Species", "--warmup=10", "--draws=10", "--out", out)
	modeltest.Must(t, os.Remove(data))
	modeltest.Must(t, os.Rename(out, moved))
	commandEnds(t, exitDone, "run", filepath.Join(moved, "spec.toml"), "--out", out)
	sameDraws := readText(t, out, "draws/chain-1.csv") == readText(t, moved, "draws/chain-1.csv")
	if !sameDraws {
		t.Error("the moved spec gives other draws")
	}
}
