package suggest

import (
	"slices"
	"strings"
	"testing"
)

func TestHint(t *testing.T) {
	letters := strings.Split("abcdefghijklmn", "")
	for _, c := range []struct {
		word  string
		valid []string
		want  string
	}{
		{"x", nil, "there are none"},
		{"sede", []string{"side1", "seed"}, `did you mean "seed"?`},
		{"DRAWS", []string{"drawn", "draws"}, `did you mean "draws"?`},
		{"k", []string{"G", "K"}, `did you mean "K"?`},
		{"ID", []string{"m1", "side", "subject_id"}, `the nearest is "subject_id"; choose from m1, side, subject_id`},
		{"Q", []string{"G", "K"}, `the nearest is "G"; choose from G, K`},
		{"nnn", letters, `the nearest is "n"; choose from a, b, c, d, e, f, g, h, i, j, k, l, m, n`},
		{"nnn", slices.Concat(slices.Repeat([]string{"other"}, 60), []string{"a", "nab", "nna1", "n", "b"}), `the nearest is "nab"; choose from 65 names, of which the closest are nab, nna1, n, a, b`},
	} {
		if got := Hint(c.word, c.valid); got != c.want {
			t.Errorf("Hint(%q) = %s, want %s", c.word, got, c.want)
		}
	}
}

func TestNearest(t *testing.T) {
	if got := Nearest("k", []string{"K", "k"}); got != "k" {
		t.Errorf("an exact match lost to %q", got)
	}
	if got := Nearest("k", nil); got != "" {
		t.Errorf("got %q from no names", got)
	}
	if d := distance([]rune("kitten"), []rune("sitting")); d != 3 {
		t.Errorf("kitten to sitting takes %d edits, want 3", d)
	}
}
