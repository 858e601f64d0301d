package engine_test

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/builtin"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/testkit/property"
)

func sampleSpecs(t testing.TB) (specs []string) {
	for _, name := range []string{"iris", "iris_drj", "c4", "pumps", "eight_schools", "groups_separate", "poisson_field"} {
		text, err := os.ReadFile(modeltest.Path("models/" + name + ".toml"))
		modeltest.Must(t, err)
		specs = append(specs, string(text))
	}
	return specs
}

// checkSpec holds any text to this: it is refused with a SpecError, or it compiles and survives a trip through JSON.
func checkSpec(t *testing.T, text string) error {
	load := func(text []byte) (*engine.Model, error) {
		spec, err := engine.Parse(t.Context(), text, ".", builtin.Registry())
		if err != nil {
			return nil, err
		}
		spec.Open = func(name string) (io.ReadCloser, error) {
			return os.Open(modeltest.Path("models/data/" + filepath.Base(name)))
		}
		return spec.Compile(t.Context(), builtin.Registry())
	}
	model, err := load([]byte(text))
	if err != nil {
		_, refused := errors.AsType[*engine.SpecError](err)
		if _, panicked := errors.AsType[*engine.PanicError](err); refused && !panicked {
			return nil
		}
		return err
	}
	saved, err := json.Marshal(model.Spec())
	if err != nil {
		return err
	}
	again, err := load(saved)
	if err != nil {
		return err
	}
	if resaved, err := json.Marshal(again.Spec()); err != nil || !slices.Equal(saved, resaved) || !slices.Equal(model.Plan().Columns, again.Plan().Columns) {
		return errors.Join(err, errors.New("the spec changed on its way through JSON"))
	}
	return nil
}

func TestEditedSpecsAreRefusedOrSound(t *testing.T) {
	specs := sampleSpecs(t)
	values := []string{"0", "-1", "2", "0.5", "1e300", "inf", "nan", "true", `""`, `"G"`, `"K"`, `"mu"`, "[]", "[2, 2]", "[[1, 2]]", "{}", "1979-05-27"}
	property.Check(t, func(r *rapid.T) {
		lines := strings.Split(rapid.SampledFrom(specs).Draw(r, "spec"), "\n")
		for range rapid.IntRange(0, 3).Draw(r, "edits") {
			i := rapid.IntRange(0, len(lines)-1).Draw(r, "line")
			if key, _, found := strings.Cut(lines[i], " = "); found && rapid.Bool().Draw(r, "value") {
				lines[i] = key + " = " + rapid.SampledFrom(values).Draw(r, "new value")
			} else {
				lines[i] = rapid.SampledFrom(lines).Draw(r, "new line")
			}
		}
		if err := checkSpec(t, strings.Join(lines, "\n")); err != nil {
			r.Fatal(err)
		}
	})
}

func FuzzSpec(f *testing.F) {
	for _, text := range sampleSpecs(f) {
		f.Add(text)
	}
	large := regexp.MustCompile(`(size|variables) *=.*(\d{3}|\de)`)
	f.Fuzz(func(t *testing.T, text string) {
		if large.MatchString(text) {
			t.Skip("a large model is valid, but slow")
		}
		modeltest.Must(t, checkSpec(t, text))
	})
}
