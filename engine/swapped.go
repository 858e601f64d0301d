package engine

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// swappedVector names a vector whose elements have the same values in all chains, but in other
// orders, as the components of a mixture can. Of several, it is the one that best tells them apart.
func swappedVector(variables []Variable) (name string) {
	best := 1.0
	for len(variables) > 0 {
		vector, index, _ := strings.Cut(variables[0].Name, "[")
		size := 1
		for size < len(variables) && strings.HasPrefix(variables[size].Name, vector+"[") {
			size++
		}
		if size > 1 && !strings.Contains(index, ",") {
			if distance := swapDistance(variables[:size]); distance > best {
				best, name = distance, vector
			}
		}
		variables = variables[size:]
	}
	return name
}

// swapDistance is the distance between the chains' means of a vector, in standard deviations
// within a chain. It is 0 unless sorting each chain's means removes nearly all of it.
func swapDistance(elements []Variable) float64 {
	means := make([][]float64, len(elements[0].Trace))
	within := 0.0
	for chain := range means {
		for _, v := range elements {
			mean, variance := stat.MeanVariance(v.Trace[chain], nil)
			means[chain], within = append(means[chain], mean), within+variance
		}
	}
	apart := scatterOf(means)
	for _, chain := range means {
		slices.Sort(chain)
	}
	if within > 0 && scatterOf(means) < apart/10 {
		return math.Sqrt(apart / within)
	}
	return 0
}

// scatterOf sums the squared distances of some vectors from their mean.
func scatterOf(vectors [][]float64) (sum float64) {
	for i := range vectors[0] {
		mean := 0.0
		for _, v := range vectors {
			mean += v[i] / float64(len(vectors))
		}
		for _, v := range vectors {
			sum += (v[i] - mean) * (v[i] - mean)
		}
	}
	return sum
}
