// Package tomlfile reads the TOML of a spec, within limits on its size and shape, and knows the line of each key.
package tomlfile

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/wishbone/wishbone/internal/base/text"
)

const (
	maxBytes   = 16 << 20
	maxNesting = 32
)

// Read closes the file. It stops just past the size that Decode accepts.
func Read(file io.ReadCloser) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	return raw, errors.Join(err, file.Close())
}

// LineError is a fault at one line.
type LineError struct {
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

// Decode returns the tables as the TOML library gives them.
func Decode(raw []byte) (tree map[string]any, lines Lines, err error) {
	if len(raw) > maxBytes {
		return nil, nil, fmt.Errorf("a spec may have at most %d MB; put large matrices in files of their own", maxBytes>>20)
	}
	source, err := text.Decode(raw)
	if err != nil {
		return nil, nil, err
	}
	lines, nesting, longKey := indexLines(source)
	if nesting > maxNesting {
		return nil, nil, fmt.Errorf("brackets or dotted keys nest more than %d deep; is this a TOML spec?", maxNesting)
	}
	if longKey > 0 {
		return nil, nil, &LineError{longKey, fmt.Errorf("a key may have at most %d bytes; shorten it, or look for a misplaced quote", maxKeyBytes)}
	}
	_, err = toml.Decode(source, &tree)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		err = &LineError{syntax.Position.Line, syntaxError(syntax, source)}
	}
	return tree, lines, err
}

// syntaxError adds the cure for slips that editors and habit make likely.
func syntaxError(err toml.ParseError, source string) error {
	var line, cure string
	if lines := strings.Split(source, "\n"); err.Position.Line >= 1 && err.Position.Line <= len(lines) {
		line = lines[err.Position.Line-1]
	}
	switch {
	case strings.ContainsAny(line, "“”„‘’"):
		cure = `; replace the curly quotes with plain ones (")`
	case strings.Contains(line, "\u00a0"):
		cure = "; replace the no-break space with a plain one"
	case strings.Contains(line, `\`):
		cure = "; write a Windows path with / or between single quotes"
	case strings.Contains(err.Message, "expected value"):
		cure = "; names and other text go in quotes"
	}
	return fmt.Errorf("not valid TOML: %s%s", err.Message, cure)
}
