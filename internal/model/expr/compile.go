package expr

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"math"
	"strconv"

	"github.com/wishbone/wishbone/engine"
)

// Compile builds the parameter under a node's key: a number, a matrix, an expression,
// or a list of numbers and expressions. The nodes that it names become parents.
func Compile(ctx context.Context, scope engine.Scope, key string, p engine.Param) (*Expr, error) {
	c := &compiler{ctx: ctx, scope: scope, key: key}
	e, err := c.param(p)
	for i := 0; err == nil && e.Constant() && i < e.Len(); i++ {
		if x := e.At(i); math.IsNaN(x) || math.IsInf(x, 0) {
			err = fmt.Errorf("is %g%s, and must be a finite number", x, Place(e.shape, i))
		}
	}
	return e, c.blame(err)
}

type compiler struct {
	ctx   context.Context
	scope engine.Scope
	key   string
	words []string
	// indexing is set inside square brackets, where a data column stands for its groups.
	indexing bool
	// observing is set for observed data, which may have gaps and may name no node.
	observing bool
}

func (c *compiler) blame(err error) error {
	if _, placed := errors.AsType[*engine.SpecError](err); err == nil || placed || c.ctx.Err() != nil {
		return err
	}
	return &engine.SpecError{Key: c.key, Err: err}
}

func (c *compiler) param(p engine.Param) (*Expr, error) {
	if x, ok := p.Number(); ok {
		return number(x), nil
	}
	if m, ok := p.Matrix(); ok {
		return matrix(m), nil
	}
	if text, ok := p.Text(); ok {
		tree, words, err := parse(text)
		if err != nil {
			return nil, err
		}
		c.words = words
		return c.expression(tree)
	}
	items, _ := p.List()
	switch {
	case p.IsZero():
		return nil, errors.New("this key is required; give a number, or an expression in quotes")
	case len(items) == 0:
		return nil, fmt.Errorf("must be a number, a list, or an expression in quotes, not %v", p)
	}
	parts := make([]*Expr, len(items))
	for i, item := range items {
		var err error
		if parts[i], err = c.param(item); err != nil {
			return nil, err
		} else if parts[i].Len() != 1 {
			return nil, fmt.Errorf("item %d is %s; a list holds single numbers, or equally long lists of plain numbers", i+1, Describe(parts[i].shape))
		}
	}
	e, err := sideBySide(parts)
	if err == nil {
		e.shape = e.shape[1:]
	}
	return e, err
}

func (c *compiler) expression(tree ast.Expr) (*Expr, error) {
	links := flatten(nil, token.ILLEGAL, tree)
	return c.climb(&links, 1)
}

// climb takes operands from the front for as long as their operators have at least the given precedence.
func (c *compiler) climb(links *[]link, least int) (left *Expr, err error) {
	if first := &(*links)[0]; first.negative {
		first.negative = false
		if left, err = c.climb(links, signPrecedence); err == nil {
			left, err = elementwise(multiply, number(-1), left)
		}
	} else if column, text, ok := c.wordTest(*links, least); ok {
		left, err = c.matches(column, text, (*links)[1].operator == token.EQL)
		*links = (*links)[2:]
	} else {
		*links = (*links)[1:]
		left, err = c.operand(first.operand)
	}
	for err == nil && len(*links) > 0 && precedence((*links)[0].operator) >= least {
		operator := (*links)[0].operator
		next := precedence(operator) + 1
		if operator == token.XOR {
			next-- // a^b^c is a^(b^c)
		}
		var right *Expr
		if right, err = c.climb(links, next); err != nil {
			break
		}
		if precedence(operator) == comparisonPrecedence && len(*links) > 0 && precedence((*links)[0].operator) == comparisonPrecedence {
			return nil, errors.New("comparisons cannot be chained; join them with &, as in 0 < x & x < 1")
		}
		left, err = binary(operator, left, right)
	}
	return left, err
}

func binary(operator token.Token, left, right *Expr) (*Expr, error) {
	switch operator {
	case token.REM:
		return matmul(left, right)
	case token.SHL:
		return span(left, right)
	}
	arithmetic := map[token.Token]op{token.ADD: add, token.SUB: subtract, token.MUL: multiply, token.QUO: divide, token.XOR: power}
	if kind, ok := arithmetic[operator]; ok {
		return elementwise(kind, left, right)
	}
	return compare(operator, left, right)
}

func (c *compiler) operand(tree ast.Expr) (*Expr, error) {
	if err := c.ctx.Err(); err != nil {
		return nil, err
	}
	switch t := tree.(type) {
	case *ast.ParenExpr:
		return c.expression(t.X)
	case *ast.Ident:
		text := word(t.Name, c.words)
		if first := text[0]; first == '.' || first >= '0' && first <= '9' {
			x, err := strconv.ParseFloat(text, 64)
			if err != nil {
				return nil, fmt.Errorf("the number %s is too large", text)
			}
			return number(x), nil
		}
		if quoted(text) {
			return nil, fmt.Errorf("the word %s can only be compared with a column, by == or !=, as in d.sex == 'male'", text)
		}
		return c.name(text)
	case *ast.IndexExpr:
		if list, ok := t.Index.(*ast.CallExpr); ok && len(list.Args) > 0 {
			return c.index(t.X, list.Args...)
		}
	case *ast.CallExpr:
		if name, ok := t.Fun.(*ast.Ident); ok {
			return c.call(word(name.Name, c.words), t.Args)
		}
	}
	return nil, errors.New("an operator lacks an operand, or two operands lack an operator; check the expression")
}

func (c *compiler) index(base ast.Expr, trees ...ast.Expr) (*Expr, error) {
	indexed, err := c.operand(base)
	if err != nil {
		return nil, err
	}
	outer := c.indexing
	defer func() { c.indexing = outer }()
	c.indexing = true
	indices := make([]*Expr, len(trees))
	for i, tree := range trees {
		if name, ok := tree.(*ast.Ident); ok && name.Name == whole {
			continue
		}
		if indices[i], err = c.expression(tree); err != nil {
			return nil, err
		}
	}
	name := "the expression"
	if ident, ok := base.(*ast.Ident); ok {
		name = word(ident.Name, c.words)
	}
	return index(name, indexed, indices)
}
