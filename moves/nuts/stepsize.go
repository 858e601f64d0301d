package nuts

import (
	"math"

	"github.com/wishbone/wishbone/engine"
)

// stepSize steers the mean acceptance to a target by dual averaging (Hoffman and Gelman 2014).
type stepSize struct {
	current float64
	// anchor and average are logs of steps, and shortfall is the sum of target - acceptance.
	anchor, average, shortfall float64
	count                      int
}

func (s *stepSize) restart(step float64) {
	*s = stepSize{current: step, anchor: math.Log(step), average: math.Log(step)}
}

func (s *stepSize) learn(accept, target float64) {
	const gain, delay, widest = 10, 10, 200
	s.count++
	s.shortfall += target - accept
	t := float64(s.count)
	root := math.Sqrt(t)
	logStep := min(max(s.anchor-gain*root*s.shortfall/(t+delay), -widest), widest)
	s.average += (logStep - s.average) / (root * math.Sqrt(root))
	s.current = math.Exp(logStep)
}

func (s *stepSize) settle() { s.current = math.Exp(s.average) }

// findStep doubles or halves a step to the largest at which one leapfrog from the chosen
// point changes the energy little.
func (t *tree) findStep(rng *engine.Rand, step float64) float64 {
	from, to := &t.ends[0], &t.ends[1]
	t.launch(from, &t.chosen.point, rng)
	safe := func(step float64) bool {
		to.set(from)
		t.leapfrog(to, step)
		return to.energy()-from.energy() < 0.3
	}
	if safe(step) {
		for i := 0; i < 10 && safe(2*step); i++ {
			step *= 2
		}
		return step
	}
	for range 100 {
		if step /= 2; safe(step) {
			break
		}
	}
	return step
}
