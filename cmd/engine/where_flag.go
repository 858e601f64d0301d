package main

import (
	"regexp"
	"strings"

	"github.com/spf13/pflag"
)

// whereFlag is a flag of column=value pairs that also takes "column"="value", in which both may hold any sign.
type whereFlag struct {
	pflag.Value
	pairs *map[string]string
}

var quotedPair = regexp.MustCompile(`^"((?:[^"]|"")*)"="((?:[^"]|"")*)"$`)

func (f whereFlag) Set(text string) error {
	pair := quotedPair.FindStringSubmatch(text)
	if pair == nil {
		return f.Value.Set(text)
	}
	// The plain flag replaces the map at its first value, and adds to it from then on.
	const placeholder = "\x00"
	if err := f.Value.Set(placeholder + "="); err != nil {
		return err
	}
	delete(*f.pairs, placeholder)
	(*f.pairs)[strings.ReplaceAll(pair[1], `""`, `"`)] = strings.ReplaceAll(pair[2], `""`, `"`)
	return nil
}
