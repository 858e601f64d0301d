package runfolder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// The locks belong to the operating system, so a process that dies leaves none behind.
const (
	lockName = "run.lock"
	lockPoll = 20 * time.Millisecond
	// lockWait covers a writer that has been killed but is not yet gone.
	lockWait = 500 * time.Millisecond
)

// ErrBusy is the cause of a refusal to be the second writer of a chain.
var ErrBusy = errors.New("another process is writing it")

func chainLock(chain int) string { return fmt.Sprintf("checkpoints/chain-%d.lock", chain) }

// lock waits for the named lock until ctx ends, and then sweeps the files that it covers.
func (f *Folder) lock(ctx context.Context, name string, covers ...string) (release func(), err error) {
	// flock takes only a path. So the file is checked and made here, and flock may make none.
	file, err := f.openInPlace(name)
	if err != nil {
		return nil, err
	}
	_ = file.Close() // nothing was written
	l := flock.New(f.path(name), flock.SetFlag(os.O_RDWR))
	held, err := l.TryLockContext(ctx, lockPoll)
	if hasNoLocks(runtime.GOOS, err) {
		err = nil
		if name != lockName {
			f.Warn(fmt.Sprintf("the file system cannot lock %s; see to it that only one process runs that chain", f.path(name)))
		}
	}
	if err == nil {
		f.sweep(held, covers...)
	}
	return func() { _ = l.Close() }, cannotWrite(err) // the lock ends with the process in any case
}

// locked runs do under the lock that covers run.json and the results.
func (f *Folder) locked(ctx context.Context, do func() error) error {
	release, err := f.lock(ctx, lockName, "*", "inputs/*", "precision/*", "slurm/*")
	if err != nil {
		return err
	}
	defer release()
	return do()
}

// lockChain makes this process a chain's only writer.
func (f *Folder) lockChain(ctx context.Context, chain int) (release func(), err error) {
	latest, _ := checkpointNames(chain)
	brief, cancel := context.WithTimeout(ctx, lockWait)
	defer cancel()
	release, err = f.lock(brief, chainLock(chain), latest)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		err = refusef("chain %d of %s is already running: %w; wait for that one to end, or stop it", chain, f.dir, ErrBusy)
	}
	return release, err
}

// awaitIdle fails with ErrBusy if any chain is running. The caller holds the folder's
// lock, so none can start.
func (f *Folder) awaitIdle(ctx context.Context) error {
	for _, name := range f.glob("checkpoints/chain-*.lock") {
		var chain int
		if _, err := fmt.Sscanf(name, "checkpoints/chain-%d.lock", &chain); err != nil {
			continue
		}
		release, err := f.lockChain(ctx, chain)
		if err != nil {
			return err
		}
		release()
	}
	return nil
}
