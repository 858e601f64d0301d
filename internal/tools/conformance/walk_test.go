package conformance

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
)

// walk is a Metropolis move that is right, unless Slip names a mistake to make.
type walk struct {
	Slip string `toml:"slip"`
}

func (walk) Type() string { return "walk" }

func (c walk) NewMove(_ context.Context, target engine.Target) (engine.Move, error) {
	domain := target.Node().Info().Domain
	if c.Slip == "panics" {
		panic("no luck")
	}
	if domain.Kind > engine.Discrete || c.Slip == "declines" {
		return nil, errors.New("not for such nodes")
	}
	density, err := target.Density()
	return &walker{walk: c, density: density, value: target.Node().Value(), domain: domain, step: 1}, err
}

type walker struct {
	walk
	density engine.Density
	value   *engine.Value
	domain  engine.Domain
	step    float64
	tuning  bool
}

func (w *walker) Info() engine.MoveInfo {
	if w.Slip == "declared" {
		return engine.MoveInfo{Approximation: "tempered"}
	}
	return engine.MoveInfo{}
}

func (w *walker) Adapt(warmup bool) {
	if w.Slip == "halves at the end of warm-up" && w.tuning && !warmup {
		w.step /= 2
	}
	w.tuning = warmup
}

func (w *walker) SaveState() ([]byte, error) {
	var out wire.Writer
	out.Float(w.step)
	return out.Result(), nil
}

func (w *walker) LoadState(state []byte) error {
	r := wire.NewReader(state)
	if w.step = r.Float(); w.Slip == "rounds its state" {
		w.step = float64(float32(w.step))
	}
	return r.Close()
}

func (w *walker) logDensity(i int) float64 {
	prior := w.density.LogPrior(i)
	switch {
	case math.IsInf(prior, -1), w.Slip == "no likelihood":
		return prior
	case w.Slip == "no prior":
		prior = 0
	}
	return prior + w.density.LogLikelihood(i)
}

func (w *walker) propose(x float64, rng *engine.Rand) (y, logCorrection float64) {
	z := w.step * rng.NormFloat64()
	switch w.Slip {
	case "own randomness":
		z = rand.NormFloat64()
	case "stuck":
		return x, 0
	case "no Hastings term":
		z += 0.15 * w.step
	}
	switch {
	case w.domain.Kind == engine.Discrete:
		return x + math.Copysign(1, z), 0
	case math.IsInf(w.domain.Upper, 1) && w.Slip == "no Jacobian":
		return x * math.Exp(z), 0
	case math.IsInf(w.domain.Upper, 1):
		return x * math.Exp(z), z
	case w.domain.Upper > 0 && w.Slip == "redraws at the bounds" && (x+z < w.domain.Lower || x+z > w.domain.Upper):
		return w.propose(x, rng)
	}
	return x + z, 0
}

func (w *walker) Step(_ context.Context, rng *engine.Rand) error {
	set := w.density.Set
	if w.Slip == "stale derived node" {
		set = func(i int, x float64) { w.value.Edit()[i] = x }
	}
	for i, x := range w.value.Data() {
		y, logRatio := w.propose(x, rng)
		logRatio -= w.logDensity(i)
		set(i, y)
		logRatio += w.logDensity(i)
		switch w.Slip {
		case "ratio 1.2 times":
			logRatio += math.Log(1.2)
		case "ratio 0.75 times":
			logRatio += math.Log(0.75)
		case "log ratio 0.8 times", "declared":
			logRatio *= 0.8
		case "never rejects":
			logRatio = 0
		}
		gain := 1.06
		if !(-rng.ExpFloat64() < logRatio) {
			set(i, x)
			gain = 0.95
		}
		if w.tuning {
			w.step *= gain
		}
	}
	return nil
}
