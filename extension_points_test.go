package wishbone_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wishbone/wishbone/internal/testkit/modeltest"
)

// interfaceUses holds types as package.Name, and the methods of anonymous interfaces by name.
type interfaceUses struct {
	// open marks the interfaces that a type in another package can implement.
	open, asserted map[string]bool
}

func (u interfaceUses) read(file *ast.File) {
	assert := func(asserted ast.Expr) {
		switch e := asserted.(type) {
		case *ast.Ident:
			u.asserted[file.Name.Name+"."+e.Name] = true
		case *ast.SelectorExpr:
			u.asserted[types.ExprString(e)] = true
		case *ast.InterfaceType:
			for _, method := range e.Methods.List {
				for _, name := range method.Names {
					u.asserted[name.Name], u.open[name.Name] = true, name.IsExported()
				}
			}
		}
	}
	for node := range ast.Preorder(file) {
		switch n := node.(type) {
		case *ast.TypeSpec:
			if declared, ok := n.Type.(*ast.InterfaceType); ok {
				private := func(method *ast.Field) bool { return len(method.Names) > 0 && !method.Names[0].IsExported() }
				u.open[file.Name.Name+"."+n.Name.Name] = !slices.ContainsFunc(declared.Methods.List, private)
			}
		case *ast.TypeAssertExpr:
			assert(n.Type)
		case *ast.CaseClause:
			for _, e := range n.List {
				assert(e)
			}
		case *ast.IndexExpr:
			if name := types.ExprString(n.X); name == "As" || name == "engine.As" {
				assert(n.Index)
			}
		}
	}
}

func TestEveryOptionalInterfaceIsListed(t *testing.T) {
	uses := interfaceUses{open: map[string]bool{"io.Closer": true}, asserted: map[string]bool{}}
	for _, root := range []string{"engine", "internal/model", "nodes", "moves", "plugins"} {
		modeltest.Must(t, filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.HasSuffix(path, ".pb.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			if err == nil {
				uses.read(file)
			}
			return err
		}))
	}
	page, err := os.ReadFile("docs/extension-points.md")
	modeltest.Must(t, err)
	listed := map[string]bool{}
	for line := range strings.Lines(string(page)) {
		if row, ok := strings.CutPrefix(line, "| `"); ok {
			name, _, _ := strings.Cut(row, "`")
			if listed[name] = true; !uses.open[name] {
				t.Errorf("docs/extension-points.md lists %s, which does not exist; remove its row", name)
			}
		}
	}
	for name := range uses.asserted {
		if uses.open[name] && !listed[name] {
			t.Errorf("%s is an optional interface; give it a row in docs/extension-points.md", name)
		}
	}
}
