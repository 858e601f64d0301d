package main

import (
	"path/filepath"
	"testing"
)

func TestAdviceOnLayoutNamesFlags(t *testing.T) {
	dir := t.TempDir()
	units := writeTemporary(t, dir, "units.csv", "a,b\ncm,kg\n1,2\n3,4\n5,7\n")
	contains(t, commandEnds(t, 2, "fit", units), "--header-rows=2")
	for _, name := range []string{"triangle.csv", "triangle_no_diagonal.csv"} {
		contains(t, commandEnds(t, 2, "fit", filepath.Join("..", "..", "testdata", "inputs", name)), "set --n")
	}
	spec := writeTemporary(t, dir, "spec.toml", "[data.d]\nfile = \"units.csv\"\nheader-rows = 2\n")
	contains(t, commandEnds(t, 2, "check", spec), `did you mean "header_rows"?`)
}
