//go:build unix

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/wishbone/wishbone/internal/base/peakmemory"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// Every spec in models/ is killed three times at random moments, and so are two more with
// a plugin as a child process.
func TestKilledRunsEndTheSame(t *testing.T) {
	modeltest.Long(t)
	type trial struct {
		spec, more string
		draws      int
	}
	trials := []trial{
		{"bfi_copula.toml", "", 20}, {"c4.toml", "", 4000}, {"eight_schools.toml", "", 3000}, {"genes.toml", "", 60},
		{"groups_separate.toml", "", 800}, {"groups_shared.toml", "", 800}, {"iris.toml", "", 2000}, {"iris_drj.toml", "", 1500},
		{"iris_mixture.toml", "", 150}, {"learned_sparsity.toml", "", 400}, {"missing.toml", "", 300}, {"poisson_field.toml", "", 500},
		{"poisson_network.toml", "", 150}, {"pumps.toml", "", 3000}, {"regression.toml", "", 100}, {"swiss_studentt.toml", "", 1000},
		{"covariates.toml", "", 40}, {"blocks.toml", "", 400},
		{"learned_scale.toml", "", 1500}, {"repeated.toml", "", 500}, {"repeated.toml", "[plugins.repeated]", 100},
		{"counts.toml", "", 200},
		{"logistic.toml", "", 600}, {"mixed.toml", "", 200}, {"ordinal.toml", "", 60}, {"survival.toml", "", 100},
		{"normal_mixture.toml", "", 200}, {"time_series.toml", "", 200}, {"gaussian_process.toml", "", 100}, {"spatial.toml", "", 100},
		{"bfi_copula.toml", "[plugins.copula]", 20}, {"swiss_studentt.toml", "[plugins.studentt]", 200},
	}
	specs, _ := filepath.Glob(modeltest.Path("models/*.toml"))
	for _, spec := range specs {
		if !slices.ContainsFunc(trials, func(c trial) bool { return c.spec == filepath.Base(spec) }) {
			t.Errorf("add %s to the trials", spec)
		}
	}
	for i, c := range trials {
		t.Run(c.spec+c.more, func(t *testing.T) {
			t.Parallel()
			rng, dir := rand.New(rand.NewPCG(7, uint64(i))), t.TempDir()
			run := []string{"run", modelWith(t, c.spec, c.more), "--chains=2", "--warmup", strconv.Itoa(c.draws / 2), "--draws", strconv.Itoa(c.draws), "--out"}
			began, want := time.Now(), filepath.Join(dir, "undisturbed")
			start(t, "engine", append(run, want)...).ends(t, exitDone)
			span := time.Since(began)
			for round, kills := 0, 0; kills < 3; round++ {
				out := filepath.Join(dir, fmt.Sprint(round))
				for finished := false; !finished; {
					args := []string{"resume", out}
					if _, err := os.Stat(filepath.Join(out, "run.json")); err != nil {
						args = append(run, out)
					}
					p := start(t, "engine", append(args, "--checkpoint-every=5ms")...)
					if kills < 3 {
						delay := time.Duration(rng.Float64() * 0.7 * float64(span))
						defer time.AfterFunc(delay, func() { _ = p.Process.Kill() }).Stop()
					}
					if <-p.done; p.ProcessState.Exited() {
						if output := p.ends(t, exitDone); strings.Contains(output, "damaged") {
							t.Errorf("a kill left damage: %s", output)
						}
						finished, span = true, span/2
					} else {
						kills++
					}
				}
				sameResults(t, out, want)
			}
		})
	}
}

// With no timed checkpoints, only the signal can have saved the chains and the plugin's state.
func TestSignalSaves(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		spec, dir := modelWith(t, "swiss_studentt.toml", "[plugins.studentt]"), t.TempDir()
		out, want := filepath.Join(dir, "out"), filepath.Join(dir, "want")
		run := []string{"run", spec, "--chains=1", "--warmup=10", "--out"}
		p := start(t, "engine", append(run, out, "--draws=10000000", "--checkpoint-every=1h")...)
		awaitFile(t, out, "draws", "chain-1.csv")
		contains(t, start(t, "engine", "resume", out).ends(t, exitBadInput), "chain 1", "already running")
		contains(t, start(t, "engine", append(run, out, "--force")...).ends(t, exitBadInput), "already running")
		contains(t, start(t, "engine", "summary", out).ends(t, exitDone), "partial")
		modeltest.Must(t, p.Process.Signal(signal))
		contains(t, p.ends(t, exitInterrupted), "engine resume "+out)
		contains(t, readText(t, out, "run.json"), `"status": "interrupted"`)

		kept := strings.Count(readText(t, out, "draws", "chain-1.csv"), "\n") - 1
		contains(t, start(t, "engine", "summary", out).ends(t, exitDone), fmt.Sprintf("partial: the chains have %d draws", kept))
		draws := fmt.Sprint("--draws=", kept+20)
		start(t, "engine", "resume", out, draws).ends(t, exitDone)
		start(t, "engine", append(run, want, draws)...).ends(t, exitDone)
		sameResults(t, out, want)
	}
}

// A limit on the size of files fails a write half-way, as a full disk does.
func TestFullDisk(t *testing.T) {
	dir := t.TempDir()
	run := []string{"run", modeltest.Path("models/iris.toml"), "--chains=2", "--warmup=50", "--checkpoint-every=1ms", "--out"}
	for _, c := range []struct{ blocks, draws, file string }{{"200", "2000", "chain-"}, {"40", "20", "report.html"}} {
		out, want := filepath.Join(dir, c.draws), filepath.Join(dir, "want"+c.draws)
		commandEnds(t, exitDone, append(run, want, "--draws", c.draws)...)
		limited := slices.Concat([]string{"-c", "ulimit -f " + c.blocks + ` && exec engine "$@"`, "sh"}, run, []string{out, "--draws", c.draws})
		contains(t, start(t, "sh", limited...).ends(t, exitFailed), c.file, "the disk or the quota is full", "engine resume")
		contains(t, readText(t, out, "run.json"), `"status": "failed"`)
		commandEnds(t, exitDone, "resume", out)
		sameResults(t, out, want)
	}
}

func TestUnwritableFolder(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root writes anywhere")
	}
	out := filepath.Join(t.TempDir(), "out")
	commandEnds(t, exitDone, "run", modeltest.Path("models/iris.toml"), "--warmup=10", "--draws=10", "--out", out)
	modeltest.Must(t, os.Chmod(filepath.Join(out, "checkpoints"), 0o500))
	contains(t, commandEnds(t, exitFailed, "resume", out, "--draws=20"), "make the run folder writable")
	modeltest.Must(t, os.Chmod(filepath.Join(out, "checkpoints"), 0o700))
	commandEnds(t, exitDone, "resume", out)
}

// The diagnostics stop growing at 131,072 draws, so both runs are longer than that.
func TestMemoryIsFlat(t *testing.T) {
	modeltest.Long(t)
	measure := func(draws string) float64 {
		p := start(t, "engine", "run", modeltest.Path("models/pumps.toml"), "--chains=2", "--draws", draws, "--out", filepath.Join(t.TempDir(), "out"))
		defer p.ends(t, exitDone)
		return peakmemory.Megabytes(p.Process.Pid)
	}
	if runtime.GOOS != "linux" {
		t.Skip("needs /proc")
	}
	short, long := measure("65000"), measure("650000")
	if t.Logf("peak memory %g, then %g", short, long); !(long < 1.25*short) {
		t.Error("memory grows with the draws")
	}
}
