package runfolder

import (
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// Codes that package syscall does not name everywhere. The same numbers mean other things on
// other systems, so the functions below take the system's name.
const (
	linuxNotSupported syscall.Errno = 524 // ENOTSUPP, which cluster file systems let out of the kernel

	windowsInvalidFunction  syscall.Errno = 1
	windowsAccessDenied     syscall.Errno = 5
	windowsWriteProtect     syscall.Errno = 19
	windowsSharingViolation syscall.Errno = 32
	windowsLockViolation    syscall.Errno = 33
	windowsHandleDiskFull   syscall.Errno = 39
	windowsDiskFull         syscall.Errno = 112
)

func isAny(err error, codes ...syscall.Errno) bool {
	code, ok := errors.AsType[syscall.Errno](err)
	return ok && slices.Contains(codes, code)
}

func hasNoLocks(system string, err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || isAny(err, syscall.ENOLCK) ||
		system == "linux" && isAny(err, linuxNotSupported) || system == "windows" && isAny(err, windowsInvalidFunction)
}

func isFull(system string, err error) bool {
	return isAny(err, syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG) || system == "windows" && isAny(err, windowsDiskFull, windowsHandleDiskFull)
}

// IsReadOnly reports whether err comes from a place that may not be written.
func IsReadOnly(err error) bool {
	return !errors.Is(err, errHeldOpen) &&
		(errors.Is(err, fs.ErrPermission) || isAny(err, syscall.EROFS) || runtime.GOOS == "windows" && isAny(err, windowsWriteProtect))
}

var errHeldOpen = errors.New("close it in the program that has it open, such as a spreadsheet, and try again")

// replace calls rename, which Windows refuses while another program has the file at path open.
// A reader or a virus scanner soon lets go; a spreadsheet does not.
func replace(system, path string, rename func() error) error {
	for try := 0; ; try++ {
		err := rename()
		if system != "windows" || !isAny(err, windowsAccessDenied, windowsSharingViolation, windowsLockViolation) {
			return err
		}
		if try == 40 {
			return fmt.Errorf("cannot replace %s: %w; %w", path, err, errHeldOpen)
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// cannotWrite adds the cure to an error from the file system.
func cannotWrite(err error) error {
	switch {
	case isFull(runtime.GOOS, err):
		return fmt.Errorf("%w; the disk or the quota is full: free some space, or move the run folder", err)
	case IsReadOnly(err):
		return fmt.Errorf("%w; make the run folder writable, or use another place", err)
	}
	return err
}
