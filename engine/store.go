package engine

import "github.com/wishbone/wishbone/internal/base/wire"

// Store keeps the draws and the checkpoints of a run. Calls for one chain come
// one at a time; calls for different chains may be concurrent.
type Store interface {
	// Load returns the chain's latest checkpoint, or nil if it has none.
	Load(chain int) ([]byte, error)
	// Append adds a draw after those that the loaded checkpoint covers. It must
	// not keep draw.Values.
	Append(draw Draw) error
	// Save stores a checkpoint, which covers all draws appended so far.
	Save(chain int, checkpoint []byte) error
	// Scan calls visit, in order, for the draws that the loaded checkpoint
	// covers, with the values of the columns from first up to but not including last.
	// A store may leave out all but every nth draw.
	Scan(chain, first, last int, visit func(values []float64)) error
}

// partsStore is a Store that spares a large checkpoint the copy that joins its parts.
type partsStore interface {
	SaveParts(chain int, parts []wire.Part) error
}

func saveParts(store Store, chain int, parts []wire.Part) error {
	if s, ok := store.(partsStore); ok {
		return s.SaveParts(chain, parts)
	}
	return store.Save(chain, wire.Join(parts...))
}

// Draw is one kept draw of one chain.
type Draw struct {
	// Chain and Number count from 1.
	Chain, Number int
	// Values are in the order of [Plan.Columns], and valid only during the call.
	Values []float64
}

// memoryValues is the most values that a run in memory holds.
const memoryValues = 8 << 20

// memoryStore is the Store of a run that writes no files. When a chain's share is
// full, it drops every second draw, so memory stays bounded.
type memoryStore struct {
	width, capacity int // of a draw in values, and of a chain in draws
	chains          []memoryChain
}

type memoryChain struct {
	checkpoint []byte
	values     []float64
	halvings   int
}

func newMemoryStore(chains, width int) *memoryStore {
	capacity := min(memoryValues/(chains*max(width, 1)), diagnosticDraws)
	return &memoryStore{width: width, capacity: max(capacity&^1, 64), chains: make([]memoryChain, chains)}
}

func (s *memoryStore) Load(chain int) ([]byte, error) { return s.chains[chain-1].checkpoint, nil }

func (s *memoryStore) Save(chain int, checkpoint []byte) error {
	s.chains[chain-1].checkpoint = checkpoint
	return nil
}

func (s *memoryStore) Append(draw Draw) error {
	c := &s.chains[draw.Chain-1]
	if s.width == 0 || (draw.Number-1)%(1<<c.halvings) != 0 {
		return nil
	}
	if len(c.values) == s.capacity*s.width {
		for i := range s.capacity / 2 {
			copy(c.values[i*s.width:][:s.width], c.values[2*i*s.width:])
		}
		c.values = c.values[:len(c.values)/2]
		c.halvings++
	}
	c.values = append(c.values, draw.Values...)
	return nil
}

func (s *memoryStore) Scan(chain, first, last int, visit func([]float64)) error {
	for rest := s.chains[chain-1].values; len(rest) > 0; rest = rest[s.width:] {
		visit(rest[first:last])
	}
	return nil
}
