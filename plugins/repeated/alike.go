package repeated

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/suggest"
)

// alike is the ratio of the variance between subjects to that within them, below which the
// means are mostly noise.
const alike = 0.1

// warnAlike names the columns in which subjects hardly differ. It goes by the data alone,
// because a prior can inflate the variance of the latent means.
func warnAlike(scope engine.Scope, d *panel, matrix string) {
	var columns []string
	for j, label := range d.labels {
		if d.betweenVariance(j) < alike*d.variances[j] {
			columns = append(columns, label)
		}
	}
	if columns != nil {
		scope.Warn(fmt.Sprintf("subjects hardly differ in their means of %s, so those columns' edges between subjects rest mostly on the prior; "+
			"judge them by their Bayes factors, and keep the scale of %s near the variance of the subjects' observed means", suggest.List(columns), matrix))
	}
}

// betweenVariance is a rough estimate for one column: the variance of the observed means, less their noise.
// For T values of variance v and autocorrelation r, that is v (1 + r) / (1 - r) / T, and at most v.
func (d *panel) betweenVariance(j int) float64 {
	counts, v := make([]float64, d.subjects), d.variances[j]
	var cells, pairs, products float64
	for _, i := range d.rows {
		if slices.Contains(d.gaps[i], j) {
			continue
		}
		counts[d.subject[i]]++
		cells++
		if before := d.previous[i]; before != none && !slices.Contains(d.gaps[before], j) {
			center := d.centers[d.subject[i]*d.p+j]
			pairs, products = pairs+1, products+(d.row(i)[j]-center)*(d.row(before)[j]-center)
		}
	}
	r := 0.0
	if pairs > 0 {
		// Centring takes a share 1/T of the squares, and lowers r by (1 + r) / T.
		share := min(float64(d.subjects)/cells, 0.5)
		r = min(max((products/pairs/(v*(1-share))+share)/(1-share), 0), 0.99)
	}
	var centers, noise []float64
	for subject, n := range counts {
		if n > 0 {
			centers, noise = append(centers, d.centers[subject*d.p+j]), append(noise, v*min((1+r)/(1-r)/n, 1))
		}
	}
	return stat.Variance(centers, nil) - stat.Mean(noise, nil)
}
