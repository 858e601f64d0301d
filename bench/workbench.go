package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// A workbench is what all cases share: the options, the built engine, R and a scratch folder.
type workbench struct {
	options
	out, progress io.Writer
	root, temp    string
	engine        string // empty under -only peer
	released      string // empty until a case has asked for the release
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
	if w.jobs > 1 {
		fmt.Fprintf(w.out, "Up to %d runs go at once.\n", w.jobs)
	}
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
		return table{}, fmt.Errorf("%w\n(-only ours runs most cases without R)", err)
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
