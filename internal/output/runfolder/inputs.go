package runfolder

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// standardInput is where a folder keeps data that came as the file "-".
const standardInput = "inputs/stdin"

// copiedBytes is the largest file that a folder copies if it could also name it.
const copiedBytes = 256 << 20

// input is a file that the model reads.
type input struct {
	// Name is the file's name in the spec, and Original its absolute path if it has one.
	Name     string `json:"name"`
	Original string `json:"original,omitempty"`
	// Copy is its place in the folder, which is empty for a large file.
	Copy   string `json:"copy"`
	SHA256 string `json:"sha256"`
}

// copyInputs puts the model's files in the folder, so that it can be moved.
func (f *Folder) copyInputs() error {
	for _, name := range f.model.Plan().Files {
		in := input{Name: name, Copy: "inputs/" + name[strings.LastIndexAny(name, `/\:`)+1:]}
		if name == "-" {
			in.Copy = standardInput
		}
		for slices.ContainsFunc(f.manifest.Inputs, func(other input) bool { return strings.EqualFold(other.Copy, in.Copy) }) {
			in.Copy += "_"
		}
		if err := f.copyInput(&in); err != nil {
			return err
		}
		f.manifest.Inputs = append(f.manifest.Inputs, in)
	}
	return nil
}

func (f *Folder) copyInput(in *input) (err error) {
	source, err := f.model.Spec().Open(in.Name)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	if file, ok := source.(*os.File); ok {
		info, err := file.Stat()
		if err != nil {
			return err
		}
		if os.SameFile(info, f.stat(in.Copy)) {
			in.SHA256, err = checksum(source)
			return err
		}
		if in.Original, err = filepath.Abs(file.Name()); err != nil {
			return err
		}
		if info.Size() > copiedBytes {
			in.SHA256, err = checksum(source)
			return err
		}
	}
	return f.write(in.Copy, func(w *bufio.Writer) (err error) {
		in.SHA256, err = checksum(io.TeeReader(source, w))
		return err
	})
}

func checksum(r io.Reader) (string, error) {
	hash := sha256.New()
	if _, err := io.Copy(hash, r); err != nil {
		return "", fmt.Errorf("reading an input: %w", err)
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// reads reports whether the model reads the folder's file of that name. It looks through
// any link, opening nothing, since a link by which the model reads must be kept too.
func (f *Folder) reads(name string) bool {
	own, err := os.Stat(f.path(name))
	return err == nil && slices.ContainsFunc(f.model.Plan().Files, func(input string) bool {
		source, err := f.model.Spec().Open(input)
		if err != nil {
			return false
		}
		defer func() { _ = source.Close() }() // nothing was read
		file, ok := source.(*os.File)
		if !ok {
			return false
		}
		info, err := file.Stat()
		return err == nil && os.SameFile(info, own)
	})
}

// SpecName is how a spec in the folder names one of the model's files: by its copy, if it has one.
func (f *Folder) SpecName(name string) string {
	for _, in := range f.manifest.Inputs {
		if in.Name == name && f.stat(in.Copy) != nil {
			return in.Copy
		}
	}
	return name
}

// locate returns a way to open the file as it was when the run began.
func (in input) locate(dir string) (func() (*os.File, error), error) {
	if !isInside(in.Copy) {
		return nil, refusef("%s has %q as the copy of an input, which is no place in the folder; restore that file from a backup",
			filepath.Join(dir, manifestName), in.Copy)
	}
	own := filepath.Join(dir, filepath.FromSlash(in.Copy))
	if file, err := openIn(dir, in.Copy); err == nil {
		return func() (*os.File, error) { return openIn(dir, in.Copy) }, in.compare(file, own)
	} else if errors.Is(err, errLink) {
		return nil, err
	}
	if found, err := in.verify(in.Original); found {
		return func() (*os.File, error) { return os.Open(in.Original) }, err
	}
	return nil, refusef("the run needs its input %q; put that file at %s", in.Name, own)
}

// verify refuses a file at path that has other contents than the input.
func (in input) verify(path string) (found bool, _ error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false, nil //nolint:nilerr // out of reach is as good as absent
	}
	file, err := os.Open(path)
	if err != nil {
		return true, err
	}
	return true, in.compare(file, path)
}

func (in input) compare(file io.ReadCloser, name string) error {
	sum, err := checksum(file)
	if err = errors.Join(err, file.Close()); err == nil && sum != in.SHA256 {
		err = refusef("the data in %s have changed since the run began; restore that file, or start a new run", name)
	}
	return err
}

// matchOriginals keeps a user who has corrected a file from going on with the folder's copy unawares.
func (f *Folder) matchOriginals() error {
	if f.created {
		return nil
	}
	for _, in := range f.manifest.Inputs {
		if found, err := in.verify(in.Original); found && err != nil {
			if f.stat(in.Copy) != nil {
				return refusef("%w (%s is a copy of it as it was)", err, f.path(in.Copy))
			}
			return err
		}
	}
	return nil
}

// matchMatrices checks the inputs that are no data sets, which have checksums of their own.
func (f *Folder) matchMatrices() error {
	spec, isData := f.model.Spec(), map[string]bool{}
	for _, data := range spec.Data {
		isData[data.File] = true
	}
	for _, in := range f.manifest.Inputs {
		if isData[in.Name] {
			continue
		}
		file, err := spec.Open(in.Name)
		if err == nil {
			err = in.compare(file, in.Name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
