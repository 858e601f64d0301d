package runfolder

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"
)

// write replaces a file whole, or not at all. The caller holds a lock that covers it.
func (f *Folder) write(name string, fill func(*bufio.Writer) error) error {
	return f.writeKeeping(name, "", fill)
}

// writeKeeping is write that moves the old file to the name previous, if that is not empty.
func (f *Folder) writeKeeping(name, previous string, fill func(*bufio.Writer) error) (err error) {
	path := f.path(name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return cannotWrite(err)
	}
	temporary := path + ".tmp"
	file, err := os.Create(temporary)
	if err != nil {
		return cannotWrite(err)
	}
	w := bufio.NewWriterSize(file, 1<<16)
	err = cmp.Or(fill(w), w.Flush(), file.Sync(), file.Close())
	if err == nil && previous != "" {
		err = rename(path, f.path(previous))
	}
	if err == nil {
		err = rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
	}
	return cannotWrite(err)
}

// rename waits a little on Windows, which refuses while a reader has the file open.
func rename(from, to string) error {
	err := os.Rename(from, to)
	for try := 0; err != nil && runtime.GOOS == "windows" && try < 40; try++ {
		time.Sleep(50 * time.Millisecond)
		err = os.Rename(from, to)
	}
	return err
}

// syncDir makes the names in a directory last through a power cut, where the system can.
func syncDir(dir string) {
	if file, err := os.Open(dir); err == nil {
		_, _ = file.Sync(), file.Close()
	}
}

func (f *Folder) remove(names ...string) error {
	for _, name := range names {
		if !filepath.IsLocal(name) { // names come from run.json
			continue
		}
		if err := os.Remove(f.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return cannotWrite(err)
		}
	}
	return nil
}

// cannotWrite adds the cure to an error from the file system.
func cannotWrite(err error) error {
	switch {
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		return fmt.Errorf("%w; the disk or the quota is full: free some space, or move the run folder", err)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		return fmt.Errorf("%w; make the run folder writable, or use another place", err)
	}
	return err
}
