package tally

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

const (
	// maxBatches is the number of equal batches at which neighbours merge. Sizes must not
	// depend on the length of the run, or an extended run would differ from a long one.
	maxBatches = 64
	// blockBatches is the number of batches in a block.
	blockBatches = 4
	// These set how many pairs have a track.
	leastTracks, tracksPerVariable = 8192, 8
)

// batches holds one chain's sums over pairs, with what their errors need. Every pair has the
// variance of its means over blocks, which takes two numbers. Those for which it is greatest
// also have a track, which shows how neighbouring batches depend on each other.
type batches struct {
	draws int
	sum   []float64

	// As of the end of the last block, after marked draws, mark is the mean and spread estimates
	// σ, where σ²/draws is the variance of the mean.
	marked       int
	mark, spread []float32

	tracks []track // in the order of their pairs; the capacity is the limit
}

// track is the history of one pair.
type track struct {
	pair int
	// since is the number of draws before the track began. Their batches hold only their mean.
	since int
	start float64 // the sum at the end of the last batch
	means [maxBatches]float32
}

func newBatches(pairs, limit int) batches {
	b := batches{
		sum: make([]float64, pairs), mark: make([]float32, pairs), spread: make([]float32, pairs),
		tracks: make([]track, 0, min(pairs, limit)),
	}
	for pair := 0; pair < pairs && pairs <= limit; pair++ {
		b.tracks = append(b.tracks, track{pair: pair})
	}
	return b
}

// batchSize is the least power of two that leaves fewer than maxBatches whole batches.
func batchSize(draws int) int { return 1 << bits.Len(uint(draws/maxBatches)) }

// endDraw follows the addition of a draw to the sums.
func (b *batches) endDraw() {
	size := batchSize(b.draws)
	if b.draws++; b.draws%size != 0 {
		return
	}
	count := b.draws / size
	for i := range b.tracks {
		t := &b.tracks[i]
		t.means[count-1], t.start = float32((b.sum[t.pair]-t.start)/float64(size)), b.sum[t.pair]
		if count == maxBatches {
			for k := range maxBatches / 2 {
				t.means[k] = (t.means[2*k] + t.means[2*k+1]) / 2
			}
		}
	}
	if count%blockBatches == 0 || count < blockBatches {
		b.endBlock()
	}
}

// endBlock updates the spreads. If a block of n draws takes the mean from m to m′, then
// (m′ - m)² · draws · marked / n has expectation σ², and it counts with the weight n.
func (b *batches) endBlock() {
	draws, marked := float64(b.draws), float64(b.marked)
	if b.marked > 0 {
		old, fresh := (marked-1)/(draws-1), draws*marked/(draws-1)
		for pair, sum := range b.sum {
			step, spread := float64(float32(sum/draws)-b.mark[pair]), float64(b.spread[pair])
			b.spread[pair] = float32(math.Sqrt(old*spread*spread + fresh*step*step))
		}
		b.retrack()
	}
	for pair, sum := range b.sum {
		b.mark[pair] = float32(sum / draws)
	}
	b.marked = b.draws
}

// grade sorts spreads into bins that are about 4% wide.
func grade(spread float32) int { return int(math.Float32bits(spread)>>19) % grades }

const grades = 1 << 12

// retrack gives the tracks to the pairs with the greatest spread.
func (b *batches) retrack() {
	if len(b.tracks) == len(b.sum) {
		return
	}
	var counts [grades]int32
	for _, spread := range b.spread {
		counts[grade(spread)]++
	}
	least, chosen := grades, 0
	for least > 1 && chosen+int(counts[least-1]) <= cap(b.tracks) {
		least--
		chosen += int(counts[least])
	}
	kept := slices.DeleteFunc(b.tracks, func(t track) bool { return grade(b.spread[t.pair]) < least })
	b.tracks = kept[:chosen]
	from, to := len(kept)-1, chosen-1
	for pair := len(b.sum) - 1; from < to; pair-- {
		switch {
		case from >= 0 && kept[from].pair == pair:
			b.tracks[to] = kept[from]
			from--
		case grade(b.spread[pair]) >= least:
			b.tracks[to] = b.newTrack(pair)
		default:
			continue
		}
		to--
	}
}

// newTrack fills a pair's past batches with its means before and after the mark.
func (b *batches) newTrack(pair int) track {
	size, before := batchSize(b.draws), float64(b.mark[pair])
	after := before
	if b.draws > b.marked {
		after = (b.sum[pair] - before*float64(b.marked)) / float64(b.draws-b.marked)
	}
	t := track{pair: pair, since: b.draws, start: b.sum[pair] - after*float64(b.draws%size)}
	for k := range b.draws / size {
		share := min(max(float64(b.marked-k*size)/float64(size), 0), 1)
		t.means[k] = float32(share*before + (1-share)*after)
	}
	return t
}

// trackOf returns nil for a pair that has none.
func (b *batches) trackOf(pair int) *track {
	if len(b.tracks) == len(b.sum) {
		return &b.tracks[pair]
	}
	low, high := 0, len(b.tracks)
	for low < high { // by hand, since slices would copy each track that it compares
		middle := (low + high) / 2
		switch cmp.Compare(b.tracks[middle].pair, pair) {
		case 0:
			return &b.tracks[middle]
		case -1:
			low = middle + 1
		default:
			high = middle
		}
	}
	return nil
}
