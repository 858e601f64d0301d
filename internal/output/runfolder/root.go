package runfolder

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// People share run folders, so neither a link in one nor a name in its run.json is trusted.
// Files are reached through os.Root: a read follows only links that stay inside the folder,
// and a write follows none.

var errLink = errors.New("a run folder must hold its own files; remove the link, or put a copy in its place")

func refuseLink(path string) error { return refusef("%s is a symbolic link: %w", path, errLink) }

// at gives an error of os.Root the whole path, which the user needs.
func at(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return &fs.PathError{Op: strings.TrimSuffix(failure.Op, "at"), Path: path, Err: failure.Err}
	}
	return err
}

// noLinks refuses a name that is a link, or lies behind one.
func noLinks(root *os.Root, name string) error {
	var walked string
	for part := range strings.SplitSeq(filepath.ToSlash(name), "/") {
		walked = filepath.Join(walked, part)
		if info, err := root.Lstat(walked); err == nil && info.Mode()&fs.ModeSymlink != 0 {
			return refuseLink(filepath.Join(root.Name(), walked))
		}
	}
	return nil
}

// within calls do with the folder as a root.
func within(dir string, do func(*os.Root) error) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }() // a directory has nothing to flush
	return do(root)
}

// openIn opens a regular file of the folder for reading. A pipe would block for ever.
func openIn(dir, name string) (file *os.File, err error) {
	path := filepath.Join(dir, filepath.FromSlash(name))
	err = within(dir, func(root *os.Root) error {
		info, err := root.Stat(name)
		if err != nil {
			if link := noLinks(root, name); link != nil {
				return link
			}
			return at(path, err)
		}
		if !info.Mode().IsRegular() {
			return refusef("%s is not a regular file; remove it", path)
		}
		file, err = root.Open(name)
		return at(path, err)
	})
	return file, err
}

func readIn(dir, name string) ([]byte, error) {
	file, err := openIn(dir, name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	data := make([]byte, info.Size())
	_, err = io.ReadFull(file, data)
	return data, err
}

// change calls do once the directory of name exists, and is reached by no link.
func (f *Folder) change(name string, do func(*os.Root) error) error {
	return cannotWrite(within(f.dir, func(root *os.Root) error {
		parent := filepath.Dir(name)
		if err := noLinks(root, parent); err != nil {
			return err
		}
		if err := root.MkdirAll(parent, 0o777); err != nil {
			return at(f.path(parent), err)
		}
		return at(f.path(name), do(root))
	}))
}

// openInPlace opens or makes a file that is written where it stands.
func (f *Folder) openInPlace(name string) (file *os.File, err error) {
	err = f.change(name, func(root *os.Root) error {
		if err := noLinks(root, name); err != nil {
			return err
		}
		if info, err := root.Lstat(name); err == nil && !info.Mode().IsRegular() {
			return refusef("%s is not a regular file; remove it", f.path(name))
		}
		file, err = root.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
		return err
	})
	return file, err
}

// checkDirectories refuses before a run what would fail at its end.
func (f *Folder) checkDirectories() error {
	return within(f.dir, func(root *os.Root) error {
		for _, name := range []string{"checkpoints", "draws", "precision"} {
			if err := noLinks(root, name); err != nil {
				return err
			}
		}
		return nil
	})
}

// glob lists the names that match a valid pattern. What is out of reach is left out.
func (f *Folder) glob(pattern string) (names []string) {
	_ = within(f.dir, func(root *os.Root) (err error) {
		names, err = fs.Glob(root.FS(), pattern)
		return err
	})
	return names
}

// stat follows links that stay inside the folder, and returns nil for what is out of reach.
func (f *Folder) stat(name string) (info fs.FileInfo) {
	_ = within(f.dir, func(root *os.Root) (err error) {
		info, err = root.Stat(name)
		return err
	})
	return info
}
