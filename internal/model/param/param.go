// Package param reads the kinds of spec key that several node types share.
package param

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
)

// Choice returns value if it is one of the choices, and the first of them if it is empty.
func Choice[S ~string](key string, value S, choices ...S) (S, error) {
	if value == "" {
		return choices[0], nil
	}
	if !slices.Contains(choices, value) {
		var names []string
		for _, choice := range choices {
			names = append(names, string(choice))
		}
		return "", engine.KeyErrorf(key, "%q is not a choice; %s", value, suggest.Hint(string(value), names))
	}
	return value, nil
}

// NodeName returns the text of p if it is meant as a node's name rather than a
// file's: it has no dot or slash.
func NodeName(p engine.Param) (string, bool) {
	text, ok := p.Text()
	return text, ok && !strings.ContainsAny(text, `./\`)
}

// Scalar returns the value of the named parent, which must be one number.
func Scalar(scope engine.Scope, key, name string) (engine.Node, error) {
	node, err := scope.Parent(key, name)
	if err == nil && len(node.Value().Data()) != 1 {
		err = engine.KeyErrorf(key, "%s has %d elements, and a single number is needed here", name, len(node.Value().Data()))
	}
	return node, err
}

// Symmetric returns a new copy of the symmetric matrix that p holds or names, with
// a row for each label. A file whose header has the labels may have them in any order.
func Symmetric(scope engine.Scope, key string, p engine.Param, labels []string) (*mat.Dense, error) {
	m, ok := p.Matrix()
	var header []string
	if file, isText := p.Text(); isText {
		var err error
		if m, header, err = scope.Matrix(key, file); err != nil {
			return nil, err
		}
	} else if !ok {
		return nil, engine.KeyErrorf(key, "must be a number, a matrix such as [[1, 0], [0, 1]], or a file name, not %v", p)
	}
	n := len(labels)
	if rows, cols := m.Dims(); rows != n || cols != n {
		return nil, engine.KeyErrorf(key, "the matrix is %d × %d, but there are %d variables; make it %d × %d", rows, cols, n, n, n)
	}
	order, err := match(key, header, labels)
	if err != nil {
		return nil, err
	}
	out := mat.NewDense(n, n, nil)
	for i, a := range order {
		for j, b := range order[:i+1] {
			x, y := m.At(a, b), m.At(b, a)
			if math.IsNaN(x+y) || math.IsInf(x+y, 0) {
				return nil, engine.KeyErrorf(key, "row %d, column %d is not a finite number", b+1, a+1)
			}
			if math.Abs(x-y) > 1e-9*max(math.Abs(x), math.Sqrt(math.Abs(m.At(a, a)*m.At(b, b)))) {
				return nil, engine.KeyErrorf(key, "the matrix must be symmetric, but [%d,%d] is %g and [%d,%d] is %g", b+1, a+1, y, a+1, b+1, x)
			}
			out.Set(i, j, (x+y)/2)
			out.Set(j, i, (x+y)/2)
		}
	}
	return out, nil
}

// match finds each label in the header. A header that has none of them, such as
// R's V1, V2, ..., leaves the order as it is.
func match(key string, header, labels []string) ([]int, error) {
	position := make(map[string]int, len(header))
	for i, name := range header {
		position[name] = i
	}
	named := slices.ContainsFunc(labels, func(label string) bool { _, ok := position[label]; return ok })
	order := make([]int, len(labels))
	for i, label := range labels {
		at, ok := position[label]
		switch {
		case !named:
			at = i
		case !ok:
			return nil, engine.KeyErrorf(key, "the matrix has no column %q; %s", label, suggest.Hint(label, header))
		}
		order[i] = at
	}
	return order, nil
}
