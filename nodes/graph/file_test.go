package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/nodes/graph"
)

// readEdges describes the graph of a file as its variables and its edges, or else by the error.
func readEdges(t *testing.T, variables, text string) string {
	t.Helper()
	spec := "[data.d]\nfile = 'd.csv'\n[nodes.G]\ntype = 'graph'\nedges = 'e.csv'\n"
	if variables != "" {
		spec += "variables = " + variables
	}
	model, err := modeltest.TryCompile(t, builtin.Registry(), spec, "e.csv", text, "d.csv", "area,code,y\nc,30,1\na,10,5\nb,20,2\n")
	if err != nil {
		return err.Error()
	}
	if !slices.Contains(model.Plan().Files, "e.csv") {
		t.Error("the file is not among the inputs")
	}
	chain, err := model.NewChain(t.Context(), 1)
	modeltest.Must(t, err)
	node := chain.Node("G").(*graph.Node)
	labels := node.Info().Labels
	found := fmt.Sprint(labels)
	for i := range labels {
		for _, j := range node.Graph().Neighbors(nil, i) {
			if i < j {
				found += " " + labels[i] + labels[j]
			}
		}
	}
	return found + "."
}

func TestEdgesFromAFile(t *testing.T) {
	for _, c := range []struct{ variables, text, want string }{
		{"", "1,2\n3,2\n", "[1 2 3] 12 23."},
		{"4", "i,j\n1,2\n2,1\n2,3\n3,2\n", "[1 2 3 4] 12 23."},
		{"", "# a map\nleft right\n1 2\n\n2 4.0\n", "[1 2 3 4] 12 24."},
		{"", "My map\nfrom;to\nb;a\na;c\n", "[b a c] ba ac."},
		{"", "b\ta\na\tc\n", "[b a c] ba ac."},
		{"", "\"\",\"i\",\"j\"\n\"1\",2,3\n\"2\",1,3\n", "[1 2 3] 13 23."},
		{"", "\"i\" \"j\"\n\"1\" 2 3\n\"2\" 1 3\n", "[1 2 3] 13 23."},
		{"'d.area'", "here,there\na,b\n", "[c a b] ab."},
		{"'d.area'", "a,b\n", "[c a b] ab."},
		{"'d.area'", "1,3\n", "[c a b] cb."},
		{"'d.code'", "10,30\n", "[30 10 20] 3010."},
		{"'d.code'", "10,30\n1,2\n", `line 2: no variable is named "1"`},
		{"'d.area'", "a,bb\na,c\n", `line 1: no variable is named "bb"`},
		{"", "x,y\na,b\n", "could be a header or an edge"},
		{"", "i,j\n1,2\n0,1\n", "e.csv: line 3: 0 is not a variable"},
		{"", "1,2\n2,3\n3,NA\n", `line 3: no variable is named "NA"`},
		{"", "1,2\n#N/A,3\n2,3\n", `line 2: no variable is named "#N/A"`},
		{"2", "1,2\n2,3\n", "line 2: 3 is not a variable"},
		{"", "1,2\n2,2\n", "line 2: 2 is joined to itself"},
		{"", "1,2\n2,3\n4\n", "line 3 has 1 value"},
		{"", "4\n1,2\n2,3\n", "line 1 has 1 value"},
		{"", "i,j,w\n1,2,1\n2,3,1\n", "line 1 has 3 values"},
		{"", "from,to\n", "no pair follows the header"},
		{"", "", "the file is empty"},
	} {
		if got := readEdges(t, c.variables, c.text); !strings.Contains(got, c.want) {
			t.Errorf("%q with variables %s: got %s, want %s", c.text, c.variables, got, c.want)
		}
	}
}
