package runfolder

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/csvout"
)

func edgesHeader() []string {
	return []string{
		"node", "from", "to", "probability", "mcse", "bayes_factor", "partial_correlation", "partial_correlation_sd", "correlation",
		"partial_correlation_q5", "partial_correlation_q95",
	}
}

// firstEdgeColumns is how many of those columns format 1 has.
const firstEdgeColumns = 9

// ReadNetworks reads a folder's edges.csv. The cautions say why the figures may not be final.
func ReadNetworks(dir string) (networks []engine.Network, cautions []string, err error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, nil, err
	}
	if m.Status != complete {
		cautions = append(cautions, "the run is not complete, so these results are partial")
	}
	if m.Converged != nil && !*m.Converged {
		cautions = append(cautions, "the run has not converged; see its report")
	}
	path := filepath.Join(dir, "edges.csv")
	file, err := openIn(dir, "edges.csv")
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, refusef("%s has no edges.csv: its model has no network, or its tables are not written yet", dir)
	} else if err != nil {
		return nil, nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	if networks, err = parseEdges(file, m.EdgesOnly); err != nil {
		return nil, nil, refusef("%s is not as the run wrote it: %w", path, err)
	}
	return networks, cautions, nil
}

// parseEdges takes the variables of a network that lists only its edges from edgesOnly, since the table shows neither their order nor the islands.
func parseEdges(file io.Reader, edgesOnly map[string][]string) (networks []engine.Network, err error) {
	r := csv.NewReader(file)
	r.ReuseRecord = true
	if header, _ := r.Read(); !slices.Equal(header, edgesHeader()) && !slices.Equal(header, edgesHeader()[:firstEdgeColumns]) {
		return nil, errors.New("it has other columns")
	}
	var index map[string]int
	for {
		record, err := r.Read()
		if errors.Is(err, io.EOF) && len(networks)+len(edgesOnly) > 0 {
			return withEdgeless(networks, edgesOnly), checkPairs(networks, edgesOnly)
		} else if err != nil {
			return nil, err
		}
		if name := csvout.Unguard(record[0]); networks == nil || networks[len(networks)-1].Name != name {
			variables := slices.Clone(edgesOnly[name])
			networks, index = append(networks, engine.Network{Name: name, Variables: variables, EdgesOnly: variables != nil}), map[string]int{}
			for i, variable := range variables {
				index[variable] = i
			}
		}
		n := &networks[len(networks)-1]
		variable := func(cell string) int {
			name := csvout.Unguard(cell)
			if _, known := index[name]; !known {
				index[name], n.Variables = len(n.Variables), append(n.Variables, name)
			}
			return index[name]
		}
		e := engine.Edge{From: variable(record[1]), To: variable(record[2]), PartialCorrelationQ5: math.NaN(), PartialCorrelationQ95: math.NaN()}
		figures := [...]*float64{
			&e.Probability, &e.MCSE, &e.BayesFactor, &e.PartialCorrelation, &e.PartialCorrelationSD, &e.Correlation,
			&e.PartialCorrelationQ5, &e.PartialCorrelationQ95,
		}
		for k, into := range figures[:len(record)-3] {
			if *into, err = strconv.ParseFloat(record[3+k], 64); record[3+k] == "NA" {
				*into, err = math.NaN(), nil
			}
			if err != nil || !(e.Probability >= 0 && e.Probability <= 1) {
				line, _ := r.FieldPos(3 + k)
				return nil, fmt.Errorf("line %d has %q as its %s", line, record[3+k], edgesHeader()[3+k])
			}
		}
		n.Edges = append(n.Edges, e)
	}
}

// withEdgeless adds the networks that have no line in the table.
func withEdgeless(networks []engine.Network, edgesOnly map[string][]string) []engine.Network {
	for _, name := range slices.Sorted(maps.Keys(edgesOnly)) {
		if !slices.ContainsFunc(networks, func(n engine.Network) bool { return n.Name == name }) {
			networks = append(networks, engine.Network{Name: name, Variables: edgesOnly[name], EdgesOnly: true})
		}
	}
	return networks
}

func checkPairs(networks []engine.Network, edgesOnly map[string][]string) error {
	for _, n := range networks {
		if p := len(n.Variables); n.EdgesOnly && p != len(edgesOnly[n.Name]) {
			return fmt.Errorf("the network %s has the unknown variable %q", n.Name, n.Variables[p-1])
		} else if !n.EdgesOnly && len(n.Edges) != p*(p-1)/2 {
			return fmt.Errorf("the network %s has %d pairs for %d variables", n.Name, len(n.Edges), p)
		}
	}
	return nil
}
