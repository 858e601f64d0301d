package runfolder

import (
	"bufio"
	"encoding/json"
	"errors"
	"path/filepath"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/version"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// Format is that of the folders that this version writes.
const Format = format

const (
	format       = 2
	manifestName = "run.json"
)

// The statuses of a run.
const (
	running     = "running"
	interrupted = "interrupted"
	stopped     = "stopped" // at its time limit
	failed      = "failed"
	complete    = "complete"
)

// manifest is run.json.
type manifest struct {
	Format         int                  `json:"format"`
	Status         string               `json:"status"`
	Enumerated     bool                 `json:"enumerated,omitempty"`
	Error          string               `json:"error,omitempty"`
	Exact          bool                 `json:"exact"`
	Approximations []string             `json:"approximations"`
	Converged      *bool                `json:"converged,omitempty"`
	Warnings       []string             `json:"warnings"`
	DataWarnings   []engine.DataWarning `json:"data_warnings"`
	EdgesOnly      map[string][]string  `json:"edges_only,omitempty"` // the variables of each network of which edges.csv has only the edges
	Version        string               `json:"version"`
	Kernel         string               `json:"kernel"`
	Spec           json.RawMessage      `json:"spec"`
	PluginDir      string               `json:"plugin_dir,omitempty"`
	Data           map[string]dataEntry `json:"data"`
	Inputs         []input              `json:"inputs,omitempty"`
	Draws          []int                `json:"draws,omitempty"`
	Moves          []moveEntry          `json:"moves"`
	// Files lists the tables that have been written.
	Files []string `json:"files,omitempty"`
}

type dataEntry struct {
	SHA256  string `json:"sha256"`
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	Missing int    `json:"missing"`
}

type moveEntry struct {
	Type   string `json:"type"`
	Target string `json:"target"`
	// Targets lists the nodes of a move that has several.
	Targets []string         `json:"targets,omitempty"`
	Method  string           `json:"method,omitempty"`
	Exact   bool             `json:"exact"`
	Counts  map[string]int64 `json:"counts,omitempty"`
}

func newManifest(model *engine.Model) (m manifest, err error) {
	plan := model.Plan()
	m = manifest{
		Format: format, Status: running, Version: version.String(), Kernel: kernel.Path(),
		Exact: len(plan.Approximations) == 0, Approximations: append([]string{}, plan.Approximations...),
		DataWarnings: append([]engine.DataWarning{}, plan.DataWarnings...),
		Warnings:     append([]string{}, plan.Warnings...), Data: map[string]dataEntry{}, Moves: []moveEntry{},
	}
	for _, data := range plan.Data {
		m.Data[data.Name()] = dataEntry{data.SHA256(), data.Rows(), len(data.Columns()), data.Missing()}
	}
	for _, move := range plan.Moves {
		entry := moveEntry{Type: move.Type, Target: move.Target, Method: move.Method, Exact: move.Approximation == ""}
		if targets := move.Targets(); len(targets) > 1 {
			entry.Targets = targets
		}
		m.Moves = append(m.Moves, entry)
	}
	if m.Spec, err = json.Marshal(model.Spec()); err != nil {
		return m, err
	}
	var tables struct{ Plugins json.RawMessage }
	if err = json.Unmarshal(m.Spec, &tables); tables.Plugins != nil {
		m.PluginDir = model.Spec().Dir()
	}
	return m, err
}

// record notes the result from which the tables were written.
func (m *manifest) record(result *engine.Result, notices []string) {
	if !result.Partial {
		m.Status, m.Error = complete, ""
	}
	m.DataWarnings = append([]engine.DataWarning{}, result.DataWarnings...)
	m.Converged, m.Draws = &result.Converged, result.Draws
	m.Warnings = append(append([]string{}, notices...), result.Warnings...)
	for i, move := range result.Moves[:min(len(result.Moves), len(m.Moves))] {
		m.Moves[i].Counts = move.Counts
	}
}

// markRunning also raises an older folder's format. That reaches the disk before any
// checkpoint of this format does, so an older release never meets one unawares.
func (f *Folder) markRunning() error {
	f.manifest.Format, f.manifest.Status, f.manifest.Error = format, running, ""
	return f.writeManifest()
}

func (f *Folder) writeManifest() error {
	defer f.syncDir(".")
	return f.write(manifestName, func(w *bufio.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(f.manifest)
	})
}

func readManifest(dir string) (m manifest, err error) {
	path := filepath.Join(dir, manifestName)
	data, err := readIn(dir, manifestName)
	if errors.Is(err, errLink) {
		return m, err
	} else if err != nil {
		return m, refusef("%s is not a run folder: %w; give the folder that a run has written", dir, err)
	}
	// A newer format may give the other fields new types, and Unmarshal goes on past those.
	switch err = json.Unmarshal(data, &m); {
	case m.Format > format:
		return m, newerFormat(path, m.Format)
	case err != nil:
		return m, refusef("%s is damaged: %w; restore it from a backup", path, err)
	case m.Format < 1:
		return m, refusef("%s is not the description of a run: it has no format", path)
	}
	return m, nil
}
