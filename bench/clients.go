package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/wishbone/wishbone/internal/base/csvout"
)

const clientRows, clientColumns = 10_000, 50

// A caller is one way to make the same fit. The run is short, so that its noise does not hide what a client adds.
type caller struct {
	name      string
	call      func(out string) (wall, cpu float64, err error)
	wall, cpu []float64
}

// clientsCase times a client's first call in a new session, from a data frame in memory to the table of edges.
func clientsCase(ctx context.Context, w *workbench) error {
	const target = 0.5
	if !w.wantOurs() {
		fmt.Fprintln(w.out, "This case has no peer.")
		return nil
	}
	text, doubles, err := w.clientData(ctx)
	if err != nil {
		return err
	}
	library := filepath.Join(w.temp, "library")
	if err := os.Mkdir(library, 0o700); err != nil {
		return err
	}
	if _, err := output(exec.CommandContext(ctx, "R", "CMD", "INSTALL", "--no-docs", "--library="+library, filepath.Join(w.root, "clients", "r"))); err != nil {
		return err
	}
	callers := []*caller{
		{name: "The command", call: w.commandCall(ctx, text)},
		{name: "Python", call: w.clientCall(ctx, "python3", "client.py", doubles, "PYTHONPATH", filepath.Join(w.root, "clients", "python", "src"))},
		{name: "R", call: w.clientCall(ctx, "Rscript", "client.R", doubles, "R_LIBS", library)},
	}
	for run := range w.runs {
		fmt.Fprintf(w.progress, "clients: round %d of %d\n", run+1, w.runs)
		if err := callInTurn(callers, filepath.Join(w.temp, "client-"+strconv.Itoa(run))); err != nil {
			return err
		}
	}
	command := callers[0]
	fmt.Fprintf(w.out, "Medians of %d rounds. Each client's edges.csv has the same bytes as the command's.\n", w.runs)
	fmt.Fprintf(w.out, "  %s: %.2f s (%.2f CPU s)\n", command.name, median(command.wall), median(command.cpu))
	for _, c := range callers[1:] {
		more := median(c.wall) - median(command.wall)
		fmt.Fprintf(w.out, "  %s: %.2f s more (%.2f CPU s more); target at most %g %s\n", c.name, more, median(c.cpu)-median(command.cpu), target, verdict(more <= target))
	}
	return nil
}

// callInTurn makes each call once, and checks that all give the first one's answer.
func callInTurn(callers []*caller, dir string) error {
	var want []byte
	for i, c := range callers {
		out := dir + "-" + strconv.Itoa(i)
		wall, cpu, err := c.call(out)
		if err != nil {
			return err
		}
		c.wall, c.cpu = append(c.wall, wall), append(c.cpu, cpu)
		edges, err := os.ReadFile(filepath.Join(out, "edges.csv"))
		if err != nil {
			return err
		}
		if i == 0 {
			want = edges
		} else if !bytes.Equal(edges, want) {
			return fmt.Errorf("%s does not give the command's edges", c.name)
		}
	}
	return nil
}

func (w *workbench) commandCall(ctx context.Context, file string) func(string) (float64, float64, error) {
	return func(out string) (wall, cpu float64, err error) {
		cmd := exec.CommandContext(ctx, w.engine, "fit", file, "--seed=1", "--draws=200", "--warmup=100", "--out", out)
		start := time.Now()
		if _, err := output(cmd); err != nil {
			return 0, 0, err
		}
		return time.Since(start).Seconds(), (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), nil
	}
}

// clientCall runs a script of this folder, with the package's folder first in the search path that the variable holds.
func (w *workbench) clientCall(ctx context.Context, program, script, file, variable, folder string) func(string) (float64, float64, error) {
	path := folder + string(os.PathListSeparator) + os.Getenv(variable)
	return func(out string) (float64, float64, error) {
		cmd := exec.CommandContext(ctx, program, filepath.Join(w.root, "bench", script), file, strconv.Itoa(clientColumns), out)
		cmd.Env = append(os.Environ(), "WISHBONE_ENGINE="+w.engine, variable+"="+path)
		text, err := output(cmd)
		if err != nil {
			return 0, 0, err
		}
		took, err := parseTable(script+"'s output", text)
		if err != nil {
			return 0, 0, err
		}
		wall, errWall := took.numbers("wall")
		cpu, errCPU := took.numbers("cpu")
		if err := errors.Join(errWall, errCPU); err != nil {
			return 0, 0, err
		}
		return wall[0], cpu[0], nil
	}
}

// clientData writes the same numbers as CSV and as raw doubles, so that no client's parser can change a bit.
func (w *workbench) clientData(ctx context.Context) (textFile, doublesFile string, err error) {
	dir := filepath.Join(w.temp, "frame")
	if _, err := output(exec.CommandContext(ctx, w.engine, "simulate", "--variables", strconv.Itoa(clientColumns), "--rows", strconv.Itoa(clientRows), "--seed=1", "--out", dir)); err != nil {
		return "", "", err
	}
	simulated, err := readTable(filepath.Join(dir, "data.csv"))
	if err != nil {
		return "", "", err
	}
	var names []string
	for j := range clientColumns {
		names = append(names, "x"+strconv.Itoa(j+1))
	}
	text, doubles := csvout.Header(nil, names...), []byte(nil)
	for _, row := range simulated.rows {
		for j, cell := range row {
			x, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return "", "", err
			}
			x *= math.Sqrt2 // to fill all digits, which is the most work for a client
			text = append(csvout.Number(text, x, csvout.Exact), ",\n"[(j+1)/clientColumns])
			doubles = binary.LittleEndian.AppendUint64(doubles, math.Float64bits(x))
		}
	}
	textFile, doublesFile = filepath.Join(dir, "full.csv"), filepath.Join(dir, "full.bin")
	return textFile, doublesFile, errors.Join(os.WriteFile(textFile, text, 0o600), os.WriteFile(doublesFile, doubles, 0o600))
}
