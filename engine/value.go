package engine

import "slices"

// Value holds a node's current numbers: a scalar, a vector, or a matrix stored
// row by row. It counts its changes, so that readers can cache what they derive
// from it.
type Value struct {
	shape   []int
	data    []float64
	version uint64
}

// NewValue returns zeros: a scalar for no argument, a vector for one, and a
// matrix for two. Negative sizes count as zero.
func NewValue(shape ...int) *Value {
	return &Value{shape: slices.Clone(shape), data: make([]float64, sizeOf(shape)), version: 1}
}

func sizeOf(shape []int) int {
	size := 1
	for _, n := range shape {
		size *= max(n, 0)
	}
	return size
}

// Shape returns the sizes that were given to [NewValue]. Do not change them.
func (v *Value) Shape() []int { return v.shape }

// Data returns the numbers for reading. The slice stays the same for the life
// of the value.
func (v *Value) Data() []float64 { return v.data }

// Edit returns the numbers for writing, and marks the value as changed. Call it
// again for any later write.
func (v *Value) Edit() []float64 {
	v.version++
	return v.data
}

// Version is never zero, and grows with every call of [Value.Edit].
func (v *Value) Version() uint64 { return v.version }

// Kind is the sort of thing that a node's value is.
type Kind int

// The kinds of value.
const (
	// Continuous elements are real numbers within the bounds of the [Domain].
	Continuous Kind = iota
	// Discrete elements are whole numbers within the bounds of the [Domain].
	Discrete
	// Adjacency is a symmetric matrix of 0 and 1 with a zero diagonal.
	Adjacency
	// PositiveDefinite is a symmetric positive definite matrix.
	PositiveDefinite
	// Simplex is a vector of positive numbers that sum to 1, or a matrix with such rows.
	Simplex
	// Constrained elements are real numbers that cannot change one at a time, such as those with a fixed sum.
	Constrained
)

// Domain is the set in which a node's value lies. The zero Domain is the real line.
type Domain struct {
	Kind Kind
	// Lower and Upper bound each element, and may be infinite. They are ignored
	// when both are zero.
	Lower, Upper float64
}

func (d Domain) symmetric() bool { return d.Kind == Adjacency || d.Kind == PositiveDefinite }
