package wishbone_test

import (
	"context"
	"errors"
	"reflect"
	"testing"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

func TestResumeInFolder(t *testing.T) {
	ctx, dir, registry := t.Context(), t.TempDir(), wishbone.Registry()
	compile := func(spec *engine.Spec, err error) func(draws int) *engine.Model {
		modeltest.Must(t, err)
		return func(draws int) *engine.Model {
			spec.Run.Draws = draws
			model, err := spec.Compile(ctx, registry)
			modeltest.Must(t, err)
			return model
		}
	}
	iris := compile(engine.LoadFile(ctx, "models/iris.toml", registry))
	model := iris(200)
	brief, cancel := context.WithCancel(ctx)
	defer cancel()
	var second error
	_, err := wishbone.RunInFolder(brief, dir, model, engine.RunOptions{OnDraw: func(draw engine.Draw) error {
		if draw.Number == 100 && brief.Err() == nil {
			_, second = wishbone.RunInFolder(ctx, dir, model, engine.RunOptions{})
			cancel()
		}
		return nil
	}})
	if !errors.Is(err, context.Canceled) || !errors.Is(second, wishbone.ErrBusy) {
		t.Fatalf("the run gave %v, and a second writer %v", err, second)
	}
	if partial, err := wishbone.SummarizeFolder(ctx, dir, model); err != nil || !partial.Partial {
		t.Fatalf("want a partial result, got the error %v", err)
	}
	got, err := wishbone.RunInFolder(ctx, dir, compile(wishbone.LoadFolder(ctx, dir, registry))(300), engine.RunOptions{})
	modeltest.Must(t, err)
	want := modeltest.Run(t, iris(300))
	if got.Partial || !reflect.DeepEqual(got.Networks, want.Networks) || !reflect.DeepEqual(got.Draws, want.Draws) {
		t.Errorf("resumed: %v\nin memory: %v", got.Networks[0], want.Networks[0])
	}
}
