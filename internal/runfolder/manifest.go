package runfolder

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/kernel"
	"github.com/wishbone/wishbone/internal/version"
)

const (
	format       = 1
	manifestName = "run.json"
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
	Version        string               `json:"version"`
	Kernel         string               `json:"kernel"`
	Spec           json.RawMessage      `json:"spec"`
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
	Type   string           `json:"type"`
	Target string           `json:"target"`
	Method string           `json:"method,omitempty"`
	Exact  bool             `json:"exact"`
	Counts map[string]int64 `json:"counts,omitempty"`
}

func newManifest(model *engine.Model) manifest {
	plan := model.Plan()
	m := manifest{
		Format: format, Status: "running", Version: version.String(), Kernel: kernel.Path(),
		Exact: len(plan.Approximations) == 0, Approximations: append([]string{}, plan.Approximations...),
		Warnings: append([]string{}, plan.Warnings...), Data: map[string]dataEntry{}, Moves: []moveEntry{},
	}
	for _, data := range plan.Data {
		m.Data[data.Name()] = dataEntry{data.SHA256(), data.Rows(), len(data.Columns()), data.Missing()}
	}
	for _, move := range plan.Moves {
		m.Moves = append(m.Moves, moveEntry{Type: move.Type, Target: move.Target, Method: move.Method, Exact: move.Approximation == ""})
	}
	return m
}

func (m *manifest) finish(result *engine.Result, err error) {
	switch {
	case errors.Is(err, context.Canceled):
		m.Status = "interrupted"
	case err != nil:
		m.Status, m.Error = "failed", err.Error()
	default:
		m.Status, m.Converged, m.Draws = "complete", &result.Converged, result.Draws
		m.Warnings = append(m.Warnings, result.Warnings...)
		for i, move := range result.Moves {
			m.Moves[i].Counts = move.Counts
		}
	}
}

func (f *Folder) writeManifest() (err error) {
	if f.manifest.Spec, err = json.Marshal(f.model.Spec()); err != nil {
		return err
	}
	return f.write(manifestName, func(w *bufio.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(f.manifest)
	})
}

func readManifest(dir string) (m manifest, err error) {
	data, err := os.ReadFile(filepath.Join(dir, manifestName))
	if err != nil {
		return m, refusef("%s is not a run folder: %w", dir, err)
	}
	err = json.Unmarshal(data, &m)
	return m, err
}
