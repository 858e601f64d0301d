package runfolder

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// staleAfter is the age at which a temporary file has no writer, whatever the locks say.
const staleAfter = 24 * time.Hour

// write replaces a file whole, or not at all. The caller holds a lock that covers it.
func (f *Folder) write(name string, fill func(*bufio.Writer) error) error {
	return f.writeKeeping(name, "", fill)
}

// writeKeeping is write that moves the old file to the name previous, if that is not empty.
// A link at either name is replaced, not followed.
func (f *Folder) writeKeeping(name, previous string, fill func(*bufio.Writer) error) error {
	return f.change(name, func(root *os.Root) error {
		temporary := fmt.Sprintf("%s%s%016x.tmp", name, hostMark(), rand.Uint64())
		file, err := root.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		w := bufio.NewWriterSize(file, 1<<16)
		err = cmp.Or(fill(w), w.Flush(), file.Sync(), file.Close())
		if err == nil && previous != "" {
			err = replace(runtime.GOOS, f.path(previous), func() error { return root.Rename(name, previous) })
		}
		if err == nil {
			err = replace(runtime.GOOS, f.path(name), func() error { return root.Rename(temporary, name) })
		}
		if err != nil {
			_ = root.Remove(temporary) // the first error is the one to report
			return err
		}
		_ = root.Remove(name + ".tmp") // a killed writer of format 1 may have left it
		return nil
	})
}

// hostMark is the part of a temporary name that tells which machine wrote it.
func hostMark() string {
	host, _ := os.Hostname() // machines without a name share a mark
	return fmt.Sprintf(".%08x-", crc32.ChecksumIEEE([]byte(host)))
}

// sweep deletes what killed writers have left of the files that match the patterns. A lock
// that is held proves only that this machine has no writer: some clusters lock by node.
func (f *Folder) sweep(held bool, patterns ...string) {
	const digit = "[0-9a-f]"
	for _, pattern := range patterns {
		for _, name := range f.glob(pattern + "." + strings.Repeat(digit, 8) + "-" + strings.Repeat(digit, 16) + ".tmp") {
			if info := f.stat(name); held && strings.Contains(name, hostMark()) || info != nil && time.Since(info.ModTime()) > staleAfter {
				_ = f.remove(name) // it does no harm where it is
			}
		}
	}
}

// syncDir makes the names in a directory last through a power cut, where the system can.
func (f *Folder) syncDir(name string) {
	if file, err := os.OpenInRoot(f.dir, name); err == nil {
		_, _ = file.Sync(), file.Close()
	}
}

// remove passes over names that leave the folder or lie behind a link: they are not the run's.
func (f *Folder) remove(names ...string) error {
	return cannotWrite(within(f.dir, func(root *os.Root) error {
		for _, name := range names {
			if !isInside(name) || noLinks(root, filepath.Dir(name)) != nil {
				continue
			}
			if err := root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return at(f.path(name), err)
			}
		}
		return nil
	}))
}

// isInside reports whether a name from run.json is a plain path below the folder.
func isInside(name string) bool {
	return filepath.IsLocal(name) && filepath.Clean(name) == filepath.FromSlash(name)
}
