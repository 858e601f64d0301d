package plugins_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/plugins"
)

// startsFile names a file to which each child adds its process id.
const startsFile = "WISHBONE_TEST_STARTS"

// The test binary is also the plugin, when it is run as `child ROLE`.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "child" {
		if err := child(os.Args[2]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0 "+os.Getenv("GORACE"))
	os.Exit(m.Run())
}

func child(role string) error {
	if role == "host" {
		return hostForever()
	}
	if f, err := os.OpenFile(os.Getenv(startsFile), os.O_APPEND|os.O_WRONLY, 0); err == nil {
		fmt.Fprintln(f, os.Getpid())
		_ = f.Close()
	}
	fmt.Println("loading...")
	switch role {
	case "quits":
		return fmt.Errorf("a library is missing")
	case "silent":
		time.Sleep(time.Hour)
	case "future":
		fmt.Println("1|2|unix|none|grpc")
		_, err := io.Copy(io.Discard, os.Stdin)
		return err
	case "layers":
		bundled := wishbone.BundledPlugins()
		return plugins.Serve(engine.Registry{Nodes: slices.Concat(bundled["copula"].Nodes, bundled["counts"].Nodes, bundled["repeated"].Nodes, bundled["studentt"].Nodes)})
	case "raw":
		return serveRaw(raw{})
	case "released":
		messages, err := releasedMessages()
		if err != nil {
			return err
		}
		return serveRaw(released{messages: messages})
	}
	return plugins.Serve(inProcess())
}

func hostForever() error {
	spec, err := engine.LoadFile(context.Background(), "spec.toml", allowing())
	if err != nil {
		return err
	}
	model, err := spec.Compile(context.Background(), allowing())
	if err != nil {
		return err
	}
	chain, err := model.NewChain(context.Background(), 1)
	if err != nil {
		return err
	}
	fmt.Println("running")
	return chain.Step(context.Background())
}

func inProcess() engine.Registry {
	registry := fixtures()
	for _, types := range wishbone.BundledPlugins() {
		registry.Nodes = append(registry.Nodes, types.Nodes...)
	}
	return registry
}

func allowing() engine.Registry { return wishbone.RegistryWith(plugins.Host{AllowCommands: true}) }

func self() string {
	path, err := os.Executable()
	if err != nil {
		panic(err)
	}
	return path
}

// table is the two lines that start this binary as the plugin "test".
func table(role string) string {
	return fmt.Sprintf("[plugins.test]\ncommand = [%q, 'child', %q]\n", self(), role)
}

// compile takes the plugins "test" and "nodes" in process if their tables have no command.
func compile(t *testing.T, text string, files ...string) (*engine.Model, error) {
	t.Helper()
	host := plugins.Host{AllowCommands: true, InProcess: map[string]engine.Registry{"test": inProcess(), "nodes": fixtures()}}
	return modeltest.TryCompile(t, wishbone.RegistryWith(host), text, files...)
}

func run(t *testing.T, text string) error {
	t.Helper()
	model, err := compile(t, text)
	if err == nil {
		_, err = model.Run(t.Context(), engine.RunOptions{})
	}
	return err
}

// watchStarts returns a function that lists the children so far. The test fails if any outlives it.
func watchStarts(t *testing.T) func() []int {
	file := filepath.Join(t.TempDir(), "starts")
	modeltest.Must(t, os.WriteFile(file, nil, 0o600))
	t.Setenv(startsFile, file)
	starts := func() (pids []int) {
		text, err := os.ReadFile(file)
		modeltest.Must(t, err)
		for _, word := range strings.Fields(string(text)) {
			pid, _ := strconv.Atoi(word)
			pids = append(pids, pid)
		}
		return pids
	}
	t.Cleanup(func() {
		if slices.ContainsFunc(starts(), alive) {
			t.Errorf("one of the children %v is still running", starts())
		}
	})
	return starts
}

// alive is false for a zombie, and wherever there is no /proc.
func alive(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err == nil && !strings.Contains(string(stat), ") Z ")
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("still waiting until " + what)
		}
	}
}

func mentions(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("want %q in the error: %v", phrase, err)
		}
	}
}
