package protocol

import (
	"fmt"

	"github.com/wishbone/wishbone/engine"
)

// FindingsOf converts what a node has published.
func FindingsOf(f engine.Findings) *Findings {
	return &Findings{Networks: each(f.Networks, networkOf), Tables: each(f.Tables, tableOf), Warnings: f.Warnings}
}

func networkOf(n engine.Network) *Network {
	return &Network{
		Name: n.Name, Variables: n.Variables, Precision: SymmetricOf(n.Precision), PrecisionName: n.PrecisionName, Sample: sampleOf(n.Sample),
		Edges: each(n.Edges, func(e engine.Edge) *Edge {
			return &Edge{
				First: int64(e.From), Second: int64(e.To), Probability: e.Probability, Mcse: e.MCSE, BayesFactor: e.BayesFactor,
				PartialCorrelation: e.PartialCorrelation, PartialCorrelationSd: e.PartialCorrelationSD, Correlation: e.Correlation,
				PartialCorrelationQ5: e.PartialCorrelationQ5, PartialCorrelationQ95: e.PartialCorrelationQ95,
			}
		}),
		Strength: each(n.Strength, func(i engine.Interval) *Interval { return &Interval{Mean: i.Mean, Q5: i.Q5, Q95: i.Q95} }),
	}
}

func tableOf(t engine.Table) *Table {
	return &Table{Name: t.Name, Columns: each(t.Columns, func(c engine.Column) *Column {
		return &Column{Name: c.Name, IsText: c.Text != nil, Text: c.Text, Numbers: c.Numbers}
	})}
}

// Engine is the reverse of [FindingsOf]. The engine checks the names and the shapes.
func (f *Findings) Engine() (engine.Findings, error) {
	findings := engine.Findings{Tables: each(f.GetTables(), (*Table).engine), Warnings: f.GetWarnings()}
	for _, n := range f.GetNetworks() {
		network, err := n.engine()
		if err != nil {
			return engine.Findings{}, err
		}
		findings.Networks = append(findings.Networks, network)
	}
	return findings, nil
}

func (n *Network) engine() (network engine.Network, err error) {
	for _, e := range n.Edges {
		if !(e.Probability >= 0 && e.Probability <= 1) {
			return network, fmt.Errorf("an edge with the probability %v", e.Probability)
		}
	}
	network = engine.Network{
		Name: n.Name, Variables: n.Variables, PrecisionName: n.PrecisionName,
		Edges: each(n.Edges, func(e *Edge) engine.Edge {
			return engine.Edge{
				From: int(e.First), To: int(e.Second), Probability: e.Probability, MCSE: e.Mcse, BayesFactor: e.BayesFactor,
				PartialCorrelation: e.PartialCorrelation, PartialCorrelationSD: e.PartialCorrelationSd, Correlation: e.Correlation,
				PartialCorrelationQ5: e.PartialCorrelationQ5, PartialCorrelationQ95: e.PartialCorrelationQ95,
			}
		}),
		Strength: each(n.Strength, func(i *Interval) engine.Interval { return engine.Interval{Mean: i.Mean, Q5: i.Q5, Q95: i.Q95} }),
	}
	if n.Sample != nil {
		if network.Sample, err = n.Sample.engine(len(n.Variables)); err != nil {
			return network, err
		}
	}
	if n.Precision != nil {
		network.Precision, err = n.Precision.Dense()
	}
	return network, err
}

func (t *Table) engine() engine.Table {
	return engine.Table{Name: t.Name, Columns: each(t.Columns, func(c *Column) engine.Column {
		if c.IsText {
			return engine.Column{Name: c.Name, Text: append([]string{}, c.Text...)}
		}
		return engine.Column{Name: c.Name, Numbers: c.Numbers}
	})}
}
