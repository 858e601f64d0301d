package measure

import (
	"bytes"
	"math"
	"testing"

	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/testkit/near"
)

// ramp is draw k of n: a loop on a, an arrow from a to b that runs evenly from 0 to -1, and one of 0.5 from c to b.
func ramp(k, n int) []float64 {
	return []float64{0.9, 0, 0, -(float64(k) + 0.5) / float64(n), 0, 0.5, 0, 0, 0}
}

func TestArrowsCountAtTheirOwnEnds(t *testing.T) {
	const n = 6000
	chains := []*Directed{NewDirected(3), NewDirected(3), NewDirected(3)}
	for k := range n {
		chains[1+2*k/n].Add(ramp(k, n))
	}
	uniform := math.Sqrt(1.0 / 12)
	want := map[string][4]float64{
		"a out_degree": {1, 0, 1, 1}, "a out_strength": {0.5, uniform, 0.05, 0.95}, "a out_expected_influence": {-0.5, uniform, -0.95, -0.05},
		"b in_degree": {2, 0, 2, 2}, "b in_strength": {1, uniform, 0.55, 1.45}, "b in_expected_influence": {0, uniform, -0.45, 0.45},
		"c out_degree": {1, 0, 1, 1}, "c out_strength": {0.5, 0, 0.5, 0.5}, "c out_expected_influence": {0.5, 0, 0.5, 0.5},
	}
	table := DirectedTable("Z", []string{"a", "b", "c"}, chains)
	if table.Rows() != 18 {
		t.Fatalf("%d rows", table.Rows())
	}
	for row := range table.Rows() {
		name := table.Columns[1].Text[row] + " " + table.Columns[2].Text[row]
		// The quantiles come from every second draw.
		for k, tolerance := range []float64{1e-12, 1e-7, 4.0 / n, 4.0 / n} {
			if column := table.Columns[3+k]; near.Off(column.Numbers[row], want[name][k], tolerance) {
				t.Errorf("%s has the %s %g, want %g", name, column.Name, column.Numbers[row], want[name][k])
			}
		}
	}
}

func TestArrowDrawsAreEvenlySpaced(t *testing.T) {
	const n = 3000
	chains := []*Directed{NewDirected(3), NewDirected(3)}
	for k := range n {
		chains[2*k/n].Add(ramp(k, n))
	}
	table := ArrowDraws("Z", []string{"a", "b", "c"}, chains)
	if table.Rows() != 3000 {
		t.Fatalf("%d rows, want 1,000 draws of 3 arrows", table.Rows())
	}
	for row := range table.Rows() {
		draw, arrow := row/3, [3]struct {
			pair  string
			place int
		}{{"aa", 0}, {"ab", 3}, {"cb", 5}}[row%3]
		c := table.Columns
		if c[1].Numbers[row] != float64(draw+1) || c[2].Text[row]+c[3].Text[row] != arrow.pair || near.Off(c[4].Numbers[row], ramp(3*draw, n)[arrow.place], 1e-7) {
			t.Fatalf("row %d is draw %g of %s to %s, at %g", row, c[1].Numbers[row], c[2].Text[row], c[3].Text[row], c[4].Numbers[row])
		}
	}
}

func TestDirectedSumsResume(t *testing.T) {
	const n = 2100
	saved := func(d *Directed) []byte { return wire.Join(wire.Streamed(d.Save)) }
	run := func(stop int) []byte {
		d := NewDirected(3)
		for k := range n {
			if k == stop {
				r := wire.NewReader(saved(d))
				d = NewDirected(3)
				if d.Load(r); r.Close() != nil {
					t.Fatalf("the state after %d draws does not load", k)
				}
			}
			d.Add(ramp(k, n))
		}
		return saved(d)
	}
	whole := run(-1)
	for _, stop := range []int{0, 1, 1024, 1025, 1026, 2048, 2049} {
		if !bytes.Equal(run(stop), whole) {
			t.Errorf("a stop after %d draws changes the state", stop)
		}
	}
}
