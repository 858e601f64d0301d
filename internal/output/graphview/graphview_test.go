package graphview

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
)

func posterior(names []string, probabilities ...float64) engine.Network {
	n := engine.Network{Name: "G", Variables: names}
	for i := range names {
		for j := i + 1; j < len(names); j++ {
			n.Edges = append(n.Edges, engine.Edge{From: i, To: j, Probability: probabilities[len(n.Edges)], PartialCorrelation: -0.3, BayesFactor: math.NaN()})
		}
	}
	return n
}

func TestCutsAtAFalseDiscoveryRate(t *testing.T) {
	// The running means of 1 - p are 0, 0.01, 0.04, then 0.13 and 0.184 for the tie, and 0.32.
	n := posterior([]string{"a", "b", "c", "d"}, 0.6, 1, 0, 0.9, 0.98, 0.6)
	for rate, want := range map[float64]int{0: 1, 0.01: 2, 0.039: 2, 0.05: 3, 0.15: 3, 0.2: 5, 0.9: 5} {
		if cut := AtFDR(n, rate); len(cut.Edges) != want || cut.FDR() > rate+1e-9 {
			t.Errorf("rate %g: %d edges at %g, want %d", rate, len(cut.Edges), cut.FDR(), want)
		}
	}
	if cut := AtFDR(posterior([]string{"a", "b"}, 0.7), 0.05); len(cut.Edges) != 0 {
		t.Errorf("kept %v", cut.Edges)
	}
}

func TestNamesStayText(t *testing.T) {
	names := []string{`<script>`, `a&b "c"`, `]]>\N`}
	n := posterior(names, 1, 1, 0.2)
	cut, l := Above(n, 0.5), Arrange(&engine.Findings{Networks: []engine.Network{n}})[0]
	for format, text := range map[string]string{"SVG": SVG(cut, l), "GraphML": GraphML(cut, l)} {
		var texts []string
		edges, decoder := 0, xml.NewDecoder(strings.NewReader(text))
		for {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%s: %v", format, err)
			}
			switch token := token.(type) {
			case xml.CharData:
				texts = append(texts, string(token))
			case xml.StartElement:
				if token.Name.Local == "edge" || token.Name.Local == "line" {
					edges++
				}
			}
		}
		if edges != 2 || strings.Contains(text, "NaN") || slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(texts, name) }) {
			t.Errorf("%s has %d edges and the texts %q", format, edges, texts)
		}
	}
}

func TestALatticeLiesFlat(t *testing.T) {
	const side = 8
	cut := Cut{Variables: make([]string, side*side)}
	for i := range side * side {
		if i%side > 0 {
			cut.Edges = append(cut.Edges, engine.Edge{From: i - 1, To: i, PartialCorrelation: 0.2})
		}
		if i >= side {
			cut.Edges = append(cut.Edges, engine.Edge{From: i - side, To: i, PartialCorrelation: 0.2})
		}
	}
	l := place([]Cut{cut}, nil)
	turn := func(e engine.Edge, k int) float64 {
		return (l.X[e.To]-l.X[e.From])*(l.Y[k]-l.Y[e.From]) - (l.Y[e.To]-l.Y[e.From])*(l.X[k]-l.X[e.From])
	}
	for _, a := range cut.Edges {
		for _, b := range cut.Edges {
			if turn(a, b.From)*turn(a, b.To) < -1 && turn(b, a.From)*turn(b, a.To) < -1 {
				t.Fatalf("%v crosses %v", a, b)
			}
		}
	}
}

func TestNodesWithoutEdgesStayApartAndInside(t *testing.T) {
	for _, p := range []int{1, 2, 7, 40, 200} {
		l := place([]Cut{{Variables: make([]string, p)}}, nil)
		for i := range p {
			if !(l.X[i] > 0 && l.X[i] < l.Width && l.Y[i] > 0 && l.Y[i] < l.Height) {
				t.Fatalf("node %d of %d is at %g, %g", i, p, l.X[i], l.Y[i])
			}
			for j := range i {
				if !(math.Hypot(l.X[i]-l.X[j], l.Y[i]-l.Y[j]) >= 2*l.Radius) {
					t.Fatalf("nodes %d and %d of %d overlap", i, j, p)
				}
			}
		}
	}
}
