//go:build integration

package diag

import (
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// posteriorScript reads a case a line: the number of chains, then their draws end to end.
const posteriorScript = `
for (line in strsplit(readLines("stdin"), " ")) {
  x <- matrix(as.numeric(line[-1]), ncol = as.integer(line[1]))
  figures <- suppressWarnings(c(mean(x), sd(x), quantile(x, c(0.05, 0.5, 0.95)), posterior::mcse_mean(x),
    posterior::ess_bulk(x), posterior::ess_tail(x), posterior::rhat(x)))
  cat(sprintf("%.17g", figures), fill = 1000)
}`

func mapped(chains [][]float64, f func(chain int, x float64) float64) [][]float64 {
	for c, chain := range chains {
		for i, x := range chain {
			chain[i] = f(c, x)
		}
	}
	return chains
}

func TestIntegrationAgreesWithPosterior(t *testing.T) {
	shapes := map[string]func(int, float64) float64{
		"plain":     func(_ int, x float64) float64 { return x },
		"ties":      func(_ int, x float64) float64 { return math.Round(x) },
		"binary":    func(_ int, x float64) float64 { return math.Copysign(0.5, x) + 0.5 },
		"shifted":   func(c int, x float64) float64 { return x + float64(3*c) },
		"scaled":    func(c int, x float64) float64 { return x * float64(1+3*c) },
		"stuck":     func(c int, _ float64) float64 { return float64(c * c) },
		"one stuck": func(c int, x float64) float64 { return x * float64(min(c, 1)) },
	}
	var input strings.Builder
	var names []string
	var summaries []Summary
	for shape, f := range shapes {
		for _, count := range []int{1, 2, 4} {
			for _, n := range []int{4, 5, 6, 7, 11, 12, 13, 20, 101, 2001} {
				for _, phi := range []float64{-0.9, 0.3, 0.995} {
					chains := mapped(autoregressive(count, n, phi), f)
					names = append(names, fmt.Sprintf("%s, %d chains of %d, φ = %v", shape, count, n, phi))
					summaries = append(summaries, Summarize(chains))
					fmt.Fprint(&input, count)
					for _, x := range slices.Concat(chains...) {
						fmt.Fprintf(&input, " %x", x)
					}
					fmt.Fprintln(&input)
				}
			}
		}
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "Rscript", "--vanilla", "-e", posteriorScript)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input.String()), &stderr
	out, err := cmd.Output()
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(lines) != len(names) {
		t.Fatalf("R answered %d of %d cases: %v\n%s", len(lines), len(names), err, &stderr)
	}
	for i, line := range lines {
		fields := strings.Fields(line)
		for k, got := range figures(summaries[i]) {
			want := number(t, fields[k])
			if k == len(fields)-1 && want > 1e12 {
				want = math.Inf(1) // R-hat of stuck chains: R divides by the rounding error of a zero variance
			}
			near := !math.IsInf(want, 0) && math.Abs(got-want) <= 1e-9*max(1, math.Abs(want))
			if same := got == want || math.IsNaN(got) && math.IsNaN(want); !same && !near {
				t.Errorf("%s:\ngot  %v\nwant %s", names[i], figures(summaries[i]), line)
				break
			}
		}
	}
}
