package plugins_test

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
)

// blockConfig is random-walk Metropolis on several nodes at once. By chooses the densities
// that it uses: "all" elements together, each "element" of the joint target, or each "part".
type blockConfig struct {
	By   string `toml:"by"`
	Name string `toml:"name"` // of its first statistic
}

type block struct {
	blockConfig
	values    []*engine.Value
	densities []engine.Density // the joint one, and then each node's
	report    [3]float64       // accepted, done, length
}

func (blockConfig) Type() string { return "block" }
func (blockConfig) Joint()       {}

func (c blockConfig) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	joint, err := target.Density()
	b := &block{blockConfig: c, densities: []engine.Density{joint}}
	for _, part := range engine.TargetsOf(target) {
		density, partErr := part.Density()
		b.values, b.densities, err = append(b.values, part.Node().Value()), append(b.densities, density), errors.Join(err, partErr)
	}
	return b, err
}

func (b *block) Info() engine.MoveInfo    { return engine.MoveInfo{} }
func (b *block) Pace(done, length int)    { b.report[1], b.report[2] = float64(done), float64(length) }
func (b *block) StatisticNames() []string { return []string{b.Name, "done__", "length__"} }
func (b *block) Statistics(dst []float64) { copy(dst, b.report[:]) }

func (b *block) Step(_ context.Context, rng *engine.Rand) error {
	var x []float64
	for _, value := range b.values {
		x = append(x, value.Data()...)
	}
	switch joint := b.densities[0]; b.By {
	case "element":
		b.sweep(rng, joint, x)
	case "part":
		for i, value := range b.values {
			b.sweep(rng, b.densities[i+1], value.Data())
		}
	default:
		proposal := slices.Clone(x)
		for i := range proposal {
			proposal[i] += 0.7 * rng.NormFloat64()
		}
		b.try(rng, joint, engine.AllElements, func() { engine.SetAll(joint, proposal) }, func() { engine.SetAll(joint, x) })
	}
	return nil
}

func (b *block) sweep(rng *engine.Rand, d engine.Density, all []float64) {
	for i, x := range all {
		b.try(rng, d, i, func() { d.Set(i, x+1.5*rng.NormFloat64()) }, func() { d.Set(i, x) })
	}
}

func (b *block) try(rng *engine.Rand, d engine.Density, index int, propose, undo func()) {
	before := d.LogPrior(index) + d.LogLikelihood(index)
	propose()
	after := d.LogPrior(index)
	if !math.IsInf(after, -1) {
		after += d.LogLikelihood(index)
	}
	if b.report[0] = 1; !(-rng.ExpFloat64() < after-before) {
		b.report[0] = 0
		undo()
	}
}

// regressionConfig observes one expression with unit normal errors about another, and predicts.
type regressionConfig struct {
	Mean     engine.Param `toml:"mean"`
	Observed engine.Param `toml:"observed"`
}

type regression struct {
	value   *engine.Value
	mean, y *expr.Expr
}

func (regressionConfig) Type() string { return "regression" }

func (c regressionConfig) NewNode(ctx context.Context, scope engine.Scope) (engine.Node, error) {
	mean, errMean := expr.Compile(ctx, scope, "mean", c.Mean)
	y, errY := expr.Compile(ctx, scope, "observed", c.Observed)
	return regression{engine.NewValue(0), mean, y}, errors.Join(errMean, errY)
}

func (n regression) Value() *engine.Value        { return n.value }
func (regression) Info() engine.NodeInfo         { return engine.NodeInfo{Observed: true, Fixed: true} }
func (n regression) Points() (int, []int, error) { return n.y.Len(), n.y.Shape(), nil }

func (n regression) LogDensity() (sum float64) {
	points := make([]float64, n.y.Len())
	n.LogPointwise(nil, points)
	for _, x := range points {
		sum += x
	}
	return sum
}

func (n regression) LogPointwise(_ *engine.Rand, dst []float64) {
	for i := range dst {
		residual := n.y.At(i) - n.mean.At(i)
		dst[i] = -residual * residual / 2
	}
}

func (n regression) Predict(rng *engine.Rand, dst []float64) {
	for i := range dst {
		dst[i] = n.mean.At(i) + rng.NormFloat64()
	}
}
