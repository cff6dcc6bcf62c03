package language_test

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/editing/language/languagetest"
)

var (
	module = os.DirFS("../../..")
	// In these every sentence may reach the page.
	pageCode = regexp.MustCompile(`^(admin/httpadmin|internal/editing/(editor|lint|policyfile))/\w+\.go$`)
	// Of these, the page shows the bad input that they report, and their phrases.
	coreCode = regexp.MustCompile(`^(adapter/(plan|row|rules|validate)|internal/(rules/(identity|problem)|check/(apply|operation|refs|search)|policy/engine/(fields|form|model|pitfalls)|tables/schema/(catalog|kind)))\.go$`)

	aSentence = regexp.MustCompile(`[a-z]{2,}[,;:]? [a-z]{2,}|%[a-z] [a-z]{2,}|[a-z]{2,} %[a-z]`)
	wordless  = regexp.MustCompile(`^(%[sv]|\s)*$`)
	// These take a format, and keep it as a phrase.
	phrasing = regexp.MustCompile(`^(phrase\.New|fault\.(Invalid|Unsupported)|refuse|\w+\.warn)$`)
	// What these are given is for programmers and operators.
	unseen = regexp.MustCompile(`^(fault\.(Misuse|Unavailable)|regexp\.MustCompile|strings\.\w+|panic|.+\.Header\(\)\.Set|rules\.SendJSON|\w+\.WriteString)$|Logger\(\)\.`)
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// goSource is the module's code, without its tests, by path.
type goSource struct {
	positions *token.FileSet
	files     map[string]*ast.File
	constants map[string]ast.Expr // by name, after the folder or, for one in a function, the file
}

func readGo(t *testing.T) goSource {
	s := goSource{token.NewFileSet(), map[string]*ast.File{}, map[string]ast.Expr{}}
	for _, pattern := range []string{"adapter/*.go", "admin/*/*.go", "internal/*/*.go", "internal/*/*/*.go", "admin/internal/*/*.go"} {
		names, err := fs.Glob(module, pattern)
		must(t, err)
		for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
			content, err := fs.ReadFile(module, name)
			must(t, err)
			s.files[name], err = parser.ParseFile(s.positions, name, content, parser.SkipObjectResolution)
			must(t, err)
			ast.PreorderStack(s.files[name], nil, func(node ast.Node, stack []ast.Node) bool {
				scope := name
				if len(stack) == 1 {
					scope = path.Dir(name)
				}
				if declaration, ok := node.(*ast.GenDecl); ok && declaration.Tok == token.CONST {
					for _, spec := range declaration.Specs {
						for i, value := range spec.(*ast.ValueSpec).Values {
							s.constants[scope+" "+spec.(*ast.ValueSpec).Names[i].Name] = value
						}
					}
				}
				return true
			})
		}
	}
	return s
}

// text evaluates a constant string.
func (s goSource) text(file string, node ast.Node) (string, bool) {
	switch node := node.(type) {
	case *ast.BasicLit:
		text, err := strconv.Unquote(node.Value)
		return text, err == nil && node.Kind == token.STRING
	case *ast.Ident:
		return s.text(file, cmp.Or(s.constants[file+" "+node.Name], s.constants[path.Dir(file)+" "+node.Name]))
	case *ast.BinaryExpr:
		left, ok := s.text(file, node.X)
		right, also := s.text(file, node.Y)
		return left + right, ok && also
	}
	return "", false
}

// use is a constant string in the code.
type use struct {
	text, place string
	call        string // the function that it is given to, if any
	argument    int
	unseen      bool
}

