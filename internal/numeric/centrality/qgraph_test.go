//go:build integration

package centrality

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"
)

func TestIntegrationPathsAgreeWithQgraph(t *testing.T) {
	if exec.CommandContext(t.Context(), "Rscript", "-e", `stopifnot(nzchar(system.file(package = "qgraph")))`).Run() != nil {
		t.Skip("needs R with qgraph")
	}
	const p = 15
	rng := rand.New(rand.NewPCG(5, 5))
	edges := randomEdges(rng, p, 0.4, rng.Float64)
	script := fmt.Sprintf("w <- matrix(0, %d, %d)\n", p, p)
	for i, e := range edges {
		script += fmt.Sprintf("w[%d, %d] <- %.17g\n", e.From+1, e.To+1, e.Weight*float64(1-i%2*2))
	}
	script += `x <- qgraph::centrality_auto(w + t(w))$node.centrality
cat(sprintf("%.17g %.17g\n", x$Closeness, x$Betweenness))
`
	r := exec.CommandContext(t.Context(), "Rscript", "-")
	r.Stdin = strings.NewReader(script)
	out, err := r.Output()
	if err != nil {
		t.Fatal(err)
	}
	closeness, betweenness := make([]float64, p), make([]float64, p)
	new(Paths).Measure(closeness, betweenness, edges)
	theirs := strings.NewReader(string(out))
	for v := range p {
		var c, b float64
		if _, err := fmt.Fscan(theirs, &c, &b); err != nil {
			t.Fatalf("%v in %s", err, out)
		}
		within(t, "closeness", closeness[v], c, 1e-12)
		within(t, "betweenness", betweenness[v], b, 1e-12)
	}
}
