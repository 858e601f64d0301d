package near

import (
	"math"
	"testing"
)

func TestOff(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range [][3]float64{{1, 1.2, 0.1}, {nan, 1, 1}, {1, nan, 1}, {1, 1, nan}, {1, 2, inf}, {inf, inf, 1}} {
		if !Off(c[0], c[1], c[2]) {
			t.Errorf("%v passes", c)
		}
	}
	if Off(1, 1.05, 0.1) || Off(2, 2, 0) {
		t.Error("close numbers fail")
	}
}
