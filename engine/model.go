package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/numeric/kernel"
	"github.com/wishbone/wishbone/internal/table"
)

// Model is a checked spec with its data. It holds nothing that needs closing,
// and is safe for concurrent use.
type Model struct {
	spec     Spec // with the settings resolved
	registry Registry
	data     map[string]*Data
	plan     Plan
	// moves are those of the spec followed by the defaults that were chosen.
	moves []MoveSpec
	// statistics is the number of columns, at the end of a draw, that moves report.
	statistics int
	footprint  *footprint

	mu       sync.Mutex
	matrices map[string]matrixFile
	pairs    map[string][]table.Pair
}

type matrixFile struct {
	values *mat.Dense
	names  []string
}

// Plan is what the engine has made of a spec.
type Plan struct {
	// Nodes are listed with parents before their children.
	Nodes []PlannedNode
	// Moves are listed in the order in which they run.
	Moves []PlannedMove
	// Data are sorted by name.
	Data []*Data
	// Files names every file that the model reads, as [Spec.Open] takes it.
	Files []string
	// Columns names the values of a draw. The statistics of a [Reporter] come last.
	Columns []string
	// Approximations says what is not exact. It is empty for an exact run.
	Approximations []string
	// Warnings are notices about the data and cautions about the model.
	Warnings []string
	// DataWarnings are the doubts about the data. They are not among the Warnings.
	DataWarnings []DataWarning
}

// PlannedNode describes a node of the model graph.
type PlannedNode struct {
	Name, Type string
	Shape      []int
	Info       NodeInfo
	// Derived is true for a node that implements [Derived].
	Derived bool
	// Parents and Data name the nodes and data sets that it reads.
	Parents, Data []string
}

// PlannedMove describes a move.
type PlannedMove struct {
	// Target is a node's name, or several with commas between: see [PlannedMove.Targets].
	Type, Target string
	// AlsoSamples names the other nodes that it samples.
	AlsoSamples []string
	// Method and Approximation are those of [MoveInfo].
	Method, Approximation string
	// Default is true if the engine chose the move.
	Default bool
}

// Compile checks the spec, reads its data, and chooses moves from the registry
// for nodes that have none. A fault in the spec or the data is a [*SpecError].
func (s *Spec) Compile(ctx context.Context, registry Registry) (*Model, error) {
	if err := kernel.Check(); err != nil {
		return nil, &SpecError{Err: err}
	}
	m := &Model{spec: s.clone(), registry: registry, data: map[string]*Data{}, matrices: map[string]matrixFile{}, pairs: map[string][]table.Pair{}}
	if m.spec.types.Nodes == nil {
		m.spec.types = registry
	}
	if m.spec.Open == nil {
		m.spec.Open = func(name string) (io.ReadCloser, error) { return os.Open(name) }
	}
	var err error
	if m.spec.Run, err = m.spec.Run.resolved(); err != nil {
		return nil, s.blame("run", err)
	}
	if len(s.Nodes) == 0 {
		return nil, s.blame("", errors.New("the model has no nodes; add a [nodes.NAME] table with a type"))
	}
	for _, name := range sortedKeys(s.Data) {
		data, err := m.spec.readData(ctx, name, registry)
		if err != nil {
			return nil, s.blame("data."+name, err)
		}
		if file := s.Data[name].File; file != "" {
			m.plan.Files = append(m.plan.Files, file)
		}
		m.data[name] = data
		m.plan.Data = append(m.plan.Data, data)
	}
	m.footprint = newFootprint(ctx, m.spec.Run.Chains)
	defer m.footprint.settle()
	for _, data := range m.data {
		data.footprint = m.footprint
	}
	g, err := m.build(ctx)
	if err != nil {
		return nil, err
	}
	err = guard(func() error { return m.makePlan(ctx, g) })
	if err = errors.Join(err, g.close()); err != nil {
		return nil, err
	}
	if err := errors.Join(m.plan.checkAdjusted(), m.plan.checkArranged()); err != nil {
		return nil, err
	}
	for _, data := range slices.Backward(m.plan.Data) {
		notices := slices.Clone(data.unreadNotices())
		for k := 0; k < len(notices) && len(m.plan.Data) > 1; k++ {
			notices[k] = data.Name() + ": " + notices[k]
		}
		m.plan.Warnings = slices.Concat(notices, m.plan.Warnings)
	}
	m.plan.noteDoubts()
	m.plan.Files = slices.Compact(slices.Sorted(slices.Values(slices.Concat(m.plan.Files, sortedKeys(m.matrices), sortedKeys(m.pairs)))))
	return m, nil
}

// Plan returns the model graph and the moves. Do not change its slices.
func (m *Model) Plan() Plan { return m.plan }

// Spec returns the model's spec, with its defaults and the chosen moves filled in.
func (m *Model) Spec() *Spec {
	s := m.spec.clone()
	s.Moves = slices.Clone(m.moves)
	return &s
}

func (s *Spec) clone() Spec {
	c := *s
	c.Data, c.Nodes, c.Moves = maps.Clone(s.Data), maps.Clone(s.Nodes), slices.Clone(s.Moves)
	c.Run.Monitor, c.Run.Predict = slices.Clone(s.Run.Monitor), slices.Clone(s.Run.Predict)
	if s.Run.Warmup != nil {
		c.Run.Warmup = new(*s.Run.Warmup)
	}
	return c
}

// matrix reads each matrix file once, however many chains ask.
func (m *Model) matrix(ctx context.Context, file string) (matrixFile, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if f, ok := m.matrices[file]; ok {
		return f, nil
	}
	values, names, err := table.ReadMatrix(ctx, m.spec.source(file), table.Options{Name: file, Workbook: m.registry.ReadWorkbook})
	if err != nil {
		return matrixFile{}, err
	}
	m.matrices[file] = matrixFile{values, names}
	return m.matrices[file], nil
}

func interrupted(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

func (m PlannedMove) label() string { return fmt.Sprintf("%s on %s", m.Type, m.Target) }
