package simulate_test

import (
	"encoding/csv"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

// With S = B S Bᵀ + Within⁻¹, a row has the covariance S + Between⁻¹, and B S + Between⁻¹ with the row before it.
func TestSeriesHaveTheStationaryCovariances(t *testing.T) {
	const p, subjects = 3, 8000
	s, err := simulate.NewSeries(t.Context(), simulate.Design{Graph: "random", Variables: p, Degree: 2, Precision: "bounded", Seed: 1})
	modeltest.Must(t, err)
	var text strings.Builder
	modeltest.Must(t, s.WriteData(t.Context(), &text, subjects, 2))
	records, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	modeltest.Must(t, err)
	var values []float64
	for _, record := range records[1:] {
		for _, cell := range record[2:] {
			x, err := strconv.ParseFloat(cell, 64)
			modeltest.Must(t, err)
			values = append(values, x)
		}
	}
	var noise, between, same, lagged mat.Dense
	modeltest.Must(t, noise.Inverse(s.Within.Precision))
	modeltest.Must(t, between.Inverse(s.Between.Precision))
	stationary := mat.DenseCopyOf(&noise)
	for range 200 {
		same.Product(s.B, stationary, s.B.T())
		stationary.Add(&same, &noise)
	}
	same.Add(stationary, &between)
	lagged.Mul(s.B, stationary)
	lagged.Add(&lagged, &between)
	pairs := mat.NewDense(subjects, 2*p, values)
	check := func(i, j int, want float64) {
		products := mat.Col(nil, i, pairs)
		for row := range products {
			products[row] *= pairs.At(row, j)
		}
		got, sd := stat.MeanStdDev(products, nil)
		if z := (got - want) / stat.StdErr(sd, subjects); !(z > -4 && z < 4) {
			t.Errorf("columns %d and %d have the covariance %g, want %g", i, j, got, want)
		}
	}
	for i := range p {
		for j := range p {
			check(i, j, same.At(i, j))
			check(p+i, j, lagged.At(i, j))
		}
	}
}

func TestADenseTemporalNetworkIsStable(t *testing.T) {
	s, err := simulate.NewSeries(t.Context(), simulate.Design{Graph: "cycle", Variables: 30, Degree: 60, Precision: "bounded"})
	modeltest.Must(t, err)
	var power mat.Dense
	if power.Pow(s.B, 200); !(mat.Norm(&power, 1) < 1e-6) || s.Arrows() != 900 {
		t.Errorf("B has %d arrows, and its 200th power has the norm %g", s.Arrows(), mat.Norm(&power, 1))
	}
}
