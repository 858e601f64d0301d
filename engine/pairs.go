package engine

import "github.com/wishbone/wishbone/internal/table"

// Pairs reads a file of pairs, named relative to the spec, once however many chains ask. They are read-only.
func (s scope) Pairs(key, file string) ([]table.Pair, error) {
	m := s.v.graph.model
	m.mu.Lock()
	defer m.mu.Unlock()
	if pairs, ok := m.pairs[file]; ok {
		return pairs, nil
	}
	pairs, err := table.ReadPairs(s.ctx, m.spec.source(file), table.Options{Name: file, Workbook: m.registry.ReadWorkbook})
	if err != nil {
		return nil, &SpecError{Key: key, Err: err}
	}
	m.pairs[file] = pairs
	return pairs, nil
}
