package nodewise

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/bitgraph"
	"github.com/wishbone/wishbone/internal/numeric/sweep"
)

// block is one precision matrix on the graph.
type block struct {
	k      []float64
	matrix *sweep.Matrix
	column *sweep.Column
	pair   *sweep.Pair
	shadow *shadow // for that method only

	priorDF, df       float64
	priorScale, scale []float64 // p × p
}

func newBlock(k []float64, df float64, scale *mat.SymDense) *block {
	p := scale.SymmetricDim()
	b := &block{k: k, matrix: sweep.New(k, p), priorDF: df, priorScale: scale.RawSymmetric().Data}
	b.column = sweep.NewColumn(b.matrix)
	b.pair = sweep.NewPair(b.column)
	return b
}

func (b *block) setPosterior(df float64, scale *mat.SymDense) {
	b.df, b.scale = df, scale.RawSymmetric().Data
}

// redrawShadow lets the shadow, if there is one, follow the edges of node j.
func (b *block) redrawShadow(ctx context.Context, rng *rand.Rand, g *bitgraph.Graph, j int) error {
	if b.shadow == nil {
		return nil
	}
	return b.shadow.redraw(ctx, rng, g, j)
}

// shareAide lets all matrices of the blocks use one helper.
func shareAide(blocks []*block) {
	for _, b := range blocks {
		if b.matrix.ShareAide(blocks[0].matrix); b.shadow != nil {
			b.shadow.matrix.ShareAide(b.matrix)
		}
	}
}
