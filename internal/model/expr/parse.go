package expr

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"regexp"
	"strconv"
	"strings"
)

const (
	maxLength = 10_000
	maxDepth  = 100
	// whole stands for an index that is left out.
	whole = "_"
)

var (
	// lexeme matches a number, a name with an optional column, an operator or any other character.
	lexeme = regexp.MustCompile("(?s)" +
		`((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)` +
		`|([\pL_][\pL\p{Nd}_]*(?:\.(?:[\pL\p{Nd}_.]+|` + "`[^`]*`" + `))?)` +
		`|%\*%|\*\*|\s+|.`)
	operators = map[string]string{
		"+": "+", "-": "-", "*": "*", "/": "/", "^": "^", "**": "^", "%*%": "%",
		"(": "(", ")": ")", "[": "[", "]": "]", ",": ",",
	}
)

// parse reads an expression with Go's parser. Names and numbers are first replaced by
// w0, w1, ..., which index words, because Go reserves some words and reads 010 as 8.
func parse(text string) (tree ast.Expr, words []string, err error) {
	if len(text) > maxLength {
		return nil, nil, fmt.Errorf("an expression may have %d characters; move parts of it to deterministic nodes", maxLength)
	}
	var tokens []string
	depth, last := 0, ""
	for _, match := range lexeme.FindAllStringSubmatch(text, -1) {
		next, known := operators[match[0]]
		switch {
		case match[1] != "" || match[2] != "":
			next, words = "w"+strconv.Itoa(len(words)), append(words, match[0])
		case strings.TrimSpace(match[0]) == "":
			continue
		case !known:
			return nil, nil, fmt.Errorf("%q has no meaning in an expression; the operators are + - * / ^ and %%*%%, and a column is data.name or data.`any name`", match[0])
		case next == "(" || next == "[":
			if depth++; depth > maxDepth {
				return nil, nil, fmt.Errorf("brackets may nest %d deep; move parts of the expression to deterministic nodes", maxDepth)
			}
		case next == ")" || next == "]":
			depth--
		}
		if last == "[" && next == "," || last == "," && next == "]" {
			tokens = append(tokens, whole)
		}
		tokens, last = append(tokens, next), next
	}
	source := strings.Join(tokens, " ")
	if tree, err = parser.ParseExpr(source); err != nil {
		return nil, nil, syntaxError(err, source, words)
	}
	return tree, words, nil
}

func syntaxError(err error, source string, words []string) error {
	where := "at its end"
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		if rest := strings.Fields(source[min(list[0].Pos.Offset, len(source)):]); len(rest) > 0 {
			where = fmt.Sprintf("at %q", word(rest[0], words))
		}
	}
	return fmt.Errorf("the expression cannot be read %s; check its brackets and operators", where)
}

// word undoes the replacement of parse.
func word(token string, words []string) string {
	if i, err := strconv.Atoi(strings.TrimPrefix(token, "w")); err == nil && i < len(words) {
		return words[i]
	}
	return token
}

// link is an operand with the operator before it, and its signs.
type link struct {
	operator token.Token
	negative bool
	operand  ast.Expr
}

// flatten lists the operands of a run of operators in written order. They are then
// grouped anew, because Go gives ^ the precedence of +.
func flatten(links []link, operator token.Token, e ast.Expr) []link {
	if binary, ok := e.(*ast.BinaryExpr); ok {
		return flatten(flatten(links, operator, binary.X), binary.Op, binary.Y)
	}
	l := link{operator: operator, operand: e}
	for {
		unary, ok := l.operand.(*ast.UnaryExpr)
		if !ok || unary.Op != token.SUB && unary.Op != token.ADD {
			return append(links, l)
		}
		l.negative, l.operand = l.negative != (unary.Op == token.SUB), unary.X
	}
}

// signPrecedence lies between those of * and ^, so that -x^2 is -(x^2).
const signPrecedence = 4

func precedence(operator token.Token) int {
	return map[token.Token]int{token.ADD: 1, token.SUB: 1, token.MUL: 2, token.QUO: 2, token.REM: 3, token.XOR: 5}[operator]
}
