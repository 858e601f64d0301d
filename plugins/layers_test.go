package plugins_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// The mean's conjugate update, the file's units and the predictions all cross to a child.
func TestLayersWithMeansAndGapsMatchInAChild(t *testing.T) {
	const rows = "a,b,x\n10,200,-1\nNA,260,0\n14,NA,1\nNA,NA,2\n11,230,-2\n17,290,1\n12,210,0.5\n"
	const model = `predict = ["Z"]
waic = %v
[data]
d = { file = "rows.csv", columns = ["a", "b"], transform = %q }
X = { file = "rows.csv", columns = ["x"] }
[nodes]
G = { type = "graph" }
K = { type = "gwishart", graph = "G" }
B = { type = "normal", size = [1, 2], mean = 0, sd = 1 }
Z = { type = %q, precision = "K", observed = "d", mean = "X %%*%% B" }
`
	// The test plugin has a type of its own named normal, so the layers come from the bundled ones.
	for _, c := range [][2]string{{"copula", "standardize"}, {"studentt", "rank-normal"}, {"studentt", "center"}} {
		spec := short + fmt.Sprintf(model, c[0] == "studentt", c[1], c[0])
		var outcomes []string
		for _, head := range []string{"", table("layers")} {
			model, err := compile(t, head+spec, "rows.csv", rows)
			modeltest.Must(t, err)
			if moves := fmt.Sprint(model.Plan().Moves); !strings.Contains(moves, "conjugate normal") {
				t.Errorf("%s has the moves %s", c[0], moves)
			}
			result := modeltest.Run(t, model)
			if result.Table("imputed").Rows() != 4 {
				t.Errorf("%s: imputed is %v", c[0], result.Table("imputed"))
			}
			result.WAIC = nil // a pointer; its table is compared
			outcomes = append(outcomes, fmt.Sprint(model.Plan().Moves, model.Plan().Warnings, result.Variables, result.Tables))
			modeltest.Restores(t, model, 6)
			if c[0] == "copula" {
				_, err = compile(t, head+strings.Replace(spec, "waic = false", "waic = true", 1), "rows.csv", rows)
				if err == nil || !strings.Contains(err.Error(), "a single row has no likelihood") {
					t.Errorf("WAIC of a copula: %v", err)
				}
			}
		}
		if outcomes[0] != outcomes[1] {
			t.Errorf("%v as a child:\n%.2000s\nin process:\n%.2000s", c, outcomes[1], outcomes[0])
		}
	}
}

// The stretch of the latents, the covariates and the offset all cross to a child.
func TestCountsMatchInAChild(t *testing.T) {
	const rows = "a,b,c,x\n3,0,12,1\n0,0,0,2\nNA,4,1,4\n250,31,0,3\nNA,NA,NA,9\n1,1,2,5\n0,7,NA,1\n"
	for key, offset := range map[string]string{"adjust": "", "exclude": "offset = 'log(all.x)'"} {
		spec := short + fmt.Sprintf(`predict = ["Z"]
[data]
d = { file = "rows.csv", %s = ["x"] }
all = { file = "rows.csv" }
[nodes]
G = { type = "graph" }
K = { type = "gwishart", graph = "G" }
[nodes.Z]
type = "counts"
precision = "K"
observed = "d"
`, key) + offset
		var outcomes []string
		for _, head := range []string{"", table("layers")} {
			model, err := compile(t, head+spec, "rows.csv", rows)
			modeltest.Must(t, err)
			outcomes = append(outcomes, outcome(t, model))
		}
		if outcomes[0] != outcomes[1] || !strings.Contains(outcomes[1], "scales with the latents") {
			t.Errorf("%s as a child:\n%.2000s\nin process:\n%.2000s", key, outcomes[1], outcomes[0])
		}
	}
}
