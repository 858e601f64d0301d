package runfolder

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/headroom"
	"github.com/wishbone/wishbone/internal/output/report"
)

// Run samples all chains from their checkpoints, and writes the results.
func (f *Folder) Run(ctx context.Context, options engine.RunOptions) (*engine.Result, error) {
	var chains []int
	for number := range f.model.Spec().Run.Chains {
		chains = append(chains, number+1)
	}
	s, err := f.begin(ctx, chains)
	if err != nil {
		return nil, err
	}
	defer s.release()
	options.Store = s
	result, err := f.model.Run(headroom.WithTidy(ctx, f.Tidy), options)
	err = cmp.Or(err, s.close())
	return result, f.end(ctx, func() error {
		if err != nil {
			return err
		}
		f.manifest.Status = stopped
		return f.publish(result, s)
	})
}

// RunChain samples one chain from its checkpoint, and returns its number of draws.
func (f *Folder) RunChain(ctx context.Context, number int, options engine.RunOptions) (draws int, err error) {
	s, err := f.begin(ctx, []int{number})
	if err != nil {
		return 0, err
	}
	defer s.release()
	options.Store = s
	draws, err = f.model.RunChain(ctx, number, options)
	if err = cmp.Or(err, s.close()); err != nil {
		return draws, f.end(ctx, func() error { return err })
	}
	return draws, nil
}

// begin returns a store that may write the given chains.
func (f *Folder) begin(ctx context.Context, chains []int) (*store, error) {
	if _, err := readManifest(f.dir); err != nil {
		return nil, err
	}
	s := newStore(f)
	err := f.locked(ctx, func() error {
		if err := f.checkDirectories(); err != nil {
			return err
		}
		if err := f.adopt(ctx); err != nil {
			return err
		}
		for _, number := range chains {
			if err := s.claim(ctx, number); err != nil {
				return err
			}
		}
		if f.manifest.Status == running && f.manifest.Format == format {
			return nil
		}
		return f.markRunning()
	})
	if err != nil {
		s.release()
	}
	return s, err
}

// end calls finish under the folder's lock, and records in run.json how that went.
func (f *Folder) end(ctx context.Context, finish func() error) (failure error) {
	err := f.locked(context.WithoutCancel(ctx), func() (err error) {
		if f.manifest, err = readManifest(f.dir); err != nil {
			return err
		}
		switch failure = finish(); {
		case errors.Is(failure, engine.ErrNoDraws):
			f.manifest.Status = stopped
		case errors.Is(failure, context.Canceled), errors.Is(failure, context.DeadlineExceeded):
			f.manifest.Status = interrupted
		case failure != nil:
			f.manifest.Status, f.manifest.Error = failed, failure.Error()
		}
		return f.writeManifest()
	})
	return cmp.Or(failure, err)
}

// Result summarises the checkpoints as they stand, and writes nothing.
func (f *Folder) Result(ctx context.Context) (*engine.Result, error) {
	return f.result(ctx, newStore(f))
}

func (f *Folder) result(ctx context.Context, s *store) (*engine.Result, error) {
	if err := f.match(); err != nil {
		return nil, err
	}
	return f.model.Summarize(headroom.WithTidy(ctx, f.Tidy), s)
}

// Summarize is Result that also writes the tables and the page. The run may be going on.
func (f *Folder) Summarize(ctx context.Context) (result *engine.Result, err error) {
	err = f.locked(ctx, func() (err error) {
		s := newStore(f)
		result, err = f.result(ctx, s)
		if f.manifest.Status == complete && (errors.Is(err, engine.ErrNoDraws) || err == nil && result.Partial) {
			return fmt.Errorf("%s has lost checkpoints or draws, so its tables are left as they are; engine resume restores them", f.dir)
		} else if err != nil {
			return err
		}
		if result.Partial && f.manifest.Status == running && f.awaitIdle(ctx) == nil {
			f.manifest.Status = interrupted
		}
		if err := f.publish(result, s); err != nil {
			return err
		}
		return f.writeManifest()
	})
	return result, err
}

// publish writes the results, and deletes the tables of an earlier summary that are not among them.
func (f *Folder) publish(result *engine.Result, s *store) error {
	f.Tidy()
	earlier := f.manifest.tables()
	if err := f.writeResults(result); err != nil {
		return err
	}
	f.manifest.record(result, f.model.Plan().Warnings)
	f.manifest.Kernel = s.kernels()
	return f.remove(slices.DeleteFunc(earlier, f.isCurrent)...)
}

func (f *Folder) writeResults(result *engine.Result) error {
	if err := f.writeTables(result); err != nil {
		return err
	}
	return f.write(ReportName, func(w *bufio.Writer) error { return report.Write(w, f.model, result) })
}

// WriteEnumeration makes a folder for the result of scoring every graph.
func WriteEnumeration(ctx context.Context, dir string, model *engine.Model, result *engine.Result, existing Existing) error {
	f, err := Create(ctx, dir, model, existing)
	if err != nil {
		return err
	}
	return f.end(ctx, func() error {
		m := &f.manifest
		m.Enumerated, m.Moves = true, []moveEntry{}
		m.Exact, m.Approximations = len(result.Approximations) == 0, append([]string{}, result.Approximations...)
		m.record(result, model.Plan().Warnings)
		return f.writeTables(result)
	})
}
