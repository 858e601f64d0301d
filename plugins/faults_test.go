package plugins_test

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/plugins"
)

func faultyMove(move, fault string) string {
	return short + fmt.Sprintf("[nodes.a]\ntype = 'normal'\nupper = 9\n[[moves]]\ntype = %q\ntarget = 'a'\nfault = %q\n", move, fault)
}

func rawMove(fault string) string { return "[plugins.nodes]\n" + faultyMove("raw", fault) }

func faultyLayer(fault string) string {
	return short + "[nodes.G]\ntype = 'graph'\nvariables = 2\n[nodes.K]\ntype = 'gwishart'\ngraph = 'G'\n" +
		fmt.Sprintf("[nodes.Z]\ntype = 'faulty'\nfault = %q\n", fault)
}

func TestFaultsNameThePluginAndShowItsOutput(t *testing.T) {
	const last, limit = "famous last words", "timeout = 1\n"
	for _, c := range []struct {
		name, spec string
		want       []string
	}{
		{"crash", table("serve") + faultyMove("walk", "crash"), []string{"exit status 3", last}},
		{"NaN value", table("serve") + faultyMove("walk", "nan"), []string{"NaN as element 1", last}},
		{"other version", table("future"), []string{"speaks protocol version 2", "loading..."}},
		{"no start", table("quits"), []string{"ended before it was ready", "a library is missing"}},
		{"hang at start", table("silent") + limit, []string{"not ready within 2s", "loading..."}},
		{"hang", table("serve") + limit + faultyMove("walk", "hang"), []string{"did not answer within 1s", last}},
		{"panic", table("serve") + faultyMove("walk", "panic"), []string{"out of cheese", "misbehave", last}},
		{"error", table("serve") + faultyMove("walk", "error"), []string{"gave up", last}},
		{"domain", table("serve") + faultyMove("walk", "domain"), []string{"outside its domain: element 1 is 99", last}},
		{"crash while building", table("serve") + faultyLayer("crash"), []string{"exit status 3", last}},
		{"NaN density", table("serve") + faultyLayer("density"), []string{"NaN as a log density", last}},
		{"NaN statistics", table("serve") + faultyLayer("scatter"), []string{"NaN at [1,2]", last}},
		{"shape of statistics", table("serve") + faultyLayer("shape"), []string{"wrong shape: 3 × 3", last}},
		{"shape of value", table("raw") + rawMove("shape"), []string{"wrong shape: 7 numbers in place of 1"}},
		{"index", table("raw") + rawMove("index"), []string{"the index 7"}},
		{"endless queries", table("raw") + limit + rawMove("chatter"), []string{"did not answer within 1s"}},
		{"unknown query", table("raw") + rawMove("later"), []string{"was told UNSUPPORTED"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.name != "crash" && c.name != "NaN value" && c.name != "other version" {
				modeltest.Long(t)
			}
			watchStarts(t)
			err := run(t, c.spec)
			mentions(t, err, append(c.want, "plugin test ")...)
			if _, blamed := errors.AsType[*engine.SpecError](err); blamed {
				t.Errorf("the spec is blamed: %v", err)
			}
		})
	}
}

func TestSpecErrorsAreThoseInProcess(t *testing.T) {
	modeltest.Long(t)
	for _, spec := range []string{
		"[nodes.a]\ntype = 'normal'\nsiez = 2\n",
		"[nodes.a]\ntype = 'normal'\nmean = 'b'\n[nodes.b]\ntype = 'normal'\nmean = 'a'\n",
		"[nodes.a]\ntype = 'normal'\n[nodes.b]\ntype = 'normal'\nmean = 'c'\n[nodes.c]\ntype = 'graph'\nvariables = -1\n",
		"[nodes.a]\ntype = 'normal'\n[[moves]]\ntype = 'walk'\ntarget = 'a'\nstep = -inf\n",
		above + "[nodes.Z]\ntype = 'copula'\nprecision = 'K'\nobserved = 'irsi'\n",
	} {
		watchStarts(t)
		_, want := compile(t, "[plugins.test]\n\n"+spec)
		_, got := compile(t, table("serve")+spec)
		if located, ok := errors.AsType[*engine.SpecError](got); !ok || located.Line == 0 || want == nil || got.Error() != want.Error() {
			t.Errorf("as a child: %v\nin process: %v", got, want)
		}
	}
}

