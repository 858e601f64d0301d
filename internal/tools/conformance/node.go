package conformance

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func (c *checker) checkNode(ctx context.Context, config engine.NodeConfig) error {
	subject := "node " + config.Type()
	if c.own != nil && slices.ContainsFunc(c.own.Plan().Nodes, func(n engine.PlannedNode) bool { return n.Type == config.Type() }) {
		inspect(ctx, reporter{c, subject, ownModel}, c.own, config.Type())
	} else if err := c.tryNode(ctx, subject, config); err != nil {
		return err
	}
	if ctx.Err() == nil {
		reporter{c, subject, ""}.say(Skipped, invariance, "a node's law is not known to this check; test its own update separately")
	}
	return ctx.Err()
}

// tryNode checks a node on the first generated model that it accepts.
func (c *checker) tryNode(ctx context.Context, subject string, config engine.NodeConfig) error {
	forms := []struct {
		name string
		keys map[string]engine.Param
	}{
		{"layer", map[string]engine.Param{"precision": engine.Text("K"), "observed": engine.Text("table")}},
		{"table", map[string]engine.Param{"observed": engine.Text("table")}},
		{"no data", map[string]engine.Param{}},
	}
	var refusals []*engine.SpecError
	for _, form := range forms {
		maps.Copy(form.keys, c.Keys[config.Type()])
		r := reporter{c, subject, form.name}
		declined := c.tryForm(ctx, r, config, form.keys, false)
		if declined != nil {
			refusals = append(refusals, declined)
			continue
		}
		if _, hasData := form.keys["observed"]; hasData && ctx.Err() == nil {
			r.model += " with gaps"
			if declined := c.tryForm(ctx, r, config, form.keys, true); declined != nil {
				r.say(Skipped, "all checks", "declined: %s", reason(declined))
			}
		}
		return nil
	}
	if err := keyFault(subject, c.Keys[config.Type()], refusals); err != nil {
		return err
	}
	for i, declined := range refusals {
		reporter{c, subject, forms[i].name}.say(Skipped, "all checks", "declined: %s", reason(declined))
	}
	reporter{c, subject, ""}.say(Skipped, "all checks", "no generated model fits; give a model that uses it with --spec")
	return nil
}

// tryForm checks the node with these keys, or returns its refusal.
func (c *checker) tryForm(ctx context.Context, r reporter, config engine.NodeConfig, keys map[string]engine.Param, gaps bool) *engine.SpecError {
	config, err := engine.Decode(config, keys)
	var model *engine.Model
	if err == nil {
		spec := engine.Spec{Run: c.settings(shortWarmup), Nodes: map[string]engine.NodeConfig{"Z": config}}
		if _, ok := keys["observed"]; ok {
			spec.Data = map[string]engine.DataSpec{"table": {Matrix: table(c.Seed, gaps), Names: []string{"a", "b", "c", "d"}}}
		}
		if _, ok := keys["precision"]; ok {
			spec.Nodes["G"], spec.Nodes["K"] = graph.Config{}, gwishart.Config{Graph: "G"}
		}
		model, err = spec.Compile(ctx, c.registry)
	}
	declined := refusal(err)
	if err == nil {
		inspect(ctx, r, model, config.Type())
	} else if declined == nil {
		r.verdict("starts", err, "")
	}
	return declined
}

// table returns rows in which each column is correlated with the one before.
func table(seed int64, gaps bool) *mat.Dense {
	const rows = 40
	rng := engine.NewRand([2]uint64{uint64(seed), rows})
	m := mat.NewDense(rows, variables, nil)
	for i := range rows {
		x := rng.NormFloat64()
		for j := range variables {
			x = 0.6*x + 0.8*rng.NormFloat64()
			m.Set(i, j, x)
		}
		if gaps && i%5 == 0 {
			m.Set(i, i%variables, math.NaN())
		}
	}
	return m
}

