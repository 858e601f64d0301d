package engine

import "testing"

func TestLooksAreCloseAndHoldThoseOfStoredRuns(t *testing.T) {
	s := Settings{UntilMCSE: 0.01, Draws: 10_000_000}
	for stored := 250; stored < s.Draws; stored += stored / 2 {
		if got := s.nextLook(stored); got != stored {
			t.Errorf("a run that ended at %d draws would go on to %d", stored, got)
		}
	}
	for look := s.nextLook(0); look < s.Draws; {
		next := s.nextLook(look + 1)
		if next <= look || float64(next) > 1.035*float64(look) || s.nextLook(next) != next {
			t.Fatalf("the look after %d is at %d", look, next)
		}
		look = next
	}
}
