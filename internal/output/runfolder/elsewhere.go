package runfolder

import (
	"context"
	"io/fs"
	"os"

	"github.com/wishbone/wishbone/engine"
)

// SummarizeTo is Summarize that writes the tables and the page to another directory, and
// only reads the run's own. Only Replace accepts a directory with other contents.
func (f *Folder) SummarizeTo(ctx context.Context, dir string, existing Existing) (*engine.Result, error) {
	out := Open(dir, f.model)
	if os.SameFile(out.stat("."), f.stat(".")) {
		return f.Summarize(ctx)
	}
	if out.stat(manifestName) != nil {
		return nil, refusef("%s holds another run; choose another --out", dir)
	}
	if len(out.glob("*")) > 0 && existing != Replace {
		return nil, refusef("%s: %w and is not empty; choose another --out, or write into it with --force", dir, fs.ErrExist)
	}
	result, err := f.Result(ctx)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, refusef("cannot make the folder: %w; choose another with --out", err)
	}
	f.Tidy()
	return result, out.writeResults(result)
}
