package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/wishbone/wishbone/internal/numeric/diag"
)

// gapLimit is in standard errors. The posteriors have some 700 means and sds, so a right sampler passes it by chance
// in one measurement of 200.
const gapLimit = 4.5

// An estimate is a parameter's mean and sd, from a sample or a reference.
type estimate struct {
	mean, sd           float64
	meanError, sdError float64 // Monte Carlo standard errors; zero in a reference
	ess                float64 // bulk; in a reference, the independent draws that it is worth
	sdSpread           float64 // the sd's standard error from n independent draws, times √n
	reference          bool
}

// estimates are by the parameter's name.
type estimates map[string]estimate

// estimateOf takes the error of the sd from that of the mean squared deviation, by the delta method.
func estimateOf(chains [][]float64) estimate {
	s := diag.Summarize(chains)
	squares := make([][]float64, len(chains))
	for c, chain := range chains {
		for _, x := range chain {
			squares[c] = append(squares[c], (x-s.Mean)*(x-s.Mean))
		}
	}
	v := diag.Summarize(squares)
	return estimate{mean: s.Mean, sd: s.SD, meanError: s.MCSE, sdError: v.MCSE / (2 * s.SD), ess: s.ESSBulk, sdSpread: v.SD / (2 * s.SD)}
}

// readEstimates summarises the wanted columns of the files chain-N.csv.
func readEstimates(dir string, chains int, wanted func(column string) bool) (estimates, error) {
	draws := map[string][][]float64{}
	for chain := 1; chain <= chains; chain++ {
		t, err := readTable(filepath.Join(dir, fmt.Sprintf("chain-%d.csv", chain)))
		if err != nil {
			return nil, err
		}
		for _, name := range t.header {
			if !wanted(name) {
				continue
			}
			values, err := t.numbers(name)
			if err != nil {
				return nil, err
			}
			draws[name] = append(draws[name], values)
		}
	}
	if len(draws) == 0 {
		return nil, errors.New("the draws have none of the parameters to compare")
	}
	found := estimates{}
	for name, values := range draws {
		found[name] = estimateOf(values)
	}
	return found, nil
}

func readReference(path string, size float64) (estimates, error) {
	t, err := readTable(path)
	if err != nil {
		return nil, err
	}
	names, errNames := t.column("parameter")
	means, errMeans := t.numbers("mean")
	sds, errSDs := t.numbers("sd")
	if err := errors.Join(errNames, errMeans, errSDs); err != nil {
		return nil, err
	}
	found := estimates{}
	for i, name := range names {
		found[name] = estimate{mean: means[i], sd: sds[i], ess: size, reference: true}
	}
	return found, nil
}

// leastESS is NaN if a parameter never moved.
func (e estimates) leastESS() float64 {
	least := math.Inf(1)
	for _, one := range e {
		least = min(least, one.ess)
	}
	return least
}

// A gap is the distance between two estimates of one figure, in standard errors of their difference.
type gap struct {
	parameter, figure string
	got, want, z      float64
}

func (g gap) String() string {
	return fmt.Sprintf("the %s of %s is %.5g and should be %.5g: %.1f standard errors off", g.figure, g.parameter, g.got, g.want, g.z)
}

// furthestFrom returns the widest gap over the other's parameters. One that is missing here, or has no standard
// error, is infinitely far. With either side empty there is no gap.
func (e estimates) furthestFrom(other estimates) (widest gap) {
	if len(e) == 0 {
		return widest
	}
	for name, want := range other {
		got, ok := e[name]
		if !ok {
			return gap{name, "mean", math.NaN(), want.mean, math.Inf(1)}
		}
		if want.reference {
			want.meanError, want.sdError = want.sd/math.Sqrt(want.ess), got.sdSpread/math.Sqrt(want.ess)
		}
		for _, g := range []gap{
			{name, "mean", got.mean, want.mean, math.Abs(got.mean-want.mean) / math.Hypot(got.meanError, want.meanError)},
			{name, "sd", got.sd, want.sd, math.Abs(got.sd-want.sd) / math.Hypot(got.sdError, want.sdError)},
		} {
			if math.IsNaN(g.z) {
				g.z = math.Inf(1)
			}
			if g.z >= widest.z {
				widest = g
			}
		}
	}
	return widest
}
