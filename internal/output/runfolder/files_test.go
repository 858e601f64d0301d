package runfolder

import (
	"bufio"
	"errors"
	"io/fs"
	"os"
	"slices"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wishbone/wishbone/engine"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWritersDoNotShareATemporary(t *testing.T) {
	f := Open(t.TempDir(), nil)
	must(t, f.write("a", func(w *bufio.Writer) error {
		_, err := w.WriteString("one")
		f.sweep(false, "*")
		return errors.Join(err, w.Flush(), f.write("a", func(w *bufio.Writer) error { return w.WriteByte('2') }))
	}))
	if text, err := readIn(f.dir, "a"); string(text) != "one" || len(f.glob("*")) != 1 {
		t.Errorf("got %q and %v, in %v", text, err, f.glob("*"))
	}
}

func TestSweep(t *testing.T) {
	f := Open(t.TempDir(), nil)
	const tail = "0123456789abcdef.tmp"
	own, foreign, old := "a"+hostMark()+tail, "b.00000001-"+tail, "c.00000001-"+tail
	for _, name := range []string{own, foreign, old, "notes.tmp"} {
		must(t, os.WriteFile(f.path(name), nil, 0o600))
	}
	must(t, os.Chtimes(f.path(old), time.Time{}, time.Now().Add(-2*staleAfter)))
	must(t, f.locked(t.Context(), func() error { return nil }))
	if left := f.glob("*.tmp"); !slices.Equal(left, []string{foreign, "notes.tmp"}) {
		t.Errorf("left %v", left)
	}
}

func TestSystemCodes(t *testing.T) {
	code := func(n syscall.Errno) error { return &fs.PathError{Err: n} }
	if !hasNoLocks("linux", code(524)) || hasNoLocks("linux", code(1)) {
		t.Error("524 means no locks on Linux, and 1 does not")
	}
	for _, n := range []syscall.Errno{39, 112} {
		if !isFull("windows", code(n)) || isFull("linux", code(n)) {
			t.Errorf("%d is a full disk on Windows alone", n)
		}
	}
	synctest.Test(t, func(t *testing.T) {
		for _, n := range []syscall.Errno{5, 32} {
			if err := replace("windows", "edges.csv", func() error { return code(n) }); !errors.Is(err, errHeldOpen) {
				t.Errorf("a table held open gave %v", err)
			}
		}
		answers := []error{nil, code(32), nil}
		must(t, replace("windows", "edges.csv", func() error { answers = answers[1:]; return answers[0] }))
	})
}

func TestNodesThatDifferInCase(t *testing.T) {
	f := Open(t.TempDir(), nil)
	var result engine.Result
	result.Tables = []engine.Table{{Name: "precision/K"}, {Name: "precision/k"}}
	must(t, f.writeTables(&result))
	if got := f.glob("precision/*"); !slices.Equal(got, []string{"precision/K.csv", "precision/k-2.csv"}) {
		t.Errorf("the files are %v", got)
	}
}
