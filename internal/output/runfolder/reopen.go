package runfolder

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Load returns the spec of the run in dir. It reads the folder's copies of its files.
func Load(ctx context.Context, dir string, registry engine.Registry) (*engine.Spec, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	if m.Enumerated {
		return nil, refusef("%s holds an enumeration, which has no chains; run engine enumerate again to rebuild it", dir)
	}
	pluginDir := m.PluginDir
	if _, err := os.Stat(pluginDir); err != nil {
		pluginDir = "."
	}
	spec, err := engine.Parse(ctx, m.Spec, pluginDir, registry)
	if located, ok := errors.AsType[*engine.SpecError](err); ok {
		located.File = filepath.Join(dir, manifestName)
	}
	if err != nil {
		return nil, err
	}
	openers := map[string]func() (*os.File, error){}
	for _, in := range m.Inputs {
		if openers[in.Name], err = in.locate(dir); err != nil {
			return nil, err
		}
	}
	spec.Open = func(name string) (io.ReadCloser, error) {
		if open, ok := openers[name]; ok {
			return open()
		}
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	return spec, nil
}

// match reads run.json, and checks that it is of this model, whatever its length.
func (f *Folder) match() (err error) {
	if f.manifest, err = readManifest(f.dir); err != nil {
		return err
	}
	own, err := newManifest(f.model)
	if err != nil {
		return err
	}
	if place := difference(f.manifest.Spec, own.Spec); place != "" || f.manifest.Enumerated {
		return refusef("%s holds a run of another model or other settings (see %s in its %s); choose another folder", f.dir, "spec"+place, manifestName)
	}
	for _, name := range slices.Sorted(maps.Keys(own.Data)) {
		if own.Data[name] != f.manifest.Data[name] {
			return refusef("the data %q have changed since the run in %s began; restore them, or start a new run", name, f.dir)
		}
	}
	return f.matchMatrices()
}

// difference returns the first place, such as ".run.seed", at which two specs differ in more than their length.
func difference(a, b json.RawMessage) string {
	var walk func(a, b json.RawMessage, place string) string
	walk = func(a, b json.RawMessage, place string) string {
		var x, y map[string]json.RawMessage
		if json.Unmarshal(a, &x) != nil || json.Unmarshal(b, &y) != nil {
			if place == ".run.draws" || place == ".run.until_mcse" || sameJSON(a, b) {
				return ""
			}
			return place
		}
		for _, key := range slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(x)), maps.Keys(y)))) {
			if found := walk(x[key], y[key], place+"."+key); found != "" {
				return found
			}
		}
		return ""
	}
	return walk(a, b, "")
}

func sameJSON(a, b json.RawMessage) bool {
	var x, y engine.Param
	return json.Unmarshal(a, &x) == nil && json.Unmarshal(b, &y) == nil && reflect.DeepEqual(x, y)
}

// adopt is match for a writer: the model's length becomes that of the run. The caller
// holds the folder's lock.
func (f *Folder) adopt(ctx context.Context) error {
	if err := f.match(); err != nil {
		return err
	}
	if err := f.matchOriginals(); err != nil {
		return err
	}
	spec, err := json.Marshal(f.model.Spec())
	if err != nil || sameJSON(spec, f.manifest.Spec) {
		return err
	}
	if err := f.awaitIdle(ctx); err != nil {
		return err
	}
	run, s := f.model.Spec().Run, newStore(f)
	s.quiet = true
	for number := 1; number <= run.Chains; number++ {
		if _, err := s.Load(number); err != nil {
			return err
		}
		if kept := s.chains[number-1].saved.draws; kept > run.Draws {
			return refusef("chain %d of %s already has %d draws, and a run cannot shrink; ask for at least that many", number, f.dir, kept)
		}
	}
	f.manifest.Spec = spec
	return f.markRunning()
}
