package tally

import "math"

// resolution is the least spread, relative to the mean, that is more than the rounding of single precision.
const resolution = 2e-7

// mean is the pooled probability of an edge.
func (p *Pool) mean(pair int) (mean float64) {
	for _, chain := range p.chains {
		mean += chain.edges.sum[pair]
	}
	return mean / float64(p.draws)
}

// standardError is the Monte Carlo error of an edge probability. Batches can hardly
// see that a chain is stuck, so where the chains differ by far more than chance
// allows, their spread is taken instead.
func (p *Pool) standardError(pair int) float64 {
	if p.draws < 2 {
		return math.NaN()
	}
	mean := p.mean(pair)
	var variance float64 // σ², where σ²/draws is that of the mean
	if p.firstFormat == len(p.chains) {
		if variance = p.firstVariance(pair, mean); variance == 0 {
			return 0
		}
	} else {
		variance = p.variance(pair, mean)
	}
	if df := float64(len(p.chains) - 1); df > 0 {
		between := 0.0
		for _, chain := range p.chains {
			n := float64(chain.Draws())
			step := chain.edges.sum[pair]/n - mean
			between += n * step * step / df
		}
		if between > variance*(1+10/math.Sqrt(df)) && between > resolution*resolution*mean*mean {
			variance = between
		}
	}
	return math.Sqrt(variance / float64(p.draws))
}

// variance rests on the tracks. Where these lack much of a pair's history, its blocks give a floor.
func (p *Pool) variance(pair int, mean float64) float64 {
	var blocks float64
	tracked, whole := false, true
	for _, chain := range p.chains {
		b := &chain.edges
		spread, t := float64(b.spread[pair]), b.trackOf(pair)
		blocks += spread * spread * float64(b.draws) / float64(p.draws)
		tracked, whole = tracked || t != nil, whole && t != nil && t.since <= b.draws/8
	}
	if whole || blocks <= resolution*resolution*mean*mean*float64(p.draws) {
		blocks = 0
	}
	if !tracked {
		return blocks
	}
	return max(blocks, p.batchVariance(pair, mean))
}

// batchVariance treats the batch means as an autoregression round the mean of all chains. With
// variance γ, correlation ρ between neighbours, and batches of n draws, σ² = nγ(1 + ρ)/(1 - ρ).
// That takes in the whole tail of the correlations for the noise of one lag. Averaging makes
// neighbours closer than the rest of the tail implies, and the formula up to 3/2 times too great as
// ρ nears 1, so it is divided by 1 + ρ³/2.
func (p *Pool) batchVariance(pair int, mean float64) float64 {
	size := batchSize(p.longest)
	var squares, products, count, neighbors float64
	for _, chain := range p.chains {
		b := &chain.edges
		t, merged, last := b.trackOf(pair), size/batchSize(b.draws), 0.0
		for k := range b.draws / size {
			x := b.sum[pair] / float64(b.draws)
			if t != nil {
				x = 0
				for _, part := range t.means[k*merged : (k+1)*merged] {
					x += float64(part)
				}
				x /= float64(merged)
			}
			x -= mean
			squares, products, last = squares+x*x, products+x*last, x
		}
		count, neighbors = count+float64(b.draws/size), neighbors+float64(max(b.draws/size-1, 0))
	}
	if squares <= resolution*resolution*mean*mean*count {
		return 0
	}
	gamma, factor := squares/(count-1), 1.0
	if neighbors > 0 {
		// The estimated mean lowers ρ by about (1 + ρ)/count. A whole chain is worth at least one draw.
		rho := products / neighbors / (squares / count)
		rho = min(max(rho+(1+rho)/count, 0), 1)
		factor = min((1+rho)/(1-rho)/(1+rho*rho*rho/2), float64(p.longest/size))
		// A run stops when the estimate happens to be low, which matters if the batches are few.
		factor *= 1 + 3/count
	}
	return float64(size) * gamma * factor
}
