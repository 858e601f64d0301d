package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wishbone/wishbone/internal/base/peakmemory"
)

// An engineRun is a finished run of the engine.
type engineRun struct {
	dir             string  // the run folder
	seconds         float64 // user and system CPU time of the whole process
	wall, megabytes float64
	draws           int // of the first chain
	converged       bool
	kernel          string
}

// runEngine is runSpec with this tree's engine.
func (w *workbench) runEngine(ctx context.Context, spec string, seed, sweeps int, flags ...string) (engineRun, error) {
	return w.runSpec(ctx, w.engine, spec, seed, sweeps, flags...)
}

// runSpec runs one chain of a spec on one thread, with a fifth of the sweeps as warm-up, unless flags say otherwise.
func (w *workbench) runSpec(ctx context.Context, program, spec string, seed, sweeps int, flags ...string) (engineRun, error) {
	dir, err := os.MkdirTemp(w.temp, "spec-")
	if err != nil {
		return engineRun{}, err
	}
	file := filepath.Join(dir, "spec.toml")
	if err := os.WriteFile(file, []byte(spec), 0o600); err != nil {
		return engineRun{}, err
	}
	return w.sample(ctx, program, "run", file, seed, slices.Concat([]string{"--chains=1"}, lengths(sweeps/5, sweeps-sweeps/5), flags))
}

func lengths(warmup, draws int) []string {
	return []string{"--warmup", strconv.Itoa(warmup), "--draws", strconv.Itoa(draws)}
}

// sample times the command run or fit, on one thread unless flags say otherwise.
func (w *workbench) sample(ctx context.Context, program, command, file string, seed int, flags []string) (run engineRun, err error) {
	if run.dir, err = os.MkdirTemp(w.temp, "run-"); err != nil {
		return run, err
	}
	cmd := exec.CommandContext(ctx, program, command, file, "--out", run.dir, "--seed", strconv.Itoa(seed), "--threads=1", "--quiet")
	var stderr strings.Builder
	cmd.Args, cmd.Stderr = append(cmd.Args, flags...), &stderr
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return run, err
	}
	run.megabytes = peakmemory.Megabytes(cmd.Process.Pid)
	if err := cmd.Wait(); err != nil {
		return run, fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	run.wall = time.Since(start).Seconds()
	manifest, err := os.ReadFile(filepath.Join(run.dir, "run.json"))
	if err != nil {
		return run, err
	}
	var record struct {
		Kernel    string
		Converged bool
		Draws     [1]int
	}
	if err := json.Unmarshal(manifest, &record); err != nil {
		return run, fmt.Errorf("run.json: %w", err)
	}
	run.seconds = (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	run.kernel, run.converged, run.draws = record.Kernel, record.Converged, record.Draws[0]
	return run, nil
}
