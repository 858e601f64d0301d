package plugins_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// fixtures are served by the test binary, and also registered in process.
func fixtures() engine.Registry {
	return engine.Registry{
		Nodes: []engine.NodeConfig{normalConfig{Size: 1}, twiceConfig{}, faultyConfig{}, bulkConfig{}, countingConfig{}, regressionConfig{}},
		Moves: []engine.MoveConfig{walkConfig{Step: 1}, halveConfig{}, blockConfig{Name: "accepted__"}},
	}
}

// normalConfig is a factored vector of unit normals about its parent.
type normalConfig struct {
	Size  int     `toml:"size"`
	Mean  string  `toml:"mean"`
	Upper float64 `toml:"upper"`
	// Own gives it an update whose density queries come back to the node itself.
	Own bool `toml:"own"`
}

type normal struct {
	normalConfig
	value, mean *engine.Value
	warn        func(string)
}

func (normalConfig) Type() string { return "normal" }

func (c normalConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	n := &normal{c, engine.NewValue(c.Size), engine.NewValue(c.Size), scope.Warn}
	if c.Mean != "" {
		parent, err := scope.Parent("mean", c.Mean)
		if err != nil {
			return nil, err
		}
		n.mean = parent.Value()
	}
	return n, nil
}

func (n *normal) Value() *engine.Value { return n.value }
func (n *normal) Terms() int           { return n.Size }

func (n *normal) Info() engine.NodeInfo {
	if n.Upper == 0 {
		return engine.NodeInfo{}
	}
	return engine.NodeInfo{Domain: engine.Domain{Lower: math.Inf(-1), Upper: n.Upper}}
}

func (n *normal) LogTerm(i int) float64 {
	d := n.value.Data()[i] - n.mean.Data()[i%len(n.mean.Data())]
	return -d * d / 2
}

func (n *normal) LogDensity() (sum float64) {
	for i := range n.Size {
		sum += n.LogTerm(i)
	}
	return sum
}

func (n *normal) Reads(i int, visit func(*engine.Value, int)) {
	visit(n.value, i)
	visit(n.mean, i%len(n.mean.Data()))
}

func (n *normal) Link(children []engine.Child) error {
	for _, c := range children {
		n.warn(fmt.Sprint(c.Name, c.Key, c.Direct, c.Node.Value().Data(), c.Node.LogDensity()))
	}
	return nil
}

func (n *normal) Conditional(ctx context.Context, target engine.Target) (engine.Move, error) {
	if !n.Own {
		return nil, nil
	}
	return walkConfig{Step: 2}.NewMove(ctx, target)
}

// twiceConfig is a derived node.
type twiceConfig struct {
	Of string `toml:"of"`
}

type twice struct{ value, of *engine.Value }

func (twiceConfig) Type() string { return "twice" }

func (c twiceConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	parent, err := scope.Parent("of", c.Of)
	if err != nil {
		return nil, err
	}
	return twice{engine.NewValue(parent.Value().Shape()...), parent.Value()}, nil
}

func (n twice) Value() *engine.Value                        { return n.value }
func (twice) Info() engine.NodeInfo                         { return engine.NodeInfo{} }
func (twice) LogDensity() float64                           { return 0 }
func (n twice) Compute(i int) float64                       { return 2 * n.of.Data()[i] }
func (n twice) Reads(i int, visit func(*engine.Value, int)) { visit(n.of, i) }

type walkConfig struct {
	Step  float64 `toml:"step,positive"`
	Fault string  `toml:"fault"`
}

type walk struct {
	Scale    float64
	Accepted int64
	fault    string
	warmup   bool
	value    *engine.Value
	density  engine.Density
}

func (walkConfig) Type() string { return "walk" }

func (walkConfig) Suits(_ context.Context, target engine.Target) (bool, error) {
	return target.Node().Info().Domain.Kind == engine.Continuous, nil
}

func (c walkConfig) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	density, err := target.Density()
	return &walk{Scale: c.Step, fault: c.Fault, value: target.Node().Value(), density: density}, err
}

func (w *walk) Step(_ context.Context, rng *engine.Rand) error {
	if w.fault != "" {
		return misbehave(w.fault, w.value)
	}
	for i, x := range w.value.Data() {
		before := w.density.LogPrior(i) + w.density.LogLikelihood(i)
		w.density.Set(i, x+w.Scale*rng.NormFloat64())
		if -rng.ExpFloat64() > w.density.LogPrior(i)+w.density.LogLikelihood(i)-before {
			w.density.Set(i, x)
			continue
		}
		if w.Accepted++; w.warmup {
			w.Scale *= 1.1
		}
	}
	return nil
}

func (w *walk) Info() engine.MoveInfo {
	return engine.MoveInfo{Method: "walk", Approximation: "a test"}
}
func (w *walk) Adapt(warmup bool)            { w.warmup = warmup }
func (w *walk) Counts() map[string]int64     { return map[string]int64{"accepted": w.Accepted} }
func (w *walk) SaveState() ([]byte, error)   { return json.Marshal(w) }
func (w *walk) LoadState(state []byte) error { return json.Unmarshal(state, w) }

// halveConfig is an extra move that reaches its layer as well as its target. It is no valid sampler.
type halveConfig struct{}

type halve struct{ engine.Target }

func (halveConfig) Type() string { return "halve" }
func (halveConfig) Extra()       {}

func (halveConfig) Suits(_ context.Context, target engine.Target) (bool, error) {
	return target.Name() == "Halved", nil
}

