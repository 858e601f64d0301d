package server

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// scope implements engine.Scope.
type scope struct {
	session *session
	request *protocol.NewNode
}

func (s scope) Name() string { return s.request.Name }

func (s scope) Names() (nodes, data []string) {
	return slices.Clone(s.request.Nodes), slices.Clone(s.request.Data)
}

func (s scope) Parent(key, name string) (engine.Node, error) {
	answer, err := s.session.ask(&protocol.PluginMessage{Body: &protocol.PluginMessage_Parent{Parent: &protocol.Reference{Key: key, Name: name}}})
	if err != nil {
		return nil, err
	}
	return s.session.neighbor(answer.Node), nil
}

func (s scope) Data(key, name string) (*engine.Data, error) {
	answer, err := s.session.ask(&protocol.PluginMessage{Body: &protocol.PluginMessage_Data{Data: &protocol.Reference{Key: key, Name: name}}})
	return s.data(answer.GetData()), err
}

func (s scope) DataBelow() *engine.Data {
	return s.data(s.session.tell(&protocol.PluginMessage{Body: &protocol.PluginMessage_DataBelow{}}).GetData())
}

func (s scope) Matrix(key, file string) (*mat.Dense, []string, error) {
	answer, err := s.session.ask(&protocol.PluginMessage{Body: &protocol.PluginMessage_Matrix{Matrix: &protocol.Reference{Key: key, Name: file}}})
	if err != nil {
		return nil, nil, err
	}
	m, err := answer.Matrix.Dense()
	return m, answer.Names, err
}

func (s scope) Warn(message string) {
	s.session.tell(&protocol.PluginMessage{Body: &protocol.PluginMessage_Warn{Warn: message}})
}

func (s scope) data(d *protocol.Data) *engine.Data {
	if d == nil {
		return nil
	}
	if s.session.data[d.Id] == nil {
		info := engine.DataInfo{Name: d.Name, Columns: d.Columns, Rows: int(d.Rows), Missing: int(d.Missing), SHA256: d.Sha256}
		s.session.data[d.Id] = engine.NewData(info, &source{session: s.session, id: d.Id, rows: info.Rows, fetched: map[string]*protocol.Answer{}})
	}
	return s.session.data[d.Id]
}

// source implements engine.DataSource. Each part crosses once, when it is first read.
type source struct {
	session *session
	id      uint32
	rows    int
	fetched map[string]*protocol.Answer
}

func (s *source) fetch(ctx context.Context, part string, query *protocol.DataQuery) (_ *protocol.Answer, err error) {
	if err = ctx.Err(); err == nil && s.fetched[part] == nil {
		query.Id = s.id
		s.fetched[part], err = s.session.ask(&protocol.PluginMessage{Body: &protocol.PluginMessage_Contents{Contents: query}})
	}
	return s.fetched[part], err
}

func (s *source) Values(ctx context.Context) (*mat.Dense, error) {
	answer, err := s.fetch(ctx, "values", &protocol.DataQuery{Part: &protocol.DataQuery_Values{}})
	if err != nil {
		return nil, err
	}
	return answer.Matrix.Dense()
}

func (s *source) Moments(ctx context.Context) ([]float64, *mat.SymDense, error) {
	answer, err := s.fetch(ctx, "moments", &protocol.DataQuery{Part: &protocol.DataQuery_Moments{}})
	if err != nil {
		return nil, nil, err
	}
	scatter, err := answer.Scatter.GetMatrix().Dense()
	return slices.Clone(answer.Numbers), scatter, err
}

func (s *source) Factor(ctx context.Context, column string) ([]int, []string, error) {
	answer, err := s.fetch(ctx, "factor "+column, &protocol.DataQuery{Part: &protocol.DataQuery_Factor{Factor: column}})
	return protocol.Ints[int](answer.GetIntegers()), answer.GetNames(), err
}

func (s *source) FileRows(ctx context.Context) ([]int, error) {
	answer, err := s.fetch(ctx, "rows", &protocol.DataQuery{Part: &protocol.DataQuery_FileRows{}})
	return protocol.Ints[int](answer.GetIntegers()), err
}

func (s *source) Covariates(ctx context.Context) (*engine.Covariates, error) {
	answer, err := s.fetch(ctx, "covariates", &protocol.DataQuery{Part: &protocol.DataQuery_Covariates{}})
	if errors.Is(err, errors.ErrUnsupported) {
		err = nil // a host that does not know the question has no such data
	}
	if err != nil || answer.GetMatrix() == nil {
		return nil, err
	}
	values, err := answer.Matrix.Dense()
	if err != nil {
		return nil, err
	}
	return &engine.Covariates{Names: answer.Names, Terms: protocol.Ints[int](answer.Integers), Values: values}, nil
}

// Occasions has no error to return. A host that does not know the question has no such data, and a broken session fails its next call.
func (s *source) Occasions() *engine.Occasions {
	answer, err := s.fetch(context.Background(), "occasions", &protocol.DataQuery{Part: &protocol.DataQuery_Occasions{}})
	lists, n := protocol.Ints[int](answer.GetIntegers()), s.rows
	if err != nil || len(answer.GetNames()) == 0 || len(lists) < 2*n {
		return nil
	}
	o := &engine.Occasions{Subjects: answer.Names, Subject: lists[:n:n], Order: lists[n : 2*n : 2*n]}
	if len(lists) > 2*n {
		o.Previous = lists[2*n:]
	}
	return o
}

func (s *source) Untransform(ctx context.Context) (func(column int, x float64) float64, error) {
	answer, err := s.fetch(ctx, "units", &protocol.DataQuery{Part: &protocol.DataQuery_Units{}})
	if err != nil {
		return nil, err
	}
	return answer.Untransform()
}
