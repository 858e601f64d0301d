package proxy

import (
	"context"
	"errors"
	"math"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

func (n *node) Points() (count int, shape []int, err error) {
	if !n.features.Predicts {
		return 0, nil, errors.New("the plugin's node cannot score and replicate its data")
	}
	reply, err := n.session.build(context.Background(), &protocol.HostMessage{Body: &protocol.HostMessage_Points{}})
	if err != nil {
		return 0, nil, err
	}
	points := reply.Points
	sound, size := points != nil && points.Count >= 0 && points.Count <= math.MaxInt32, 1.0
	for _, length := range points.GetShape() {
		sound, size = sound && length >= 0, size*float64(length)
	}
	if !sound || size > math.MaxInt32 {
		return 0, nil, n.session.faultf("sent %d points and a replicate of the shape %v, which cannot be", points.GetCount(), points.GetShape())
	}
	if points.Unscored != "" {
		err = errors.New(points.Unscored)
	}
	return int(points.Count), protocol.Ints[int](points.Shape), err
}

func (n *node) LogPointwise(rng *engine.Rand, dst []float64) {
	n.fill(dst, &protocol.HostMessage{Body: &protocol.HostMessage_Pointwise{Pointwise: protocol.SeedOf(rng)}})
}

func (n *node) Predict(rng *engine.Rand, dst []float64) {
	n.fill(dst, &protocol.HostMessage{Body: &protocol.HostMessage_Predict{Predict: protocol.SeedOf(rng)}})
}

// fill stores the numbers of the reply, among which NaN has a meaning.
func (n *node) fill(dst []float64, request *protocol.HostMessage) {
	numbers := n.session.query(request).GetNumbers()
	if len(numbers) != len(dst) {
		n.session.reject("sent a prediction of the wrong shape: %d numbers in place of %d", len(numbers), len(dst))
	}
	copy(dst, numbers)
}
