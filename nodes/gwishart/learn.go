package gwishart

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/variate"
)

const (
	learnKeyword = "learn"
	// A learned D_jj is log-uniform between these multiples of its column's variance.
	leastScale, mostScale = 0.01, 10_000
)

// learned is what scale = "learn" needs beside the diagonal itself, which is that of Node.scale.
type learned struct {
	name      string // of the node
	variances []float64
	// stepped is false until a move has redrawn the diagonal.
	stepped bool
	// sums and squares add up D_jj / variance and its square over the kept draws.
	draws         int
	sums, squares []float64
}

// asksToLearn reports whether the key scale holds the keyword, and not the name of a node.
func asksToLearn(scope engine.Scope, scale engine.Param) bool {
	if text, _ := scale.Text(); text != learnKeyword {
		return false
	}
	nodes, _ := scope.Names()
	return !slices.Contains(nodes, learnKeyword)
}

func newLearned(name string, p int) *learned {
	return &learned{name: name, variances: slices.Repeat([]float64{1}, p), sums: make([]float64, p), squares: make([]float64, p)}
}

// scaleFree reports whether a layer's data say nothing of the scale of its columns.
func scaleFree(child engine.Child) bool {
	_, free := engine.As[ScaleFreeLayer](child.Node)
	rows := expr.Carried(child.Node)
	return free || rows != nil && rows.Rescaler() != nil
}

// linkLearned sets the range of each D_jj, and starts it at its column's variance. That is 1 if no data show it.
//
// The law of K's correlations is the same under every diagonal D. Where the data see only those, D
// would follow its prior, and drag the latents over orders of magnitude to no purpose. So it is held.
func (n *Node) linkLearned(children []engine.Child) error {
	if len(children) > 0 && !slices.ContainsFunc(children, func(c engine.Child) bool { return !scaleFree(c) }) {
		n.learned = nil
		n.warn(`scale = "learn" leaves the scale at 1: these data say nothing of the scale of a latent column, ` +
			"and every diagonal scale gives its correlations the same prior")
		return nil
	}
	count, squares := n.totals()
	counts := slices.Repeat([]float64{count}, n.p)
	for _, child := range children {
		for _, cell := range child.Node.Info().Missing { // a gap starts at its column's mean, and adds no square
			counts[cell%n.p]--
		}
	}
	for j, label := range n.graph.Info().Labels {
		if counts[j] < 1 || squares[j] == 0 {
			continue
		}
		variance := squares[j] / counts[j]
		if !(variance > 1e-50 && variance < 1e50) {
			return fmt.Errorf("the variance of %s, %.3g, is too far from 1 to compute with; rescale its values", label, variance)
		}
		n.learned.variances[j] = variance
		n.scale.SetSym(j, j, variance)
	}
	return nil
}

// LearnsScale reports whether the node has scale = "learn", and data that do not rule it out.
func (n *Node) LearnsScale() bool { return n.learned != nil }

// StepScale redraws a learned scale given K and G, and otherwise does nothing. A move that
// samples K calls it in each step, before it reads [Node.Prior] or [Node.Posterior].
func (n *Node) StepScale(rng *engine.Rand) {
	if n.learned == nil {
		return
	}
	k, g, df := n.value.Data(), n.graph.Graph(), n.currentDF()
	for j, variance := range n.learned.variances {
		n.scale.SetSym(j, j, cutChiSquare(rng.Rand, df+float64(g.Degree(j)), k[j*n.p+j], leastScale*variance, mostScale*variance))
	}
	n.learned.stepped = true
}

// cutChiSquare draws χ²(df) / rate, cut to a range that spans orders of magnitude. df is above 2.
func cutChiSquare(rng *rand.Rand, df, rate, lower, upper float64) float64 {
	reach := math.Sqrt(df / 2) // half a standard deviation
	for lower*rate < df+reach && upper*rate > df-reach {
		if x := variate.ChiSquare(rng, df) / rate; x >= lower && x <= upper {
			return x
		}
	}
	// The range lies in a tail. With x = bound·exp(t), the log density (df·t - rate·x)/2 is
	// concave in t, so its tangent at the nearer bound is an envelope.
	bound := upper
	if lower*rate > df {
		bound = lower
	}
	for {
		t := 2 * rng.ExpFloat64() / (bound*rate - df)
		x, deficit := bound*math.Exp(t), bound*rate*(math.Expm1(t)-t)/2
		if rejected := x < lower || x > upper || rng.ExpFloat64() < deficit; !rejected {
			return x
		}
	}
}
