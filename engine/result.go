package engine

import "gonum.org/v1/gonum/mat"

// Result is the summary of a run.
type Result struct {
	// Draws is the number of draws that each chain has kept.
	Draws []int
	// Variables summarises each column of the draws.
	Variables []Variable
	// Findings are what the nodes have published. Its Warnings include those on convergence.
	Findings
	// Moves holds the moves, in order, with their counts summed over chains.
	Moves []MoveResult
	// Approximations says what was not exact. It is empty for an exact run.
	Approximations []string
	// DataWarnings are those of the [Plan]. With any, even a converged result may be wrong.
	DataWarnings []DataWarning
	// WAIC is nil unless [Settings.WAIC] is set.
	WAIC *WAIC
	// Converged is true if no diagnostic found a fault.
	Converged bool
	// Partial is true if the chains have further to go.
	Partial bool
}

// Variable is the posterior summary of one column of the draws. A figure that
// is not defined, such as the R-hat of a constant or of a move's statistic, is NaN.
type Variable struct {
	Name                   string
	Mean, SD, Q5, Q50, Q95 float64
	// MCSE is the Monte Carlo standard error of Mean.
	MCSE float64
	// ESSBulk, ESSTail and Rhat are the rank-normalised diagnostics of Vehtari et al. (2021).
	ESSBulk, ESSTail, Rhat float64
	// Trace holds up to 1,000 evenly spaced draws of each chain, for plots.
	Trace [][]float64
}

// MoveResult is a move with the counts that it kept as a [Counter].
type MoveResult struct {
	PlannedMove
	Counts map[string]int64
}

// Findings are the results that a [Recorder] publishes.
type Findings struct {
	Networks []Network
	Tables   []Table
	// Warnings each say what is wrong and what to do next.
	Warnings []string
}

// Network is the posterior summary of a graph and of one precision matrix on it.
type Network struct {
	// Name is the graph node's name. Where precision nodes share a graph, each
	// also has a network under its own name.
	Name      string
	Variables []string
	// Edges holds every pair, in the order (0,1), (0,2), ..., (1,2), ...
	Edges []Edge
	// EdgesOnly marks the network of a fixed graph with pairs = "edges". Edges then lacks the
	// pairs that are not joined, and Precision is nil.
	EdgesOnly bool
	// Precision is the posterior mean of the node PrecisionName. It is nil for a
	// graph alone.
	Precision     *mat.SymDense
	PrecisionName string
	// Strength is, for each variable, the sum of its absolute partial
	// correlations. It is nil for a graph alone.
	Strength []Interval
	// Sample is nil for a graph alone, and where the node keeps none.
	Sample NetworkSample
}

// Edge is the posterior summary of one pair of variables. The correlations are
// averaged over graphs, and NaN for a graph alone.
type Edge struct {
	// From and To index [Network.Variables].
	From, To int
	// Probability is the posterior probability of the edge, and MCSE its Monte
	// Carlo standard error.
	Probability, MCSE float64
	// BayesFactor is the posterior odds of the edge over its prior odds. Where
	// Probability is 0 or 1 it is a bound, as if one more draw had disagreed. It
	// is NaN for a pair that the prior settles.
	BayesFactor                              float64
	PartialCorrelation, PartialCorrelationSD float64
	Correlation                              float64
	// PartialCorrelationQ5 and PartialCorrelationQ95 bound a 90% credible interval, with 0 in draws
	// that lack the edge. They come from [Network.Sample], and are NaN if it has too few draws.
	PartialCorrelationQ5, PartialCorrelationQ95 float64
}

// Interval is a posterior mean with a 90% credible interval.
type Interval struct{ Mean, Q5, Q95 float64 }

// Table is any other result. A run folder stores it as Name + ".csv". If two nodes
// publish the same name, their rows are joined when the columns match and the first
// is "node"; otherwise the later table has its node's name added.
type Table struct {
	// Name is a relative path of plain names, such as "clusters" or "imputed/Z".
	Name    string
	Columns []Column
}

// Column is one column of a [Table]: text if Text is set, and else numbers.
type Column struct {
	Name    string
	Text    []string
	Numbers []float64
}

// Network returns the network of that name, or nil.
func (f *Findings) Network(name string) *Network {
	for i := range f.Networks {
		if f.Networks[i].Name == name {
			return &f.Networks[i]
		}
	}
	return nil
}

// Table returns the table of that name, or nil.
func (f *Findings) Table(name string) *Table {
	for i := range f.Tables {
		if f.Tables[i].Name == name {
			return &f.Tables[i]
		}
	}
	return nil
}

// Variable returns the summary of the column of that name, or nil.
func (r *Result) Variable(name string) *Variable {
	for i := range r.Variables {
		if r.Variables[i].Name == name {
			return &r.Variables[i]
		}
	}
	return nil
}

// Edge returns the summary of the pair with these names, in either order, or nil.
func (n *Network) Edge(a, b string) *Edge {
	for i, e := range n.Edges {
		if from, to := n.Variables[e.From], n.Variables[e.To]; from == a && to == b || from == b && to == a {
			return &n.Edges[i]
		}
	}
	return nil
}
