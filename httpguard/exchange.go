package httpguard

import (
	"context"
	"net/http"
	"regexp"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// exchange is a rules.Exchange.
type exchange struct {
	w      http.ResponseWriter
	r      *http.Request
	params []string
	notes  map[any]any // nil before the first rule
}

type notesKey struct{}

func exchangeOf(w http.ResponseWriter, r *http.Request) *exchange {
	notes, _ := r.Context().Value(notesKey{}).(map[any]any)
	return &exchange{w: w, r: r, notes: notes}
}

func (x *exchange) Request() *http.Request { return x.r }

// SetContext changes the request in place, since the handler that holds it must get the context too.
func (x *exchange) SetContext(ctx context.Context) { *x.r = *x.r.WithContext(ctx) }

// Route leaves out a ServeMux pattern's method.
func (x *exchange) Route() string {
	_, path := splitPattern(x.r.Pattern)
	return path
}

func (x *exchange) ParamCount() int        { return len(x.params) }
func (x *exchange) ParamName(i int) string { return x.params[i] }

var percentEscape = regexp.MustCompile(`%[[:xdigit:]]{2}`)

// Param refuses a value that would decode to another ID. chi decodes some paths and not others,
// so there is no knowing whether a handler will decode the value again.
func (x *exchange) Param(name string) (string, error) {
	value := x.r.PathValue(name)
	if strings.Contains(value, "%") && percentEscape.MatchString(value) {
		return "", fault.Invalid("the path parameter %q is ambiguous: %.64q still holds an escape", name, value)
	}
	return value, nil
}

// KeptBody is nil: handlers have only the stream.
func (x *exchange) KeptBody() []byte { return nil }
func (x *exchange) KeepBody([]byte)  {}

// Binder assumes that the handler may call json.NewDecoder(r.Body) without looking at the Content-Type.
func (x *exchange) Binder() rules.Binder {
	return rules.Binder{IgnoresType: true, XML: isXML(strings.ToLower(rules.BareType(x.r)))}
}

func isXML(mediaType string) bool {
	return mediaType == "text/xml" || strings.HasPrefix(mediaType, "application/") && strings.HasSuffix(mediaType, "xml")
}

func (x *exchange) Note(key any) any       { return x.notes[key] }
func (x *exchange) SetNote(key, value any) { x.notes[key] = value }

func (x *exchange) Response() http.ResponseWriter { return x.w }

// Answered asks the nearest rule's writer. It cannot see through middleware whose writer has no Unwrap.
func (x *exchange) Answered() bool {
	for w := x.w; ; {
		switch known := w.(type) {
		case *writer:
			return known.status != 0
		case interface{ Unwrap() http.ResponseWriter }:
			w = known.Unwrap()
		default:
			return false
		}
	}
}

// Abort has nothing to do: the next handler runs only if it is called.
func (x *exchange) Abort() {}
