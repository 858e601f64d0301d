package graphview

import (
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

// Temporal names the table of lagged effects, and its network.
const Temporal = "temporal"

// Network is a network to show.
type Network struct {
	engine.Network
	// Node is its name in the column "node" of a table.
	Node string
	// Directed marks a temporal network. Its edges are ordered pairs, which may join a variable to
	// itself, and each has its coefficient in the place of a partial correlation.
	Directed bool
}

// Networks lists the networks of the findings, and then the temporal ones. One of those is
// named "temporal", and where that would not be unique each has its node's name added.
func Networks(f *engine.Findings) (all []Network) {
	for _, n := range f.Networks {
		all = append(all, Network{Network: n, Node: n.Name})
	}
	directed := temporalNetworks(f.Table(Temporal))
	for _, n := range directed {
		if n.Name = Temporal; len(directed) > 1 || f.Network(Temporal) != nil {
			n.Name += "_" + n.Node
		}
		all = append(all, n)
	}
	return all
}

// temporalNetworks leaves out a node that does not list all ordered pairs, as a plugin's table of the same name may not.
func temporalNetworks(t *engine.Table) (networks []Network) {
	from, to := describe.Texts(t, "from"), describe.Texts(t, "to")
	probability, mcse, bayes := describe.Numbers(t, "probability"), describe.Numbers(t, "mcse"), describe.Numbers(t, "bayes_factor")
	mean, sd := describe.Numbers(t, "coefficient"), describe.Numbers(t, "coefficient_sd")
	var index map[string]int
	for row, node := range describe.Texts(t, "node") {
		if networks == nil || networks[len(networks)-1].Node != node {
			networks, index = append(networks, Network{Node: node, Directed: true}), map[string]int{}
		}
		n := &networks[len(networks)-1]
		variable := func(name string) int {
			if _, known := index[name]; !known {
				index[name], n.Variables = len(n.Variables), append(n.Variables, name)
			}
			return index[name]
		}
		if nan := math.NaN(); probability[row] >= 0 && probability[row] <= 1 {
			n.Edges = append(n.Edges, engine.Edge{
				From: variable(from[row]), To: variable(to[row]), Probability: probability[row], MCSE: mcse[row], BayesFactor: bayes[row],
				PartialCorrelation: mean[row], PartialCorrelationSD: sd[row], Correlation: nan, PartialCorrelationQ5: nan, PartialCorrelationQ95: nan,
			})
		}
	}
	return slices.DeleteFunc(networks, func(n Network) bool { return n.Edges == nil || len(n.Edges) != len(n.Variables)*len(n.Variables) })
}
