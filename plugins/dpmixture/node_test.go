package dpmixture

import (
	"math"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestRestores(t *testing.T) {
	for _, d := range []struct {
		move string
		p    int
	}{{"nodewise", 4}, {"drj", 4}, {"nodewise", 13}, {"nodewise", 1}} {
		data, _ := simulate(1, 2, d.p, 8, 0.8)
		data.Set(3, 0, math.NaN())
		modeltest.Restores(t, compile(t, Config{Move: d.move}, data, 4, 100), 15)
	}
}

func TestRefusesCutState(t *testing.T) {
	data, _ := simulate(1, 2, 3, 5, 0.8)
	chain, m := start(t, compile(t, Config{}, data, 0, 1))
	modeltest.Must(t, chain.Step(t.Context()))
	state, err := m.SaveState()
	modeltest.Must(t, err)
	for n := 0; n < len(state); n += 13 {
		if m.LoadState(state[:n]) == nil {
			t.Fatalf("%d of %d bytes were accepted", n, len(state))
		}
	}
}

func TestWarnsAtTheLimit(t *testing.T) {
	data, _ := simulate(1, 3, 3, 20, 0.8)
	for i := range 60 {
		data.Set(i, 0, data.At(i, 0)+float64(i/20*15))
	}
	for limit, want := range map[int]bool{2: true, 20: false} {
		result := modeltest.Run(t, compile(t, Config{MaxClusters: limit}, data, 10, 30))
		if warned(result, "raise max_clusters") != want {
			t.Errorf("limit %d: %q", limit, result.Warnings)
		}
	}
}

func TestPoolsChainsWhateverTheirLabels(t *testing.T) {
	data, _ := simulate(1, 1, 3, 10, 0.8)
	model := compile(t, Config{}, data, 0, 1)
	state := func(labels ...int) []byte {
		_, m := start(t, model)
		m.labels = labels
		modeltest.Must(t, m.restart(t.Context(), engine.NewRand([2]uint64{})))
		modeltest.Must(t, m.Record(nil))
		saved, err := m.SaveState()
		modeltest.Must(t, err)
		return saved
	}
	_, m := start(t, model)
	first := state(0, 0, 0, 0, 1, 1, 1, 1, 1, 1)
	// Clusters are numbered by their first row, so moving that row swaps the labels.
	near, err := m.Publish(t.Context(), [][]byte{first, first, state(1, 0, 0, 0, 1, 1, 1, 1, 1, 1)})
	modeltest.Must(t, err)
	if c := near.Table("clusters").Columns; c[1].Numbers[0] != 2 || c[2].Numbers[0] != 2.0/3 || c[1].Numbers[9] != 1 || c[2].Numbers[9] != 1 {
		t.Errorf("clusters: %v", c)
	}
	far, err := m.Publish(t.Context(), [][]byte{first, state(0, 1, 0, 1, 0, 1, 0, 1, 0, 1)})
	modeltest.Must(t, err)
	if len(far.Warnings) != 1 || !strings.Contains(far.Warnings[0], "50% of the rows") {
		t.Errorf("warnings: %q", far.Warnings)
	}
}

func TestRefusals(t *testing.T) {
	const spec = "[data.x]\nfile = 'data/iris_virginica.csv'\n[nodes.M]\ntype = 'dpmixture'\nobserved = 'x'\n"
	for keys, want := range map[string]string{
		"move = 'gibbs'":   "M.move",
		"df = 2":           "M.df",
		"scale = [[1]]":    "M.scale",
		"edge_prior = 1":   "M.edge_prior",
		"edge_prior = 'q'": "M.edge_prior",
		"mean = [0, 1]":    "M.mean",
		"kappa = 0":        "M.kappa",
		"concentration = 1\nconcentration_rate = 2": "M.concentration",
	} {
		_, err := modeltest.TryCompile(t, engine.Registry{Nodes: []engine.NodeConfig{Config{}}}, spec+keys)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", keys, err)
		}
	}
}
