package i18n

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dpnic/core/model/phrase"
)

// codeAt gives the place of the code among the arguments of each function that
// makes a phrase. The format follows it.
var codeAt = map[string]int{"phrase.New": 0, "refusal.New": 1, "malformed": 0}

func calledName(call *ast.CallExpr) string {
	switch f := call.Fun.(type) {
	case *ast.Ident:
		return f.Name
	case *ast.SelectorExpr:
		if pkg, ok := f.X.(*ast.Ident); ok {
			return pkg.Name + "." + f.Sel.Name
		}
	}
	return ""
}

func literal(e ast.Expr) (string, bool) {
	lit, ok := e.(*ast.BasicLit)
	if !ok {
		return "", false
	}
	s, err := strconv.Unquote(lit.Value)
	return s, err == nil
}

// englishByCode reads every phrase in the sources of core.
func englishByCode(t *testing.T) catalog {
	t.Helper()
	english, files := catalog{}, token.NewFileSet()
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for n := range ast.Preorder(file) {
			call, ok := n.(*ast.CallExpr)
			if !ok {
				continue
			}
			at, makes := codeAt[calledName(call)]
			if !makes || call.Ellipsis.IsValid() { // With "args...", it passes on its caller's phrase.
				continue
			}
			code, isLiteral := literal(call.Args[at])
			format, also := literal(call.Args[at+1])
			if other, seen := english[phrase.Code(code)]; !isLiteral || !also {
				t.Errorf("%s: a phrase's code and format must be literals", files.Position(call.Pos()))
			} else if seen && other != format {
				t.Errorf("%s: the code %s also stands for %q", files.Position(call.Pos()), code, other)
			}
			english[phrase.Code(code)] = format
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return english
}

func TestEveryPhraseHasOneTranslationAndNoneIsStale(t *testing.T) {
	english, translated := englishByCode(t), map[phrase.Code]bool{}
	verbs := regexp.MustCompile(`%[.\d]*[a-zA-Z%]`)
	for _, c := range catalogs {
		for code, uk := range c {
			en, used := english[code]
			switch {
			case translated[code]:
				t.Errorf("%s is translated twice", code)
			case termsUK[code] != "":
			case !used:
				t.Errorf("no phrase has the code %s", code)
			case !slices.Equal(verbs.FindAllString(en, -1), verbs.FindAllString(uk, -1)):
				t.Errorf("%s: %q and %q differ in their verbs", code, en, uk)
			}
			translated[code] = true
		}
	}
	for code, en := range english {
		if !translated[code] {
			t.Errorf("add the Ukrainian for %s: %q", code, en)
		}
	}
}
