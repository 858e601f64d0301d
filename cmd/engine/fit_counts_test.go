package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestCountsRecoverAGraphAndInventNone(t *testing.T) {
	modeltest.Long(t)
	dir := t.TempDir()
	edges := func(sim, file, layer string) (found, wrong int) {
		out := filepath.Join(sim, layer+"-"+file)
		commandEnds(t, exitDone, "fit", filepath.Join(sim, file+".csv"), "--layer", layer, "--out", out, "--chains=1", "--warmup=200", "--draws=600")
		score := regexp.MustCompile(`\d+ found, \d+ false`).FindString(commandEnds(t, exitDone, "compare", out, sim))
		_, err := fmt.Sscanf(score, "%d found, %d false", &found, &wrong)
		modeltest.Must(t, err)
		return found, wrong
	}
	cycle, empty := filepath.Join(dir, "cycle"), filepath.Join(dir, "empty")
	commandEnds(t, exitDone, "simulate", "--layer=counts", "--variables=25", "--rows=300", "--graph=cycle", "--out", cycle)
	commandEnds(t, exitDone, "simulate", "--layer=counts", "--variables=25", "--rows=300", "--degree=0", "--out", empty)
	// The margins are a tenth of the true edges, and a hundredth of the pairs.
	best, bestWrong := edges(cycle, "latents", "gaussian")
	if found, wrong := edges(cycle, "data", "counts"); found < best-2 || wrong > bestWrong+3 {
		t.Errorf("the counts give %d true edges and %d false, and the latents %d and %d", found, wrong, best, bestWrong)
	}
	_, naive := edges(empty, "data", "copula")
	if _, wrong := edges(empty, "data", "counts"); wrong > 3 || naive < 10 {
		t.Errorf("independent taxa have %d edges as counts, and %d under the copula", wrong, naive)
	}
}

func TestWhatIsNotCountsIsRefused(t *testing.T) {
	for want, cell := range map[string]func(y, total float64) float64{
		"look like proportions": func(y, total float64) float64 { return y / total },
		"like percentages":      func(y, total float64) float64 { return math.Round(100 * y / total) },
		"but for rounding":      func(y, total float64) float64 { return math.Round(1e6 * y / total) },
		"are not whole numbers": func(y, total float64) float64 { return 1e6 * y / total },
		"as log-ratios do":      func(y, total float64) float64 { return math.Log(y / total) },
		"presence and absence":  func(y, _ float64) float64 { return min(math.Floor(y/150), 1) },
		"are not negative":      func(y, _ float64) float64 { return y - 50 },
	} {
		rng, rows := rand.New(rand.NewPCG(1, 1)), [][]string{strings.Fields("a b c d e f")}
		for range 40 {
			counts, row := make([]float64, 6), make([]string, 6)
			for j := range counts {
				counts[j] = float64(1 + rng.IntN(300))
			}
			for j, y := range counts {
				row[j] = strconv.FormatFloat(cell(y, floats.Sum(counts)), 'f', -1, 64)
			}
			rows = append(rows, row)
		}
		var text strings.Builder
		file := filepath.Join(t.TempDir(), "taxa.csv")
		modeltest.Must(t, csv.NewWriter(&text).WriteAll(rows))
		modeltest.Must(t, os.WriteFile(file, []byte(text.String()), 0o600))
		contains(t, commandEnds(t, exitBadInput, "init", file, "--layer=counts", "--out", file+".toml"), want)
	}
}
