package simulate

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishbone/wishbone/internal/base/csvout"
)

const maxMeanCount, maxDepthRatio, maxRate = 1e9, 1e6, 1e15

// Counts describes how latent rows z become counts: y_ij ~ Poisson(d_i a_j exp(z_ij - Σ_jj / 2)), where Σ = K⁻¹.
// The depths d are log-uniform and the abundances a log-normal, with a log sd of 1.
type Counts struct {
	// MeanCount is the expected count of a cell, averaged over the table.
	MeanCount float64
	// DepthRatio is the greatest possible depth over the least.
	DepthRatio float64
}

// Check refuses settings that are out of range.
func (c Counts) Check() error {
	switch {
	case !(c.MeanCount > 0 && c.MeanCount <= maxMeanCount):
		return fmt.Errorf("--mean-count must be above 0 and at most %g, not %g", maxMeanCount, c.MeanCount)
	case !(c.DepthRatio >= 1 && c.DepthRatio <= maxDepthRatio):
		return fmt.Errorf("--depth-ratio must be from 1 to %g, not %g", maxDepthRatio, c.DepthRatio)
	}
	return nil
}

// WriteCounts writes rows of counts, and the latent rows behind them, as CSV. It returns the share of cells that are zero.
func (t *Truth) WriteCounts(ctx context.Context, data, latents io.Writer, rows int, c Counts) (zeros float64, err error) {
	draw, err := t.sampler()
	if err != nil {
		return 0, err
	}
	level, err := t.logLevels(c)
	if err != nil {
		return 0, err
	}
	out, latentOut, z := bufio.NewWriter(data), bufio.NewWriter(latents), make([]float64, len(level))
	line, latentLine := csvout.Header(nil, t.names()...), csvout.Header(nil, t.names()...)
	for range rows {
		draw(z)
		depth := t.rng.Float64() * math.Log(c.DepthRatio)
		for j := range z {
			rate := math.Exp(depth + level[j] + z[j])
			if rate > maxRate {
				return 0, fmt.Errorf("a count would be near %.2g, which is too large to hold exactly; lower --mean-count", rate)
			}
			y := distuv.Poisson{Lambda: rate, Src: t.rng}.Rand()
			if line = append(strconv.AppendInt(line, int64(y), 10), ','); y == 0 {
				zeros++
			}
		}
		line[len(line)-1] = '\n'
		_, errData := out.Write(line)
		_, errLatents := latentOut.Write(csvout.Numbers(csvout.Number(latentLine, z[0], csvout.Short), csvout.Short, z[1:]...))
		if err := errors.Join(errData, errLatents, ctx.Err()); err != nil {
			return 0, err
		}
		line, latentLine = line[:0], latentLine[:0]
	}
	return zeros / float64(rows*len(z)), errors.Join(out.Flush(), latentOut.Flush())
}

// logLevels draws log a_j - Σ_jj / 2, scaled for depths from 1 to the ratio r, whose mean is (r - 1) / log r.
func (t *Truth) logLevels(c Counts) ([]float64, error) {
	var factor mat.Cholesky
	var covariance mat.SymDense
	if !factor.Factorize(t.Precision) || factor.InverseTo(&covariance) != nil {
		return nil, errSingular
	}
	level := make([]float64, t.Graph.Order())
	for j := range level {
		level[j] = t.rng.NormFloat64()
	}
	shift := math.Log(c.MeanCount*float64(len(level))) - floats.LogSumExp(level)
	if r := c.DepthRatio; r > 1 {
		shift -= math.Log((r - 1) / math.Log(r))
	}
	for j := range level {
		level[j] += shift - covariance.At(j, j)/2
	}
	return level, nil
}
