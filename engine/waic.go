package engine

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/base/wire"
)

// WAIC is the widely applicable information criterion (Watanabe 2010), over all observed nodes.
type WAIC struct {
	// ELPD is the expected log predictive density, and SE its standard error. The
	// criterion on the deviance scale is -2·ELPD.
	ELPD, SE float64
	// Parameters is the effective number of parameters.
	Parameters float64
	Points     int
}

// unreliableVariance is the variance of a point's log likelihood above which WAIC
// is not to be trusted (Vehtari, Gelman and Gabry 2017).
const unreliableVariance = 0.4

// pointwise streams, for each point, the log of its mean likelihood and the variance
// of its log likelihood.
type pointwise struct {
	nodes   []predictor
	draws   int
	current []float64
	// The sum of likelihoods is sum·exp(top). squares is the sum of squared deviations from mean.
	top, sum, mean, squares []float64
}

// newPointwise has no points unless the run asks for WAIC.
func newPointwise(g *modelGraph) (*pointwise, error) {
	p, points := &pointwise{}, 0
	if !g.model.spec.Run.WAIC {
		return p, nil
	}
	for _, v := range g.order {
		if v.node.Info().Observed {
			node, err := predictorOf(v, "waic")
			if err != nil {
				return nil, err
			}
			p.nodes, points = append(p.nodes, node), points+node.count
		}
	}
	if points == 0 {
		return nil, KeyErrorf("waic", "the model observes no data; remove this key")
	}
	return p.sized(points), nil
}

func (p *pointwise) sized(points int) *pointwise {
	for _, x := range []*[]float64{&p.current, &p.top, &p.sum, &p.mean, &p.squares} {
		*x = make([]float64, points)
	}
	return p
}

func (p *pointwise) record(c *Chain) {
	rest := p.current
	for _, node := range p.nodes {
		node.LogPointwise(c.stream(streamPointwise, node.v.position), rest[:node.count])
		rest = rest[node.count:]
	}
	for i, x := range p.current {
		p.merge(i, 1, x, 1, x, 0)
	}
	p.draws++
}

// merge adds the summaries of n more draws of point i.
func (p *pointwise) merge(i int, n, top, sum, mean, squares float64) {
	switch {
	case p.draws == 0:
		p.top[i], p.sum[i] = top, sum
	case top > p.top[i]:
		p.top[i], p.sum[i] = top, sum+p.sum[i]*math.Exp(p.top[i]-top)
	default:
		p.sum[i] += sum * math.Exp(top-p.top[i])
	}
	before, step := float64(p.draws), mean-p.mean[i]
	p.mean[i] += step * n / (before + n)
	p.squares[i] += squares + step*step*before*n/(before+n)
}

func (p *pointwise) save() []byte {
	var w wire.Writer
	w.Int(p.draws)
	for _, x := range [][]float64{p.top, p.sum, p.mean, p.squares} {
		w.Floats(x)
	}
	return w.Result()
}

func (p *pointwise) load(state []byte) error {
	r := wire.NewReader(state)
	p.draws = r.Int()
	for _, x := range [][]float64{p.top, p.sum, p.mean, p.squares} {
		r.Floats(x)
	}
	return r.Close()
}

// publishWAIC pools the chains' states into the result, with the tables "waic" and "pointwise".
func publishWAIC(g *modelGraph, states [][]byte, result *Result) error {
	p, err := newPointwise(g)
	if err != nil || len(p.nodes) == 0 {
		return err
	}
	chain := new(pointwise).sized(len(p.current))
	for _, state := range states {
		if err := chain.load(state); err != nil {
			return err
		}
		for i := range p.current {
			p.merge(i, float64(chain.draws), chain.top[i], chain.sum[i], chain.mean[i], chain.squares[i])
		}
		p.draws += chain.draws
	}
	columns := []Column{{Name: "node", Text: []string{}}, {Name: "point"}, {Name: "elpd"}, {Name: "p_waic"}}
	w, i, unreliable := &WAIC{}, -1, 0
	for _, node := range p.nodes {
		for point := range node.count {
			if i++; math.IsNaN(p.top[i]) {
				continue
			}
			variance := p.squares[i] / float64(p.draws-1)
			elpd := p.top[i] + math.Log(p.sum[i]/float64(p.draws)) - variance
			w.ELPD, w.Parameters, w.Points = w.ELPD+elpd, w.Parameters+variance, w.Points+1
			columns[0].Text = append(columns[0].Text, node.v.name)
			for k, x := range []float64{float64(point + 1), elpd, variance} {
				columns[k+1].Numbers = append(columns[k+1].Numbers, x)
			}
			if variance > unreliableVariance {
				unreliable++
			}
		}
	}
	w.SE = stat.StdDev(columns[2].Numbers, nil) * math.Sqrt(float64(w.Points))
	if unreliable > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"WAIC is unreliable, as %d of %d points have p_waic above %g; compare models by cross-validation instead", unreliable, w.Points, unreliableVariance))
	}
	one := func(name string, x float64) Column { return Column{Name: name, Numbers: []float64{x}} }
	result.WAIC = w
	return result.merge(Findings{Tables: []Table{
		{"waic", []Column{one("elpd", w.ELPD), one("se", w.SE), one("p_waic", w.Parameters), one("waic", -2*w.ELPD), one("points", float64(w.Points))}},
		{"pointwise", columns},
	}}, "run")
}
