package gwishart_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmat"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/near"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

func TestKnownConstants(t *testing.T) {
	g, _ := graph.New(4, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 3}, [2]int{2, 3})
	paper := setting{g, 103, mat.NewSymDense(4, []float64{
		136.431, -10.15, 8.027, 2.508, -10.15, 93.417, -2.122, -16.162, 8.027, -2.122, 116.652, 11.62, 2.508, -16.162, 11.62, 120.203,
	})}
	for want, s := range map[float64]setting{9.261: cycle(4), -237.726: paper} {
		got, err := s.distribution(t).LogConstant(t.Context(), 50000)
		modeltest.Must(t, err)
		if near.Off(got.Value, want, 0.0005+4*got.StdErr) || got.StdErr <= 0 || got.StdErr > 0.002 {
			t.Errorf("got %v, want %g", got, want)
		}
	}
}

func TestTheCompleteGraphGivesGonumsWishart(t *testing.T) {
	s := randomSetting(1, 5, 1, 4.4, true)
	var factor mat.Cholesky
	var inverse mat.SymDense
	factor.Factorize(s.scale)
	modeltest.Must(t, factor.InverseTo(&inverse))
	wishart, _ := distmat.NewWishart(&inverse, s.df+4, nil)
	draws, _ := s.independent(t, gwishart.Exact, 1)
	got, err := s.distribution(t).LogProb(t.Context(), draws[0])
	modeltest.Must(t, err)
	if want := wishart.LogProbSym(draws[0]); near.Off(got.Value, want, 1e-9) || got.StdErr != 0 {
		t.Errorf("got %v, want %g", got, want)
	}
}

// I_G is the product over two pieces, divided by that of the clique that they share.
func TestConstantsFactorOverASeparator(t *testing.T) {
	s := randomSetting(2, 6, 0, 3.5, true)
	for _, e := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {2, 4}, {3, 4}, {4, 5}, {2, 5}} {
		s.graph.Set(e[0], e[1], true)
	}
	constant := func(nodes ...int) gwishart.Estimate {
		part := setting{df: s.df, scale: &mat.SymDense{}}
		part.graph, _ = graph.New(len(nodes))
		part.scale.SubsetSym(s.scale, nodes)
		for a, i := range nodes {
			for b, j := range nodes {
				part.graph.Set(a, b, s.graph.Has(i, j))
			}
		}
		value, err := part.distribution(t).LogConstant(t.Context(), 20000)
		modeltest.Must(t, err)
		return value
	}
	whole, square := constant(0, 1, 2, 3, 4, 5), constant(0, 1, 2, 3)
	want := square.Value + constant(2, 3, 4).Value + constant(2, 4, 5).Value - constant(2, 3).Value - constant(2, 4).Value
	if near.Off(whole.Value, want, 4*math.Hypot(whole.StdErr, square.StdErr)) {
		t.Errorf("got %v, want %g", whole, want)
	}
}

func TestTheModeOfAPosteriorIsAMaximum(t *testing.T) {
	s := randomSetting(3, 7, 0.5, 3, true)
	d, err := s.distribution(t).Posterior(10, s.scale)
	modeltest.Must(t, err)
	var mode mat.SymDense
	modeltest.Must(t, d.ModeSymTo(t.Context(), &mode))
	if got := traceProduct(&mode, s.scale) * 2; near.Off(got, 7*(13-2), 1e-5) {
		t.Errorf("tr(KD) is %g at the mode, want p(δ-2)", got)
	}
	top := d.UnnormalizedLogProb(&mode)
	for i := range 7 {
		for _, j := range append(s.graph.Neighbors(nil, i), i) {
			old := mode.At(i, j)
			for _, step := range []float64{-1e-4, 1e-4} {
				if mode.SetSym(i, j, old+step); !(d.UnnormalizedLogProb(&mode) < top) {
					t.Errorf("the density rises along [%d,%d]", i, j)
				}
			}
			mode.SetSym(i, j, old)
		}
	}
}

func TestBothDirectFormsAgreeAtAnyScale(t *testing.T) {
	s := randomSetting(4, 12, 0.3, 3, true)
	want, _ := s.independent(t, gwishart.Direct, 1)
	for _, factor := range []float64{1e-12, 1, 1e12} {
		scaled := setting{s.graph, s.df, &mat.SymDense{}}
		scaled.scale.ScaleSym(factor, s.scale)
		for _, sampler := range []gwishart.Sampler{gwishart.Direct, gwishart.DirectIPS} {
			got, _ := scaled.independent(t, sampler, 1)
			if got[0].ScaleSym(factor, got[0]); !mat.EqualApprox(got[0], want[0], 1e-6) {
				t.Errorf("%s at scale %g gives another draw", sampler, factor)
			}
		}
	}
}

func TestLimitsGiveErrors(t *testing.T) {
	d := randomSetting(5, 40, 0.3, 3, false).distribution(t)
	d.Limits = gwishart.Limits{Proposals: 100, Sweeps: 2}
	var k mat.SymDense
	if _, err := d.RandSymTo(t.Context(), &k, gwishart.Exact); !errors.Is(err, gwishart.ErrBudget) || !strings.Contains(err.Error(), `"auto"`) {
		t.Errorf("exact: %v", err)
	}
	for _, sampler := range []gwishart.Sampler{gwishart.Direct, gwishart.DirectIPS} {
		if _, err := d.RandSymTo(t.Context(), &k, sampler); !errors.Is(err, gwishart.ErrNotConverged) {
			t.Errorf("%s: %v", sampler, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := d.RandSymTo(ctx, &k, gwishart.Exact); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	s := cycle(4)
	for _, bad := range []setting{{s.graph, 2, s.scale}, {s.graph, 3, mat.NewSymDense(4, nil)}, {s.graph, 3, cycle(5).scale}, {nil, 3, s.scale}} {
		if _, err := gwishart.New(bad.graph, bad.df, bad.scale, nil); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}
