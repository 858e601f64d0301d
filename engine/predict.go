package engine

// Predictor is an observed node that can score and replicate its data. Its points
// are the units that a new observation would come in, such as elements or rows.
type Predictor interface {
	// Points returns the number of points, and the shape of a replicate of the data.
	// An error says why this node can give neither, or, if it comes with a shape, why
	// the node can replicate its data but not score them.
	Points() (count int, shape []int, err error)
	// LogPointwise stores each point's log likelihood given the current parents. A
	// point with nothing observed gets NaN. A node that has integrated a parameter
	// out draws it from rng.
	LogPointwise(rng *Rand, dst []float64)
	// Predict stores a replicate of the data, drawn given the current parents.
	Predict(rng *Rand, dst []float64)
}

// predictor is a node that has answered Points.
type predictor struct {
	Predictor
	v     *vertex
	count int
	shape []int
}

// predictorOf blames the given key of the run's settings.
func predictorOf(v *vertex, key string) (predictor, error) {
	node, ok := As[Predictor](v.node)
	if !ok || !v.node.Info().Observed {
		return predictor{}, KeyErrorf(key, "%s is not an observed node that can score and replicate its data; remove this key", v.name)
	}
	count, shape, err := node.Points()
	if err != nil && (shape == nil || key != "predict") {
		return predictor{}, KeyErrorf(key, "%s: %w", v.name, err)
	}
	return predictor{node, v, count, shape}, nil
}