func (s goSource) uses(file string) (uses []use) {
	ast.PreorderStack(s.files[file], nil, func(node ast.Node, stack []ast.Node) bool {
		if declaration, ok := node.(*ast.GenDecl); ok && (declaration.Tok == token.CONST || declaration.Tok == token.IMPORT) {
			return false
		}
		if _, isField := node.(*ast.Field); isField {
			return false
		}
		text, ok := s.text(file, node)
		if !ok {
			return true
		}
		u := use{text: text, place: s.positions.Position(node.Pos()).String()}
		for _, outer := range stack {
			if call, ok := outer.(*ast.CallExpr); ok {
				u.unseen = u.unseen || unseen.MatchString(types.ExprString(call.Fun))
				if at := slices.Index(call.Args, node.(ast.Expr)); at >= 0 {
					u.call, u.argument = types.ExprString(call.Fun), at
				}
			}
		}
		uses = append(uses, u)
		return false
	})
	return uses
}

func TestEveryMessageOfTheServerIsInItsCatalogue(t *testing.T) {
	catalogue, err := language.ServerCatalogue()
	must(t, err)
	source, unused := readGo(t), maps.Clone(catalogue)
	for _, file := range slices.Sorted(maps.Keys(source.files)) {
		for _, u := range source.uses(file) {
			delete(unused, u.text)
			texts, known := catalogue[u.text]
			phrased := phrasing.MatchString(u.call)
			shown := pageCode.MatchString(file) && aSentence.MatchString(u.text) ||
				(pageCode.MatchString(file) || coreCode.MatchString(file)) && phrased && u.argument == 0 && !wordless.MatchString(u.text)
			switch {
			case !shown || u.unseen || known && texts == nil:
			case strings.HasPrefix(u.call, "fmt.") || phrased && u.argument > 0:
				t.Errorf("%s: %q cannot be translated there; make it a phrase", u.place, u.text)
			case !known:
				t.Errorf("%s: no catalogue has %q", u.place, u.text)
			}
		}
	}
	for format := range unused {
		t.Errorf("no code uses %q", format)
	}
}

func TestTheServersMessagesAgreeWithTheirFormats(t *testing.T) {
	catalogue, err := language.ServerCatalogue()
	must(t, err)
	placeholder := regexp.MustCompile(`\{\d\}`)
	arguments := func(text string) []string {
		return slices.Compact(slices.Sorted(slices.Values(placeholder.FindAllString(language.ReplacePlural(text), -1))))
	}
	for format, texts := range catalogue {
		if texts == nil {
			continue
		}
		wantBothLanguages(t, format, texts)
		for l, text := range texts {
			if !slices.Equal(arguments(text), arguments(texts[language.English])) {
				t.Errorf("%q has other arguments in %s than in English", format, l)
			}
			for _, argument := range arguments(text) {
				if !slices.Contains(arguments(language.AsWritten(format)), argument) {
					t.Errorf("%q has no argument %s, which its %s uses", format, argument, l)
				}
			}
			words := placeholder.ReplaceAllString(language.ReplacePlural(text), "…")
			if strings.ContainsAny(words, "{}") {
				t.Errorf("%q is malformed in %s", format, l)
			}
			if fault := languagetest.Fault(l, words); fault != "" {
				t.Errorf("%q has %s in %s", format, fault, l)
			}
		}
	}
}

func wantBothLanguages(t *testing.T, key string, texts map[language.Language]string) {
	t.Helper()
	if !slices.Equal(slices.Sorted(maps.Keys(texts)), language.All()) || slices.Contains(slices.Collect(maps.Values(texts)), "") {
		t.Errorf("%q needs a text in each of %q, and has %q", key, language.All(), texts)
	}
}

func TestNoMessageIsInTwoFiles(t *testing.T) {
	key := regexp.MustCompile(`(?m)^ {2}("(\\.|[^"\\])*"):`)
	for _, folder := range []string{"internal/editing/language", page} {
		names, err := fs.Glob(module, folder+"/messages/*.json")
		must(t, err)
		homes := map[string]string{}
		for _, name := range names {
			content, err := fs.ReadFile(module, name)
			must(t, err)
			for _, match := range key.FindAllStringSubmatch(string(content), -1) {
				if home, twice := homes[match[1]]; twice {
					t.Errorf("%s is in %s and in %s", match[1], home, name)
				}
				homes[match[1]] = name
			}
		}
	}
}
