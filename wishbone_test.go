package wishbone_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"os"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func Example() {
	ctx, registry := context.Background(), wishbone.Registry()
	spec, err := engine.LoadFS(ctx, os.DirFS("models"), "iris.toml", registry)
	if err != nil {
		log.Fatal(err)
	}
	model, err := spec.Compile(ctx, registry)
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", result.Network("G").Edge("SL", "SW").Probability)
	// Output: 0.8
}

// Each model runs three times at once beside all the others, and one of the three is cancelled.
func TestManyModelsAtOnce(t *testing.T) {
	before, registry := runtime.NumGoroutine(), wishbone.Registry()
	var group sync.WaitGroup
	for _, name := range []string{"iris", "iris_drj", "iris_mixture", "swiss_studentt", "pumps", "poisson_field", "groups_shared", "genes"} {
		group.Go(func() {
			spec, err := engine.LoadFile(t.Context(), "models/"+name+".toml", registry)
			if err != nil {
				t.Error(err)
				return
			}
			spec.Run.Chains, spec.Run.Warmup, spec.Run.Draws = 2, new(5), 10
			model, err := spec.Compile(t.Context(), registry)
			if err != nil {
				t.Error(err)
				return
			}
			var runs sync.WaitGroup
			var sums [3][2]float64
			for i := range sums {
				runs.Go(func() {
					ctx, cancel := context.WithCancel(t.Context())
					defer cancel()
					var logged bytes.Buffer
					_, err := model.Run(ctx, engine.RunOptions{Logger: slog.New(slog.NewTextHandler(&logged, nil)), OnDraw: func(d engine.Draw) error {
						if sums[i][d.Chain-1] += d.Values[len(d.Values)-1]; i == 2 {
							cancel()
						}
						return nil
					}})
					if i == 2 && !errors.Is(err, context.Canceled) || i < 2 && (err != nil || !strings.Contains(logged.String(), "too few")) {
						t.Errorf("%s, run %d: %v; logged %q", name, i, err, &logged)
					}
				})
			}
			if runs.Wait(); !reflect.DeepEqual(sums[0], sums[1]) {
				t.Errorf("%s: runs of one model disturb each other: %v", name, sums)
			}
		})
	}
	group.Wait()
	for tries := 0; runtime.NumGoroutine() > before; tries++ {
		if time.Sleep(10 * time.Millisecond); tries == 500 {
			t.Fatalf("%d goroutines are left behind", runtime.NumGoroutine()-before)
		}
	}
}

func TestAFaultySpecSaysWhere(t *testing.T) {
	_, err := modeltest.TryCompile(t, wishbone.Registry(), "[data.x]\nfile = 'absent.csv'\n[nodes.y]\ntype = 'poisson'\nrate = 1\nobserved = 'x'")
	if fault, ok := errors.AsType[*engine.SpecError](err); !ok || fault.Line != 2 || !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
