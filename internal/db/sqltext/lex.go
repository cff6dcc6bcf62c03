// Package sqltext reads just enough of a query to tell which tables it names, and
// whether a filter in it holds. It finds a programmer's mistakes; it does not make injected SQL safe.
package sqltext

import (
	"regexp"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// Marks are two comments. What stands between them is ours, and is not read.
type Marks struct{ Open, Close string }

type class int

const (
	symbol class = iota
	word
	quoted // a name or a string: some databases take either for the other
	marked
)

type token struct {
	class class
	text  string
}

// is reports whether the token is one of some keywords or symbols.
func (t token) is(texts ...string) bool {
	if t.class != word && t.class != symbol {
		return false
	}
	for _, text := range texts {
		if len(t.text) == len(text) && strings.EqualFold(t.text, text) {
			return true
		}
	}
	return false
}

func (t token) isName() bool { return t.class == word || t.class == quoted }

// Query is SQL without its spaces and comments.
type Query struct {
	tokens []token
	// unfinished says that the text ends inside a comment or quotes.
	unfinished bool
}

// Read splits SQL as the database would. The marks may be the zero value.
func Read(d dialect.Dialect, sql string, marks Marks) Query {
	l := lexer{dialect: d, marks: marks, backslashes: d == dialect.MySQL}
	query := l.read(sql)
	if query.unfinished && d != dialect.SQLite { // a setting of the server may give a backslash its other meaning
		l.backslashes = !l.backslashes
		if other := l.read(sql); !other.unfinished {
			return other
		}
	}
	return query
}

type lexer struct {
	dialect     dialect.Dialect
	marks       Marks
	backslashes bool
}

var dollarQuote = regexp.MustCompile(`^\$(?:[\pL_][\pL\pN_]*)?\$`)

func (l lexer) read(rest string) Query {
	tokens := make([]token, 0, 64)
	for rest != "" {
		t, after, finished := l.next(rest)
		if !finished {
			return Query{tokens, true}
		}
		if rest = after; t != (token{}) {
			tokens = append(tokens, t)
		}
	}
	return Query{tokens: tokens}
}

// next takes one token from the text. A space or a comment is the zero token.
func (l lexer) next(text string) (t token, rest string, finished bool) {
	mysql, postgres := l.dialect == dialect.MySQL, l.dialect == dialect.Postgres
	starts := func(prefix string) bool { return strings.HasPrefix(text, prefix) }
	switch c := text[0]; {
	case c <= ' ':
		return token{}, text[1:], true
	case l.marks.Open != "" && starts(l.marks.Open):
		return between(marked, text, l.marks.Open, l.marks.Close)
	case starts("--") && (!mysql || len(text) == 2 || text[2] <= ' '), mysql && c == '#':
		_, rest, finished = strings.Cut(text, "\n")
		return token{}, rest, finished
	case mysql && (starts("/*!") || starts("/*M!")): // which MySQL runs
		return token{}, strings.TrimLeft(text[strings.IndexByte(text, '!')+1:], "0123456789"), true
	case mysql && starts("*/") && !starts("*/*"):
		return token{}, text[2:], true
	case starts("/*"):
		rest, finished = afterComment(text, postgres)
		return token{}, rest, finished
	case c == '\'', c == '"', c == '`':
		return inQuotes(text, l.backslashes && (c == '\'' || c == '"' && mysql))
	case postgres && (starts("E'") || starts("e'")):
		return inQuotes(text[1:], true)
	case c == '[' && l.dialect == dialect.SQLite:
		return between(quoted, text, "[", "]")
	case c == '$' && postgres && dollarQuote.MatchString(text):
		tag := dollarQuote.FindString(text)
		return between(quoted, text, tag, tag)
	case inWord(c), c == '@' && !postgres:
		end := 1
		for end < len(text) && inWord(text[end]) {
			end++
		}
		return token{word, text[:end]}, text[end:], true
	default:
		return token{symbol, text[:1]}, text[1:], true
	}
}

func inWord(c byte) bool {
	return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' || c == '_' || c == '$' || c >= 0x80
}

func between(class class, text, first, last string) (t token, rest string, finished bool) {
	inside, rest, finished := strings.Cut(text[len(first):], last)
	return token{class, inside}, rest, finished
}

func inQuotes(text string, backslashes bool) (t token, rest string, finished bool) {
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] == '\\' && backslashes, text[i] == text[0] && i+1 < len(text) && text[i+1] == text[0]:
			i++
		case text[i] == text[0]:
			return token{quoted, text[1:i]}, text[i+1:], true
		}
	}
	return token{}, "", false
}

func afterComment(text string, nests bool) (rest string, finished bool) {
	for i, depth := 2, 1; i+1 < len(text); i++ {
		switch pair := text[i : i+2]; {
		case pair == "*/" && depth == 1:
			return text[i+2:], true
		case pair == "*/":
			i, depth = i+1, depth-1
		case pair == "/*" && nests:
			i, depth = i+1, depth+1
		}
	}
	return "", false
}
