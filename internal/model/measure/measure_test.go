package measure_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/measure"
	"github.com/wishbone/wishbone/internal/model/tally"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// pairs pools one draw, in which variables 2i and 2i+1 are joined with weight 1/2. An odd one out is alone.
func pairs(t *testing.T, p int) (*engine.Network, *tally.Pool) {
	t.Helper()
	g, k, sigma, edges := bitgraph.New(p), make([]float64, p*p), mat.NewSymDense(p, nil), make([]float64, p*p)
	var names []string
	for i := range p {
		names, k[i*p+i] = append(names, strconv.Itoa(i)), 1
		sigma.SetSym(i, i, 1)
		if j := i ^ 1; j < p {
			g.Set(i, j, true)
			k[i*p+j], edges[i*p+j] = -0.5, 1
			sigma.SetSym(i, i, 4.0/3)
			sigma.SetSym(i, j, 2.0/3)
		}
	}
	chain, pool := tally.New(p, true), &tally.Pool{}
	if err := chain.AddPrecision(g, k, sigma); err != nil {
		t.Fatal(err)
	}
	chain.AddEdges(edges)
	pool.Add(chain)
	network := pool.Network(func(_, _ int) float64 { return 0.5 })
	network.Name, network.Variables = "G", names
	return &network, pool
}

func TestADisconnectedDraw(t *testing.T) {
	network, pool := pairs(t, 5)
	var findings engine.Findings
	if err := measure.Publish(t.Context(), &findings, network, pool, []int32{0, 1, 1, 1, 1}); err != nil {
		t.Fatal(err)
	}
	const closeness = 1.0 / 16 / 2
	bridging, inner := []float64{1, 0.5, 0.5, 0.25, 0.5, 0.5, closeness, 0}, []float64{1, 0.5, 0.5, 0.25, 0, 0, closeness, 0}
	nodes := findings.Table("nodes")
	for row, want := range slices.Concat(bridging, bridging, inner, inner, make([]float64, 8)) {
		for _, column := range []int{3, 5, 6} {
			if got := nodes.Columns[column].Numbers[row]; near.Off(got, want, 1e-7) {
				t.Errorf("%s of variable %d is %g, want %g", nodes.Columns[2].Text[row], row/8, got, want)
			}
		}
	}
	found := findings.Table("communities").Columns
	if !slices.Equal(found[2].Numbers, []float64{1, 1, 2, 2, 3}) || slices.Min(found[3].Numbers) != 1 || findings.Warnings != nil {
		t.Errorf("got %v and %q", found, findings.Warnings)
	}
}

func TestALargeNetworkHasNoPaths(t *testing.T) {
	network, pool := pairs(t, 501)
	var findings engine.Findings
	if err := measure.Publish(t.Context(), &findings, network, pool, nil); err != nil {
		t.Fatal(err)
	}
	if findings.Table("nodes").Rows() != 6*501 || findings.Table("communities").Rows() != 501 ||
		len(findings.Warnings) != 1 || !strings.Contains(findings.Warnings[0], "above 500 variables") {
		t.Errorf("%d rows, and %q", findings.Table("nodes").Rows(), findings.Warnings)
	}
}

func TestCancellation(t *testing.T) {
	network, pool := pairs(t, 4)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := measure.Publish(ctx, &engine.Findings{}, network, pool, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestASharedRandomGraph(t *testing.T) {
	nodes := map[string]engine.NodeConfig{
		"G":  graph.Config{Variables: engine.Number(5), EdgePrior: engine.Number(0.3)},
		"K1": gwishart.Config{Graph: "G"}, "K2": gwishart.Config{Graph: "G"},
	}
	result, again := run(t, 100, nodes), run(t, 100, nodes)
	for _, name := range []string{"nodes", "communities"} {
		if !reflect.DeepEqual(result.Table(name), again.Table(name)) {
			t.Errorf("%s differs between runs", name)
		}
		if got := slices.Compact(slices.Clone(result.Table(name).Columns[0].Text)); !slices.Equal(got, []string{"K1", "K2"}) {
			t.Errorf("%s has rows for %q", name, got)
		}
	}
	for means := range slices.Chunk(result.Table("nodes").Columns[3].Numbers, 8) {
		if strength, bridge, influence := means[1], means[4], means[5]; !(math.Abs(influence) <= bridge && bridge <= strength+1e-12) {
			t.Errorf("strength %g, bridge strength %g and bridge influence %g are out of order", strength, bridge, influence)
		}
	}
}
