package table

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

// readBig reads a table as if it were too big to hold.
func readBig(t *testing.T, src Source, opt Options) *Table {
	t.Helper()
	tab := newTable(opt)
	tab.heldCells = 2000
	if err := tab.readFile(t.Context(), src); err != nil {
		t.Fatal(err)
	}
	if tab.raw != nil {
		t.Fatal("the table is held in memory")
	}
	return tab
}

// offsetData returns a file whose columns are z + (1e8, 0, 0), and z itself.
func offsetData(n int) (string, *mat.Dense) {
	rng := rand.New(rand.NewPCG(1, 2))
	z := mat.NewDense(n, 3, nil)
	var b strings.Builder
	b.WriteString("id,big,group,tiny,drift\n")
	for i := range n {
		big := 1e8 + rng.NormFloat64()
		x := []float64{big - 1e8, 1e-8 * (big - 1e8 + rng.NormFloat64()), float64(i)/100 + rng.Float64()}
		z.SetRow(i, x)
		fmt.Fprintf(&b, "%d,%v,g%d,%v,%v\n", i, big, i%2, x[1], x[2])
	}
	return b.String(), z
}

func TestMomentsAreStable(t *testing.T) {
	const n = 1500
	content, z := offsetData(n)
	var covariance, correlation mat.SymDense
	stat.CovarianceMatrix(&covariance, z, nil)
	stat.CorrelationMatrix(&correlation, z, nil)
	for transform, want := range map[string]*mat.SymDense{"none": &covariance, "center": &covariance, "standardize": &correlation} {
		opt := Options{Transform: transform}
		streamed, reread := readBig(t, source(content), opt), readBig(t, source(content), opt)
		if streamed.scatter == nil {
			t.Error("the first pass left no moments")
		}
		reread.scatter = nil
		for path, tab := range map[string]*Table{"held": mustRead(t, content, opt), "streamed": streamed, "reread": reread} {
			mean, got, err := tab.Moments(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			wantMean := 0.0
			if transform == "none" {
				wantMean = 1e8 + stat.Mean(mat.Col(nil, 0, z), nil)
			}
			if near.Off(mean[0], wantMean, 3e-8) { // two units in the last place
				t.Errorf("%s, %s: mean %v, want %v", transform, path, mean[0], wantMean)
			}
			for i := range 3 {
				for j := range 3 {
					if d := got.At(i, j)/(n-1) - want.At(i, j); near.Off(d, 0, 1e-12*math.Sqrt(want.At(i, i)*want.At(j, j))) {
						t.Errorf("%s, %s: entry %d,%d is off by %g", transform, path, i, j, d)
					}
				}
			}
		}
	}
}

func TestBigTableMatchesSmallConcurrently(t *testing.T) {
	content, _ := offsetData(3000)
	content = strings.Replace(content, "\n", "\n-1,NA,g1,0,0\n", 1)
	opt := Options{Transform: "rank-normal", Missing: "drop", Where: map[string]string{"group": "g1"}}
	want, big := mustValues(t, mustRead(t, content, opt)), readBig(t, source(content), opt)
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			if _, s, err := big.Moments(t.Context()); err != nil || near.Off(s.At(1, 1), 1499, 1e-9) {
				t.Errorf("Moments: %v, %v", s, err)
			}
		})
		wg.Go(func() {
			if got, err := big.Values(t.Context()); err != nil || !mat.Equal(got, want) {
				t.Errorf("Values differ: %v", err)
			}
		})
	}
	wg.Wait()
}

