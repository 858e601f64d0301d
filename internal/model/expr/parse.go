package expr

import (
	"cmp"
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
	// lexeme matches a number, a name with an optional column, a quoted word, an operator or any other character.
	lexeme = regexp.MustCompile("(?s)" +
		`((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)` +
		`|([\pL_][\pL\p{Nd}_]*(?:\.(?:[\pL\p{Nd}_.]+|` + "`[^`]*`" + `))?)` +
		`|('[^']*'|"[^"]*")|%\*%|\*\*|[<>=!]=|&&|\|\||\s+|.`)
	operators = map[string]string{
		"+": "+", "-": "-", "*": "*", "/": "/", "^": "^", "**": "^", "%*%": "%",
		"(": "(", ")": ")", "[": "[", "]": "]", ",": ",", ":": "<<",
		"<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "==", "!=": "!=", "&": "&&", "&&": "&&", "|": "||", "||": "||",
	}
)

// parse reads an expression with Go's parser. Names and numbers are first replaced by
// w0, w1, ..., which index words, because Go reserves some words and reads 010 as 8.
func parse(text string) (tree ast.Expr, words []string, err error) {
	if len(text) > maxLength {
		return nil, nil, fmt.Errorf("an expression may have %d characters; move parts of it to deterministic nodes", maxLength)
	}
	var tokens []string
	var open []int // where the brackets stand that await their partners
	last, end := "", 0
	for _, match := range lexeme.FindAllStringSubmatch(text, -1) {
		at := end
		end += len(match[0])
		next, known := operators[match[0]]
		switch {
		case match[1] != "" || match[2] != "" || match[3] != "":
			next, words = "w"+strconv.Itoa(len(words)), append(words, match[0])
		case strings.TrimSpace(match[0]) == "":
			continue
		case match[0] == "'" || match[0] == `"` || match[0] == "`":
			return nil, nil, fmt.Errorf("the quote %s is not closed; add %s after the word", locate(text, at), match[0])
		case match[0] == "=":
			return nil, nil, errors.New(`"=" has no meaning in an expression; compare with ==, and give a function's arguments in order, without names`)
		case !known:
			return nil, nil, fmt.Errorf("%q has no meaning in an expression; the operators are + - * / ^ %%*%% : < <= > >= == != & and |, and a column is data.name or data.`any name`", match[0])
		case next == "(" || next == "[":
			if open = append(open, at); len(open) > maxDepth {
				return nil, nil, fmt.Errorf("brackets may nest %d deep; move parts of the expression to deterministic nodes", maxDepth)
			}
		case next == ")" || next == "]":
			if len(open) == 0 {
				return nil, nil, fmt.Errorf("the bracket %s closes nothing; remove it, or add its partner", locate(text, at))
			}
			start := open[len(open)-1]
			if open = open[:len(open)-1]; next != partner(text[start]) {
				return nil, nil, fmt.Errorf("the bracket %s is not closed before the %s; add %q", locate(text, start), locate(text, at), partner(text[start]))
			}
		}
		if last == "[" && next == "," || last == "," && next == "]" {
			tokens = append(tokens, whole)
		}
		// Go reads a list of indices as types, so they become the arguments of a call.
		tokens, last = append(tokens, cmp.Or(map[string]string{"[": "[ _ (", "]": ") ]"}[next], next)), next
	}
	if len(open) > 0 {
		start := open[len(open)-1]
		return nil, nil, fmt.Errorf("the bracket %s is not closed; add %q", locate(text, start), partner(text[start]))
	}
	source := strings.Join(tokens, " ")
	if tree, err = parser.ParseExpr(source); err != nil {
		return nil, nil, syntaxError(err, source, words)
	}
	return tree, words, nil
}

func partner(bracket byte) string {
	if bracket == '(' {
		return ")"
	}
	return "]"
}

// locate quotes the character at an offset, with its position and what leads up to it.
func locate(text string, at int) string {
	const context = 20
	before := []rune(text[:at])
	if len(before) == 0 {
		return fmt.Sprintf("%q at the start", text[:1])
	}
	return fmt.Sprintf("%q at character %d (after %q)", text[at:at+1], len(before)+1, string(before[max(0, len(before)-context):]))
}

func quoted(word string) bool { return word[0] == '\'' || word[0] == '"' }

func syntaxError(err error, source string, words []string) error {
	where := "at its end"
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		if rest := strings.Fields(source[min(list[0].Pos.Offset, len(source)):]); len(rest) > 1 && rest[1] == "]" {
			where = `at "]"`
		} else if len(rest) > 0 {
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
	if written, ok := map[string]string{"<<": ":", "%": "%*%", "&&": "&", "||": "|"}[token]; ok {
		return written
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

const (
	comparisonPrecedence = 3
	// signPrecedence lies below that of ^ alone, so that -x^2 is -(x^2).
	signPrecedence = 8
)

// precedence follows R. SHL stands for the colon of a range.
func precedence(operator token.Token) int {
	switch operator {
	case token.LSS, token.LEQ, token.GTR, token.GEQ, token.EQL, token.NEQ:
		return comparisonPrecedence
	}
	return map[token.Token]int{
		token.LOR: 1, token.LAND: 2, token.ADD: 4, token.SUB: 4, token.MUL: 5, token.QUO: 5, token.REM: 6, token.SHL: 7, token.XOR: 9,
	}[operator]
}
