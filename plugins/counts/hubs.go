package counts

import (
	"cmp"
	"math"
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// dissolveHub serves the warm-up, and is no exact step. Free depths can take up a share s of one column, which
// then seems tied to all others. The counts fit as well, so a chain may stay there, though the extra edges leave it no posterior mass.
//
// With A as K without column h, and b as that column, giving the share back turns b into a multiple of b + s·A1.
// It does so for the column of most edges, if some s halves the size of b.
func (n *node) dissolveHub() error {
	p, hub, most := len(n.Latent), 0, 0
	for j := range p {
		edges := -1
		for _, x := range n.Precision(j) {
			if x != 0 {
				edges++
			}
		}
		if edges > most {
			hub, most = j, edges
		}
	}
	if most < max(4, p/3) {
		return nil
	}
	var ties []tie
	for i, b := range n.Precision(hub) {
		if i != hub {
			ties = append(ties, tie{b, kernel.Sum(n.Precision(i)) - b})
		}
	}
	share := sparsestShare(ties)
	if !(share < 0.8 && size(ties, share) < size(ties, 0)/2) {
		return nil
	}
	z, shifts := n.Latent[hub], n.spare
	kernel.Affine(shifts, share, z, -share*kernel.Sum(z)/float64(len(z)))
	kernel.Axpy(n.depths, 1, shifts)
	for _, z := range n.Latent {
		kernel.Axpy(z, -1, shifts)
	}
	return n.Refresh()
}

// A tie is an element of the hub's column of K, as b + s·a.
type tie struct{ b, a float64 }

func size(ties []tie, share float64) (sum float64) {
	for _, t := range ties {
		sum += math.Abs(t.b + share*t.a)
	}
	return sum
}

// sparsestShare minimises the size: it is the median of -b/a under the weights |a|.
func sparsestShare(ties []tie) float64 {
	slices.SortFunc(ties, func(x, y tie) int { return cmp.Compare(-x.b/x.a, -y.b/y.a) })
	left := 0.0
	for _, t := range ties {
		left += math.Abs(t.a) / 2
	}
	for _, t := range ties {
		if left -= math.Abs(t.a); left <= 0 {
			return -t.b / t.a
		}
	}
	return 0
}