func TestRereading(t *testing.T) {
	content, _ := offsetData(1500)
	tab := readBig(t, func() (io.ReadCloser, error) { return source(content)() }, Options{})
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte(content))); tab.SHA256 != want {
		t.Errorf("hash %s, want %s", tab.SHA256, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := tab.Values(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	content = strings.Replace(content, "g0", "g1", 1)
	if _, err := tab.Values(t.Context()); !errors.Is(err, errChanged) {
		t.Errorf("changed: %v", err)
	}
	tab.Rows = maxCells
	if _, err := tab.Values(t.Context()); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("too big: %v", err)
	}
}

func TestPipeIsRefused(t *testing.T) {
	content, _ := offsetData(5000)
	pipe := io.NopCloser(strings.NewReader(content))
	if _, err := Read(t.Context(), func() (io.ReadCloser, error) { return pipe, nil }, Options{}); !errors.Is(err, errChanged) {
		t.Errorf("got %v", err)
	}
}

func TestColumnsAndRanks(t *testing.T) {
	tab := mustRead(t, "a,b\n10,1\nNA,2\n30,3\n10,4\n20,5\n", Options{Transform: "rank-normal"})
	want := Column{Name: "a", Missing: 1, Levels: 3, Integer: true, Tied: 2, Mode: 10, Min: 10, Max: 30, Mean: 17.5, SD: math.Sqrt(275.0 / 3)}
	got := tab.Columns[0]
	if !near.Off(got.SD, want.SD, 1e-12) {
		got.SD = want.SD
	}
	if got != want || tab.Missing != 1 {
		t.Errorf("got %+v, want %+v", got, want)
	}
	// Φ⁻¹ of 0.3, 0.8, 0.3 and 0.6, from the ranks 1.5, 4, 1.5 and 3.
	scores := []float64{-0.5244005127080407, 0.8416212335729143, -0.5244005127080407, 0.2533471031357997}
	mean, sd := stat.MeanStdDev(scores, nil)
	m := mustValues(t, tab)
	for k, i := range []int{0, 2, 3, 4} {
		if d := m.At(i, 0) - (scores[k]-mean)/sd; near.Off(d, 0, 1e-12) {
			t.Errorf("row %d is off by %g", i+1, d)
		}
	}
	if _, _, err := tab.Moments(t.Context()); err == nil || !math.IsNaN(m.At(1, 0)) {
		t.Error("the gap was lost")
	}
}

func TestFactorAndFileRows(t *testing.T) {
	tab := mustRead(t, "x,g,k\n1,b,10\nNA,c,3\n\n2,a,2.0\n3,,2\n4,b,NA\n", Options{Columns: []string{"x"}, Missing: "drop"})
	for name, want := range map[string]string{"g": "[1 2 0 1] [b a] <nil>", "k": "[2 1 1 0] [2 10] <nil>"} {
		if got := fmt.Sprint(tab.Factor(t.Context(), name)); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	if got := fmt.Sprint(tab.FileRows(t.Context())); got != "[1 3 4 5] <nil>" {
		t.Errorf("file rows: %s", got)
	}
}

func TestFromMatrix(t *testing.T) {
	m := mat.NewDense(3, 3, []float64{1, 5, 1, 2, math.NaN(), 1, 3, 7, 2})
	tab, err := FromMatrix(t.Context(), m, nil, Options{Where: map[string]string{"3": "1"}})
	if err != nil {
		t.Fatal(err)
	}
	m.Set(1, 0, math.Inf(1))
	codes, _, err := tab.Factor(t.Context(), "1")
	if got := fmt.Sprint(tab.Names(), mustValues(t, tab).RawMatrix().Data, codes, err); got != "[1 2] [1 5 2 NaN] [1 2] <nil>" {
		t.Errorf("got %s", got)
	}
	if _, err := FromMatrix(t.Context(), m, []string{"a", "b", "c"}, Options{}); err == nil || !strings.Contains(err.Error(), `row 2, column "a": "+Inf" is infinite`) {
		t.Errorf("infinity: %v", err)
	}
	if _, err := FromMatrix(t.Context(), m, []string{"a"}, Options{}); err == nil {
		t.Error("too few names were accepted")
	}
}

func TestCellsCostNoAllocation(t *testing.T) {
	n := notation{comma: true, grouped: true}
	cells := [][]byte{[]byte("1,5"), []byte("-1,2345678901234567e-05"), []byte("1.234,5"), []byte("setosa"), []byte("NA")}
	allocs := testing.AllocsPerRun(10, func() {
		for _, cell := range cells {
			n.parse(cell)
		}
	})
	if allocs > 0 {
		t.Errorf("%v allocations", allocs)
	}
}
