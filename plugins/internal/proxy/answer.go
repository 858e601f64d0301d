package proxy

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/gwishart"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

var errUnsupported = errors.New("this host does not know that query; upgrade Wishbone")

// answer serves one query of the plugin.
func (s *session) answer(ctx context.Context, in *protocol.PluginMessage) *protocol.Answer {
	answer := &protocol.Answer{}
	var err error
	switch q := in.Body.(type) {
	case *protocol.PluginMessage_Density:
		err = s.evaluate(q.Density, answer)
	case *protocol.PluginMessage_Watch, *protocol.PluginMessage_LogDensity, *protocol.PluginMessage_Scatter:
		err = s.readPeer(in, answer)
	case *protocol.PluginMessage_Parent, *protocol.PluginMessage_Data, *protocol.PluginMessage_DataBelow, *protocol.PluginMessage_Matrix:
		err = s.readScope(in, answer)
	case *protocol.PluginMessage_Contents:
		err = s.readData(ctx, q.Contents, answer)
	case *protocol.PluginMessage_Rescale:
		err = s.rescale(ctx, q.Rescale)
	case *protocol.PluginMessage_Warn:
		if s.warn == nil {
			err = errors.New("only a node that is being built or linked may warn")
		} else {
			s.warn(q.Warn)
		}
	default:
		err = errUnsupported
	}
	if err == nil {
		return answer
	}
	s.failures = append(s.failures, err)
	failure := protocol.FailureOf(err)
	failure.Cause = uint32(len(s.failures))
	if errors.Is(err, errUnsupported) {
		failure.Kind = protocol.Failure_UNSUPPORTED
	}
	return &protocol.Answer{Failure: failure}
}

func (s *session) readPeer(in *protocol.PluginMessage, answer *protocol.Answer) error {
	p, err := s.peer(max(in.GetWatch(), in.GetLogDensity(), in.GetScatter())) // two are zero
	if err != nil {
		return s.faultf("asked about %v", err)
	}
	switch in.Body.(type) {
	case *protocol.PluginMessage_Watch:
		p.watched, p.seen = true, 0
	case *protocol.PluginMessage_LogDensity:
		s.volatile = true
		answer.LogDensity = p.node.LogDensity()
	default:
		layer, ok := engine.As[gwishart.Layer](p.node)
		if !ok {
			return errors.New("that node is not a layer")
		}
		s.volatile = true
		count, scatter := layer.Scatter()
		answer.Scatter = &protocol.Scatter{Count: count, Matrix: protocol.SymmetricOf(scatter)}
	}
	return nil
}

func (s *session) rescale(ctx context.Context, query *protocol.Rescale) error {
	p, err := s.peer(query.Node)
	if err != nil {
		return s.faultf("asked to rescale %v", err)
	}
	layer, ok := engine.As[gwishart.ScaleFreeLayer](p.node)
	if !ok {
		return errors.New("that node is not a scale-free layer")
	}
	_, scatter := layer.Scatter()
	if len(query.Factors) != scatter.SymmetricDim() || slices.ContainsFunc(query.Factors, func(x float64) bool { return !finite(x) || x <= 0 }) {
		return s.faultf("must send %d positive factors to rescale a layer, not %v", scatter.SymmetricDim(), query.Factors)
	}
	return layer.Rescale(ctx, query.Factors)
}

func (s *session) readScope(in *protocol.PluginMessage, answer *protocol.Answer) error {
	if s.scope == nil {
		return errors.New("only a node that is being built may ask for parents, data and files")
	}
	switch q := in.Body.(type) {
	case *protocol.PluginMessage_Parent:
		parent, err := s.scope.Parent(q.Parent.Key, q.Parent.Name)
		if err != nil {
			return err
		}
		answer.Node = s.introduce(parent)
		p := s.peers[answer.Node.Id]
		p.watched, p.precision = true, p.precision || q.Parent.Key == "precision"
	case *protocol.PluginMessage_Data:
		data, err := s.scope.Data(q.Data.Key, q.Data.Name)
		if err != nil {
			return err
		}
		answer.Data = s.offer(data)
	case *protocol.PluginMessage_DataBelow:
		if data := s.scope.DataBelow(); data != nil {
			answer.Data = s.offer(data)
		}
	case *protocol.PluginMessage_Matrix:
		m, names, err := s.scope.Matrix(q.Matrix.Key, q.Matrix.Name)
		if err != nil {
			return err
		}
		answer.Matrix, answer.Names = protocol.MatrixOf(m), names
	}
	return nil
}

func (s *session) offer(data *engine.Data) *protocol.Data {
	id := slices.Index(s.data, data)
	if id < 0 {
		id, s.data = len(s.data), append(s.data, data)
	}
	return &protocol.Data{
		Id: uint32(id), Name: data.Name(), Columns: data.Columns(),
		Rows: int64(data.Rows()), Missing: int64(data.Missing()), Sha256: data.SHA256(),
	}
}

func (s *session) readData(ctx context.Context, query *protocol.DataQuery, answer *protocol.Answer) error {
	if int64(query.Id) >= int64(len(s.data)) {
		return fmt.Errorf("no data set has the id %d", query.Id)
	}
	data := s.data[query.Id]
	switch part := query.Part.(type) {
	case *protocol.DataQuery_Values:
		values, err := data.Values(ctx)
		if err == nil {
			answer.Matrix = protocol.MatrixOf(values)
		}
		return err
	case *protocol.DataQuery_Moments:
		mean, scatter, err := data.Moments(ctx)
		answer.Numbers, answer.Scatter = mean, &protocol.Scatter{Count: float64(data.Rows()), Matrix: protocol.SymmetricOf(scatter)}
		return err
	case *protocol.DataQuery_Factor:
		codes, levels, err := data.Factor(ctx, part.Factor)
		answer.Integers, answer.Names = protocol.Ints[int64](codes), levels
		return err
	case *protocol.DataQuery_Units:
		return protocol.UnitsOf(ctx, data, answer)
	case *protocol.DataQuery_Covariates:
		covariates, err := data.Covariates(ctx)
		if covariates != nil {
			answer.Names, answer.Integers, answer.Matrix = covariates.Names, protocol.Ints[int64](covariates.Terms), protocol.MatrixOf(covariates.Values)
		}
		return err
	case *protocol.DataQuery_Occasions:
		if o := data.Occasions(); o != nil {
			answer.Names, answer.Integers = o.Subjects, protocol.Ints[int64](slices.Concat(o.Subject, o.Order, o.Previous))
		}
		return nil
	case *protocol.DataQuery_FileRows:
		rows, err := data.FileRows(ctx)
		answer.Integers = protocol.Ints[int64](rows)
		return err
	}
	return errUnsupported
}
