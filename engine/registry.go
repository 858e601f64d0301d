package engine

import (
	"context"
	"slices"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// Registry holds the node types and moves that specs may use. It is a plain
// value: append to it to add your own. Each entry is a config whose fields are
// the defaults of its keys. Where two entries have the same type, or two moves
// suit the same node, the later one wins.
type Registry struct {
	Nodes []NodeConfig
	Moves []MoveConfig
	// ReadWorkbook passes the rows of one sheet of an xlsx file to row. If it is
	// nil, workbooks are refused.
	ReadWorkbook func(ctx context.Context, file []byte, sheet string, row func(cells []string) error) error
	// OpenPlugin returns the types that one [plugins] table of a spec adds. dir is
	// the spec's directory. If OpenPlugin is nil, such tables are refused.
	OpenPlugin func(ctx context.Context, name string, plugin PluginSpec, dir string) (Registry, error)
}

type typed interface{ Type() string }

// findType returns the last config with the given type.
func findType[C typed](configs []C, what, name string) (C, error) {
	var names []string
	for _, config := range slices.Backward(configs) {
		if config.Type() == name {
			return config, nil
		}
		names = append(names, config.Type())
	}
	slices.Sort(names)
	var none C
	return none, KeyErrorf("type", "unknown %s type %q; %s", what, name, suggest.Hint(name, slices.Compact(names)))
}
