package report

import (
	"html/template"
	"math"
	"slices"
	"strconv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/graphview"
)

const (
	// These bound the page's size, over all its networks.
	listedPairs = 20000
	drawnEdges  = 8000
	// faintest is the lowest probability that the slider reaches.
	faintest = 0.05
	// decisive is the Bayes factor, or its inverse, that counts as evidence.
	decisive = 10
)

// evidence is the verdict on one pair. The script knows the values by number.
type evidence int

const (
	evidenceFor evidence = iota
	tooLittle
	evidenceAgainst
	noBayesFactor
)

func evidenceOf(e engine.Edge) evidence {
	switch {
	case math.IsNaN(e.BayesFactor):
		return noBayesFactor
	case e.BayesFactor >= decisive:
		return evidenceFor
	case e.BayesFactor <= 1.0/decisive:
		return evidenceAgainst
	}
	return tooLittle
}

type networkView struct {
	wording
	Name     string
	Pairs    int
	Expected float64
	Evidence [noBayesFactor + 1]int
	Picture  template.HTML
	// Lowest is where the slider ends, and Rest bounds the probability of the pairs that are not listed.
	Lowest, Rest float64
	Data         networkData
}

// networkData is the script's input. Edges are in the picture's order.
type networkData struct {
	Names    []string  `json:"names"`
	Edges    []edgeRow `json:"edges"`
	Measures []panel   `json:"measures"`
	Directed bool      `json:"directed"`
}

type edgeRow engine.Edge

// MarshalJSON writes [from, to, probability, mcse, Bayes factor, partial correlation, its sd, correlation, evidence, q5, q95].
func (e edgeRow) MarshalJSON() ([]byte, error) {
	row := strconv.AppendInt([]byte{'['}, int64(e.From), 10)
	row = strconv.AppendInt(append(row, ','), int64(e.To), 10)
	return appendFigures(row, 6, e.Probability, e.MCSE, e.BayesFactor, e.PartialCorrelation, e.PartialCorrelationSD, e.Correlation,
		float64(evidenceOf(engine.Edge(e))), e.PartialCorrelationQ5, e.PartialCorrelationQ95), nil
}

func networkViews(result *engine.Result, nodes map[string]keys) (views []networkView) {
	networks := graphview.Networks(&result.Findings)
	for i, layout := range graphview.Arrange(&result.Findings) {
		n := networks[i]
		v, cut := newNetworkView(n.Network, len(networks))
		v.wording, v.Picture = wordingOf(n, nodes), template.HTML(graphview.Inline(cut, layout, 0.5))
		n.Name = n.Node
		v.Data.Directed, v.Data.Measures = n.Directed, measurePanels(result, n.Network)
		views = append(views, v)
	}
	orderTabs(views)
	return views
}

func newNetworkView(n engine.Network, networks int) (networkView, graphview.Cut) {
	v := networkView{Name: n.Name, Pairs: len(n.Edges), Rest: -1}
	probabilities := make([]float64, len(n.Edges))
	for i, e := range n.Edges {
		probabilities[i] = e.Probability
		v.Expected += e.Probability
		v.Evidence[evidenceOf(e)]++
	}
	slices.Sort(probabilities)
	// threshold leaves at most so many edges above it, unless the median graph has more.
	threshold := func(edges int) float64 {
		if edges = max(edges/networks, 2000); edges >= len(probabilities) {
			return -1
		}
		return min(probabilities[len(probabilities)-edges-1], 0.5)
	}
	v.Rest, v.Lowest = threshold(listedPairs), max(math.Ceil(threshold(drawnEdges)*100)/100, faintest)
	drawn := graphview.Above(n, v.Lowest)
	v.Data = networkData{Names: n.Variables, Edges: []edgeRow{}}
	for _, e := range drawn.Edges {
		v.Data.Edges = append(v.Data.Edges, edgeRow(e))
	}
	for _, e := range graphview.Above(n, v.Rest).Edges {
		if e.Probability <= v.Lowest {
			v.Data.Edges = append(v.Data.Edges, edgeRow(e))
		}
	}
	return v, drawn
}
