package web

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var translated = []string{"model", "model/names", "policy", "registry", "auth/users", "model/calendar", "auth/password"}

// No web user can meet the refusals of these files, or those that begin with these words.
var (
	exemptFiles = []string{
		"auth/users/operator.go", "policy/eppaccess.go", "policy/privacy.go", "policy/profile.go", "policy/registrar.go",
		"registry/domain_auth_code.go", "registry/domain_return.go", "registry/domain_delete_pseudo.go", "registry/registrar_move.go", "registry/registrar_add.go", "registry/zone_prices.go",
	}
	exemptFormats = []string{
		"%.40q is not one of the operator's statuses", "%s belongs to %s, and this registry's rules allow server statuses",
		"a deposit must be", "a correction cannot be", "a %s needs a reference", "the reference",
	}
)

// phraseMakers return the phrases that refusals take as arguments.
var phraseMakers = []string{"labelFault", "remedy"}

func literal(e ast.Expr) (string, bool) {
	switch e := e.(type) {
	case *ast.BasicLit:
		s, err := strconv.Unquote(e.Value)
		return s, err == nil && e.Kind == token.STRING
	case *ast.BinaryExpr:
		left, ok := literal(e.X)
		right, also := literal(e.Y)
		return left + right, ok && also
	}
	return "", false
}

// formatOf returns the format in a call that makes a refusal.
func formatOf(n ast.Node) ast.Expr {
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return nil
	}
	switch f := call.Fun.(type) {
	case *ast.Ident:
		if f.Name == "malformed" {
			return call.Args[0]
		}
	case *ast.SelectorExpr:
		if pkg, ok := f.X.(*ast.Ident); ok && pkg.Name == "refusal" && f.Sel.Name == "New" {
			return call.Args[1]
		}
	}
	return nil
}

// eachNode visits the sources, naming each node's file and function.
func eachNode(t *testing.T, visit func(file, function string, n ast.Node)) {
	t.Helper()
	for _, pkg := range translated {
		paths, _ := filepath.Glob(filepath.Join("..", "..", pkg, "*.go"))
		if len(paths) == 0 {
			t.Fatalf("%s has no sources", pkg)
		}
		for _, path := range slices.DeleteFunc(paths, func(p string) bool { return strings.HasSuffix(p, "_test.go") }) {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			for _, decl := range file.Decls {
				function := ""
				if f, ok := decl.(*ast.FuncDecl); ok {
					function = f.Name.Name
				}
				for n := range ast.Preorder(decl) {
					visit(pkg+"/"+filepath.Base(path), function, n)
				}
			}
		}
	}
}

func TestEveryRefusalHasATranslationAndNoneIsStale(t *testing.T) {
	used := map[string]bool{}
	eachNode(t, func(file, function string, n ast.Node) {
		arg := formatOf(n)
		if arg == nil || function == "malformed" {
			return
		}
		format, ok := literal(arg)
		used[format] = true
		exempt := slices.Contains(exemptFiles, file) || slices.ContainsFunc(exemptFormats, func(s string) bool { return strings.HasPrefix(format, s) })
		switch {
		case exempt:
		case !ok:
			t.Errorf("%s: a refusal in %s has a format that is no literal", file, function)
		case formats[format] == "":
			t.Errorf("%s: add to formats.go the Ukrainian for %q", file, format)
		}
	})
	verbs := regexp.MustCompile(`%[.\d]*[a-zA-Z%]`)
	for format, uk := range formats {
		if !used[format] {
			t.Errorf("no refusal has the format %q", format)
		}
		if !slices.Equal(verbs.FindAllString(format, -1), verbs.FindAllString(uk, -1)) {
			t.Errorf("%q and %q differ in their verbs", format, uk)
		}
	}
}

func TestEveryPhraseHasATranslationAndNoneIsStale(t *testing.T) {
	used := map[string]bool{}
	eachNode(t, func(file, function string, n ast.Node) {
		e, _ := n.(ast.Expr)
		text, ok := literal(e)
		used[text] = true
		if ok && text != "" && slices.Contains(phraseMakers, function) && phrases[text] == "" {
			t.Errorf("%s: add to phrases.go the Ukrainian for %q", file, text)
		}
	})
	for phrase := range phrases {
		if !used[phrase] {
			t.Errorf("no source has the phrase %q", phrase)
		}
	}
}
