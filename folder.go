package wishbone

import (
	"context"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/runfolder"
)

// ErrBusy is the cause of the error when another process, or another call, is
// already sampling a chain of the run folder.
var ErrBusy = runfolder.ErrBusy

// RunInFolder is [engine.Model.Run] with draws, checkpoints, tables and the report in
// a directory, as the engine command writes them. It replaces options.Store.
//
// If dir holds a run, that goes on from its checkpoints. It must be of the same model,
// data and settings, but for a greater length. The outcome is that of an undisturbed run.
func RunInFolder(ctx context.Context, dir string, model *engine.Model, options engine.RunOptions) (*engine.Result, error) {
	folder, err := runfolder.Create(ctx, dir, model, runfolder.Continue)
	if err != nil {
		return nil, err
	}
	if options.Logger != nil {
		folder.Warn = func(warning string) { options.Logger.WarnContext(ctx, warning) }
	}
	return folder.Run(ctx, options)
}

// LoadFolder returns the spec of the run in dir, which reads the folder's copies of the
// data. Compile it for [RunInFolder] or [SummarizeFolder]; raise Run.Draws first to extend
// the run. Data that were given in memory are not in the folder, and must be set again.
func LoadFolder(ctx context.Context, dir string, registry engine.Registry) (*engine.Spec, error) {
	return runfolder.Load(ctx, dir, registry)
}

// SummarizeFolder pools the chains in dir as of their last checkpoints. The run may be
// going on. It writes nothing.
func SummarizeFolder(ctx context.Context, dir string, model *engine.Model) (*engine.Result, error) {
	var warnings []string
	folder := runfolder.Open(dir, model)
	folder.Warn = func(warning string) { warnings = append(warnings, warning) }
	result, err := folder.Result(ctx)
	if err != nil {
		return nil, err
	}
	result.Warnings = append(result.Warnings, warnings...)
	return result, nil
}
