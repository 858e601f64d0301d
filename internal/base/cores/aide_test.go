package cores

import (
	"slices"
	"testing"
)

func TestJobsRunInOrderWithAnyNumberOfSpareCores(t *testing.T) {
	for spare := range 3 {
		ctx := With(t.Context(), make(chan struct{}, spare))
		var aide Aide
		var got, want []int
		for n := range 3 * Backlog {
			want = append(want, 6*n)
			aide.Post(ctx, func() {
				var parts [4]int
				aide.Spread(ctx, len(parts), true, func(i int) { parts[i] = i * n })
				got = append(got, parts[0]+parts[1]+parts[2]+parts[3])
			})
			if unfinished := aide.posted.Load() - aide.finished.Load(); unfinished >= Backlog {
				t.Fatalf("%d jobs are unfinished", unfinished)
			}
			if spare == 0 && aide.hired.Load() {
				t.Fatal("a helper runs without a core")
			}
		}
		if aide.Wait(); !slices.Equal(got, want) {
			t.Errorf("with %d spare cores the jobs gave %v", spare, got)
		}
	}
}

func TestABusyHelperGivesWayToAChain(t *testing.T) {
	tokens := make(chan struct{}, 1)
	ctx := With(t.Context(), tokens)
	var aide Aide
	aide.Post(ctx, func() {})
	served := make(chan struct{})
	go func() {
		tokens <- struct{}{}
		close(served)
	}()
	for {
		select {
		case <-served:
			aide.Wait()
			return
		default:
			aide.Post(ctx, func() {})
		}
	}
}

func TestWaitPassesOnAPanic(t *testing.T) {
	defer func() {
		if value := recover(); value != "lost" {
			t.Errorf("got %v", value)
		}
	}()
	var aide Aide
	aide.Post(With(t.Context(), make(chan struct{}, 1)), func() { panic("lost") })
	aide.Wait()
}
