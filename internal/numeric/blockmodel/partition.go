package blockmodel

// nowhere is the block of a variable that has been taken out.
const nowhere = -1

// count holds pairs of variables, summed over the graphs, and how many of them are edges.
type count struct{ edges, pairs int }

func (c count) plus(sign int, other count) count {
	return count{c.edges + sign*other.edges, c.pairs + sign*other.pairs}
}

// cell is the count between two blocks, with its log evidence.
type cell struct {
	count
	evidence float64
}

// partition holds the counts among the variables that are placed. Blocks may be empty.
type partition struct {
	block    []int
	size     []int
	occupied int
	cells    [][]cell // symmetric; rows and columns beyond len(size) are spare
}

// open returns an empty block.
func (t *partition) open() int {
	for a, size := range t.size {
		if size == 0 {
			return a
		}
	}
	a := len(t.size)
	t.size = append(t.size, 0)
	if a == len(t.cells) {
		for b := range t.cells {
			t.cells[b] = append(t.cells[b], cell{})
		}
		t.cells = append(t.cells, make([]cell, a+1))
	}
	for b := range t.size {
		t.cells[a][b], t.cells[b][a] = cell{}, cell{}
	}
	return a
}

// reset leaves the given number of blocks, with no counts. The caller fills in their sizes.
func (t *partition) reset(blocks int) {
	t.size = t.size[:0]
	for range blocks {
		t.size[t.open()] = 1
	}
	clear(t.size)
}

func (t *partition) copyFrom(other *partition) {
	t.reset(len(other.size))
	t.block, t.occupied = append(t.block[:0], other.block...), other.occupied
	for a, size := range other.size {
		t.size[a] = size
		copy(t.cells[a], other.cells[a][:len(other.size)])
	}
}

// load counts the graphs' edges under a state's blocks.
func (s *Sampler) load(state *State) {
	s.reset(state.Count)
	s.occupied = state.Count
	for i := range s.block {
		s.block[i] = nowhere
	}
	for i, a := range state.Block {
		s.tie(i)
		for b, tie := range s.ties {
			c := s.cells[a][b].plus(1, tie)
			s.cells[a][b].count, s.cells[b][a].count = c, c
		}
		s.block[i] = a
		s.size[a]++
	}
	for a := range s.size {
		for b := range s.size {
			s.cells[a][b].evidence = s.factorials.evidence(s.cells[a][b].count)
		}
	}
}

// tie counts the pairs of i with the other members of each block, in s.ties.
func (s *Sampler) tie(i int) {
	s.ties = s.ties[:0]
	for a, size := range s.size {
		if a == s.block[i] {
			size--
		}
		s.ties = append(s.ties, count{pairs: size * len(s.graphs)})
	}
	for _, g := range s.graphs {
		s.neighbors = g.Edges.Neighbors(s.neighbors[:0], i)
		for _, j := range s.neighbors {
			if a := s.block[j]; a != nowhere {
				s.ties[a].edges++
			}
		}
		if g.Pinned == nil {
			continue
		}
		for _, j := range g.Pinned[i] {
			if a := s.block[j]; a != nowhere {
				s.ties[a].pairs--
				if g.Edges.Has(i, j) {
					s.ties[a].edges--
				}
			}
		}
	}
}

// lift takes i out of its block, if it has one, and leaves its ties for weight and place.
func (s *Sampler) lift(i int) {
	s.tie(i)
	if a := s.block[i]; a != nowhere {
		s.shift(a, -1)
		s.block[i] = nowhere
	}
}

// place puts the lifted variable into block a.
func (s *Sampler) place(i, a int) {
	s.shift(a, 1)
	s.block[i] = a
}

func (s *Sampler) shift(a, sign int) {
	for b, tie := range s.ties {
		c := s.cells[a][b].plus(sign, tie)
		s.cells[a][b] = cell{c, s.factorials.evidence(c)}
		s.cells[b][a] = s.cells[a][b]
	}
	if min(s.size[a], s.size[a]+sign) == 0 {
		s.occupied += sign
	}
	s.size[a] += sign
}

// weight is what placing the lifted variable in block a adds to the log posterior.
func (s *Sampler) weight(a int) float64 {
	sum := s.factorials.of(s.size[a]+1) - s.factorials.of(s.size[a])
	if s.size[a] == 0 {
		sum = s.logCoefficient(s.occupied+1) - s.logCoefficient(s.occupied)
	}
	for b, tie := range s.ties {
		if c := s.cells[a][b]; tie.pairs > 0 {
			sum += s.factorials.evidence(c.plus(1, tie)) - c.evidence
		}
	}
	return sum
}

// logPosterior is that of the partition, up to a constant.
func (s *Sampler) logPosterior() float64 {
	sum := s.logCoefficient(s.occupied)
	for a, size := range s.size {
		sum += s.factorials.of(size)
		for _, c := range s.cells[a][:a+1] {
			sum += c.evidence
		}
	}
	return sum
}
