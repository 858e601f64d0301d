package csvout

import (
	"math"
	"testing"
)

func TestCells(t *testing.T) {
	got := string(Numbers(Header(nil, "a", "K[1,2]", `say "x"`, "=1+1", " @x", "-2"), Short, 3, 1.0/3, math.NaN(), math.Inf(-1)))
	want := `a,"K[1,2]","say ""x""",'=1+1,' @x,'-2` + "\n,3,0.333333,NA,-Inf\n"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
