package engine

// Predictor is an observed node that can score and replicate its data. Its points
// are the units that a new observation would come in, such as elements or rows.
type Predictor interface {
	// Points returns the number of points, and the shape of a replicate of the data.
	// An error says why this node can give neither.
	Points() (count int, shape []int, err error)
	// LogPointwise stores each point's log likelihood given the current parents. A
	// point with nothing observed gets NaN. A node that has integrated a parameter
	// out draws it from rng.
	LogPointwise(rng *Rand, dst []float64)
	// Predict stores a replicate of the data, drawn given the current parents.
	Predict(rng *Rand, dst []float64)
}
