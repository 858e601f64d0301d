package plugins_test

import (
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// The means are drawn from their child's value, which must follow K across the processes in any order of moves.
func TestRepeatedMeasuresMatchInAChild(t *testing.T) {
	const rows = "id,t,a,b\n1,1,0.3,2\n1,2,NA,1\n1,3,1.2,4\n2,1,-1,0\n2,2,0.5,1\n2,3,NA,NA\n2,4,0.1,3\n3,1,2,2\n3,2,1,NA\n"
	const model = `[data]
d = { file = "rows.csv", subject = "id", time = "t", transform = "standardize" }
[nodes]
G = { type = "graph" }
K = { type = "gwishart", graph = "G" }
between = { type = "graph" }
K_between = { type = "gwishart", graph = "between" }
means = { type = "subjects", precision = "K_between", observed = "d" }
Z = { type = "repeated", precision = "K", observed = "d", means = "means" }
`
	const rowsFirst = "[[moves]]\ntype = 'conditional'\ntarget = 'Z'\n"
	for _, spec := range []string{short + model, short + model + rowsFirst} {
		local, err := compile(t, spec, "rows.csv", rows)
		modeltest.Must(t, err)
		remote, err := compile(t, table("layers")+spec, "rows.csv", rows)
		modeltest.Must(t, err)
		if got, want := outcome(t, remote), outcome(t, local); got != want || !strings.Contains(got, "coefficient_sd") {
			t.Errorf("as a child:\n%.3000s\nin process:\n%.3000s", got, want)
		}
		modeltest.Restores(t, remote, 6)
	}
}
