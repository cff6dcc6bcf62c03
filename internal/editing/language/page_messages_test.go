package language_test

import (
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/editing/language/languagetest"
)

const page = "admin/internal/adminpage"

func pageCatalogue(t *testing.T) language.Catalogue {
	files, err := fs.Sub(module, page)
	must(t, err)
	catalogue, err := language.ReadCatalogue(files)
	must(t, err)
	return catalogue
}

// pageFiles returns the contents of the page's files, by their path in the module.
func pageFiles(t *testing.T, patterns ...string) map[string]string {
	contents := map[string]string{}
	for _, pattern := range patterns {
		names, err := fs.Glob(module, page+"/"+pattern)
		must(t, err)
		for _, name := range names {
			content, err := fs.ReadFile(module, name)
			must(t, err)
			contents[name] = string(content)
		}
	}
	if len(contents) == 0 {
		t.Fatalf("no file matches %q", patterns)
	}
	return contents
}

func scripts(t *testing.T) map[string]string {
	return pageFiles(t, "static/js/*.js", "static/js/*/*.js")
}

// readMessage returns an ICU message's arguments and own tags, and its words. The browser's tests parse it with the real library.
func readMessage(message string) (arguments []string, words string) {
	depth, start := 0, 0 // braces hold an argument and one of its branches by turns
	for i, r := range message {
		if r != '{' && r != '}' {
			continue
		}
		if depth%2 == 0 {
			words += message[start:i] + "…"
		}
		if start = i + 1; r == '}' {
			depth--
		} else if depth++; depth%2 == 1 {
			arguments = append(arguments, regexp.MustCompile(`^\s*\w*`).FindString(message[start:]))
		}
	}
	for _, tag := range regexp.MustCompile(`<(\w+)>`).FindAllStringSubmatch(message, -1) {
		if tag[1] != "strong" && tag[1] != "code" {
			arguments = append(arguments, tag[1])
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(arguments))), words + message[start:]
}

func TestThePagesMessagesAgreeAndArePlain(t *testing.T) {
	for key, texts := range pageCatalogue(t) {
		wantBothLanguages(t, key, texts)
		want, _ := readMessage(texts[language.English])
		for l, text := range texts {
			arguments, words := readMessage(text)
			if !slices.Equal(arguments, want) {
				t.Errorf("%s takes %q in %s, and %q in English", key, arguments, l, want)
			}
			if fault := languagetest.Fault(l, words); fault != "" {
				t.Errorf("%s has %s in %s", key, fault, l)
			}
		}
	}
}

func TestEveryMessageOfThePageIsInItsCatalogue(t *testing.T) {
	catalogue := pageCatalogue(t)
	unused, sources := maps.Clone(catalogue), scripts(t)
	maps.Copy(sources, pageFiles(t, "templates/*.html"))
	call := regexp.MustCompile(`(?:[^\w.]t\(|\.\.\.t\(|\.T )("[^"]*"|key, values = )?(,?)`)
	for name, source := range sources {
		for _, at := range call.FindAllStringSubmatchIndex(source, -1) {
			if at[2] < 0 {
				t.Errorf("%s: a message's key must be a literal: %.40s", name, source[at[0]:])
				continue
			}
			key, quoted := strings.CutPrefix(source[at[2]:at[3]-1], `"`)
			if !quoted {
				continue // the function itself
			}
			delete(unused, key)
			if catalogue[key] == nil {
				t.Errorf("%s: no catalogue has %s", name, key)
			}
			given := restOfCall(source[at[1]:])
			arguments, _ := readMessage(catalogue[key][language.English])
			for _, argument := range arguments {
				// Values that are not spelled out in the call fail in the browser's tests.
				spelled := given == "" || strings.HasPrefix(given, " {") && !strings.Contains(given, "...")
				if spelled && !strings.Contains(given, argument) {
					t.Errorf("%s: %s is not given its %s", name, key, argument)
				}
			}
		}
	}
	for key := range unused {
		t.Errorf("no code uses %s", key)
	}
}

