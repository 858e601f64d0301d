package repeated

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/precision"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/numeric/linalg"
	"github.com/wishbone/wishbone/nodes/layer"
)

// subjects is the layer of the means m_s ~ N(μ, K⁻¹), with μ integrated out.
type subjects struct {
	labels   []string
	count, p int
	k, value *engine.Value
	whole    *precision.Factor
	rows     engine.Node // the child
	// spread holds the standard deviations within subjects.
	spread []float64

	// center and scatter belong to the version summed of the value.
	summed  uint64
	center  []float64
	scatter *mat.SymDense

	// order puts subjects with the same counts together, so that they share a factor.
	order []int

	// The rest is working space.
	factor                             layer.Cholesky
	deviations, square, pull, sum, far []float64
}

func newSubjects(k *engine.Value, data *panel) *subjects {
	p := data.p
	s := &subjects{
		labels: data.labels, count: data.subjects, p: p, k: k, value: engine.NewValue(data.subjects, p), whole: precision.NewFactor(k),
		center: make([]float64, p), scatter: mat.NewSymDense(p, nil), deviations: make([]float64, data.subjects*p),
		square: make([]float64, p*p), pull: make([]float64, p), sum: make([]float64, p), far: make([]float64, 2*p),
	}
	copy(s.value.Edit(), data.centers)
	for _, variance := range data.variances {
		s.spread = append(s.spread, math.Sqrt(variance))
	}
	return s
}

func (s *subjects) Value() *engine.Value { return s.value }

// Info calls the node observed, so that its precision matrix takes its scale from the data.
func (s *subjects) Info() engine.NodeInfo { return engine.NodeInfo{Labels: s.labels, Observed: true} }

func (s *subjects) Link(children []engine.Child) error {
	if len(children) != 1 || children[0].Key != "means" || !children[0].Direct ||
		!slices.Equal(children[0].Node.Value().Shape(), []int{evidenceSize(s.count, s.p)}) {
		return errors.New(`one node with type = "repeated" must name this one in its key means, and no other node may read it`)
	}
	s.rows = children[0].Node
	return nil
}

// Init scatters the means round the observed ones.
func (s *subjects) Init(_ context.Context, rng *engine.Rand) error {
	m := s.value.Edit()
	for at := range m {
		m[at] += s.spread[at%s.p] / 4 * rng.NormFloat64()
	}
	return nil
}

func (s *subjects) Scatter() (float64, *mat.SymDense) {
	if s.summed != s.value.Version() {
		s.summed = s.value.Version()
		m, p, u := s.value.Data(), s.p, s.scatter.RawSymmetric().Data
		clear(s.center)
		for at := 0; at < len(m); at += p {
			kernel.Axpy(s.center, 1/float64(s.count), m[at:])
		}
		deviate(s.deviations, m, s.center, 1)
		clear(u)
		kernel.AddTMul(p, p, s.count, s.deviations, p, s.deviations, p, u, p)
		linalg.Mirror(u, p, p)
	}
	return float64(s.count - 1), s.scatter
}

func (s *subjects) LogDensity() float64 {
	if s.whole.Select(nil) != nil {
		return math.Inf(-1)
	}
	count, scatter := s.Scatter()
	return precision.LogDensity(s.k.Data(), s.whole.LogDet(), count, scatter) - float64(s.p)/2*math.Log(float64(s.count))
}

func (s *subjects) Conditional(context.Context, engine.Target) (engine.Move, error) {
	return layer.Update{Method: "Gibbs on each subject's mean, and a shift of them all", Apply: s.update}, nil
}

func (s *subjects) update(_ context.Context, rng *engine.Rand) error {
	s.rows.LogDensity() // brings the evidence up to date
	e := evidenceIn(s.rows.Value().Data(), s.count, s.p)
	if err := s.drawMeans(rng, e); err != nil {
		return err
	}
	return s.shift(rng, e)
}

// drawMeans draws μ ~ N(m̄, (SK)⁻¹) for S subjects, and then each m_s, with the precision K + P_s.
func (s *subjects) drawMeans(rng *engine.Rand, e evidence) error {
	p, k := s.p, s.k.Data()
	s.Scatter()
	if s.whole.Complete(rng, s.sum, nil) != nil {
		return errSingular
	}
	kernel.Affine(s.sum, 1/math.Sqrt(float64(s.count)), s.sum, 0)
	kernel.Axpy(s.sum, 1, s.center)
	for j := range p {
		s.pull[j] = kernel.Dot(s.sum, k[j*p:])
	}
	compare := func(a, b int) int { return cmp.Or(cmp.Compare(e.n[a], e.n[b]), cmp.Compare(e.f[a], e.f[b])) }
	if s.order == nil {
		for subject := range s.count {
			s.order = append(s.order, subject)
		}
		slices.SortStableFunc(s.order, compare)
	}
	m := s.value.Edit()
	for at, subject := range s.order {
		if at == 0 || compare(subject, s.order[at-1]) != 0 {
			e.precision(s.square, e.n[subject], e.f[subject])
			if kernel.Axpy(s.square, 1, k); !s.factor.Factorize(s.square, p) {
				return errSingular
			}
		}
		mean := m[subject*p:][:p]
		for j, h := range e.h[subject*p:][:p] {
			mean[j] = h + s.pull[j]
		}
		drawNormal(rng, &s.factor, mean)
	}
	return nil
}

// shift adds one vector to all the means. Their prior does not see it, so it has the precision ΣP_s
// and the linear term Σ(h_s - P_s m_s). Where subjects hardly differ, they and μ hold each other in place without it.
func (s *subjects) shift(rng *engine.Rand, e evidence) error {
	p, m := s.p, s.value.Edit()
	clear(s.sum)
	clear(s.far)
	byN, byF := s.far[:p], s.far[p:]
	for subject := range s.count {
		h, n, f := e.h[subject*p:][:p], e.n[subject], e.f[subject]
		for j, x := range m[subject*p:][:p] {
			s.sum[j], byN[j], byF[j] = s.sum[j]+h[j], byN[j]+n*x, byF[j]+f*x
		}
	}
	for j := range p {
		s.sum[j] -= kernel.Dot(byN, e.q[j*p:]) + kernel.Dot(byF, e.lambda[j*p:])
	}
	if e.precision(s.square, kernel.Sum(e.n), kernel.Sum(e.f)); !s.factor.Factorize(s.square, p) {
		return errSingular
	}
	drawNormal(rng, &s.factor, s.sum)
	for at := 0; at < len(m); at += p {
		kernel.Axpy(m[at:][:p], 1, s.sum)
	}
	return nil
}
