package engine_test

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/headroom"
	"github.com/wishbone/wishbone/internal/builtin"
)

func compileWithin(t *testing.T, bytes float64, text string) (*engine.Model, error) {
	t.Helper()
	ctx := headroom.With(t.Context(), headroom.Room{Bytes: bytes, Limit: "the test"})
	spec, err := engine.Parse(ctx, []byte(text), ".", builtin.Registry())
	if err != nil {
		return nil, err
	}
	return spec.Compile(ctx, builtin.Registry())
}

func group(name string, variables int) string {
	return fmt.Sprintf("[nodes.G%[1]s]\ntype = 'graph'\nvariables = %[2]d\n[nodes.K%[1]s]\ntype = 'gwishart'\ngraph = 'G%[1]s'\n", name, variables)
}

func TestTooLargeIsRefusedBeforeItIsBuilt(t *testing.T) {
	for _, text := range []string{group("a", 9500), group("a", 5000) + group("b", 5000) + group("c", 5000)} {
		_, err := compileWithin(t, 6e9, text)
		if _, ok := errors.AsType[*engine.SpecError](err); !ok || !strings.Contains(err.Error(), "the test leaves 6.0 GB; use at most about") {
			t.Errorf("got %v", err)
		}
	}
}

func TestChainsThatFitOnlyInTurnDrawTheSame(t *testing.T) {
	for _, length := range []string{"draws = 50", "until_mcse = 0.05"} {
		run := func(bytes float64) (result string, inTurn bool) {
			model, err := compileWithin(t, bytes, "[run]\nchains = 2\nwarmup = 20\n"+length+"\n"+group("a", 4))
			if err != nil {
				t.Fatal(err)
			}
			var log strings.Builder
			logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
			r, err := model.Run(t.Context(), engine.RunOptions{Logger: logger})
			if err != nil {
				t.Fatal(err)
			}
			first, _, _ := strings.Cut(log.String(), "chain stopped")
			return fmt.Sprint(r.Draws, r.Variables, r.Network("Ga").Edges), strings.Count(first, "chain started") == 1
		}
		want, roomyInTurn := run(1e9)
		got, inTurn := run(16 * 130)
		if got != want || !inTurn || roomyInTurn {
			t.Errorf("%s: same results %v, in turn %v, and with room %v", length, got == want, inTurn, roomyInTurn)
		}
	}
}

func TestLongKeysAndValuesGetShortMessages(t *testing.T) {
	long := `"` + strings.Repeat("a.", 1<<20) + `"`
	for text, want := range map[string]string{
		"[run]\n" + long + " = 1":         "at most 4096 bytes",
		"[" + long + "]":                  "at most 4096 bytes",
		"run = {" + long + " = 1}":        "at most 4096 bytes",
		"[run]\nseed = " + long:           "must be a whole number",
		"[nodes.G]\ntype = " + long:       "choose from",
		`{"run": {` + long + `: 1}}`:      "unknown key",
		"[run]\n" + long[:3000] + `" = 1`: "unknown key",
	} {
		_, err := compileWithin(t, 1e9, text)
		if message := fmt.Sprint(err); len(message) > 2000 || !strings.Contains(message, want) {
			t.Errorf("%.20s: got %d bytes, want %q: %.200s", text, len(message), want, message)
		}
	}
}
