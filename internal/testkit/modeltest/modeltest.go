// Package modeltest holds the checks that the tests of nodes and moves share.
package modeltest

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
)

// root is found from the folder in which a test starts, because -trimpath hides where the source is.
var root = func() string {
	dir, _ := os.Getwd()
	for filepath.Dir(dir) != dir {
		if _, err := os.Stat(filepath.Join(dir, "wishbone.go")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}()

// Path returns the path of a file named from the root of the repository.
func Path(name string) string { return filepath.Join(root, filepath.FromSlash(name)) }

// Long skips a test under -short.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("needs many draws")
	}
}

// Must fails the test if err is not nil.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// besideModels shows some files in memory as if they were in models/.
type besideModels fstest.MapFS

func (files besideModels) Open(name string) (fs.File, error) {
	if _, ok := files[name]; ok {
		return fstest.MapFS(files).Open(name)
	}
	return os.Open(Path("models/" + name))
}

// TryCompile compiles the text of a spec as if it were models/spec.toml. Further
// arguments are pairs of a file's name and its text.
func TryCompile(t testing.TB, registry engine.Registry, text string, files ...string) (*engine.Model, error) {
	fsys := besideModels{"spec.toml": {Data: []byte(text)}}
	for pair := range slices.Chunk(files, 2) {
		fsys[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	spec, err := engine.LoadFS(t.Context(), fsys, "spec.toml", registry)
	if err != nil {
		return nil, err
	}
	return spec.Compile(t.Context(), registry)
}

// Compile is TryCompile with the built-in registry, for a spec that must be valid.
func Compile(t testing.TB, text string, files ...string) *engine.Model {
	t.Helper()
	model, err := TryCompile(t, builtin.Registry(), text, files...)
	Must(t, err)
	return model
}

// File returns the text of a file in models/.
func File(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(Path("models/" + name))
	Must(t, err)
	return string(text)
}

// Run samples a model in memory.
func Run(t testing.TB, model *engine.Model) *engine.Result {
	t.Helper()
	result, err := model.Run(t.Context(), engine.RunOptions{})
	Must(t, err)
	return result
}

// Refused checks that a spec gives a SpecError with all the given phrases.
func Refused(t testing.TB, text string, phrases ...string) {
	t.Helper()
	_, err := TryCompile(t, builtin.Registry(), text)
	if _, ok := errors.AsType[*engine.SpecError](err); !ok {
		t.Errorf("want a SpecError with %q, got %v", phrases, err)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("the error lacks %q: %v", phrase, err)
		}
	}
}

// Reference returns the rows, without the header, of a file in testdata/reference.
func Reference(t testing.TB, name string) [][]string {
	t.Helper()
	text, err := os.ReadFile(Path("testdata/reference/" + name))
	Must(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	Must(t, err)
	return rows[1:]
}

// IrisEdges is the result of scoring all 64 graphs of models/iris.toml (Lenkoski
// 2013, table 1), in the form of a reference file.
func IrisEdges() [][]string {
	return [][]string{
		{"SL", "SW", "0.821"}, {"SL", "PL", "1"}, {"SL", "PW", "0.406"},
		{"SW", "PL", "0.501"}, {"SW", "PW", "0.987"}, {"PL", "PW", "0.532"},
	}
}

// Method returns the method of the move on a node.
func Method(model *engine.Model, node string) string {
	for _, move := range model.Plan().Moves {
		if slices.Contains(move.Targets(), node) {
			return move.Type + ": " + move.Method
		}
	}
	return ""
}

// Steps runs chain 1 for some iterations, and calls visit after each kept draw.
func Steps(t testing.TB, model *engine.Model, iterations int, visit func(*engine.Chain)) {
	t.Helper()
	chain, err := model.NewChain(t.Context(), 1)
	Must(t, err)
	for range iterations {
		Must(t, chain.Step(t.Context()))
		if chain.Draw() != nil {
			visit(chain)
		}
	}
	Must(t, chain.Close())
}

// Restores checks that a chain that is saved and rebuilt before every one of some
// iterations stays the same, bit for bit, as one that is left alone. The
// iterations should pass the end of the warm-up.
func Restores(t testing.TB, model *engine.Model, iterations int) {
	t.Helper()
	ctx := t.Context()
	steady, err := model.NewChain(ctx, 1)
	Must(t, err)
	state, err := steady.Checkpoint()
	Must(t, err)
	for i := range iterations {
		rebuilt, err := model.RestoreChain(ctx, state)
		Must(t, err)
		Must(t, errors.Join(steady.Step(ctx), rebuilt.Step(ctx)))
		want, err := steady.Checkpoint()
		Must(t, err)
		state, err = rebuilt.Checkpoint()
		Must(t, errors.Join(err, rebuilt.Close()))
		if !bytes.Equal(state, want) || !slices.Equal(rebuilt.Draw(), steady.Draw()) {
			t.Fatalf("the restored chain differs after iteration %d", i+1)
		}
	}
	Must(t, steady.Close())
}
