package plugins

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/plugins/internal/process"
	"github.com/wishbone/wishbone/plugins/internal/proxy"
)

const (
	defaultCallLimit  = 10 * time.Minute
	defaultStartLimit = 30 * time.Second
	// leastStartLimit keeps a short timeout, meant for calls, from failing the start.
	leastStartLimit = 2 * time.Second
	longestLimit    = 100 * 365 * 24 * time.Hour
)

// Host says which plugins a spec may use. The zero Host allows none.
type Host struct {
	// AllowCommands lets a spec start any program, with all the rights of this one.
	// Set it only for specs that you trust.
	AllowCommands bool
	// Commands gives the command that serves each plugin which a spec may start by
	// its name alone.
	Commands map[string][]string
	// InProcess gives the types of further such plugins, which need no process.
	// Commands wins where both have a name.
	InProcess map[string]engine.Registry
}

// Open returns the types of one [plugins] table, and fits [engine.Registry.OpenPlugin].
// The program runs in dir, and is looked for there before the PATH.
//
// There is nothing to close. Open starts the plugin to learn its types, and ends it.
// Later, one process runs for as long as any node or move of these types is open.
func (h Host) Open(ctx context.Context, name string, plugin engine.PluginSpec, dir string) (engine.Registry, error) {
	words, err := h.permit(name, plugin)
	if err != nil {
		return engine.Registry{}, err
	}
	if len(words) == 0 {
		return h.InProcess[name], nil
	}
	command := process.Command{
		Name: name, Args: slices.Clone(words[1:]), SHA256: plugin.SHA256,
		StartLimit: defaultStartLimit, CallLimit: defaultCallLimit,
	}
	if plugin.Timeout > 0 {
		command.CallLimit = time.Duration(min(plugin.Timeout, longestLimit.Seconds()) * float64(time.Second))
		command.StartLimit = max(command.CallLimit, leastStartLimit)
	}
	if command.Dir, err = filepath.Abs(dir); err != nil {
		return engine.Registry{}, err
	}
	if command.Path, err = locate(words[0], command.Dir); err != nil {
		return engine.Registry{}, err
	}
	return proxy.Registry(ctx, process.NewProgram(command))
}

// permit returns the command to run, which is empty for a plugin in process.
func (h Host) permit(name string, plugin engine.PluginSpec) ([]string, error) {
	_, inProcess := h.InProcess[name]
	switch sum, err := hex.DecodeString(plugin.SHA256); {
	case plugin.Command == nil && plugin.SHA256 != "":
		return nil, engine.KeyErrorf("sha256", "there is no command to check; add one, or remove this key")
	case plugin.Command == nil && (inProcess || len(h.Commands[name]) > 0):
		return h.Commands[name], nil
	case plugin.Command == nil:
		names := slices.AppendSeq(slices.Collect(maps.Keys(h.Commands)), maps.Keys(h.InProcess))
		slices.Sort(names)
		return nil, &engine.SpecError{Err: fmt.Errorf(`no bundled plugin is named %q, and an outside one needs command = ["./program"]; %s`,
			name, suggest.Hint(name, slices.Compact(names)))}
	case len(plugin.Command) == 0 || plugin.Command[0] == "":
		return nil, engine.KeyErrorf("command", `must name a program, as in ["./my-plugin"]`)
	case !h.AllowCommands:
		return nil, engine.KeyErrorf("command", "the spec asks to run %q, which was not started; if you trust it, add --allow-plugins (in Go, set AllowCommands)", plugin.Command)
	case plugin.SHA256 != "" && (err != nil || len(sum) != 32):
		return nil, engine.KeyErrorf("sha256", "must be 64 hexadecimal digits, as sha256sum prints them")
	}
	return plugin.Command, nil
}

func locate(program, dir string) (string, error) {
	beside := program
	if !filepath.IsAbs(program) {
		beside = filepath.Join(dir, program)
	}
	path, err := exec.LookPath(beside)
	if err != nil && filepath.Base(program) == program {
		path, err = exec.LookPath(program)
	}
	if failed, ok := errors.AsType[*exec.Error](err); ok {
		return "", engine.KeyErrorf("command", "cannot run %s: %w; name an executable file, relative to the spec or on the PATH", program, failed.Err)
	}
	return path, err
}
