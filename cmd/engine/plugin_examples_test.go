//go:build integration

package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func exampleFile(t *testing.T, name string) string {
	t.Helper()
	return readText(t, modeltest.Path("examples/"+name))
}

// buildGoPlugin builds examples/goplugin in its own module, and returns the program's path.
func buildGoPlugin(t *testing.T, flags ...string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "goplugin")
	build := exec.CommandContext(t.Context(), "go", append([]string{"build", "-buildvcs=false", "-ldflags=-s", "-o", program}, flags...)...)
	build.Dir = modeltest.Path("examples/goplugin")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return program
}

// checkLines counts the lines of `engine plugin check` with this status and check.
func checkLines(output, status, check string) (n int) {
	for line := range strings.Lines(output) {
		if strings.HasPrefix(line, "  "+status+" ") && strings.Contains(line, "  "+check+"  ") {
			n++
		}
	}
	return n
}

// runLaplace runs a spec with the nodes of examples/goplugin/model.toml, and compares
// their means and standard deviations with the closed forms.
func runLaplace(t *testing.T, spec string) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "run")
	commandEnds(t, exitDone, "run", spec, "--allow-plugins", "--quiet", "--out", out)
	rows, err := csv.NewReader(strings.NewReader(readText(t, out, "summary.csv"))).ReadAll()
	if err != nil || len(rows) != 3 {
		t.Fatalf("summary.csv: %v, %v", rows, err)
	}
	for _, row := range rows[1:] {
		number := func(column int) float64 {
			x, err := strconv.ParseFloat(row[column], 64)
			modeltest.Must(t, err)
			return x
		}
		mean, sd, mcse := number(1), number(2), number(6)
		// With kurtosis up to 6, the error of the sd is √(5/4) times that of the mean.
		want := math.Sqrt(map[string]float64{"a": 2, "b": 10}[row[0]])
		if !(math.Abs(mean-3) < 4*mcse && math.Abs(sd-want) < 4*math.Sqrt(1.25)*mcse && mcse < want/8) {
			t.Errorf("%s: mean %g ± %g and sd %g, want 3 and %g", row[0], mean, mcse, sd, want)
		}
	}
}

func TestIntegrationGoPluginExample(t *testing.T) {
	program := buildGoPlugin(t)
	spec := writeTemporary(t, filepath.Dir(program), "model.toml", exampleFile(t, "goplugin/model.toml"))
	output := commandEnds(t, exitDone, "plugin", "check", program, "--set", "step=0.5", "--spec", spec)
	if checkLines(output, "ok", "invariance") != 4 || checkLines(output, "ok", "density") != 1 {
		t.Errorf("want the move to pass on four models, and the node on one:\n%s", output)
	}
	runLaplace(t, spec)

	if output := commandEnds(t, exitBadInput, "plugin", "check", program, "--set", "acceptance=2"); !strings.Contains(output, "must be below 1") {
		t.Errorf("a bad key: %s", output)
	}
	other := writeTemporary(t, filepath.Dir(program), "other.toml", "[plugins.other]\ncommand = ['./goplugin', 'other']\n")
	if output := commandEnds(t, exitBadInput, "plugin", "check", program, "--spec", other); !strings.Contains(output, "--allow-plugins") {
		t.Errorf("consent reached another command: %s", output)
	}
}

func TestIntegrationWrongPluginIsCaught(t *testing.T) {
	wrong := strings.Replace(exampleFile(t, "goplugin/walk.go"), "< logRatio", "< 0.75*logRatio", 1)
	dir := t.TempDir()
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {"walk.go": writeTemporary(t, dir, "walk.go", wrong)}})
	modeltest.Must(t, err)
	program := buildGoPlugin(t, "-overlay", writeTemporary(t, dir, "overlay.json", string(overlay)))
	output := commandEnds(t, exitFailed, "plugin", "check", program, "--type", "walk")
	if checkLines(output, "FAIL", "invariance") == 0 || checkLines(output, "ok", "determinism") != 4 {
		t.Errorf("want only its law to fail:\n%s", output)
	}
}
