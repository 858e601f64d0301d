package nuts

import (
	"fmt"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
)

const (
	// manyDivergent is the share of divergent transitions from which a run has not converged.
	manyDivergent = 0.01
	// manySaturated is the share of trajectories cut short that is worth a warning.
	manySaturated = 0.01
	lowBFMI       = 0.3
)

// tally sums up the transitions after the warm-up.
type tally struct {
	transitions, divergent, saturated int
	// shared counts those before which another move had changed the model, and with it the energy.
	shared int
	// Of the energy: its latest value, its mean, and the sums of squares of its deviations and of its changes.
	latest, mean, deviations, changes float64
}

func (t *tally) add(o *outcome, shared bool) {
	if t.transitions > 0 {
		t.changes += (o.energy - t.latest) * (o.energy - t.latest)
		t.shared += count(shared)
	}
	t.transitions++
	t.divergent += count(o.divergent)
	t.saturated += count(o.saturated)
	step := o.energy - t.mean
	t.mean += step / float64(t.transitions)
	t.deviations += step * (o.energy - t.mean)
	t.latest = o.energy
}

// sluggish reports a low E-BFMI, which is Σ(Eᵢ - Eᵢ₋₁)² / Σ(Eᵢ - Ē)².
func (t *tally) sluggish() bool {
	return t.shared == 0 && t.transitions >= 200 && t.changes < lowBFMI*t.deviations
}

func (t *tally) save(w *wire.Writer) {
	w.Bytes(wire.SaveInts(&t.transitions, &t.divergent, &t.saturated, &t.shared))
	w.Floats([]float64{t.latest, t.mean, t.deviations, t.changes})
}

func (t *tally) load(r *wire.Reader) {
	if wire.LoadInts(r.Bytes(), &t.transitions, &t.divergent, &t.saturated, &t.shared) != nil {
		r.Fail()
	}
	var energy [4]float64
	r.Floats(energy[:])
	t.latest, t.mean, t.deviations, t.changes = energy[0], energy[1], energy[2], energy[3]
}

func (m *move) Counts() map[string]int64 {
	return map[string]int64{
		"gradients": int64(m.gradients), "transitions": int64(m.tally.transitions), "divergent": int64(m.tally.divergent),
		"at_max_depth": int64(m.tally.saturated), "low_ebfmi_chains": int64(count(m.tally.sluggish())),
	}
}

// Review warns of divergences, of trajectories cut short and of a low E-BFMI. Many divergences are a fault.
func (c Config) Review(move engine.MoveResult) (faults, warnings []string) {
	c = c.withDefaults()
	total := move.Counts["transitions"]
	// A resumed run lists its default moves too, so it cannot tell whether the user's spec has the table.
	set := func(setting string) string {
		return fmt.Sprintf(`set %s in a [[moves]] table with type = "nuts" and targets = ["%s"]`, setting, strings.Join(move.Targets(), `", "`))
	}
	if n := move.Counts["divergent"]; n > 0 {
		cure := "look for a scale that nears 0 or a limit that no lower or upper states, and bound it or give it a firmer prior"
		if c.TargetAccept < 0.99 {
			next := 0.95
			if c.TargetAccept >= next {
				next = 0.99
			}
			cure = set(fmt.Sprintf("target_accept = %g", next)) + "; if they remain, " + cure
		}
		message := fmt.Sprintf("%d of %d transitions of nuts on %s diverged, so part of the posterior may be missed; %s", n, total, move.Target, cure)
		if float64(n) >= manyDivergent*float64(total) {
			faults = append(faults, message)
		} else {
			warnings = append(warnings, message)
		}
	}
	if n := move.Counts["at_max_depth"]; n > 0 && float64(n) >= manySaturated*float64(total) {
		warnings = append(warnings, fmt.Sprintf(
			"%d of %d transitions of nuts on %s stopped at the tree depth of %d, which slows mixing; check that the data and priors pin down every parameter, lengthen the warm-up, or %s",
			n, total, move.Target, c.MaxDepth, set(fmt.Sprintf("max_depth = %d", min(c.MaxDepth+2, deepest)))))
	}
	if n := move.Counts["low_ebfmi_chains"]; n > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"nuts on %s has an E-BFMI below %g in %d of the chains, so it reaches the tails slowly; give scales and heavy-tailed nodes firmer priors, or run longer",
			move.Target, lowBFMI, n))
	}
	return faults, warnings
}
