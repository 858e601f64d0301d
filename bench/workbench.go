package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wishbone/wishbone/internal/base/peakmemory"
)

// A workbench is what all cases share: the options, the built engine, R and a scratch folder.
type workbench struct {
	options
	out, progress io.Writer
	root, temp    string
	engine        string // empty under -only peer
}

// newWorkbench builds the engine if it is wanted. The caller closes the result.
func newWorkbench(ctx context.Context, opts options, out, progress io.Writer) (*workbench, error) {
	module, err := output(exec.CommandContext(ctx, "go", "env", "GOMOD"))
	if err != nil {
		return nil, err
	}
	w := &workbench{options: opts, out: out, progress: progress, root: filepath.Dir(module)}
	if _, err := os.Stat(w.dataFile("")); err != nil {
		return nil, fmt.Errorf("run the benchmark inside the repository: %w", err)
	}
	if w.temp, err = os.MkdirTemp("", "wishbone-bench-"); err != nil {
		return nil, err
	}
	if opts.wantOurs() {
		w.engine = filepath.Join(w.temp, "engine.exe") // Windows needs the suffix, and others ignore it
		build := exec.CommandContext(ctx, "go", "build", "-C", w.root, "-o", w.engine, "./cmd/engine")
		if _, err := output(build); err != nil {
			_ = w.close() // the build error is the one to report
			return nil, err
		}
	}
	return w, nil
}

func (w *workbench) close() error { return os.RemoveAll(w.temp) }

func (w *workbench) dataFile(name string) string {
	return filepath.Join(w.root, "models", "data", name)
}

// describe prints what a reader needs to repeat the measurement.
func (w *workbench) describe(ctx context.Context) {
	commit, err := output(exec.CommandContext(ctx, "git", "-C", w.root, "describe", "--always", "--dirty"))
	if err != nil {
		commit = "(commit unknown)"
	}
	fmt.Fprintf(w.out, "%s, %d logical CPUs, %s/%s\n", processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH)
	fmt.Fprintf(w.out, "Wishbone %s, %s\n", commit, runtime.Version())
	if w.scale != 1 {
		fmt.Fprintf(w.out, "Run lengths are scaled by %g; the targets are set for full lengths.\n", w.scale)
	}
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return "Unknown processor"
}

// An engineRun is a finished run of the engine.
type engineRun struct {
	dir             string  // the run folder
	seconds         float64 // user and system CPU time of the whole process
	wall, megabytes float64
	draws           int // of the first chain
	kernel          string
}

// runEngine runs one chain of a spec on one thread, unless flags say otherwise. A fifth of the sweeps are warm-up.
func (w *workbench) runEngine(ctx context.Context, spec string, seed, sweeps int, flags ...string) (engineRun, error) {
	dir, err := os.MkdirTemp(w.temp, "run-")
	if err != nil {
		return engineRun{}, err
	}
	specFile, runDir := filepath.Join(dir, "spec.toml"), filepath.Join(dir, "out")
	if err := os.WriteFile(specFile, []byte(spec), 0o600); err != nil {
		return engineRun{}, err
	}
	warmup := sweeps / 5
	cmd := exec.CommandContext(ctx, w.engine, "run", specFile, "--out", runDir, "--seed", strconv.Itoa(seed),
		"--chains", "1", "--threads", "1", "--warmup", strconv.Itoa(warmup), "--draws", strconv.Itoa(sweeps-warmup),
		"--quiet")
	var stderr strings.Builder
	cmd.Args, cmd.Stderr = append(cmd.Args, flags...), &stderr
	run, start := engineRun{dir: runDir}, time.Now()
	if err := cmd.Start(); err != nil {
		return run, err
	}
	run.megabytes = peakmemory.Megabytes(cmd.Process.Pid)
	if err := cmd.Wait(); err != nil {
		return run, fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	run.wall = time.Since(start).Seconds()
	manifest, err := os.ReadFile(filepath.Join(runDir, "run.json"))
	if err != nil {
		return engineRun{}, err
	}
	var record struct {
		Kernel string
		Draws  [1]int
	}
	if err := json.Unmarshal(manifest, &record); err != nil {
		return engineRun{}, fmt.Errorf("run.json: %w", err)
	}
	run.seconds = (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	run.kernel, run.draws = record.Kernel, record.Draws[0]
	return run, nil
}

// runR runs a script on one thread, and reads what it prints as CSV.
func (w *workbench) runR(ctx context.Context, script string, args ...string) (table, error) {
	file := filepath.Join(w.temp, "script.R")
	if err := os.WriteFile(file, []byte(script), 0o600); err != nil {
		return table{}, err
	}
	cmd := exec.CommandContext(ctx, "Rscript", append([]string{"--vanilla", file}, args...)...)
	// An inherited setting could hold OpenBLAS to a slower kernel than the processor's own.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "OPENBLAS_CORETYPE=") || strings.HasPrefix(setting, "OPENBLAS_L2_SIZE=")
	})
	cmd.Env = append(cmd.Env, "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	text, err := output(cmd)
	if err != nil {
		return table{}, fmt.Errorf("%w\n(-only ours runs without R)", err)
	}
	return parseTable("R's output", text)
}

// output runs a command and returns its standard output. An error carries its standard error.
func output(cmd *exec.Cmd) (string, error) {
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(out)), nil
}
