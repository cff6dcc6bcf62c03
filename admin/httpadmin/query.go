package httpadmin

import (
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/editing/language"
)

const (
	defaultLimit = 50
	maxLimit     = 1000
	// Every route takes this. Accept-Language is ignored, since browsers send it even for scripts that expect the default messages.
	languageParameter = "lang"
)

// query reads a request's parameters, and remembers the first that was wrong. An empty one counts as absent.
type query struct {
	values url.Values
	err    error
}

// parseQuery refuses what it does not know: a misspelled dry_run must not make a change.
func parseQuery(raw string, known []string) (*query, error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return nil, fault.Invalid("the query is malformed: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		switch given := values[name]; {
		case name == languageParameter:
			if _, ok := language.Parse(given[0]); len(given) > 1 || !ok && given[0] != "" {
				return nil, fault.Invalid("the parameter lang must be en or ja, given once")
			}
		case len(known) == 0:
			return nil, fault.Invalid("this route takes no query parameters, but got %q", name)
		case !slices.Contains(known, name):
			return nil, fault.Invalid("the parameter %q is not one of %s", name, strings.Join(known, ", "))
		case len(given) > 1:
			return nil, fault.Invalid("the parameter %s is given %d times", name, len(given))
		case !utf8.ValidString(given[0]) || strings.ContainsRune(given[0], 0):
			return nil, fault.Invalid("the parameter %s must be UTF-8 text", name)
		}
	}
	return &query{values: values}, nil
}

func (q *query) fail(format string, args ...any) {
	if q.err == nil {
		q.err = fault.Invalid(format, args...)
	}
}

func (q *query) text(name string) string { return q.values.Get(name) }

func (q *query) search() string { return strings.TrimSpace(q.text("q")) }

func (q *query) required(name string) string {
	if strings.TrimSpace(q.text(name)) == "" {
		q.fail("the parameter %s is required", name)
	}
	return q.text(name)
}

// flag refuses an empty value, unlike the other readers. Someone who writes ?dry_run does not mean false.
func (q *query) flag(name string) bool {
	if q.values.Has(name) && q.text(name) != "true" && q.text(name) != "false" {
		q.fail("the parameter %s must be true or false", name)
	}
	return q.text(name) == "true"
}

func (q *query) number(name string, absent, least, most int64) int64 {
	if q.text(name) == "" {
		return absent
	}
	n, ok := parseNumber(q.text(name))
	if !ok || n < least || n > most {
		q.fail("the parameter %s must be a whole number from %d to %d", name, least, most)
	}
	return n
}

func parseNumber(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && strconv.FormatInt(n, 10) == text
}

func (q *query) limit() int { return int(q.number("limit", defaultLimit, 1, maxLimit)) }

func (q *query) page() editor.Page {
	return editor.Page{Offset: int(q.number("offset", 0, 0, math.MaxInt32)), Limit: q.limit()}
}
