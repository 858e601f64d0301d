// Package runfolder keeps a run in a directory: its description, inputs, draws,
// checkpoints and results. docs/formats.md describes the files.
package runfolder

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

// ReportName is the name of a folder's page.
const ReportName = "report.html"

const sensitivityName = "sensitivity.csv"

// Folder is the directory of one run. Several processes may share it, each with
// its own chains.
type Folder struct {
	dir   string
	model *engine.Model
	// created is true if this process has copied the inputs.
	created bool
	// manifest is as it was last read or written, under the folder's lock.
	manifest manifest
	// Warn is told of damage that the folder has got round. Calls may be concurrent.
	Warn func(string)
	// Tidy is called where one phase of a run has dropped its memory, and the next is about
	// to take its own. Calls may be concurrent.
	Tidy func()
}

// Existing says what [Create] does with a run that is already in the directory.
type Existing int

// The ways to treat an existing run.
const (
	Refuse   Existing = iota
	Replace           // delete its files, and no others
	Continue          // keep it, if it is of the same model
)

// Open returns the folder of a run that has been started. Its methods check that
// the run is of this model.
func Open(dir string, model *engine.Model) *Folder {
	return &Folder{dir: dir, model: model, Warn: func(string) {}, Tidy: func() {}}
}

// Create makes the folder for a run. Only Replace accepts a directory with other contents.
func Create(ctx context.Context, dir string, model *engine.Model, existing Existing) (*Folder, error) {
	f := Open(dir, model)
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, refusef("cannot use the run folder: %w; choose another with --out", err)
	}
	has := func(name string) bool {
		return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == name })
	}
	if len(entries) > 0 && !has(lockName) && !has(manifestName) && existing != Replace {
		return nil, refusef("%s: %w and is not empty; choose another --out, or write into it with --force", dir, fs.ErrExist)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, refusef("cannot make the run folder: %w; choose another with --out", err)
	}
	return f, f.locked(ctx, func() error {
		if slices.Contains(f.glob("*.json"), manifestName) {
			switch existing {
			case Refuse:
				return refusef("%s: %w and is not empty; go on with engine resume, choose another --out, or overwrite it with --force", dir, fs.ErrExist)
			case Continue:
				return f.adopt(ctx)
			}
		}
		return f.create(ctx)
	})
}

func (f *Folder) create(ctx context.Context) (err error) {
	if err := f.checkDirectories(); err != nil {
		return err
	}
	if err := f.clear(ctx); err != nil {
		return err
	}
	if f.manifest, err = newManifest(f.model); err != nil {
		return err
	}
	if err := f.copyInputs(); err != nil {
		return err
	}
	f.created = true
	return f.writeManifest()
}

// refusef returns an error that the user has to mend.
func refusef(format string, args ...any) error {
	return &engine.SpecError{Err: fmt.Errorf(format, args...)}
}

// Dir is the folder's path.
func (f *Folder) Dir() string { return f.dir }

// Model is the model of the run.
func (f *Folder) Model() *engine.Model { return f.model }

// SaveText writes a file for the user, such as a spec to edit, and returns its path.
func (f *Folder) SaveText(name, text string) (string, error) {
	return f.save(name, func(w *bufio.Writer) error {
		_, err := w.WriteString(text)
		return err
	})
}

// SaveSensitivity writes the table of the run's refits under other priors, and returns its path.
func (f *Folder) SaveSensitivity(fill func(*bufio.Writer) error) (string, error) {
	return f.save(sensitivityName, fill)
}

func (f *Folder) save(name string, fill func(*bufio.Writer) error) (string, error) {
	return f.path(name), f.locked(context.Background(), func() error { return f.write(name, fill) })
}

// Unused returns dir if nothing has that name, and else dir with the first free number.
func Unused(dir string) string {
	for n, name := 2, dir; ; n, name = n+1, fmt.Sprintf("%s-%d", dir, n) {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
	}
}

// clear deletes the files of an earlier run, unless that is still going.
func (f *Folder) clear(ctx context.Context) error {
	if err := f.awaitIdle(ctx); err != nil {
		return err
	}
	var names []string
	for _, pattern := range []string{"checkpoints/chain-*.ckpt", "checkpoints/chain-*.prev", "draws/chain-*.csv"} {
		names = append(names, f.glob(pattern)...)
	}
	if old, err := readManifest(f.dir); err == nil {
		names = slices.Concat(names, old.tables(), []string{ReportName, sensitivityName})
		for _, in := range old.Inputs {
			if strings.HasPrefix(in.Copy, "inputs/") && !f.reads(in.Copy) {
				names = append(names, in.Copy)
			}
		}
	}
	return f.remove(names...)
}

func (f *Folder) path(name string) string { return filepath.Join(f.dir, filepath.FromSlash(name)) }
