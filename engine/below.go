package engine

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/table"
)

// errNoSuchName opens the message about an unknown node or data set.
var errNoSuchName = errors.New("no")

// dataBelow searches the descendants of a node, nearest first, for an observed
// data set. They are not built yet, so it goes by the names in their configs.
func (m *Model) dataBelow(name string) *Data {
	names := sortedKeys(m.spec.Nodes)
	seen := map[string]bool{name: true}
	for queue := []string{name}; len(queue) > 0; queue = queue[1:] {
		for _, child := range names {
			keys := encode(m.spec.Nodes[child], nil)
			if seen[child] || !mentions(keys, queue[0]) {
				continue
			}
			if observed, _ := keys["observed"].Text(); m.data[observed] != nil {
				return m.data[observed]
			}
			seen[child] = true
			queue = append(queue, child)
		}
	}
	return nil
}

func mentions(keys map[string]Param, name string) (found bool) {
	for key, p := range keys {
		if key != "observed" {
			p.texts(func(text string) { found = found || slices.Contains(identifier.FindAllString(text, -1), name) })
		}
	}
	return found
}

// rootCause explains a failed build. A mistyped name cuts a node off from the
// data below it, and that node fails first, for want of a size. Building again
// with stand-in data gets past it to the slip itself.
func (g *modelGraph) rootCause(ctx context.Context, err error) error {
	if !g.unsized || g.standIn != nil {
		return err
	}
	retry := &modelGraph{model: g.model, byName: map[string]*vertex{}}
	if data := g.model.plan.Data; len(data) > 0 {
		retry.standIn = data[0]
	} else if t, failed := table.FromMatrix(ctx, mat.NewDense(2, 2, []float64{0, 1, 1, 0}), nil, table.Options{}); failed == nil {
		retry.standIn = dataOf("", t)
	} else {
		return err
	}
	if cause := errors.Join(retry.populate(ctx), retry.close()); errors.Is(cause, errNoSuchName) {
		return cause
	}
	return err
}