// inspect checks the nodes of one type in a model.
func inspect(ctx context.Context, r reporter, model *engine.Model, nodeType string) {
	replay(ctx, r, model, func(chain *engine.Chain) {
		var densities, statistics error
		var layers, recorders bool
		for range keptDraws {
			if err := chain.Step(ctx); err != nil {
				r.verdict("runs", err, "")
				return
			}
			for _, planned := range model.Plan().Nodes {
				if planned.Type != nodeType {
					continue
				}
				node := chain.Node(planned.Name)
				if densities == nil {
					densities = guard(func() error { return validDensity(node) })
				}
				if k := precisionAbove(chain, planned); k != nil && statistics == nil {
					layers, statistics = true, guard(func() error { return validLayer(node, k) })
				}
				_, records := engine.As[engine.Recorder](node)
				recorders = recorders || records
			}
		}
		r.verdict("density", densities, "finite in %d draws", keptDraws)
		if layers {
			r.verdict("statistics", statistics, "the count and cross-product are valid, and agree with the density")
		} else {
			r.say(Skipped, "statistics", "it is not a layer below a precision node")
		}
		if recorders {
			_, err := model.Run(ctx, engine.RunOptions{})
			r.verdict("results", err, "two chains were pooled and published")
		} else {
			r.say(Skipped, "results", "it publishes none")
		}
	})
}

func validDensity(node engine.Node) error {
	total := node.LogDensity()
	if fallible, ok := engine.As[engine.Fallible](node); ok && fallible.Err() != nil {
		return fallible.Err()
	}
	if !finite(total) {
		return fmt.Errorf("the log density is %v at a value that the chain has reached", total)
	}
	if factored, ok := engine.As[engine.Factored](node); ok {
		sum := 0.0
		for i := range factored.Terms() {
			sum += factored.LogTerm(i)
		}
		if !near(sum, total, math.Abs(total)) {
			return fmt.Errorf("the terms add up to %g, but the log density is %g", sum, total)
		}
	}
	return nil
}

func near(a, b, magnitude float64) bool { return math.Abs(a-b) <= 1e-7*(1+magnitude) }

func precisionAbove(chain *engine.Chain, node engine.PlannedNode) *gwishart.Node {
	for _, name := range node.Parents {
		if k, ok := chain.Node(name).(*gwishart.Node); ok {
			return k
		}
	}
	return nil
}

// validLayer checks the promise of [gwishart.Layer]: that a change of K changes the
// log density by count/2 · Δlog|K| - tr(ΔK·scatter)/2.
func validLayer(node engine.Node, k *gwishart.Node) error {
	layer, ok := engine.As[gwishart.Layer](node)
	if !ok {
		return errors.New("it lies below a precision node, but offers no sufficient statistics")
	}
	count, current := layer.Scatter()
	p := len(k.Info().Labels)
	if !finite(count) || count < 0 || current == nil || current.SymmetricDim() != p {
		return fmt.Errorf("want a count of 0 or more and a cross-product for %d variables; the count is %v", p, count)
	}
	scatter := mat.NewSymDense(p, nil)
	scatter.CopySym(current)
	var eigen mat.EigenSym
	if !finite(mat.Sum(scatter)) || !eigen.Factorize(scatter, false) || eigen.Values(nil)[0] < -1e-9*mat.Trace(scatter) {
		return errors.New("the cross-product is not finite and positive semi-definite")
	}

	original := slices.Clone(k.Value().Data())
	defer func() { copy(k.Value().Edit(), original) }()
	view := mat.NewSymDense(p, k.Value().Data())
	promised := func() float64 { return count/2*k.LogDet() - traceOfProduct(view, scatter)/2 }
	density, promise := node.LogDensity(), promised()
	// Rescaling each variable keeps K positive definite, with the same zeros.
	factor := func(i int) float64 { return 1 + 0.3*math.Sin(float64(i+1)) }
	for at, x := range original {
		k.Value().Edit()[at] = x * factor(at/p) * factor(at%p)
	}
	if got, want := node.LogDensity()-density, promised()-promise; !near(got, want, math.Abs(density)+math.Abs(promise)) {
		return fmt.Errorf("a change of the precision matrix changed the log density by %.6g, but the count and cross-product imply %.6g", got, want)
	}
	return nil
}
