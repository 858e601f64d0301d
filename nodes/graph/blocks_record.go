package graph

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/blockmodel"
	"github.com/wishbone/wishbone/internal/numeric/centrality"
)

// blockSample holds every stride-th draw of one chain. When it is full, the stride doubles.
type blockSample struct {
	room, seen, stride int
	draws              []blockmodel.State
}

// newBlockSample has less room for more variables, since summing up a draw costs their square.
func newBlockSample(variables int) blockSample {
	return blockSample{room: 2 * min(max(32_000/variables, 32), 500), stride: 1}
}

func everyNth[T any](items []T, n int) (kept []T) {
	for i := 0; i < len(items); i += n {
		kept = append(kept, items[i])
	}
	return kept
}

func (b *blocks) Record(*engine.Rand) error {
	s := &b.sample
	if s.seen%s.stride == 0 {
		if len(s.draws) == s.room {
			s.draws, s.stride = everyNth(s.draws, 2), 2*s.stride
		}
		s.draws = append(s.draws, b.current.Clone())
	}
	s.seen++
	return nil
}

func (b *blocks) SaveState() ([]byte, error) {
	var w wire.Writer
	b.current.Save(&w)
	w.Int(b.sample.seen)
	w.Int(b.sample.stride)
	w.Int(len(b.sample.draws))
	for _, draw := range b.sample.draws {
		draw.Save(&w)
	}
	return w.Result(), nil
}

func (b *blocks) LoadState(state []byte) error {
	r, p := wire.NewReader(state), len(b.labels)
	current, sample := blockmodel.Load(r, p), newBlockSample(p)
	sample.seen, sample.stride = r.Int(), r.Int()
	for left := r.Count(); left > 0 && r.Err() == nil; left-- {
		sample.draws = append(sample.draws, blockmodel.Load(r, p))
	}
	if sample.seen < 0 || sample.stride < 1 || sample.stride > max(sample.seen, 1) || len(sample.draws) > sample.room {
		r.Fail()
	}
	if err := r.Close(); err != nil {
		return err
	}
	b.current, b.sample = current, sample
	b.value.Edit()
	return nil
}

func (b *blocks) Publish(ctx context.Context, states [][]byte) (engine.Findings, error) {
	draws, err := b.pool(states)
	if err != nil || len(draws) == 0 {
		return engine.Findings{}, err
	}
	partitions := make([][]int32, len(draws))
	for d, draw := range draws {
		for _, a := range draw.Block {
			partitions[d] = append(partitions[d], int32(a))
		}
	}
	reported, stay := centrality.Consensus(partitions)
	numbers := make([]float64, len(reported))
	for i, a := range reported {
		numbers[i] = float64(a + 1)
	}
	members := engine.Table{Name: "blocks", Columns: []engine.Column{
		{Name: "node", Text: slices.Repeat([]string{b.name}, len(reported))},
		{Name: "variable", Text: slices.Clone(b.labels)}, {Name: "block", Numbers: numbers}, {Name: "probability", Numbers: stay},
	}}
	return engine.Findings{Tables: []engine.Table{members, b.edgeTable(reported, draws)}}, ctx.Err()
}

// pool joins the chains' samples at one stride, so that every draw has the same weight.
func (b *blocks) pool(states [][]byte) (draws []blockmodel.State, err error) {
	var samples []blockSample
	stride := 1
	for _, state := range states {
		if err := b.LoadState(state); err != nil {
			return nil, err
		}
		samples, stride = append(samples, b.sample), max(stride, b.sample.stride)
	}
	for _, s := range samples {
		draws = append(draws, everyNth(s.draws, stride/s.stride)...)
	}
	return everyNth(draws, 1+len(draws)/math.MaxUint16), nil // the most that Consensus takes
}

// edgeTable sums up the edge probability between each two reported blocks.
func (b *blocks) edgeTable(reported []int32, draws []blockmodel.State) engine.Table {
	overlaps := make([]blockmodel.Overlap, len(draws))
	for d := range draws {
		overlaps[d] = draws[d].Overlap(reported)
	}
	columns := []engine.Column{{Name: "node", Text: []string{}}, {Name: "from"}, {Name: "to"}, {Name: "probability"}, {Name: "q5"}, {Name: "q95"}}
	count, x := int(slices.Max(reported))+1, make([]float64, len(draws))
	for from := range count {
		for to := from; to < count; to++ {
			for d, overlap := range overlaps {
				x[d] = overlap.Probability(from, to)
			}
			if math.IsNaN(x[0]) {
				continue
			}
			slices.Sort(x)
			columns[0].Text = append(columns[0].Text, b.name)
			for k, number := range []float64{
				float64(from + 1), float64(to + 1), stat.Mean(x, nil), stat.Quantile(0.05, stat.Empirical, x, nil), stat.Quantile(0.95, stat.Empirical, x, nil),
			} {
				columns[k+1].Numbers = append(columns[k+1].Numbers, number)
			}
		}
	}
	return engine.Table{Name: "block_edges", Columns: columns}
}
