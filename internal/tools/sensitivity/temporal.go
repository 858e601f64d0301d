package sensitivity

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/wishbone/wishbone/engine"
)

// moveTemporal changes the prior probability of the lagged effects as the edge prior changes, in each node that has them.
// It goes by the nodes' keys, so that it also serves one in a child process.
func moveTemporal(spec *engine.Spec, own, other Prior) error {
	if other.Edge == own.Edge {
		return nil
	}
	var tree struct {
		Data, Nodes map[string]map[string]engine.Param
	}
	text, err := json.Marshal(spec)
	if err == nil {
		err = json.Unmarshal(text, &tree)
	}
	if err != nil {
		return fmt.Errorf("reading the spec's keys: %w", err)
	}
	for name, keys := range tree.Nodes {
		data, _ := keys["observed"].Text()
		if spec.Nodes[name].Type() != "repeated" || tree.Data[data]["time"].IsZero() {
			continue
		}
		prior, given := keys["temporal_prior"].Number()
		if !given {
			prior = 0.5
		}
		delete(keys, "type")
		keys["temporal_prior"] = engine.Number(shifted(prior, own.Edge, other.Edge))
		if spec.Nodes[name], err = engine.Decode(spec.Nodes[name], keys); err != nil {
			return fmt.Errorf("nodes.%s: %w", name, err)
		}
	}
	return nil
}

// shifted multiplies the odds of a probability by those of to over those of from. If from is no number, it gives to itself.
func shifted(probability float64, from, to string) float64 {
	b, _ := strconv.ParseFloat(to, 64) // a grid has only numbers beside the run's own prior
	a, err := strconv.ParseFloat(from, 64)
	if err != nil {
		return b
	}
	present, absent := probability*b*(1-a), (1-probability)*(1-b)*a
	return present / (present + absent)
}
