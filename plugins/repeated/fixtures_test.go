package repeated

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/layertest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// The data keys of the three designs.
const (
	bothKeys    = `subject = "id", time = "t"`
	subjectKey  = `subject = "id", exclude = ["t"]`
	timeKey     = `time = "t", exclude = ["id"]`
	betweenSpec = `nodes.between = { type = "graph", edge_prior = 0.3 }
nodes.K_between = { type = "gwishart", graph = "between" }
nodes.means = { type = "subjects", precision = "K_between", observed = "d" }
`
)

// spec ends inside Z's table.
func spec(run, keys string) string {
	text := strings.Replace(layertest.Spec(run, "repeated"), `"rows.csv"`, `"rows.csv", `+keys, 1)
	if strings.Contains(keys, "subject") {
		text = strings.Replace(text, "[nodes.Z]", betweenSpec+"[nodes.Z]", 1) + "means = \"means\"\n"
	}
	return text
}

func try(t testing.TB, text, rows string) (*engine.Model, error) {
	registry := builtin.Registry()
	registry.Nodes = append(registry.Nodes, Config{}, SubjectsConfig{})
	return modeltest.TryCompile(t, registry, text, "rows.csv", rows)
}

func compile(t testing.TB, text, rows string) *engine.Model {
	t.Helper()
	model, err := try(t, text, rows)
	modeltest.Must(t, err)
	return model
}

// ragged has a skipped time, a subject of one row, a blank row, and gaps in first, middle, last and successive rows.
const ragged = `id,t,a,b,c
1,1,0.3,NA,0.5
1,2,1.2,2,0.1
1,3,NA,NA,0.9
1,4,NA,-1,0.2
1,6,0.1,0.5,-0.4
1,7,-0.6,3,0.3
2,1,0.7,-2,0.6
3,1,-1,0,1
3,2,0.4,1.5,0.2
3,3,NA,NA,NA
3,4,0.9,-1,0.4
3,5,0.2,1,NA
4,1,1.1,1,-0.2
4,2,0.5,-1,0.7
4,3,-0.2,2,0.3
`

// series is the first subject of ragged, and two more rows.
var series = ragged[:strings.Index(ragged, "2,1,0.7")] + "1,8,1,1,1\n1,9,0,-2,0.5\n"

// study describes simulated data, whose innovations are a [layertest.Path].
type study struct {
	subjects, times, p int
	b                  func(to, from int) float64
	rho, betweenSD     float64
	missing            float64
}

// draw returns the rows of stationary series by subject and time, with NaN in their gaps, and without.
func (s study) draw(seed uint64) (shown, whole [][]float64) {
	const burnIn = 50
	rng := engine.NewRand([2]uint64{seed, 1})
	for range s.subjects {
		mean, state := make([]float64, s.p), make([]float64, s.p)
		for j := range mean {
			mean[j] = 10*float64(j) + s.betweenSD*rng.NormFloat64()
		}
		noise := layertest.Normal(burnIn+s.times, layertest.Path(s.p, s.rho), rng)
		for at := range burnIn + s.times {
			next := noise.RawRowView(at)
			for j := range next {
				for k, x := range state {
					next[j] += s.b(j, k) * x
				}
			}
			if state = next; at < burnIn {
				continue
			}
			full, gappy := make([]float64, s.p), make([]float64, s.p)
			for j := range full {
				if full[j], gappy[j] = mean[j]+state[j], mean[j]+state[j]; rng.Float64() < s.missing {
					gappy[j] = math.NaN()
				}
			}
			shown, whole = append(shown, gappy), append(whole, full)
		}
	}
	return shown, whole
}

func (s study) csv(rows [][]float64) string {
	var text strings.Builder
	text.WriteString("id,t")
	for j := range s.p {
		fmt.Fprintf(&text, ",v%d", j)
	}
	for i, row := range rows {
		fmt.Fprintf(&text, "\n%d,%d", i/s.times+1, i%s.times+1)
		for _, y := range row {
			text.WriteString(strings.Replace(fmt.Sprintf(",%.6f", y), "NaN", "NA", 1))
		}
	}
	return text.String() + "\n"
}

// cascade gives each variable a self-loop, and an arrow to the next.
func cascade(to, from int) float64 {
	switch to - from {
	case 0:
		return 0.4
	case 1:
		return 0.25
	}
	return 0
}

func numbers(t testing.TB, table *engine.Table, name string) []float64 {
	t.Helper()
	for _, column := range table.Columns {
		if column.Name == name {
			return column.Numbers
		}
	}
	t.Fatalf("%s has no column %s", table.Name, name)
	return nil
}
