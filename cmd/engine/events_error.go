package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/table"
)

type errorEvent struct {
	kind
	Kind      string `json:"kind"`
	Message   string `json:"message"`
	File      string `json:"file"`
	Line      int    `json:"line"`
	Section   string `json:"section"`
	Key       string `json:"key"`
	Row       int    `json:"row"`
	Column    string `json:"column"`
	Problem   string `json:"problem"`
	Cure      string `json:"cure"`
	Resumable bool   `json:"resumable"`
}

var (
	// cellPlace is how the table reader starts a message about a line or a cell.
	cellPlace = regexp.MustCompile(`^(?:row (\d+)(?: \(line (\d+)\))?|line (\d+))(?:, column (` + quotedText + `))?(: )?`)
	// cureStart matches a bare "; " only before advice. It passes over quoted names, and clauses that say more of the problem.
	cureStart = regexp.MustCompile(quotedText + `|; (?:it is |found |expected )?`)
)

// errorOf takes an error apart. Messages throughout have the form "place: problem; cure".
func errorOf(class string, err error) errorEvent {
	e := errorEvent{kind: kind{"error"}, Kind: class, Message: err.Error()}
	rest := e.Message
	if spec, ok := errors.AsType[*engine.SpecError](err); ok {
		e.File, e.Line, e.Section, e.Key = spec.File, spec.Line, spec.Section, spec.Key
		rest = strings.TrimPrefix(rest, strings.TrimSuffix((&engine.SpecError{File: e.File, Line: e.Line, Section: e.Section, Key: e.Key}).Error(), fmt.Sprint(nil)))
	}
	if option, ok := errors.AsType[*table.OptionError](err); ok && e.Key == "" {
		e.Key = option.Key
	}
	if data, ok := errors.AsType[*table.FileError](err); ok {
		rest = e.placeInData(data.Name, rest)
	}
	e.Problem = rest
	for _, at := range cureStart.FindAllStringIndex(rest, -1) {
		if rest[at[0]:at[1]] == "; " {
			e.Problem, e.Cure = rest[:at[0]], rest[at[1]:]
			break
		}
	}
	return e
}

// placeInData notes the cell at fault, and returns the message without it. A spec
// that led to the file stays the place, and the message then keeps the file's name.
func (e *errorEvent) placeInData(file, message string) string {
	rest, named := strings.CutPrefix(message, file+": ")
	place := cellPlace.FindStringSubmatch(rest)
	if place == nil {
		place = make([]string, 6)
	}
	// What is absent fails to parse, and stays zero.
	e.Row, _ = strconv.Atoi(place[1])
	e.Column, _ = strconv.Unquote(place[4])
	if !named || e.File != "" {
		return message
	}
	e.File = file
	e.Line, _ = strconv.Atoi(place[2] + place[3])
	if place[5] == "" { // the place is the subject of the sentence
		return rest
	}
	return rest[len(place[0]):]
}
