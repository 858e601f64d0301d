package engine

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/internal/base/tomlfile"
)

// LoadFile reads a TOML spec. The files that it names are relative to its directory.
func LoadFile(ctx context.Context, name string, registry Registry) (*Spec, error) {
	spec, err := specIn(filepath.Dir(name))
	if err != nil {
		return nil, err
	}
	spec.file = name
	return spec.load(ctx, filepath.Base(name), registry)
}

// LoadFS reads a TOML spec from fsys, where the files that it names must be too.
func LoadFS(ctx context.Context, fsys fs.FS, name string, registry Registry) (*Spec, error) {
	spec := &Spec{file: name, Open: func(file string) (io.ReadCloser, error) {
		return fsys.Open(path.Join(path.Dir(name), file))
	}}
	return spec.load(ctx, path.Base(name), registry)
}

// Parse reads a spec from its text: TOML, or the JSON of [Spec.MarshalJSON]. The
// files that it names are relative to dir.
func Parse(ctx context.Context, text []byte, dir string, registry Registry) (*Spec, error) {
	spec, err := specIn(dir)
	if err != nil {
		return nil, err
	}
	return spec.parse(ctx, text, registry)
}

func specIn(dir string) (*Spec, error) {
	dir, err := filepath.Abs(dir)
	return &Spec{dir: dir, Open: func(file string) (io.ReadCloser, error) {
		if !filepath.IsAbs(file) {
			file = filepath.Join(dir, file)
		}
		return os.Open(file)
	}}, err
}

// Dir is the absolute path of the directory from which the spec was loaded, and
// in which its plugins run. It is empty if there is none.
func (s *Spec) Dir() string { return s.dir }

func (s *Spec) load(ctx context.Context, base string, registry Registry) (*Spec, error) {
	file, err := s.Open(base)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; give the path of a TOML spec", fs.ErrNotExist)
	}
	if err != nil {
		return nil, s.blame("", err)
	}
	raw, err := tomlfile.Read(file)
	if err != nil {
		return nil, s.blame("", err)
	}
	return s.parse(ctx, raw, registry)
}

func (s *Spec) parse(ctx context.Context, raw []byte, registry Registry) (*Spec, error) {
	tree, err := s.decode(raw)
	if err == nil {
		err = s.fill(ctx, tree, registry)
	}
	if err != nil {
		return nil, s.blame("", err)
	}
	return s, nil
}

func (s *Spec) decode(raw []byte) (map[string]Param, error) {
	if bytes.HasPrefix(raw, []byte("{")) { // as TOML never does
		var tree Param
		if err := json.Unmarshal(raw, &tree); err != nil {
			return nil, fmt.Errorf("neither TOML nor JSON: %w", err)
		}
		return tableOf(tree)
	}
	tree, lines, err := tomlfile.Decode(raw)
	if at, ok := errors.AsType[*tomlfile.LineError](err); ok {
		return nil, &SpecError{File: s.file, Line: at.Line, Err: at.Err}
	} else if err != nil {
		return nil, err
	}
	s.lines = lines
	return tableOf(paramOf(tree))
}

func (s *Spec) fill(ctx context.Context, tree map[string]Param, registry Registry) error {
	sections := []string{"data", "moves", "nodes", "plugins", "run"}
	for _, key := range sortedKeys(tree) {
		if _, isSetting := fieldsOfSettings()[key]; isSetting {
			return KeyErrorf(key, "this key belongs under a [run] line")
		}
		if !slices.Contains(sections, key) {
			return KeyErrorf(key, "unknown section; %s", suggest.Hint(key, sections))
		}
	}
	run, err := tableOf(tree["run"])
	if err == nil {
		s.Run, err = Decode(Settings{}, run)
	}
	if err != nil {
		return s.blame("run", err)
	}
	if s.plugins, err = section(s, tree, "plugins", decoderOf[PluginSpec]); err != nil {
		return err
	}
	if registry, err = s.openPlugins(ctx, registry); err != nil {
		return err
	}
	s.types = registry
	if s.Data, err = section(s, tree, "data", decoderOf[DataSpec]); err != nil {
		return err
	}
	s.Nodes, err = section(s, tree, "nodes", func(keys map[string]Param) (NodeConfig, error) {
		return decodeTyped(registry.Nodes, "node", keys)
	})
	if err != nil {
		return err
	}
	return s.fillMoves(tree["moves"], registry)
}

func (s *Spec) openPlugins(ctx context.Context, registry Registry) (Registry, error) {
	for _, name := range sortedKeys(s.plugins) {
		if registry.OpenPlugin == nil {
			return registry, s.blame("plugins."+name, errors.New("this program starts no plugins; set the registry's OpenPlugin"))
		}
		added, err := registry.OpenPlugin(ctx, name, s.plugins[name], s.dir)
		if err != nil {
			return registry, s.blame("plugins."+name, err)
		}
		registry.Nodes = slices.Concat(registry.Nodes, added.Nodes)
		registry.Moves = slices.Concat(registry.Moves, added.Moves)
		s.pluginMoves = append(s.pluginMoves, added.Moves...)
	}
	return registry, nil
}

func (s *Spec) fillMoves(p Param, registry Registry) error {
	entries, ok := p.List()
	if !ok && !p.IsZero() {
		return KeyErrorf("moves", "start each move with [[moves]], in double brackets")
	}
	types := slices.Concat([]MoveConfig{Conditional{}}, registry.Moves)
	for i, entry := range entries {
		move, err := decodeMove(types, entry)
		if err != nil {
			return s.blame(moveSection(i), err)
		}
		s.Moves = append(s.Moves, move)
	}
	return nil
}

// section decodes the tables [name.a], [name.b] and so on.
func section[C any](s *Spec, tree map[string]Param, name string, decode func(map[string]Param) (C, error)) (map[string]C, error) {
	tables, ok := tree[name].value.(map[string]Param)
	if !ok && !tree[name].IsZero() {
		return nil, KeyErrorf(name, "start each entry with a line such as [%s.NAME]", name)
	}
	configs := make(map[string]C, len(tables))
	for _, key := range sortedKeys(tables) {
		keys, err := tableOf(tables[key])
		if err != nil {
			return nil, KeyErrorf(name+"."+key, "keys belong under a line such as [%s.NAME]", name)
		}
		if configs[key], err = decode(keys); err != nil {
			return nil, s.blame(name+"."+key, err)
		}
	}
	return configs, nil
}

func decoderOf[C any](keys map[string]Param) (C, error) {
	var zero C
	return Decode(zero, keys)
}

func decodeTyped[C typed](types []C, what string, keys map[string]Param) (config C, err error) {
	name, err := take(keys, "type", "the kind of "+what)
	if err != nil {
		return config, err
	}
	if config, err = findType(types, what, name); err != nil {
		return config, err
	}
	return Decode(config, keys)
}

// take removes a required text key from keys.
func take(keys map[string]Param, key, meaning string) (string, error) {
	p, present := keys[key]
	if !present {
		for _, other := range sortedKeys(keys) {
			if suggest.Close(other, key) {
				return "", unknownKey(other, []string{key})
			}
		}
		return "", fmt.Errorf(`add %s = "...", to name %s`, key, meaning)
	}
	value, ok := p.Text()
	if !ok {
		return "", KeyErrorf(key, "must be text in quotes, not %v", p)
	}
	delete(keys, key)
	return value, nil
}

func tableOf(p Param) (map[string]Param, error) {
	keys, ok := p.value.(map[string]Param)
	if !ok && !p.IsZero() {
		return nil, fmt.Errorf("must be a table of keys, not %v", p)
	}
	return keys, nil
}
