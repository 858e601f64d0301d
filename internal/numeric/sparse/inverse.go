package sparse

import (
	"slices"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// descend gives a front its Σ, from that of its parent, which is nil for a root:
//
//	Σ_VS = B Σ_SS    Σ_VV = A⁻¹ + B Σ_SS Bᵀ
func (f *Factor) descend(t, parent *front) {
	own, later := t.own, t.size-t.own
	for a, from := range t.inParent {
		row, source := t.row(own + a)[own:], parent.row(from)
		for b, at := range t.inParent {
			row[b] = source[at]
		}
	}
	clear(t.square[:own*t.stride])
	root := f.work[0][:own*own] // U⁻ᵀ
	clear(root)
	for a := range own {
		root[a*own+a] = 1
	}
	solveRowsT(t.factor, own, t.stride, root, own, own, f.work[1])
	kernel.AddTMul(own, own, own, root, own, root, own, t.square, t.stride)
	if later > 0 {
		transposed, below := f.work[0], t.square[own*t.stride:]
		kernel.Transpose(own, later, t.factor[own:], t.stride, transposed, own)
		kernel.AddTMul(own, later, later, transposed, own, below[own:], t.stride, t.square[own:], t.stride)
		kernel.Transpose(own, later, t.square[own:], t.stride, below, t.stride)
		kernel.AddTMul(own, own, later, transposed, own, below, t.stride, t.square, t.stride)
	}
	t.mirror(own)
}

// mirror makes the first n rows and columns exactly symmetric: an antisymmetric error would grow.
func (t *front) mirror(n int) {
	for a := range n {
		for b, x := range t.row(a)[:a] {
			t.square[b*t.stride+a] = x
		}
	}
}

func (f *Factor) invertFronts() {
	for _, t := range f.roots {
		f.descend(t, nil)
	}
	for _, t := range slices.Backward(f.fronts) {
		for _, c := range t.children {
			f.descend(c, t)
		}
	}
}

// SelectedInverse sets dst to the entries of K⁻¹ on the pattern.
func (f *Factor) SelectedInverse(dst []float64) {
	f.invertFronts()
	for _, t := range f.fronts {
		for a, links := range t.links {
			row := t.row(a)
			dst[t.nodes[a]] = row[a]
			for _, l := range links {
				dst[l.entry] = row[l.to]
			}
		}
	}
}

// Inverse sets the dense matrix dst, which has no padding, to the whole of K⁻¹. Between V and any
// variable r that is not below it, Σ_Vr = B Σ_Sr.
func (f *Factor) Inverse(dst []float64) {
	f.invertFronts()
	n := f.Order
	for k, t := range slices.Backward(f.fronts) {
		own := t.nodes[:t.own]
		for a, i := range own {
			row := dst[i*n:][:n] // its other columns are overwritten as their fronts come
			kernel.CombineRows(row, t.factor[a*t.stride:][t.own:t.size], dst, t.nodes[t.own:], n)
			for b, j := range own {
				row[j] = t.row(a)[b]
			}
		}
		for _, done := range f.fronts[k+1:] {
			for _, r := range done.nodes[:done.own] {
				row := dst[r*n:][:n]
				for _, i := range own {
					row[i] = dst[i*n+r]
				}
			}
		}
	}
}
