// Package runfolder writes a run's draws, tables and description to a directory.
package runfolder

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/report"
)

// ReportName is the name of a folder's page.
const ReportName = "report.html"

// Folder is the directory of one run.
type Folder struct {
	dir      string
	model    *engine.Model
	manifest manifest
}

// Create makes the folder for a new run. It refuses a directory that is not empty,
// unless force is set; then it deletes the files of the run that was there, and no others.
func Create(dir string, model *engine.Model, force bool) (*Folder, error) {
	entries, err := os.ReadDir(dir)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, &engine.SpecError{Err: fmt.Errorf("cannot use the run folder: %w; choose another with --out", err)}
	case len(entries) > 0 && !force:
		return nil, &engine.SpecError{Err: fmt.Errorf("%s: %w and is not empty; choose another --out, or overwrite it with --force", dir, fs.ErrExist)}
	}
	f := &Folder{dir: dir, model: model, manifest: newManifest(model)}
	if err := f.clear(); err != nil {
		return nil, err
	}
	if err := f.copyInputs(); err != nil {
		return nil, err
	}
	return f, f.writeManifest()
}

// refusef returns an error that the user has to mend.
func refusef(format string, args ...any) error {
	return &engine.SpecError{Err: fmt.Errorf(format, args...)}
}

// Dir is the folder's path.
func (f *Folder) Dir() string { return f.dir }

// SaveSpec writes a spec for the user to edit, and returns its path.
func (f *Folder) SaveSpec(text string) (string, error) {
	const name = "spec.toml"
	return f.path(name), f.write(name, func(w *bufio.Writer) error {
		_, err := w.WriteString(text)
		return err
	})
}

// Unused returns dir if nothing has that name, and else dir with the first free number.
func Unused(dir string) string {
	for n, name := 2, dir; ; n, name = n+1, fmt.Sprintf("%s-%d", dir, n) {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
	}
}

// clear deletes the files of an earlier run.
func (f *Folder) clear() error {
	var names []string
	if old, err := readManifest(f.dir); err == nil {
		names = append(old.Files, ReportName)
		for _, in := range old.Inputs {
			if !f.reads(in.Copy) {
				names = append(names, in.Copy)
			}
		}
	}
	draws, _ := fs.Glob(os.DirFS(f.dir), "draws/chain-*.csv") // the pattern is valid
	for _, name := range append(names, draws...) {
		if !filepath.IsLocal(name) {
			continue
		}
		if err := os.Remove(f.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (f *Folder) path(name string) string { return filepath.Join(f.dir, filepath.FromSlash(name)) }

// Run samples the model into the folder and writes the tables.
func (f *Folder) Run(ctx context.Context, options engine.RunOptions) (*engine.Result, error) {
	store := newStore(f)
	options.Store = store
	result, err := f.model.Run(ctx, options)
	if err = errors.Join(err, store.close()); err == nil {
		err = errors.Join(f.writeTables(result), f.write(ReportName, func(w *bufio.Writer) error { return report.Write(w, f.model, result) }))
	}
	f.manifest.finish(result, err)
	return result, errors.Join(err, f.writeManifest())
}

// WriteEnumeration makes a folder for the result of scoring every graph.
func WriteEnumeration(dir string, model *engine.Model, result *engine.Result, force bool) error {
	f, err := Create(dir, model, force)
	if err != nil {
		return err
	}
	m := &f.manifest
	m.Enumerated, m.Moves = true, []moveEntry{}
	m.Exact, m.Approximations = len(result.Approximations) == 0, append([]string{}, result.Approximations...)
	err = f.writeTables(result)
	m.finish(result, err)
	return errors.Join(err, f.writeManifest())
}

// write replaces a file whole, or not at all.
func (f *Folder) write(name string, fill func(*bufio.Writer) error) (err error) {
	path := f.path(name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	temporary := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	file, err := os.Create(temporary)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<16)
	if err = errors.Join(fill(w), w.Flush(), file.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
	}
	return err
}
