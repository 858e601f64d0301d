package gwishart_test

import (
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

func TestAListIsTheDiagonalOfTheScale(t *testing.T) {
	spec := func(scale string) string {
		return "run = { chains = 1, warmup = 5, draws = 20 }\nnodes.G = { type = 'graph', variables = 2 }\nnodes.K = { type = 'gwishart', graph = 'G', scale = " + scale + " }"
	}
	list := modeltest.Run(t, modeltest.Compile(t, spec("[2, 0.1]"))).Network("G").Precision
	matrix := modeltest.Run(t, modeltest.Compile(t, spec("[[2, 0], [0, 0.1]]"))).Network("G").Precision
	if near.Off(list.At(0, 0), matrix.At(0, 0), 0) || near.Off(list.At(1, 1), matrix.At(1, 1), 0) {
		t.Errorf("the list gives %v, and the matrix %v", list, matrix)
	}
	modeltest.Refused(t, spec("[1, 2, 3]"), "the list has 3 numbers")
	modeltest.Refused(t, spec("[1, 0]"), "give one above 0")
}
