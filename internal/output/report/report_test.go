package report_test

import (
	"os"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/report"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

const hostile = `</script><img src=x onerror=alert(1)>`

func render(t *testing.T, spec, data string) (string, *engine.Result) {
	model := modeltest.Compile(t, spec+`
data.d = { file = "d.csv", transform = "center" }
nodes.K = { type = "gwishart", graph = "G" }
nodes.Z = { type = "gaussian", precision = "K", observed = "d" }`, "d.csv", data)
	result := modeltest.Run(t, model)
	var page strings.Builder
	modeltest.Must(t, report.Write(&page, model, result))
	return page.String(), result
}

func irisPage(t *testing.T) (string, *engine.Result) {
	data, err := os.ReadFile(modeltest.Path("models/data/iris_virginica.csv"))
	modeltest.Must(t, err)
	return render(t, "run.seed = 1\nnodes.G.type = 'graph'", strings.Replace(string(data), "SL", hostile, 1))
}

func TestThePageHasItsPartsInOrderAndNamesAsText(t *testing.T) {
	page, _ := irisPage(t)
	rest := page
	for _, part := range []string{
		"✓ Converged", "✓ Exact", "Network G", "<line", "2 with evidence for", "4 with too little evidence",
		"Edge weights", "Node measures", "Edge probabilities", "Traces and densities", "The model graph", "nodewise",
		"We analysed 50 observations of 4 variables. The variables were centred.", "Roverato, A. (2002)",
	} {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("no %q in its place", part)
		}
	}
	for _, bad := range []string{"<img", "NaN", "ZgotmplZ"} {
		if strings.Contains(page, bad) {
			t.Errorf("the page has %q", bad)
		}
	}
}
