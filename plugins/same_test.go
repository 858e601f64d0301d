package plugins_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/plugins"
)

const (
	short = "[run]\nchains = 2\nwarmup = 4\ndraws = 8\n"
	iris  = "[data.iris]\nfile = 'data/iris.csv'\ntransform = 'standardize'\nwhere = { Species = 'virginica' }\n"
	above = iris + "[nodes.G]\ntype = 'graph'\n[nodes.K]\ntype = 'gwishart'\ngraph = 'G'\n"
	chain = `
[nodes.a]
type = "normal"
size = 2
[nodes.b]
type = "twice"
of = "a"
[nodes.c]
type = "normal"
size = 2
mean = "b"
own = true
upper = inf
`
)

// outcome is everything that a run shows, as text.
func outcome(t *testing.T, model *engine.Model) string {
	result := modeltest.Run(t, model)
	var text strings.Builder
	for i := range result.Networks {
		if n := &result.Networks[i]; n.Precision != nil {
			fmt.Fprintln(&text, mat.Formatted(n.Precision))
			n.Precision = nil
		}
	}
	if result.WAIC != nil {
		fmt.Fprintln(&text, *result.WAIC)
		result.WAIC = nil
	}
	plan := model.Plan()
	fmt.Fprintln(&text, plan.Nodes, plan.Moves, plan.Columns, plan.Warnings, *result)
	modeltest.Steps(t, model, 6, func(chain *engine.Chain) {
		state, err := chain.Checkpoint()
		modeltest.Must(t, err)
		fmt.Fprintf(&text, "%x\n", state)
	})
	return text.String()
}

func TestChildMatchesInProcess(t *testing.T) {
	for name, spec := range map[string]string{
		"copula":    above + "[nodes.Z]\ntype = 'copula'\nprecision = 'K'\nobserved = 'iris'\n",
		"studentt":  above + "[nodes.Z]\ntype = 'studentt'\nprecision = 'K'\nobserved = 'iris'\n[[moves]]\ntype = 'drj'\ntarget = 'G'\n",
		"dpmixture": iris + "[nodes.Z]\ntype = 'dpmixture'\nobserved = 'iris'\n",
		"densities": chain,
		// Only a node that is known to be derived may be an index without being discrete.
		"expression": iris + "[nodes.u]\ntype = 'gamma'\nsize = 2\nshape = 2\nrate = 1\n[nodes.k]\ntype = 'bernoulli'\np = 0.5\n" +
			"[nodes.at]\ntype = 'deterministic'\nvalue = 'k + 1'\n[nodes.line]\ntype = 'deterministic'\nvalue = 'u[1] * iris.Sepal.Width'\n" +
			"[nodes.y]\ntype = 'regression'\nmean = 'line + log(u[at])'\nobserved = 'iris.Petal.Width'\n[[moves]]\ntype = 'slice'\ntarget = 'u'\n",
		"extra": iris + "[nodes.G]\ntype = 'graph'\n[nodes.Halved]\ntype = 'gwishart'\ngraph = 'G'\n" +
			"[nodes.Z]\ntype = 'copula'\nprecision = 'Halved'\nobserved = 'iris'\n",
		"data": iris + "[nodes.Z]\ntype = 'bulk'\nobserved = 'iris'\ngroup = 'Species'\nfile = 'm.csv'\n",
	} {
		t.Run(name, func(t *testing.T) {
			if name != "densities" && name != "copula" {
				modeltest.Long(t)
			}
			starts := watchStarts(t)
			local, err := compile(t, "[plugins.test]\n"+short+spec, "m.csv", "a,b\n2,1\n1,3\n")
			modeltest.Must(t, err)
			want := outcome(t, local)
			if len(starts()) > 0 {
				t.Fatal("a plugin in process started a child")
			}
			remote, err := compile(t, table("serve")+short+spec, "m.csv", "a,b\n2,1\n1,3\n")
			modeltest.Must(t, err)
			if got := outcome(t, remote); got != want {
				t.Errorf("as a child:\n%.3000s\nin process:\n%.3000s", got, want)
			}
			if !testing.Short() {
				modeltest.Restores(t, remote, 6)
			}
		})
	}
}

func TestNodesAndChainsShareOneProcess(t *testing.T) {
	starts, goroutines := watchStarts(t), runtime.NumGoroutine()
	model, err := compile(t, table("serve")+chain)
	modeltest.Must(t, err)
	before := len(starts())
	first, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	second, err := model.NewChain(t.Context(), 2)
	modeltest.Must(t, err)
	modeltest.Must(t, first.Close())
	modeltest.Must(t, second.Step(t.Context()))
	modeltest.Must(t, second.Close())
	if before != 2 || len(starts()) != 3 {
		t.Errorf("%d starts to load and compile, and %d in all; want 2 and 3", before, len(starts()))
	}
	eventually(t, "no goroutine is left", func() bool { return runtime.NumGoroutine() <= goroutines })
}

func TestLargeMessagesCrossBothWays(t *testing.T) {
	modeltest.Long(t)
	const rows = 400_000 // 6.4 MB
	data := mat.NewDense(rows, 2, nil)
	data.Apply(func(i, j int, _ float64) float64 { return float64(i*2 + j) }, data)
	types, err := plugins.Host{Commands: map[string][]string{"test": {self(), "child", "serve"}}}.Open(t.Context(), "test", engine.PluginSpec{}, "")
	modeltest.Must(t, err)
	at := slices.IndexFunc(types.Nodes, func(c engine.NodeConfig) bool { return c.Type() == "bulk" })
	config, err := engine.Decode(types.Nodes[at], map[string]engine.Param{"observed": engine.Text("x")})
	modeltest.Must(t, err)
	spec := engine.Spec{
		Run:  engine.Settings{Chains: 1, Warmup: new(0), Draws: 1},
		Data: map[string]engine.DataSpec{"x": {Matrix: data}}, Nodes: map[string]engine.NodeConfig{"Z": config},
	}
	model, err := spec.Compile(t.Context(), engine.Registry{})
	modeltest.Must(t, err)
	modeltest.Steps(t, model, 1, func(chain *engine.Chain) {
		if !slices.Equal(chain.Node("Z").Value().Data(), data.RawMatrix().Data) {
			t.Error("the data came back changed")
		}
	})
	if warnings := modeltest.Run(t, model).Warnings; !slices.Contains(warnings, "6400000 bytes of state") {
		t.Errorf("the state did not cross: %q", warnings)
	}
}

func TestAnyTempDir(t *testing.T) {
	dir := filepath.Join(t.TempDir(), string(bytes.Repeat([]byte("long"), 50)))
	modeltest.Must(t, os.Mkdir(dir, 0o700))
	for _, tmp := range []string{dir, "/no/such/folder"} {
		t.Setenv("TMPDIR", tmp)
		_, err := compile(t, table("serve")+chain)
		modeltest.Must(t, err)
	}
}

func TestLayerIsAskedOnlyWithItsUpdate(t *testing.T) {
	model, err := compile(t, table("serve")+short+
		"[nodes.G]\ntype = 'graph'\nvariables = 2\n[nodes.K]\ntype = 'gwishart'\ngraph = 'G'\n[nodes.Z]\ntype = 'counting'\n")
	modeltest.Must(t, err)
	asked := modeltest.Run(t, model).Variable("Z.asked").Trace[0]
	for i := 1; i < len(asked); i++ {
		if asked[i]-asked[i-1] != 3 {
			t.Fatalf("want one reply, of statistics, traces and density, in each iteration: %v", asked)
		}
	}
}
