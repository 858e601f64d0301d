package diag

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/near"
)

func readCSV(t *testing.T, name string) [][]string {
	t.Helper()
	f, err := os.Open("../../../testdata/reference/" + name)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	if text == "NA" {
		return math.NaN()
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// autoregressive returns stationary AR(1) chains with unit innovations.
func autoregressive(chains, n int, phi float64) [][]float64 {
	rng := rand.New(rand.NewPCG(uint64(chains), uint64(n)))
	out := make([][]float64, chains)
	for c := range out {
		x := rng.NormFloat64() / math.Sqrt(1-phi*phi)
		for range n {
			x = phi*x + rng.NormFloat64()
			out[c] = append(out[c], x)
		}
	}
	return out
}

func figures(s Summary) []float64 {
	return []float64{s.Mean, s.SD, s.Q5, s.Q50, s.Q95, s.MCSE, s.ESSBulk, s.ESSTail, s.Rhat}
}

func TestReferenceToItsPrintedDigits(t *testing.T) {
	draws, expected := readCSV(t, "diagnostics_draws.csv"), readCSV(t, "diagnostics_expected.csv")
	for _, want := range expected[1:] {
		column := slices.Index(draws[0], want[0])
		chains := make([][]float64, 4)
		for _, row := range draws[1:] {
			c := int(number(t, row[0])) - 1
			chains[c] = append(chains[c], number(t, row[column]))
		}
		s := Summarize(chains)
		for k, got := range []float64{s.Rhat, s.ESSBulk, s.ESSTail, s.MCSE} {
			if strconv.FormatFloat(got, 'g', 7, 64) != strconv.FormatFloat(number(t, want[k+1]), 'g', 7, 64) {
				t.Errorf("%s of %s = %.9g, want %s", expected[0][k+1], want[0], got, want[k+1])
			}
		}
	}
}

func TestUndefinedFigures(t *testing.T) {
	// In want, each figure of the Summary is n for NaN or a dot for a number.
	for name, c := range map[string]struct {
		chains [][]float64
		want   string
	}{
		"no chains": {nil, "nnnnnnnnn"},
		"no draws":  {[][]float64{{}, {}}, "nnnnnnnnn"},
		"ragged":    {[][]float64{{1, 2}, {1}}, "nnnnnnnnn"},
		"one draw":  {[][]float64{{1}}, ".n...nnnn"},
		"one each":  {autoregressive(4, 1, 0), ".....nnnn"},
		"two":       {autoregressive(4, 2, 0), ".....nnnn"},
		"three":     {autoregressive(4, 3, 0), ".....nnnn"},
		"five":      {autoregressive(4, 5, 0), ".....nnn."},
		"six":       {autoregressive(4, 6, 0), "........."},
		"constant":  {[][]float64{slices.Repeat([]float64{0.1}, 50)}, ".....nnnn"},
		"NaN":       {[][]float64{{1, 2, 3, math.NaN(), 5, 6, 7}}, "nnnnnnnnn"},
		"infinite":  {[][]float64{{1, 2, 3, math.Inf(1), 5, 6, 7}}, ".n...nnnn"},
	} {
		s := Summarize(c.chains)
		for k, v := range figures(s) {
			if math.IsNaN(v) != (c.want[k] == 'n') {
				t.Errorf("%s: got %+v, want the pattern %s", name, s, c.want)
				break
			}
		}
	}
}

func TestInputIsUnchanged(t *testing.T) {
	chains := autoregressive(2, 301, 0.5)
	Summarize(chains)
	if !slices.EqualFunc(chains, autoregressive(2, 301, 0.5), slices.Equal) {
		t.Error("Summarize changed its input")
	}
}

func TestQuantile(t *testing.T) {
	for p, want := range map[float64]float64{0: 1, 0.25: 1.75, 0.5: 3, 0.75: 5, 1: 8} {
		if got := Quantile([]float64{1, 2, 4, 8}, p); got != want {
			t.Errorf("quantile %v = %v, want %v", p, got, want)
		}
	}
	for _, p := range []float64{-0.1, 1.1, math.NaN()} {
		if got := Quantile([]float64{1, 2}, p); !math.IsNaN(got) {
			t.Errorf("quantile %v = %v, want NaN", p, got)
		}
	}
	if got := Quantile(nil, 0.5); !math.IsNaN(got) {
		t.Errorf("median of nothing = %v, want NaN", got)
	}
}

func TestArgsort(t *testing.T) {
	for _, n := range []int{radixFrom - 1, 5000} {
		x := append([]float64{math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), 5e-324}, autoregressive(1, n-5, 0)[0]...)
		var got []float64
		for _, i := range argsort(x) {
			got = append(got, x[i])
		}
		if slices.Sort(x); !slices.Equal(got, x) {
			t.Errorf("%d values are out of order", n)
		}
	}
}

func TestFFTAgreesWithDotProducts(t *testing.T) {
	for _, n := range []int{3, 256, 300, 383, 500} {
		h := halves{values: slices.Concat(autoregressive(4, n, 0.9)...), length: n}
		h.center()
		for lag, got := range h.autocovariances() {
			if want := h.autocovariance(lag); near.Off(got, want, 1e-12) {
				t.Fatalf("length %d, lag %d: %v by FFT, %v directly", n, lag, got, want)
			}
		}
	}
}

func BenchmarkSummarize(b *testing.B) {
	for name, phi := range map[string]float64{"mixing": 0.5, "sticky": 0.999} {
		b.Run(name, func(b *testing.B) {
			chains := autoregressive(4, 32500, phi)
			b.ReportAllocs()
			for b.Loop() {
				Summarize(chains)
			}
		})
	}
}
