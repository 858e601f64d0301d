// Package enumerate scores every graph of a small model.
//
// A graph's weight is its prior times, for each precision node on it,
// I_G(δ + n, D + U) / I_G(δ, D).
package enumerate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/tally"
	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/wishart"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

const (
	maxVariables = 6
	// A first pass takes pilotSamples for every constant that needs Monte Carlo. A
	// second shares out sharedSamples by the weights that the first found.
	pilotSamples  = 50
	sharedSamples = 2_000_000
)

// parameters are those of one G-Wishart constant, which enters a weight to the given power.
type parameters struct {
	df, power float64
	scale     []float64
}

type scored struct {
	graph *bitgraph.Graph
	// logWeight has Monte Carlo variance variance, which is 0 for a decomposable graph.
	logWeight, variance, probability float64
}

type problem struct {
	name      string
	labels    []string
	prior     graph.Prior
	constants []parameters
	rng       *rand.Rand
}

// Run scores the model's graphs. The result has one network, without correlations,
// and the table "graphs".
func Run(ctx context.Context, model *engine.Model) (*engine.Result, error) {
	p, err := newProblem(ctx, model)
	if err != nil {
		return nil, err
	}
	graphs := p.allGraphs()
	for _, pass := range []string{"pilot", "final"} {
		for i := range graphs {
			g := &graphs[i]
			if samples := max(int(g.probability*sharedSamples), pilotSamples); pass == "pilot" || g.variance > 0 && samples > pilotSamples {
				if err := p.score(ctx, g, samples); err != nil {
					return nil, err
				}
			}
		}
		normalize(graphs)
	}
	return p.result(graphs), nil
}

func newProblem(ctx context.Context, model *engine.Model) (_ *problem, err error) {
	chain, err := model.NewChain(ctx, 1)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, chain.Close()) }()
	refuse := func(format string, args ...any) error {
		return &engine.SpecError{Err: fmt.Errorf("cannot enumerate: "+format+"; sample the model with engine run", args...)}
	}
	p := &problem{rng: rand.New(rand.NewPCG(uint64(model.Spec().Run.Seed), 0))}
	var random *graph.Node
	for _, planned := range model.Plan().Nodes {
		node := chain.Node(planned.Name)
		if k, ok := node.(*gwishart.Node); ok {
			if k.Graph() == random {
				if k.LearnsScale() {
					return nil, refuse(`%s has scale = "learn", and a graph's score needs a given scale`, planned.Name)
				}
				df, scale := k.Prior()
				p.constants = append(p.constants, parameters{df, -1, scale.RawSymmetric().Data})
				df, scale = k.Posterior()
				p.constants = append(p.constants, parameters{df, 1, scale.RawSymmetric().Data})
			}
			continue
		}
		if planned.Info.Fixed || planned.Derived {
			continue
		}
		g, ok := node.(*graph.Node)
		if !ok || random != nil {
			return nil, refuse("only one graph and its precision matrices may be unknown, and %s has unknown values too", planned.Name)
		}
		random, p.name, p.labels, p.prior = g, planned.Name, planned.Info.Labels, g.Prior()
	}
	switch {
	case random == nil:
		return nil, refuse("the model has no random graph")
	case len(p.labels) > maxVariables:
		return nil, refuse("%s has %d variables, and the limit is %d", p.name, len(p.labels), maxVariables)
	}
	return p, nil
}

// allGraphs lists the graphs that the prior allows.
func (p *problem) allGraphs() []scored {
	graphs := []scored{{graph: bitgraph.New(len(p.labels))}}
	for i := range p.labels {
		for j := range i {
			x := p.prior.At(i, j)
			for _, g := range graphs {
				if x > 0 && x < 1 {
					graphs = append(graphs, scored{graph: g.graph.Clone()})
				}
				g.graph.Set(i, j, x > 0)
			}
		}
	}
	return graphs
}

func (p *problem) score(ctx context.Context, g *scored, samples int) error {
	g.logWeight, g.variance = p.prior.LogProb((*graph.Graph)(g.graph)), 0
	for _, c := range p.constants {
		exact, err := wishart.NewExact(ctx, g.graph, c.df, c.scale)
		if err != nil {
			return err
		}
		value, stdErr, err := exact.LogConstant(ctx, p.rng, samples)
		if err != nil {
			return err
		}
		g.logWeight += c.power * value
		g.variance += stdErr * stdErr
	}
	return ctx.Err()
}

func normalize(graphs []scored) {
	top, total := math.Inf(-1), 0.0
	for _, g := range graphs {
		top = max(top, g.logWeight)
	}
	for _, g := range graphs {
		total += math.Exp(g.logWeight - top)
	}
	for i := range graphs {
		graphs[i].probability = math.Exp(graphs[i].logWeight-top) / total
	}
}

// event returns the probability of a set of graphs and of its complement, and the
// standard error by the delta method.
func event(graphs []scored, holds func(*bitgraph.Graph) bool) (yes, no, stdErr float64) {
	var inside, outside float64
	for _, g := range graphs {
		if variance := g.probability * g.probability * g.variance; holds(g.graph) {
			yes, inside = yes+g.probability, inside+variance
		} else {
			no, outside = no+g.probability, outside+variance
		}
	}
	return yes / (yes + no), no / (yes + no), math.Sqrt(no*no*inside + yes*yes*outside)
}

func (p *problem) result(graphs []scored) *engine.Result {
	network, nan := engine.Network{Name: p.name, Variables: p.labels}, math.NaN()
	for i := range p.labels {
		for j := i + 1; j < len(p.labels); j++ {
			yes, no, stdErr := event(graphs, func(g *bitgraph.Graph) bool { return g.Has(i, j) })
			e := engine.Edge{From: i, To: j, Probability: yes, MCSE: stdErr, BayesFactor: nan, PartialCorrelation: nan, PartialCorrelationSD: nan, Correlation: nan}
			e.PartialCorrelationQ5, e.PartialCorrelationQ95 = nan, nan
			if x := p.prior.At(i, j); x > 0 && x < 1 {
				e.BayesFactor = min(max(yes, 1e-300)/no*(1-x)/x, 1e300)
			}
			network.Edges = append(network.Edges, e)
		}
	}
	ranked := make([]tally.RankedGraph, len(graphs))
	spread := 0.0
	for _, g := range graphs {
		spread += g.probability * g.probability * g.variance
	}
	for i, g := range graphs {
		own, rest := g.probability*g.probability*g.variance, 1-g.probability
		ranked[i] = tally.RankedGraph{
			Bits: g.graph.Bits(), Probability: g.probability,
			Error: math.Sqrt(rest*rest*own + g.probability*g.probability*max(spread-own, 0)),
		}
	}
	result := &engine.Result{Converged: true}
	result.Networks, result.Tables = []engine.Network{network}, []engine.Table{tally.GraphTable(p.name, p.labels, ranked, "mcse")}
	if spread > 0 {
		result.Approximations = []string{"the constants of graphs that are not decomposable are Monte Carlo estimates, with the errors given as mcse"}
	}
	return result
}
