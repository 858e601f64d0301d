package regress

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
)

// Units are those of the variables, in the table of coefficients.
type Units int

const (
	// OfFile undoes a linear transform of the data. Normal scores stay as they are.
	OfFile Units = iota
	// OfLatent is the scale of the latents.
	OfLatent
	// OfResidual is the standard deviation of a latent about its mean.
	OfResidual
	// OfContrast is the scale of the latents, with each slope less its mean over the variables.
	OfContrast
)

// Summary keeps the normal law of each slope given the rest of the state, at evenly spaced
// draws. The posterior is the mixture of those laws. When the store is full, every other
// record goes and the spacing doubles, so neither memory nor the inversions of K keep pace with the draws.
type Summary struct {
	model *Model
	node  string
	data  *engine.Data
	units Units

	draws, spacing int
	// A record is the slopes' estimates by variable, then √(A⁻¹)_kk by slope, then √(K⁻¹)_jj by variable,
	// or under OfContrast the like for each contrast.
	records     []float64
	size, limit int
}

// NewSummary follows a model of the named node's data.
func NewSummary(m *Model, node string, data *engine.Data, units Units) *Summary {
	s := &Summary{model: m, node: node, data: data, units: units, spacing: 1, size: m.slopes*m.p + m.slopes + m.p}
	s.limit = 2 * max(16, min(256, 1<<16/s.size, 1<<23/(m.p*m.p)))
	return s
}

// Record counts a kept draw. If it is due, fit must bring the model up to date.
func (s *Summary) Record(k []float64, fit func()) error {
	m := s.model
	if s.draws++; (s.draws-1)%s.spacing != 0 {
		return nil
	}
	if len(s.records) == s.limit*s.size {
		for r := range s.limit / 2 {
			copy(s.records[r*s.size:], s.records[2*r*s.size:][:s.size])
		}
		s.records, s.spacing = s.records[:len(s.records)/2], 2*s.spacing
	}
	fit()
	for j := range m.p {
		s.records = append(s.records, m.of(m.estimate, j)[:m.slopes]...)
	}
	if s.units == OfContrast {
		centerSlopes(s.records[len(s.records)-m.p*m.slopes:], m.slopes)
	}
	s.records = appendSpreads(s.records, m.u, m.q, m.slopes, 0)
	u := slices.Clone(k)
	if !linalg.Cholesky(u, m.p, m.p) {
		return errors.New("the precision matrix is not positive definite")
	}
	share := 0.0
	if s.units == OfContrast {
		share = 1 / float64(m.p)
	}
	s.records = appendSpreads(s.records, u, m.p, m.p, share)
	return nil
}

// centerSlopes takes from each slope its mean over the variables.
func centerSlopes(estimates []float64, slopes int) {
	sums := make([]float64, slopes)
	for variable := range slices.Chunk(estimates, slopes) {
		kernel.Axpy(sums, 1, variable)
	}
	for variable := range slices.Chunk(estimates, slopes) {
		kernel.Axpy(variable, -float64(slopes)/float64(len(estimates)), sums)
	}
}

// appendSpreads appends the standard deviations of x_j - share Σx for the first few j, where x has the
// precision UᵀU. They are the lengths of U⁻ᵀ(e_j - share 1).
func appendSpreads(dst, u []float64, n, count int, share float64) []float64 {
	work, common := make([]float64, n), slices.Repeat([]float64{share}, n)
	linalg.SolveT(u, n, n, common)
	for j := range count {
		row := work[j:]
		clear(row)
		row[0] = 1
		linalg.SolveT(u[j*n+j:], n-j, n, row)
		kernel.Axpy(row, -1, common[j:])
		dst = append(dst, math.Sqrt(kernel.Dot(row, row)+kernel.Dot(common[:j], common)))
	}
	return dst
}

// SaveState saves the records.
func (s *Summary) SaveState() ([]byte, error) {
	var w wire.Writer
	w.Int(s.draws)
	w.Floats(s.records)
	return w.Result(), nil
}

// LoadState restores the records.
func (s *Summary) LoadState(state []byte) error {
	r := wire.NewReader(state)
	if s.draws = r.Int(); s.draws < 0 {
		return errors.New("the saved summary of the coefficients is damaged")
	}
	count := s.draws
	for s.spacing = 1; count > s.limit; s.spacing *= 2 {
		count -= count / 2
	}
	s.records = make([]float64, count*s.size)
	r.Floats(s.records)
	return r.Close()
}

// Publish returns the table "coefficients", per unit of each covariate in the file.
func (s *Summary) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	var records [][]float64
	for _, state := range states {
		if err := s.LoadState(state); err != nil {
			return engine.Findings{}, err
		}
		records = slices.AppendSeq(records, slices.Chunk(s.records, s.size))
	}
	units, err := s.fileUnits(ctx)
	if err != nil || records == nil {
		return engine.Findings{}, err
	}
	m := s.model
	columns := []engine.Column{{Name: "node"}, {Name: "variable"}, {Name: "covariate"}, {Name: "mean"}, {Name: "sd"}, {Name: "q5"}, {Name: "q95"}}
	law := make(mixture, len(records))
	for j, variable := range s.data.Columns() {
		for k, covariate := range m.covariates.Names {
			for r, record := range records {
				spreads, unit := record[m.p*m.slopes:], units[j]/m.scale[k]
				if s.units == OfResidual {
					unit /= spreads[m.slopes+j]
				}
				law[r] = normal{unit * record[j*m.slopes+k], unit * spreads[k] * spreads[m.slopes+j]}
			}
			for c, text := range [...]string{s.node, variable, covariate} {
				columns[c].Text = append(columns[c].Text, text)
			}
			mean, sd := law.moments()
			for c, x := range [...]float64{mean, sd, law.quantile(0.05, mean, sd), law.quantile(0.95, mean, sd)} {
				columns[3+c].Numbers = append(columns[3+c].Numbers, x)
			}
		}
	}
	return engine.Findings{Tables: []engine.Table{{Name: "coefficients", Columns: columns}}}, nil
}

// fileUnits returns the factor that takes a difference in each variable to the table's units.
func (s *Summary) fileUnits(ctx context.Context) ([]float64, error) {
	units := slices.Repeat([]float64{1}, s.model.p)
	if s.units != OfFile {
		return units, nil
	}
	restore, err := s.data.Untransform(ctx)
	if err != nil {
		return nil, err
	}
	const far = 0x1p300 // where a line's offset rounds away, and the way back from normal scores is level
	for j := range units {
		if restore(j, far) != restore(j, 2*far) {
			units[j] = restore(j, far) / far
		}
	}
	return units, nil
}
