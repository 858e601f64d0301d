package simulate

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/csvout"
	"github.com/wishbone/wishbone/internal/base/suggest"
	"github.com/wishbone/wishbone/nodes/graph"
)

// Edges is a true graph, with or without directions.
type Edges interface {
	Has(from, to int) bool
	Size() int
}

type arrowSet map[[2]int]bool

func (a arrowSet) Has(from, to int) bool { return a[[2]int{from, to}] }
func (a arrowSet) Size() int             { return len(a) }

// ReadEdges reads a CSV file whose columns from and to name the edges of a graph on the variables.
func ReadEdges(text string, variables []string) (*graph.Graph, error) {
	g, err := graph.New(len(variables))
	if err != nil {
		return nil, err
	}
	return g, readPairs(text, variables, func(from, to int) { g.Set(from, to, true) })
}

// ReadArrows is [ReadEdges] for a directed graph, in which a variable may point to itself.
func ReadArrows(text string, variables []string) (Edges, error) {
	arrows := arrowSet{}
	return arrows, readPairs(text, variables, func(from, to int) { arrows[[2]int{from, to}] = true })
}

// UnknownError says that a true edge names what is not a variable.
type UnknownError struct {
	Name string
	line int
	hint string
}

func (e *UnknownError) Error() string {
	return fmt.Sprintf("line %d: the run has no variable %q; %s", e.line, e.Name, e.hint)
}

func readPairs(text string, variables []string, add func(from, to int)) error {
	r := csv.NewReader(strings.NewReader(text))
	r.TrimLeadingSpace = true
	header, _ := r.Read() // a fault leaves no columns
	from, to := slices.Index(header, "from"), slices.Index(header, "to")
	if from < 0 || to < 0 {
		return errors.New("the first line must name the columns from and to, between commas; each further line is a true edge")
	}
	if slices.Contains(header, "probability") {
		return errors.New("this lists probabilities, and the truth must list only the true edges")
	}
	for {
		record, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		var ends [2]int
		for k, column := range []int{from, to} {
			name := record[column]
			if !slices.Contains(variables, name) {
				name = strings.TrimSpace(csvout.Unguard(name)) // rows cut from edges.csv have its guards
			}
			if ends[k] = slices.Index(variables, name); ends[k] < 0 {
				line, _ := r.FieldPos(column)
				return &UnknownError{name, line, suggest.Hint(name, variables)}
			}
		}
		add(ends[0], ends[1])
	}
}

// Score compares edge probabilities with the truth. A ratio of no cases is NaN.
type Score struct {
	// AUC is the chance that a true edge is more probable than a false one, with ties counting half.
	AUC float64
	// Found, False and Missed count edges of the median graph, on which the three ratios rest.
	Found, False, Missed  int
	Precision, Recall, F1 float64
	// Brier is the mean squared error of the probabilities.
	Brier float64
	// Calibration has a bin for each fifth of the range of probabilities.
	Calibration [5]Bin
}

// Bin sums the pairs whose probabilities fall in one range.
type Bin struct {
	Pairs, True int
	Expected    float64
}

// Compare scores a network against the true graph.
func Compare(network engine.Network, truth Edges) (s Score) {
	edges := slices.Clone(network.Edges)
	slices.SortFunc(edges, func(a, b engine.Edge) int { return cmp.Compare(a.Probability, b.Probability) })
	// Pairs that the network does not list have probability 0.
	pairs := len(edges)
	if p := len(network.Variables); network.EdgesOnly {
		pairs, s.Missed = p*(p-1)/2, truth.Size()
		for _, e := range edges {
			if truth.Has(e.From, e.To) {
				s.Missed--
			}
		}
		s.Calibration[0] = Bin{Pairs: pairs - len(edges), True: s.Missed}
		s.Brier = float64(s.Missed) / float64(max(pairs, 1))
	}
	var tiedTrue, tiedFalse float64
	below := float64(pairs - len(edges) - s.Missed)
	s.AUC = float64(s.Missed) * below / 2
	for i, e := range edges {
		bin, miss := &s.Calibration[min(int(e.Probability*5), 4)], e.Probability
		bin.Pairs, bin.Expected = bin.Pairs+1, bin.Expected+e.Probability
		isTrue, chosen := truth.Has(e.From, e.To), e.Probability > 0.5
		if isTrue {
			bin.True, tiedTrue, miss = bin.True+1, tiedTrue+1, 1-miss
		} else {
			tiedFalse++
		}
		switch {
		case isTrue && chosen:
			s.Found++
		case isTrue:
			s.Missed++
		case chosen:
			s.False++
		}
		s.Brier += miss * miss / float64(pairs)
		if i+1 == len(edges) || edges[i+1].Probability > e.Probability {
			s.AUC += tiedTrue * (below + tiedFalse/2)
			below, tiedTrue, tiedFalse = below+tiedFalse, 0, 0
		}
	}
	found, wrong, missed := float64(s.Found), float64(s.False), float64(s.Missed)
	s.AUC /= below * (found + missed)
	s.Precision, s.Recall, s.F1 = found/(found+wrong), found/(found+missed), 2*found/(2*found+wrong+missed)
	return s
}
