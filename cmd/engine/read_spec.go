package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/wishbone/wishbone/internal/base/tomlfile"
)

// readSpecCommand serves a client that has no TOML reader and must put its own data into a spec.
// Loading the spec would not do, since it need not be valid until then.
func readSpecCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "read-spec SPEC",
		Short:   "Print a TOML file as JSON, without validating it",
		Example: "  engine read-spec models/iris.toml",
		Hidden:  true,
		Args:    oneArgument("the spec"),
		RunE: func(cmd *cobra.Command, args []string) error {
			tree, err := readTOML(args[0])
			if err != nil {
				return badInputf("cannot read the spec %s: %w", args[0], err)
			}
			return json.NewEncoder(cmd.OutOrStdout()).Encode(plainValue(tree))
		},
	}
}

func readTOML(name string) (tree map[string]any, err error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	raw, err := tomlfile.Read(file)
	if err == nil {
		tree, _, err = tomlfile.Decode(raw)
	}
	return tree, err
}

// plainValue replaces what JSON lacks by text that a spec reads alike.
func plainValue(value any) any {
	switch v := value.(type) {
	case map[string]any:
		for key := range v {
			v[key] = plainValue(v[key])
		}
	case []map[string]any:
		for _, table := range v {
			plainValue(table)
		}
	case []any:
		for i := range v {
			v[i] = plainValue(v[i])
		}
	case float64:
		if math.IsInf(v, 0) || math.IsNaN(v) {
			return fmt.Sprint(v)
		}
	case time.Time:
		// The decoder names the zone after the parts that the text had.
		const clock = "15:04:05.999999999"
		layouts := map[string]string{"date-local": time.DateOnly, "time-local": clock, "datetime-local": "2006-01-02T" + clock}
		if layout, ok := layouts[v.Location().String()]; ok {
			return v.Format(layout)
		}
	}
	return value
}