func TestRefusalsStartNothing(t *testing.T) {
	starts := watchStarts(t)
	_, err := modeltest.TryCompile(t, wishbone.Registry(), table("serve")+chain)
	mentions(t, err, "spec.toml:2: plugins.test.command", "--allow-plugins")
	for spec, want := range map[string]string{
		table("serve") + fmt.Sprintf("sha256 = '%064d'", 0): "spec.toml:3: plugins.test.sha256: " + self() + " has the checksum",
		table("serve") + "sha256 = 'abc'":                   "64 hexadecimal digits",
		"[plugins.copula]\nsha256 = 'abc'":                  "no command to check",
		"[plugins.copola]":                                  `did you mean "copula"?`,
		"[plugins.x]\ncommand = []":                         "must name a program",
		"[plugins.x]\ncommand = ['./absent']":               "spec.toml:2: plugins.x.command: cannot run ./absent",
	} {
		_, err := compile(t, spec)
		if _, ok := errors.AsType[*engine.SpecError](err); !ok {
			t.Errorf("not a fault of the spec: %v", err)
		}
		mentions(t, err, want)
	}
	if len(starts()) > 0 {
		t.Error("a refused program was started")
	}
}

func TestChecksumHoldsForEveryStart(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the plugin is a shell script")
	}
	dir, script := t.TempDir(), fmt.Appendf(nil, "#!/bin/sh\nexec '%s' child serve\n", self())
	text := fmt.Sprintf("[plugins.test]\ncommand = ['./plugin']\nsha256 = '%X'\n", sha256.Sum256(script))
	modeltest.Must(t, os.WriteFile(filepath.Join(dir, "plugin"), script, 0o700))
	modeltest.Must(t, os.WriteFile(filepath.Join(dir, "spec.toml"), []byte(text+chain), 0o600))
	spec, err := engine.LoadFile(t.Context(), filepath.Join(dir, "spec.toml"), allowing())
	modeltest.Must(t, err)
	modeltest.Must(t, os.WriteFile(filepath.Join(dir, "plugin"), append(script, '\n'), 0o700))
	_, err = spec.Compile(t.Context(), allowing())
	mentions(t, err, "has the checksum")
}

func TestCancellingEndsACall(t *testing.T) {
	modeltest.Long(t)
	watchStarts(t)
	model, err := compile(t, table("serve")+faultyMove("walk", "hang"))
	modeltest.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = model.Run(ctx, engine.RunOptions{Progress: func(engine.Progress) { time.AfterFunc(50*time.Millisecond, cancel) }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestLingeringChildIsKilled(t *testing.T) {
	modeltest.Long(t)
	watchStarts(t)
	t.Setenv("WISHBONE_TEST_DEAF", "1")
	_, err := plugins.Host{AllowCommands: true}.Open(t.Context(), "test", engine.PluginSpec{Command: []string{self(), "child", "raw"}}, "")
	modeltest.Must(t, err)
}

func TestNoChildOutlivesAKilledHost(t *testing.T) {
	if modeltest.Long(t); runtime.GOOS != "linux" {
		t.Skip("the test reads /proc")
	}
	for name, plugin := range map[string]string{
		"child": table("serve"),
		// The kernel's signal stops at the shell, so only the pipe ends this one, as on other systems.
		"grandchild": fmt.Sprintf("[plugins.test]\ncommand = ['sh', '-c', '\"$0\" child serve; true', %q]\n", self()),
	} {
		t.Run(name, func(t *testing.T) {
			starts := watchStarts(t)
			host := exec.CommandContext(t.Context(), self(), "child", "host")
			host.Dir, host.Stderr = t.TempDir(), os.Stderr
			modeltest.Must(t, os.WriteFile(filepath.Join(host.Dir, "spec.toml"), []byte(plugin+faultyMove("walk", "hang")), 0o600))
			out, err := host.StdoutPipe()
			modeltest.Must(t, err)
			modeltest.Must(t, host.Start())
			if !bufio.NewScanner(out).Scan() || !slices.ContainsFunc(starts(), alive) {
				t.Error("no plugin is running")
			}
			modeltest.Must(t, host.Process.Kill())
			_ = host.Wait()
			eventually(t, "the plugin ends", func() bool { return !slices.ContainsFunc(starts(), alive) })
		})
	}
}
