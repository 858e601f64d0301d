package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"
)

// soak kills runs of three kinds of model at random moments, resumes them, and compares their draws and
// tables with those of an undisturbed run. Each warm-up is long enough to learn a schedule.
func soak(ctx context.Context, w *workbench) error {
	if !w.wantOurs() {
		return errors.New("this case has no peer, so it cannot take -only peer")
	}
	models := []struct {
		spec  string
		draws int
	}{{"genes.toml", 48}, {"bfi_copula.toml", 60}, {"iris_mixture.toml", 200}}
	rng := rand.New(rand.NewPCG(1, 1))
	for i, model := range models {
		draws := strconv.Itoa(model.draws)
		run := []string{"run", filepath.Join(w.root, "models", model.spec), "--chains=2", "--threads=1", "--warmup", draws, "--draws", draws, "--out"}
		want, began := filepath.Join(w.temp, "undisturbed-"+model.spec), time.Now()
		if _, err := output(exec.CommandContext(ctx, w.engine, append(run, want)...)); err != nil {
			return err
		}
		span, kills, runs := time.Since(began), 0, 0
		for ; kills < (w.length(1000)+i)/len(models); runs++ {
			out := filepath.Join(w.temp, "killed")
			count, err := w.killUntilDone(ctx, run, out, func() time.Duration { return time.Duration(0.6 * rng.Float64() * float64(span)) })
			if err == nil {
				err = sameResults(out, want)
			}
			if err = errors.Join(err, os.RemoveAll(out)); err != nil {
				return fmt.Errorf("%s, run %d: %w", model.spec, runs+1, err)
			}
			kills += count
		}
		fmt.Fprintf(w.out, "  %s: %d kills in %d runs, each of which ended with the bytes of an undisturbed one\n", model.spec, kills, runs)
	}
	return nil
}

// killUntilDone starts or resumes a run, and kills it after a delay, until it ends first. It returns the number of kills.
func (w *workbench) killUntilDone(ctx context.Context, run []string, out string, delay func() time.Duration) (kills int, err error) {
	for ; ctx.Err() == nil; kills++ {
		args := []string{"resume", out, "--threads=1"}
		if _, err := os.Stat(filepath.Join(out, "run.json")); err != nil {
			args = append(run, out)
		}
		// A run that keeps being cut short, as on a machine that has become busy, gets longer.
		life, end := context.WithTimeout(ctx, delay()*time.Duration(1+kills/20))
		cmd := exec.CommandContext(life, w.engine, append(args, "--checkpoint-every=5ms")...)
		said, err := cmd.CombinedOutput()
		end()
		switch {
		case bytes.Contains(said, []byte("damaged")):
			return kills, fmt.Errorf("a kill left damage: %s", said)
		case cmd.ProcessState == nil && errors.Is(err, context.DeadlineExceeded):
			kills-- // it never started
		case cmd.ProcessState == nil:
			return kills, err
		case cmd.ProcessState.Success():
			return kills, nil
		case cmd.ProcessState.Exited() && !errors.Is(life.Err(), context.DeadlineExceeded), cmd.ProcessState.ExitCode() > 1:
			return kills, fmt.Errorf("%w: %s", err, said)
		}
	}
	return kills, ctx.Err()
}

// sameResults compares the CSV files of two run folders.
func sameResults(got, want string) error {
	return fs.WalkDir(os.DirFS(want), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(name) != ".csv" {
			return err
		}
		a, errGot := os.ReadFile(filepath.Join(got, name))
		b, errWant := os.ReadFile(filepath.Join(want, name))
		if err := errors.Join(errGot, errWant); err != nil || bytes.Equal(a, b) {
			return err
		}
		return fmt.Errorf("%s differs from that of an undisturbed run", name)
	})
}