func (halveConfig) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	return halve{target}, nil
}

func (halve) Info() engine.MoveInfo { return engine.MoveInfo{} }

func (h halve) Step(ctx context.Context, _ *engine.Rand) error {
	layer := h.Children()[0].Node.(gwishart.ScaleFreeLayer)
	count, scatter := layer.Scatter()
	h.Node().Value().Edit()[0] += count / scatter.At(0, 0)
	return layer.Rescale(ctx, []float64{0.5, 1, 1, 1})
}

func misbehave(fault string, value *engine.Value) error {
	fmt.Println("famous last words")
	switch fault {
	case "crash":
		os.Exit(3)
	case "panic":
		panic("out of cheese")
	case "hang":
		time.Sleep(time.Hour)
	case "error":
		return engine.KeyErrorf("fault", "gave up")
	case "nan":
		value.Edit()[0] = math.NaN()
	case "domain":
		value.Edit()[0] = 99
	}
	return nil
}

// faultyConfig is a layer below a 2 × 2 matrix K.
type faultyConfig struct {
	Fault string `toml:"fault"`
}

type faulty struct {
	fault string
	value *engine.Value
}

func (faultyConfig) Type() string { return "faulty" }

func (c faultyConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	_, err := scope.Parent("precision", "K")
	n := faulty{c.Fault, engine.NewValue(0)}
	return n, errors.Join(err, misbehave(c.Fault, n.value))
}

func (n faulty) Value() *engine.Value { return n.value }
func (faulty) Info() engine.NodeInfo  { return engine.NodeInfo{Observed: true, Fixed: true} }

func (n faulty) LogDensity() float64 {
	if n.fault == "density" {
		return math.NaN()
	}
	return 0
}

func (n faulty) Scatter() (float64, *mat.SymDense) {
	switch n.fault {
	case "shape":
		return 1, mat.NewSymDense(3, nil)
	case "scatter":
		return 1, mat.NewSymDense(2, []float64{1, math.NaN(), 0, 1})
	}
	return 1, mat.NewSymDense(2, nil)
}

// bulkConfig takes a data set as its value and as its state, and publishes what it was told of it.
type bulkConfig struct {
	Observed string `toml:"observed"`
	Group    string `toml:"group"`
	File     string `toml:"file"`
}

type bulk struct {
	value *engine.Value
	told  string
}

func (bulkConfig) Type() string { return "bulk" }

func (c bulkConfig) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	data, err := scope.Data("observed", c.Observed)
	if err != nil {
		return nil, err
	}
	values, err := data.Values(ctx)
	if err != nil {
		return nil, err
	}
	n := bulk{value: engine.NewValue(values.Dims())}
	copy(n.value.Edit(), values.RawMatrix().Data)
	if c.Group == "" {
		return n, nil
	}
	mean, scatter, errMoments := data.Moments(ctx)
	codes, levels, errFactor := data.Factor(ctx, c.Group)
	rows, errRows := data.FileRows(ctx)
	m, names, errMatrix := scope.Matrix("file", c.File)
	if err := errors.Join(errMoments, errFactor, errRows, errMatrix); err != nil {
		return nil, err
	}
	nodes, sets := scope.Names()
	n.told = fmt.Sprint(data.Name(), data.Columns(), data.Rows(), data.Missing(), data.SHA256(), mean, mat.Formatted(scatter),
		codes, levels, rows, mat.Formatted(m), names, nodes, sets, scope.Name(), scope.DataBelow() == nil)
	return n, nil
}

func (n bulk) Value() *engine.Value    { return n.value }
func (bulk) Info() engine.NodeInfo     { return engine.NodeInfo{Observed: true, Fixed: true} }
func (bulk) LogDensity() float64       { return 0 }
func (bulk) Record(*engine.Rand) error { return nil }

func (n bulk) SaveState() ([]byte, error) {
	return bytes.Repeat([]byte("8 bytes."), len(n.value.Data())), nil
}

func (n bulk) LoadState([]byte) error { return nil }

func (n bulk) Publish(_ context.Context, states [][]byte) (engine.Findings, error) {
	return engine.Findings{Warnings: []string{n.told, fmt.Sprint(len(states[0]), " bytes of state")}}, nil
}

// countingConfig is a scale-free layer that traces how often it has been asked about itself.
type countingConfig struct{}

type counting struct {
	faulty
	asked float64
}

func (countingConfig) Type() string { return "counting" }

func (countingConfig) NewNode(_ context.Context, scope engine.Scope) (engine.Node, error) {
	_, err := scope.Parent("precision", "K")
	return &counting{faulty: faulty{value: engine.NewValue(0)}}, err
}

type idle struct{}

func (idle) Info() engine.MoveInfo                    { return engine.MoveInfo{} }
func (idle) Step(context.Context, *engine.Rand) error { return nil }

func (*counting) Conditional(context.Context, engine.Target) (engine.Move, error) { return idle{}, nil }

func (*counting) Info() engine.NodeInfo                    { return engine.NodeInfo{Observed: true} }
func (*counting) Rescale(context.Context, []float64) error { return nil }
func (*counting) TraceNames() []string                     { return []string{"asked"} }

func (n *counting) Trace(dst []float64) {
	n.asked++
	dst[0] = n.asked
}

func (n *counting) LogDensity() float64 {
	n.asked++
	return 0
}

func (n *counting) Scatter() (float64, *mat.SymDense) {
	n.asked++
	return n.faulty.Scatter()
}
