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

// StandardInput is where a folder keeps data that came as the file "-".
const StandardInput = "inputs/stdin"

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
			in.Copy = StandardInput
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
		if own, err := os.Stat(f.path(in.Copy)); err == nil && os.SameFile(info, own) {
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

// reads reports whether the model reads the folder's file of that name.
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
