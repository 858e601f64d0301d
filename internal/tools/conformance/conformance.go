// Package conformance checks the node types and moves of a registry against the
// contracts of the package engine. It is what `engine plugin check` runs.
//
// A move is tried on small models whose laws can be drawn exactly, and must leave
// them invariant. A node's law is not known here, so only its mechanics are checked.
package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// Status is the verdict of one check.
type Status string

// The verdicts. Only Failed counts against a plugin.
const (
	Passed Status = "ok"
	Failed Status = "FAIL"
	// Noted is the verdict on the law of a move that declares itself approximate.
	Noted Status = "note"
	// Skipped marks a check that does not apply.
	Skipped Status = "n/a"
)

// Outcome is the result of one check.
type Outcome struct {
	Status Status
	// Subject is the type under test, such as "move walk".
	Subject string
	// Model names the model on which it was tried, if there was one.
	Model         string
	Check, Detail string
}

// Options adjust a run of the checks.
type Options struct {
	// Base supplies default moves for the models on which nodes are tried.
	Base engine.Registry
	// Keys holds settings by the name of a type.
	Keys map[string]map[string]engine.Param
	// Only, if set, names the one type to check.
	Only string
	// Spec, if set, is a model of the user's. The types that it uses are checked on it.
	Spec *engine.Spec
	Seed int64
	// Effort multiplies the number of starts in the test of invariance (default 1).
	Effort int
	// Report, if set, is told each outcome as soon as it is known.
	Report func(Outcome)
}

// Check tries every type of the plugin. An error means that the options were at
// fault or that ctx is done; faults of the plugin are outcomes.
func Check(ctx context.Context, plugin engine.Registry, options Options) ([]Outcome, error) {
	c := &checker{Options: options, registry: options.Base}
	c.registry.Moves = slices.Concat(options.Base.Moves, plugin.Moves)
	if c.Spec != nil {
		spec := *c.Spec
		spec.Run = c.settings(shortWarmup)
		var err error
		if c.own, err = spec.Compile(ctx, c.registry); err != nil {
			return nil, err
		}
	}
	for _, config := range plugin.Moves {
		if c.Only == "" || c.Only == config.Type() {
			if err := c.checkMove(ctx, config); err != nil {
				return c.outcomes, err
			}
		}
	}
	for _, config := range plugin.Nodes {
		if c.Only == "" || c.Only == config.Type() {
			if err := c.checkNode(ctx, config); err != nil {
				return c.outcomes, err
			}
		}
	}
	return c.outcomes, ctx.Err()
}

type checker struct {
	Options
	registry engine.Registry
	own      *engine.Model // compiled from Spec
	outcomes []Outcome
}

const (
	ownModel = "your spec"
	// A move gets a warm-up in which to tune itself. Other models may be large.
	tuningWarmup, shortWarmup = 100, 20
	keptDraws                 = 20
)

func (c *checker) settings(warmup int) engine.Settings {
	return engine.Settings{Seed: c.Seed, Chains: 2, Warmup: &warmup, Draws: keptDraws}
}

// reporter records the outcomes of one type on one model.
type reporter struct {
	checker        *checker
	subject, model string
}

func (r reporter) say(status Status, check, format string, args ...any) {
	outcome := Outcome{status, r.subject, r.model, check, fmt.Sprintf(format, args...)}
	r.checker.outcomes = append(r.checker.outcomes, outcome)
	if r.checker.Report != nil {
		r.checker.Report(outcome)
	}
}

// verdict reports a pass if err is nil, and returns whether it was. An
// interruption is no verdict.
func (r reporter) verdict(check string, err error, format string, args ...any) bool {
	switch {
	case err == nil:
		r.say(Passed, check, format, args...)
	case !errors.Is(err, context.Canceled):
		r.say(Failed, check, "%v", err)
	}
	return err == nil
}

// refusal returns the error with which a type has declined a model, or nil if err
// is a crash or the like.
func refusal(err error) *engine.SpecError {
	if _, panicked := errors.AsType[*engine.PanicError](err); panicked || errors.Is(err, engine.ErrStartup) {
		return nil
	}
	declined, _ := errors.AsType[*engine.SpecError](err)
	return declined
}

// reason leaves out the section, which belongs to a spec that the user never saw.
func reason(declined *engine.SpecError) string {
	return (&engine.SpecError{Key: declined.Key, Err: declined.Err}).Error()
}

// keyFault returns an error if a refusal blames a key that the user has set.
func keyFault(subject string, keys map[string]engine.Param, refusals []*engine.SpecError) error {
	for _, declined := range refusals {
		if _, set := keys[declined.Key]; set {
			return &engine.SpecError{Err: fmt.Errorf("%s: %s", subject, reason(declined))}
		}
	}
	return nil
}

// guard runs the plugin's code outside the engine, which would catch its panics.
func guard(f func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = &engine.PanicError{Value: v}
		}
	}()
	return f()
}
