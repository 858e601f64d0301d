package server

import (
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// predict serves points, pointwise and predict.
func (s *session) predict(node engine.Predictor, request *protocol.HostMessage, reply *protocol.Reply) error {
	if s.points == nil || request.GetPoints() != nil {
		count, shape, err := node.Points()
		if err != nil && shape == nil {
			return err
		}
		s.points = &protocol.Points{Count: int64(count), Shape: protocol.Ints[int64](shape)}
		if err != nil {
			s.points.Unscored = err.Error()
		}
	}
	switch r := request.Body.(type) {
	case *protocol.HostMessage_Pointwise:
		reply.Numbers = make([]float64, s.points.Count)
		node.LogPointwise(r.Pointwise.Rand(), reply.Numbers)
	case *protocol.HostMessage_Predict:
		size := int64(1)
		for _, length := range s.points.Shape {
			size *= length
		}
		reply.Numbers = make([]float64, size)
		node.Predict(r.Predict.Rand(), reply.Numbers)
	default:
		reply.Points = s.points
	}
	return nil
}
