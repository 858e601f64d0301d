package gaussian_test

import (
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/gradienttest"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

const levelAndPair = `
[run]
warmup = 150
[data.d]
file = "d.csv"
[nodes.G]
type = "graph"
edges = "complete"
[nodes.K]
type = "gwishart"
graph = "G"
df = 4002
scale = 4000
[nodes.level]
type = "normal"
mean = 0
sd = 2
[nodes.Z]
type = "gaussian"
precision = "K"
mean = 0
[nodes.y]
type = "normal"
mean = "level + Z"
sd = 0.5
observed = "d"
`

const pairRows = "a,b\n1,2\n3,0.5\n2,2.5\n"

// K is within about 2% of the identity, so each cell is the level plus noise of variance 1.25.
func TestLatentRowsMixWithTheirLevelInEitherPlace(t *testing.T) {
	inMean := strings.NewReplacer("mean = 0\n[nodes.y]", "mean = 'level'\n[nodes.y]", "level + Z", "Z").Replace(levelAndPair)
	variance := 1 / (1.0/4 + 6/1.25)
	mean := variance * 11 / 1.25
	for _, spec := range []string{levelAndPair, inMean} {
		model := modeltest.Compile(t, spec+"[[moves]]\ntype = 'nuts'\ntargets = ['level', 'Z']\n", "d.csv", pairRows)
		gradienttest.Check(t, model, "level", "Z")
		gradienttest.Check(t, model, "level")
		modeltest.Moments(t, model, 8000, map[string]float64{"level": mean, "level²": mean*mean + variance}, nil)
		modeltest.Restores(t, model, 155)
	}
}

func TestGradientsOfObservedAndSparseRows(t *testing.T) {
	const level = "[nodes.level]\ntype = 'cauchy'\nlocation = 0\nscale = 1\n"
	observed, _, _ := strings.Cut(levelAndPair, "[nodes.level]")
	observed += level + "[nodes.X]\ntype = 'gaussian'\nprecision = 'K'\nmean = 'exp(level) * d'\nobserved = 'd'\n"
	gradienttest.Check(t, modeltest.Compile(t, observed, "d.csv", pairRows), "level")
	lattice := latticeSpec("", "") + level + strings.Replace(latentRows, "mean = 1", "mean = 'level'", 1)
	gradienttest.Check(t, modeltest.Compile(t, lattice), "level", "Z")
}
