// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const (
	maxListed  = 12
	maxChoices = 60 // enough for every type, function and key
	maxNear    = 5
	maxRunes   = 200 // compared of each word, which bounds the quadratic cost
)

// Nearest returns the valid name closest to word, ignoring case and counting
// a transposition as one edit. It returns "" if valid is empty.
func Nearest(word string, valid []string) string {
	name, _ := nearest(word, valid)
	return name
}

// Hint returns a clause that ends an error message about the unknown word.
func Hint(word string, valid []string) string {
	if len(valid) == 0 {
		return "there are none"
	}
	name, edits := nearest(word, valid)
	n := len(fold(word))
	if edits <= max(1, n/3) && edits < n {
		return fmt.Sprintf("did you mean %q?", name)
	}
	// A name that has the word as one of its parts, as subject_id has id, is nearer than its length suggests.
	for _, v := range valid {
		parts := strings.FieldsFunc(v, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		if slices.ContainsFunc(parts, func(part string) bool { return strings.EqualFold(part, word) }) {
			name = v
			break
		}
	}
	return fmt.Sprintf("the nearest is %q; choose from %s", name, Choices(word, valid))
}

// Choices lists all the valid names or, if they are very many, the few nearest to word.
func Choices(word string, valid []string) string {
	if len(valid) <= maxChoices {
		return strings.Join(valid, ", ")
	}
	w, far := fold(word), make(map[string]int, len(valid))
	for _, v := range valid {
		far[v] = distance(w, fold(v))
	}
	ranked := slices.SortedStableFunc(slices.Values(valid), func(a, b string) int { return far[a] - far[b] })
	return fmt.Sprintf("%d names, of which the closest are %s", len(valid), strings.Join(ranked[:maxNear], ", "))
}

// List joins names with commas, and cuts a long list short. A list to choose from needs [Choices].
func List(names []string) string {
	if len(names) <= maxListed {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:maxListed], ", "), len(names)-maxListed)
}

func nearest(word string, valid []string) (name string, edits int) {
	w := fold(word)
	for i, v := range valid {
		if v == word {
			return v, 0
		}
		if d := distance(w, fold(v)); i == 0 || d < edits {
			name, edits = v, d
		}
	}
	return name, edits
}

func fold(s string) []rune {
	r := []rune(strings.ToLower(s))
	return r[:min(len(r), maxRunes)]
}

// distance is the optimal string alignment distance.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			d := last[j]
			if a[i] != b[j] {
				d++
			}
			d = min(d, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				d = min(d, older[j-1]+1)
			}
			row[j+1] = d
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
}
