package main

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func writeTemporary(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	modeltest.Must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func readText(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	modeltest.Must(t, err)
	return string(text)
}

// commandEnds runs the command in this process, checks its exit status, and returns its output.
func commandEnds(t *testing.T, status int, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if got := execute(t.Context(), args, &stdout, &stderr); got != status {
		t.Fatalf("%v: exit status %d, want %d\n%s%s", args, got, status, &stdout, &stderr)
	}
	return stdout.String() + stderr.String()
}

// process is the command, running as a child.
type process struct {
	*exec.Cmd
	output bytes.Buffer
	done   chan struct{}
}

func start(t *testing.T, program string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), program, args...), done: make(chan struct{})}
	p.Stdout, p.Stderr = &p.output, &p.output
	modeltest.Must(t, p.Start())
	go func() {
		_ = p.Wait() // the status tells
		close(p.done)
	}()
	t.Cleanup(func() { <-p.done })
	return p
}

// ends waits for the process, checks its exit status, and returns its output.
func (p *process) ends(t *testing.T, status int) string {
	t.Helper()
	<-p.done
	if got := p.ProcessState.ExitCode(); got != status {
		t.Fatalf("%v: exit status %d, want %d\n%s", p.Args, got, status, &p.output)
	}
	return p.output.String()
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(4 * time.Minute); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func awaitFile(t *testing.T, path ...string) {
	t.Helper()
	await(t, filepath.Join(path...), func() bool {
		info, err := os.Stat(filepath.Join(path...))
		return err == nil && info.Size() > 0
	})
}

// results lists a run folder's draws, tables and page.
func results(t *testing.T, dir string) (names []string) {
	t.Helper()
	modeltest.Must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		if ext := filepath.Ext(name); ext == ".csv" || ext == ".html" {
			names = append(names, name)
		}
		return err
	}))
	return names
}

// sameResults checks that two folders are complete, and have the same bytes in their results.
func sameResults(t *testing.T, got, want string) {
	t.Helper()
	names := results(t, want)
	if found := results(t, got); !slices.Equal(found, names) || !slices.Contains(names, "draws/chain-1.csv") {
		t.Fatalf("the files are %v, want %v", found, names)
	}
	for _, name := range names {
		if readText(t, got, name) != readText(t, want, name) {
			t.Errorf("%s differs from that of an undisturbed run", name)
		}
	}
	contains(t, readText(t, got, "run.json"), `"status": "complete"`)
}

func contains(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%.2000s", phrase, text)
		}
	}
}

// modelWith copies a spec of models/, with more text at its end.
func modelWith(t *testing.T, name, more string) string {
	t.Helper()
	text := strings.ReplaceAll(modeltest.File(t, name), `"data/`, `"`+filepath.ToSlash(modeltest.Path("models/data"))+"/")
	return writeTemporary(t, t.TempDir(), name, text+"\n"+more+"\n")
}
