package table

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/table/doubt"
)

// scan takes the rows of a pass. It holds them while they are few, and from
// then on keeps only their moments.
type scan struct {
	profiles []profile
	rows     int
	lastLine int
	sample   doubt.Sample
	labels   *doubt.Labels

	block   []float64   // the latest rows
	held    [][]float64 // the full blocks before them
	limit   int         // of cells held
	spilled bool
	sums    *moments // nil if they would be of no use
	ranked  bool
}

func (t *Table) newScan(columns []int) *scan {
	p := len(columns)
	// Until there are p rows, they take less room than their cross-product.
	s := &scan{profiles: make([]profile, p), limit: max(t.heldCells, p*p), ranked: t.opt.Transform == rankNormal}
	s.labels = doubt.NewLabels(t.header)
	for k, j := range columns {
		s.profiles[k].column = j
	}
	return s
}

func (s *scan) add(r *row) {
	if len(s.block) == blockRows*len(s.profiles) {
		s.flush()
	}
	for k := range s.profiles {
		s.block = append(s.block, s.profiles[k].add(r))
	}
	s.sample.Add(s.block[len(s.block)-len(s.profiles):])
	s.labels.Add(r.text)
	s.rows++
	s.lastLine = r.line
}

func (s *scan) flush() {
	p := len(s.profiles)
	if !s.spilled && s.rows*p <= s.limit {
		s.held, s.block = append(s.held, s.block), make([]float64, 0, len(s.block))
		return
	}
	gaps := slices.ContainsFunc(s.profiles, func(p profile) bool { return p.gaps > 0 && p.numbers > 0 && p.words == 0 })
	if gaps || s.ranked {
		s.sums = nil
	} else {
		if !s.spilled {
			s.sums = newMoments(p)
		}
		for _, block := range s.held {
			s.sums.add(block)
		}
		if s.sums != nil {
			s.sums.add(s.block)
		}
	}
	s.spilled, s.held, s.block = true, nil, s.block[:0]
}

// matrix returns the kept columns of the rows held.
func (s *scan) matrix(kept []int) *mat.Dense {
	data := make([]float64, 0, s.rows*len(kept))
	for _, block := range append(s.held, s.block) {
		for values := range slices.Chunk(block, len(s.profiles)) {
			for _, k := range kept {
				data = append(data, values[k])
			}
		}
	}
	return mat.NewDense(s.rows, len(kept), data)
}
