package simulate

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/cmplx"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/csvout"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

const (
	maxSeriesVariables = 1000
	// maxRadius bounds the eigenvalues of B. After burnIn steps, the start is then felt by 0.9^100 = 3e-5.
	maxRadius, burnIn = 0.9, 100
)

// Series is the truth of repeated measures:
//
//	y_t - m = B (y_(t-1) - m) + e_t,   e_t ~ N(0, Within⁻¹),   m ~ N(0, Between⁻¹) for each subject.
type Series struct {
	Within, Between *Truth
	B               *mat.Dense
}

// NewSeries draws two graphs of the design, and a B in which every variable predicts itself
// by U(0.2, 0.4), and a mean of Degree/2 others by ±U(0.15, 0.3).
func NewSeries(ctx context.Context, d Design) (s *Series, err error) {
	p := d.Variables
	if p > maxSeriesVariables {
		return nil, fmt.Errorf("--variables must be at most %d for repeated measures, not %d", maxSeriesVariables, p)
	}
	s = &Series{}
	if s.Within, err = New(ctx, d); err != nil {
		return nil, err
	}
	rng := s.Within.rng
	d.Seed = rng.Int64()
	if s.Between, err = New(ctx, d); err != nil {
		return nil, err
	}
	s.B = mat.NewDense(p, p, nil)
	for to := range p {
		for from := range p {
			if from == to {
				s.B.Set(to, to, 0.2+0.2*rng.Float64())
			} else if rng.Float64()*float64(p-1) < d.Degree/2 {
				s.B.Set(to, from, (0.15+0.15*rng.Float64())*float64(2*rng.IntN(2)-1))
			}
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(s.B, mat.EigenNone) {
		return nil, errors.New("the eigenvalues of the temporal network did not converge; try another --seed")
	}
	radius := maxRadius
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	s.B.Scale(maxRadius/radius, s.B)
	return s, nil
}

// sampler returns a function that fills a row with a draw of N(0, K⁻¹).
func (t *Truth) sampler() (func(row []float64), error) {
	p := t.Graph.Order()
	factor := slices.Clone(t.Precision.RawSymmetric().Data)
	if !linalg.Cholesky(factor, p, p) {
		return nil, errSingular
	}
	return func(row []float64) {
		for j := range row {
			row[j] = t.rng.NormFloat64()
		}
		linalg.Solve(factor, p, p, row)
	}, nil
}

// WriteData writes a stationary series for each subject as CSV, after the columns id and time.
func (s *Series) WriteData(ctx context.Context, w io.Writer, subjects, times int) error {
	drawMean, err := s.Between.sampler()
	if err != nil {
		return err
	}
	drawNoise, err := s.Within.sampler()
	if err != nil {
		return err
	}
	p := s.Within.Graph.Order()
	mean, state, row := make([]float64, p), make([]float64, p), make([]float64, p)
	out, line := bufio.NewWriter(w), csvout.Header(nil, append([]string{"id", "time"}, s.Within.names()...)...)
	for subject := 1; subject <= subjects; subject++ {
		drawMean(mean)
		for time := 1 - burnIn; time <= times; time++ {
			drawNoise(row)
			for to := range row {
				row[to] += floats.Dot(s.B.RawRowView(to), state)
			}
			if copy(state, row); time < 1 {
				continue
			}
			floats.Add(row, mean)
			line = strconv.AppendInt(append(strconv.AppendInt(line, int64(subject), 10), ','), int64(time), 10)
			line = csvout.Numbers(line, csvout.Short, row...)
			if _, err := out.Write(line); err != nil || ctx.Err() != nil {
				return errors.Join(err, ctx.Err())
			}
			line = line[:0]
		}
	}
	return out.Flush()
}

// Arrows counts the elements of B that are not zero.
func (s *Series) Arrows() int {
	return floats.Count(func(b float64) bool { return b != 0 }, s.B.RawMatrix().Data)
}

// WriteArrows writes the true temporal edges as CSV.
func (s *Series) WriteArrows(w io.Writer) error {
	text, names := csvout.Header(nil, "from", "to", "coefficient"), s.Within.names()
	for from := range names {
		for to := range names {
			if b := s.B.At(to, from); b != 0 {
				text = csvout.Numbers(append(text, names[from]+","+names[to]...), csvout.Short, b)
			}
		}
	}
	_, err := w.Write(text)
	return err
}
