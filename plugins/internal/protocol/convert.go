package protocol

import (
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
)

// Ints converts a list of integers.
func Ints[To, From int | int64](from []From) []To {
	return each(from, func(n From) To { return To(n) })
}

// each converts a list, and leaves an empty one nil.
func each[From, To any](from []From, convert func(From) To) (to []To) {
	for _, item := range from {
		to = append(to, convert(item))
	}
	return to
}

// SeedOf returns the seed of a stream that has not been drawn from.
func SeedOf(rng *engine.Rand) *Seed {
	seed := rng.Seed()
	return &Seed{High: seed[0], Low: seed[1]}
}

// Rand is the reverse of [SeedOf].
func (s *Seed) Rand() *engine.Rand { return engine.NewRand([2]uint64{s.GetHigh(), s.GetLow()}) }

// InfoOf converts a node's description.
func InfoOf(info engine.NodeInfo) *NodeInfo {
	return &NodeInfo{
		Kind: NodeInfo_Kind(info.Domain.Kind), Lower: info.Domain.Lower, Upper: info.Domain.Upper,
		Labels: info.Labels, Observed: info.Observed, Missing: Ints[int64](info.Missing), Fixed: info.Fixed,
		Unnormalized: info.Unnormalized, Approximation: info.Approximation,
	}
}

// Engine is the reverse of [InfoOf].
func (n *NodeInfo) Engine() engine.NodeInfo {
	return engine.NodeInfo{
		Domain: engine.Domain{Kind: engine.Kind(n.GetKind()), Lower: n.GetLower(), Upper: n.GetUpper()},
		Labels: n.GetLabels(), Observed: n.GetObserved(), Missing: Ints[int](n.GetMissing()), Fixed: n.GetFixed(),
		Unnormalized: n.GetUnnormalized(), Approximation: n.GetApproximation(),
	}
}

// SymmetricOf packs the upper triangle of a matrix, which may be nil.
func SymmetricOf(m *mat.SymDense) *Symmetric {
	if m == nil {
		return nil
	}
	raw := m.RawSymmetric()
	upper := make([]float64, 0, raw.N*(raw.N+1)/2)
	for i := range raw.N {
		upper = append(upper, raw.Data[i*raw.Stride+i:i*raw.Stride+raw.N]...)
	}
	return &Symmetric{Size: int64(raw.N), Upper: upper}
}

// Dense unpacks the matrix, and fills both triangles.
func (s *Symmetric) Dense() (*mat.SymDense, error) {
	p, upper := int(s.GetSize()), s.GetUpper()
	if p < 1 || p > len(upper) || len(upper) != p*(p+1)/2 {
		return nil, fmt.Errorf("a symmetric matrix of the wrong shape: size %d, with %d numbers", p, len(upper))
	}
	data := make([]float64, p*p)
	for i := range p {
		for j := i; j < p; j++ {
			data[i*p+j], data[j*p+i], upper = upper[0], upper[0], upper[1:]
		}
	}
	return mat.NewSymDense(p, data), nil
}

// MatrixOf converts a matrix. The result may share its memory.
func MatrixOf(m *mat.Dense) *Matrix {
	raw := m.RawMatrix()
	if raw.Stride != raw.Cols {
		raw = mat.DenseCopyOf(m).RawMatrix()
	}
	return &Matrix{Rows: int64(raw.Rows), Columns: int64(raw.Cols), Numbers: raw.Data[:raw.Rows*raw.Cols]}
}

// Dense is the reverse of [MatrixOf].
func (m *Matrix) Dense() (*mat.Dense, error) {
	rows, columns := int(m.GetRows()), int(m.GetColumns())
	if rows < 1 || columns < 1 || rows*columns != len(m.GetNumbers()) {
		return nil, fmt.Errorf("a matrix of the wrong shape: %d × %d, with %d numbers", rows, columns, len(m.GetNumbers()))
	}
	return mat.NewDense(rows, columns, m.GetNumbers()), nil
}

// FailureOf converts an error. Of an [engine.SpecError] it keeps the key and the
// cause, which is all that the engine takes from a config's error.
func FailureOf(err error) *Failure {
	failure := &Failure{}
	if located, ok := errors.AsType[*engine.SpecError](err); ok {
		failure.Key, err = located.Key, located.Err
	} else if errors.Is(err, engine.ErrStartup) {
		failure.Kind = Failure_BROKEN
	}
	failure.Message = strings.ToValidUTF8(fmt.Sprint(err), "?")
	return failure
}

// Err is the reverse of [FailureOf]. The result wraps cause, which may be nil.
func (f *Failure) Err(cause error) error {
	err := &remoteError{f.GetMessage(), cause}
	if f.GetKey() != "" {
		return &engine.SpecError{Key: f.GetKey(), Err: err}
	}
	return err
}

type remoteError struct {
	message string
	cause   error
}

func (e *remoteError) Error() string { return e.message }
func (e *remoteError) Unwrap() error { return e.cause }