func restOfCall(source string) string {
	depth := 0
	for i, r := range source {
		switch r {
		case '(':
			depth++
		case ')':
			if depth--; depth < 0 {
				return source[:i]
			}
		}
	}
	return source
}

func TestThePagesCodeHasNoWordsOfItsOwn(t *testing.T) {
	classes := map[string]bool{}
	for _, css := range pageFiles(t, "static/css/*.css") {
		for _, class := range regexp.MustCompile(`\.([a-z][\w-]*)`).FindAllStringSubmatch(css, -1) {
			classes[class[1]] = true
		}
	}
	technical := regexp.MustCompile(`^(Content-Type|Arrow(Up|Down)|Enter|Escape|Tab|Home|End|Backspace|Delete|Page(Up|Down)|AbortError|signed in| · Sekisho)$`)
	capitalOrJapanese := regexp.MustCompile(`\b[A-Z][a-z]|[\p{Han}\p{Hiragana}\p{Katakana}]`)
	spacedWords := regexp.MustCompile(`^[a-z ,.:;']*( [a-z]{2}|[a-z]{2}[,.:;]? )[a-z ,.:;']*$`)
	// These are followed by a key, a class or a selector.
	unshown := regexp.MustCompile(`(\bt\(|\bfrom |\b(class|look|key|dataset\.key)( =|:) |"data-key": |(querySelector(All)?|closest|matches)\()$`)

	for name, source := range scripts(t) {
		for _, l := range literals(source) {
			onlyClasses := !slices.ContainsFunc(strings.Fields(l.text), func(word string) bool { return !classes[word] })
			worded := capitalOrJapanese.MatchString(l.text) || spacedWords.MatchString(l.text) && !onlyClasses
			if worded && !technical.MatchString(l.text) && !unshown.MatchString(source[max(0, l.start-30):l.start]) {
				t.Errorf("%s:%d: %q belongs in a catalogue", name, 1+strings.Count(source[:l.start], "\n"), l.text)
			}
		}
	}
	markup := regexp.MustCompile(`(?s)\{\{.*?\}\}|<[^<>]*>|Sekisho|English|日本語|[\s·]`)
	for name, html := range pageFiles(t, "templates/*.html") {
		if rest := markup.ReplaceAllString(html, ""); rest != "" {
			t.Errorf("%s: %q belongs in a catalogue", name, rest)
		}
	}
}

// literal is a string, or a stretch of a template between its substitutions.
type literal struct {
	start int // of the opening quote
	text  string
}

func literals(source string) (found []literal) {
	var (
		skipped  = regexp.MustCompile(`^(//.*|/\*(?s:.*?)\*/|([(,=:!&|?]|=>|return) ?/(\\.|\[(\\.|[^\]\\])*\]|[^/\\\n*])(\\.|\[(\\.|[^\]\\])*\]|[^/\\\n])*/)`)
		quoted   = regexp.MustCompile(`^("(\\.|[^"\\])*"|'(\\.|[^'\\])*')`)
		template = regexp.MustCompile("(?s)^[`}](.*?)(`|\\$\\{)")
		open     []int // for each open brace, the start of the template that it interrupts, or -1
	)
	for i := 0; i < len(source); {
		rest, start := source[i:], i
		switch rest[0] {
		case '{':
			open = append(open, -1)
		case '}':
			start, open = open[len(open)-1], open[:len(open)-1]
		}
		if match := skipped.FindString(rest); match != "" {
			i += len(match)
		} else if match := quoted.FindString(rest); match != "" {
			found, i = append(found, literal{i, match[1 : len(match)-1]}), i+len(match)
		} else if match := template.FindStringSubmatch(rest); start >= 0 && match != nil {
			found, i = append(found, literal{start, match[1]}), i+len(match[0])
			if match[2] != "`" {
				open = append(open, start)
			}
		} else {
			i++
		}
	}
	return found
}

func TestLiterals(t *testing.T) {
	var got []string
	for _, l := range literals("// it's\nf(/[\"/]/, 'a', { b: `c ${g({}, \"d\")} e` }, 4 / 2, \"f\") /* \" */") {
		got = append(got, l.text)
	}
	if want := []string{"a", "c ", "d", " e", "f"}; !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}
