package wire

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/wishbone/wishbone/internal/testkit/property"
)

func TestFloatsReadBackBitForBitAndTruncationIsNoticed(t *testing.T) {
	special := rapid.SampledFrom([]float64{0, 0, 0, math.Copysign(0, -1), math.NaN(), math.Inf(1)})
	property.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(rapid.OneOf(special, rapid.Float64())).Draw(t, "x")
		var w Writer
		w.Text("name")
		w.Floats(want)
		read := func(b []byte) ([]float64, error) {
			r, got := NewReader(b), make([]float64, len(want))
			r.Text()
			r.Floats(got)
			return got, r.Close()
		}
		got, err := read(w.Result())
		if err != nil {
			t.Fatal(err)
		}
		for i := range want {
			if math.Float64bits(got[i]) != math.Float64bits(want[i]) {
				t.Fatalf("element %d: got %v, want %v", i, got[i], want[i])
			}
		}
		cut := rapid.IntRange(0, len(w.Result())-1).Draw(t, "cut")
		if _, err := read(w.Result()[:cut]); err == nil {
			t.Fatal("a truncated state was accepted")
		}
	})
}
