package expr_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// observer is a node type that describes its observed cells to the test.
type observer struct {
	text  string
	found *string
}

func (observer) Type() string { return "observer" }

func (o observer) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	cells, err := expr.ReadCells(ctx, scope, "observed", o.text)
	if err != nil {
		return nil, err
	}
	*o.found = fmt.Sprintf("%v %.3g, from %s", cells.Shape, cells.Values, cells.Place(ctx, 0))
	return still{engine.NewValue()}, nil
}

func TestObservedExpressions(t *testing.T) {
	for text, want := range map[string]string{
		"d.two words":                   "[4] [5 6 7 9], from row 1 of d.two words",
		"log(gap.holes)":                "[4] [0 NaN 0.693 1.1], from log(gap.holes) in row 1 of gap",
		"d.x[3:4]":                      "[2] [3 4], from d.x[3:4] in row 3 of d",
		"(mean(d.x) - d.x)[2:3]":        "[2] [0.5 -0.5], from (mean(d.x) - d.x)[2:3] in row 2 of d",
		"gap.holes > 1":                 "[0 NaN 1 1]",
		"gap.holes ^ 0":                 "[1 NaN 1 1]",
		"gap.holes == '2'":              "[0 NaN 1 0]",
		"d.kind != 'u'":                 "[0 1 0 1]",
		"ifelse(gap.holes > 1, 5, 6)":   "[6 NaN 5 5]",
		"ifelse(d.x > 2, gap.holes, 0)": "[0 0 2 3]",
		"d.x - lag(gap.holes, 1, 0)":    "[1 1 NaN 2]",
		"cbind(d.x, gap.holes)[1:2, ]":  "[2 2] [1 1 2 NaN]",
		"cbind(1, gap.holes) %*% (1:2)": "[3 NaN 5 7]",
		"log(3 - d.x)":                  "observed: log(3 - d.x) in row 3 of d is -Inf",
		"sqrt(2 - gap.holes)":           "in row 4 of gap is NaN",
		"log(3.5 - d.x[2:4]) > 0":       "in row 4 of d is NaN",
		"gap.holes - mean(gap.holes)":   "gap.holes has gaps",
		"d.x - s":                       "s is a node, but only data can be observed",
		"log(e.x)":                      `no data set is named "e"`,
		"log(d":                         "is not closed",
		"1:3":                           "reads no data",
	} {
		var got string
		registry := builtin.Registry()
		registry.Nodes = append(registry.Nodes, observer{text, &got})
		if _, err := modeltest.TryCompile(t, registry, spec+`nodes.y.type = "observer"`, "d.csv", table); err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
