package conformance

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
)

func (c *checker) checkMove(ctx context.Context, config engine.MoveConfig) (err error) {
	subject, keys := "move "+config.Type(), c.Keys[config.Type()]
	if len(keys) > 0 {
		if config, err = engine.Decode(config, keys); err != nil {
			return &engine.SpecError{Err: fmt.Errorf("%s: %w", subject, err)}
		}
	}
	all := trials()
	var refusals []*engine.SpecError
	var refused []string
	for _, t := range all {
		r := reporter{c, subject, t.name}
		model, err := t.spec(c.settings(tuningWarmup), config).Compile(ctx, engine.Registry{})
		switch declined := refusal(err); {
		case ctx.Err() != nil:
			return ctx.Err()
		case declined != nil:
			refusals, refused = append(refusals, declined), append(refused, t.name)
		case err != nil:
			r.verdict("starts", err, "")
		default:
			replay(ctx, r, model, func(chain *engine.Chain) { c.checkLaw(ctx, r, t, model, chain, all) })
		}
	}
	none := len(refusals) == len(all)
	if err := keyFault(subject, keys, refusals); none && err != nil {
		return err
	}
	for i, declined := range refusals {
		reporter{c, subject, refused[i]}.say(Skipped, "all checks", "declined: %s", reason(declined))
	}
	used := func(m engine.PlannedMove) bool { return m.Type == config.Type() }
	switch {
	case c.own != nil && slices.ContainsFunc(c.own.Plan().Moves, used):
		r := reporter{c, subject, ownModel}
		replay(ctx, r, c.own, nil)
		r.say(Skipped, invariance, "the law of this model is not known")
	case none:
		reporter{c, subject, ""}.say(Failed, "accepts a model",
			"it declines every trial model; give the keys that it needs with --set, or a model that uses it with --spec")
	}
	return ctx.Err()
}

const invariance = "invariance"

// checkLaw reports whether the move moves, and whether it keeps the trial's law.
func (c *checker) checkLaw(ctx context.Context, r reporter, t trial, model *engine.Model, chain *engine.Chain, all []trial) {
	t.starts *= max(c.Effort, 1)
	found, err := t.measure(ctx, chain, engine.NewRand([2]uint64{uint64(c.Seed), 0x7472_6961_6c73}), threshold(all))
	if err != nil {
		r.verdict(invariance, err, "")
		return
	}
	changed := fmt.Sprintf("changed its target from %d of %d starts", found.moved, found.starts)
	if found.moved*100 < found.starts {
		r.say(Failed, "moves", "%s; below 1%% its law cannot be tested", changed)
		return
	}
	r.say(Passed, "moves", "%s", changed)

	direction := "raises"
	if found.z < 0 {
		direction = "lowers"
	}
	detail := fmt.Sprintf("%d statistics hold (largest z = %.1f, limit %.1f)", len(t.statistics), found.z, found.limit)
	if found.biased() {
		detail = fmt.Sprintf("it %s the mean of %s (z = %.1f, limit %.1f)", direction, found.statistic, found.z, found.limit)
	}
	switch approximations := model.Plan().Approximations; {
	case len(approximations) > 0:
		r.say(Noted, invariance, "%s; declared approximate: %s", detail, strings.Join(approximations, "; "))
	case found.biased():
		r.say(Failed, invariance, "%s; check the acceptance ratio: prior, likelihood, Hastings term and Jacobian", detail)
	default:
		r.say(Passed, invariance, "%s", detail)
	}
}
