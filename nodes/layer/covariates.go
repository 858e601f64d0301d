package layer

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/regress"
)

// openCovariates makes the mean a regression whose coefficients are integrated out. Cells that do not
// show their latents may bound a slope on one side only, so there the slopes have a proper prior.
func (r *Rows) openCovariates() error {
	units := regress.OfFile
	if r.options.ScaleFree {
		units = regress.OfResidual
	} else if r.options.Relative {
		units = regress.OfContrast
	} else if r.options.Observe != nil {
		units = regress.OfLatent
	}
	model := regress.New(r.covariates, r.source, r.p, r.options.FlatMean, units != regress.OfFile)
	r.mean.regression, r.coefficients = model, regress.NewSummary(model, r.name, r.data, units)
	for j, name := range r.data.Columns() {
		if j == 0 || r.gaps[j] != nil {
			if err := model.CheckObserved(name, r.gaps[j]); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkResiduals looks at latents that are the data for one that the covariates determine.
func (r *Rows) checkResiduals() error {
	if !r.Adjusted() || r.options.ScaleFree || r.options.Observe != nil {
		return nil
	}
	_, scatter := r.Scatter()
	for j, name := range r.data.Columns() {
		if err := regress.CheckResidual(name, scatter.At(j, j), stat.Variance(r.Latent[j], nil)*float64(r.n)); err != nil {
			return err
		}
	}
	r.sums.summed, r.mean.fitted = 0, 0 // the layer may yet set its latents
	return nil
}

// fit brings the estimate of the coefficients up to date with the latents and weights.
func (r *Rows) fit() {
	if version := r.value.Version() + 1; r.mean.fitted != version {
		r.mean.fitted = version
		r.mean.regression.Fit(r.column, r.Weights)
	}
}

// spreadMeans fills the columns of the mean from the coefficients.
func (r *Rows) spreadMeans() {
	for j := range r.p {
		r.mean.regression.Means(r.column(r.p+j), j)
	}
}

// Adjusted reports whether the data have covariates, on which the kit regresses the latents.
func (r *Rows) Adjusted() bool { return r.covariates != nil }

// Shift tries to move a latent column together with a coefficient of a covariate, for a layer whose data
// only confine the latents to a set. That frees a coefficient which the latents hold much more
// tightly than the data do. The function reports whether a column lies in the set, and
// Shift whether it moved. It belongs between [Rows.Prepare] and [Rows.Refresh].
func (r *Rows) Shift(rng *engine.Rand, column int, allowed func(latent []float64) bool) bool {
	if !r.Adjusted() || !r.mean.regression.Shift(rng, column, r.Precision(column), r.Latent[column], allowed) {
		return false
	}
	r.mean.regression.Means(r.column(r.p+column), column)
	return true
}

func (r *Rows) publishCoefficients(ctx context.Context, states [][]byte) (engine.Findings, error) {
	var summaries [][]byte
	for _, state := range states {
		_, saved := split(state)
		if err := r.loadSummaries(saved); err != nil {
			return engine.Findings{}, err
		}
		summary, err := r.coefficients.SaveState()
		if err != nil {
			return engine.Findings{}, err
		}
		summaries = append(summaries, summary)
	}
	return r.coefficients.Publish(ctx, summaries)
}
