package graphview

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
)

// lagged is the table of a node on a, b and c. Its coefficients are listed by from and then by to, and each is certain unless it is 0.
func lagged(node string, coefficients ...float64) engine.Table {
	var from, to []string
	var probabilities []float64
	for k, b := range coefficients {
		from, to = append(from, "abc"[k/3:][:1]), append(to, "abc"[k%3:][:1])
		probabilities = append(probabilities, math.Ceil(math.Abs(b)))
	}
	return engine.Table{Name: Temporal, Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{node}, len(from))}, {Name: "from", Text: from}, {Name: "to", Text: to},
		{Name: "probability", Numbers: probabilities}, {Name: "coefficient", Numbers: coefficients},
	}}
}

// diary has a loop on a, arrows both ways between a and b, and one from c to a.
func diary() *engine.Findings {
	return &engine.Findings{
		Networks: []engine.Network{posterior([]string{"a", "b", "c"}, 1, 0, 0.9)},
		Tables:   []engine.Table{lagged("Z", 0.4, 0.3, 0, -0.2, 0, 0, 0.1, 0, 0)},
	}
}

func arrowsOf(f *engine.Findings) (Cut, Layout) {
	return Above(Networks(f)[1].Network, 0.5), Arrange(f)[1]
}

func TestTheTemporalTableIsOneMoreNetwork(t *testing.T) {
	f := diary()
	if all := Networks(f); len(all) != 2 || all[0].Directed || !all[1].Directed || all[1].Name != "temporal" || all[1].Node != "Z" {
		t.Fatalf("the networks are %+v", all)
	}
	if l := Arrange(f); !slices.Equal(l[0].X, l[1].X) || l[0].heaviest != 0.3 || l[1].heaviest != 0.4 {
		t.Errorf("want the same places and separate scales: %+v", l)
	}
	f.Networks[0].Name = "temporal"
	if name := Networks(f)[1].Name; name != "temporal_Z" {
		t.Errorf("beside a graph of that name, it is called %q", name)
	}
	f.Tables[0] = lagged("Z", 0.4, 0.3)
	if all := Networks(f); len(all) != 1 {
		t.Errorf("a table that lacks pairs gave %+v", all[1:])
	}
}

func TestFilesKeepDirections(t *testing.T) {
	cut, l := arrowsOf(diary())
	if got, want := Matrix(cut, l), ",a,b,c\na,0.4,0.3,0\nb,-0.2,0,0\nc,0.1,0,0\n"; got != want {
		t.Errorf("the matrix is\n%swant\n%s", got, want)
	}
	if got, want := Matrix(Above(diary().Networks[0], 0.95), Layout{}), ",a,b,c\na,0,-0.3,0\nb,-0.3,0,0\nc,0,0,0\n"; got != want {
		t.Errorf("the undirected matrix is\n%swant\n%s", got, want)
	}
	text := GraphML(cut, l) + DOT(cut, l)
	for _, part := range []string{`edgedefault="directed"`, `source="n3" target="n1"`, `<data key="coefficient">-0.2<`, "digraph", "n1 -> n1", "n3 -> n1"} {
		if !strings.Contains(text, part) {
			t.Errorf("no %s in\n%s", part, text)
		}
	}
	for _, bad := range []string{"n1 -> n3", "correlation", "NaN"} {
		if strings.Contains(text, bad) {
			t.Errorf("%s in\n%s", bad, text)
		}
	}
}

func TestHeadsTouchTheirTargetsAndNotEachOthersShafts(t *testing.T) {
	cut, l := arrowsOf(diary())
	var picture struct {
		Arrows []struct {
			Edge  int `xml:"data-edge,attr"`
			Paths []struct {
				D string `xml:"d,attr"`
			} `xml:"path"`
		} `xml:"svg>g>g"`
	}
	if err := xml.Unmarshal([]byte(SVG(cut, l)), &picture); err != nil {
		t.Fatal(err)
	}
	for _, arrow := range picture.Arrows[:4] {
		var x, y float64
		if _, err := fmt.Sscanf(arrow.Paths[1].D, "M%g %g", &x, &y); err != nil {
			t.Fatal(err)
		}
		e, tip := cut.Edges[arrow.Edge], complex(x, y)
		if gap := cmplx.Abs(tip-l.at(e.To)) - l.Radius; gap < 0 || gap > 2 {
			t.Errorf("the head of %d → %d is %.1f from its node", e.From, e.To, gap)
		}
		// Seen along its own course, each of two opposite arrows keeps to the same side.
		if side := imag((tip - l.at(e.To)) / toward(l.at(e.To)-l.at(e.From), 1)); e.From+e.To == 1 && side > -3 {
			t.Errorf("%d → %d ends %.1f to the side", e.From, e.To, side)
		}
	}
}

func TestLoopsStayOnTheCanvas(t *testing.T) {
	for _, p := range []int{2, 4, 10, 25, 100} {
		l := place([]Cut{{Variables: make([]string, p)}}, nil)
		if x, y := l.margins(); min(x, y) < l.Radius+l.loopReach() {
			t.Errorf("%d variables: margins of %g and %g, for loops that reach %g", p, x, y, l.Radius+l.loopReach())
		}
	}
}

func TestAgreementMatchesNamesAndDirections(t *testing.T) {
	first := Network{Network: posterior([]string{"a", "b", "c"}, 1, 0.9, 0.1)}
	second := Network{Network: posterior([]string{"c", "d", "b", "a"}, 1, 0.8, 0.2, 1, 1, 0.7)}
	if a := Agree(first, second); a.Variables != 3 || a.Both != 1 || a.OnlyFirst != 1 || a.OnlySecond != 1 || a.Pairs[0][1].Probability != 0.7 {
		t.Errorf("undirected: %+v", a)
	}
	transposed := diary()
	transposed.Tables[0] = lagged("Z", 0.4, -0.2, 0.1, 0.3, 0, 0, 0, 0, 0)
	// Both have sum 0.6 and sum of squares 0.3 over nine pairs, and their products sum to 0.04.
	if a := Agree(Networks(diary())[1], Networks(transposed)[1]); a.Both != 3 || a.OnlyFirst != 1 || a.OnlySecond != 1 || math.Abs(a.Correlation) > 1e-12 {
		t.Errorf("directed: %+v", a)
	}
}

func TestAnArrowBendsRoundANodeInItsWay(t *testing.T) {
	a := arrows{Layout: Layout{X: []float64{100, 300, 500}, Y: []float64{300, 302, 300}, Width: 600, Height: 600, Radius: 20}}
	bends := []float64{0, 0.6, -0.6, 1.2}
	if control := a.clearest(engine.Edge{From: 0, To: 1}, bends); control != complex(200, 301) {
		t.Errorf("an arrow with a clear way bends to %v", control)
	}
	// The middle of a quadratic curve is half way from its chord to its control point.
	if control := a.clearest(engine.Edge{From: 0, To: 2}, bends); math.Abs((imag(control)+300)/2-302) < 25 {
		t.Errorf("the control point %v leaves the arrow on the node", control)
	}
}
