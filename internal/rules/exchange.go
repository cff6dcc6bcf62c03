package rules

import (
	"context"
	"encoding/json"
	"net/http"
)

// Exchange is one request and its answer, as a framework holds them.
type Exchange interface {
	Request() *http.Request
	// SetContext gives the request another context, for this and all later handlers.
	SetContext(context.Context)

	// Route is the pattern that the request matched.
	Route() string
	ParamCount() int
	ParamName(i int) string
	// Param fails if a handler could read the path parameter as another value.
	Param(name string) (string, error)

	// KeptBody returns the copy of the body that binders prefer to the stream, or nil.
	KeptBody() []byte
	KeepBody([]byte)
	Binder() Binder

	// Note returns what SetNote has kept for the rest of the request, or nil.
	Note(key any) any
	SetNote(key, value any)

	Response() http.ResponseWriter
	// Answered reports whether it is too late to choose a status.
	Answered() bool
	// Abort keeps the remaining handlers from running, where they would by themselves.
	Abort()
}

// Send answers with a whole body.
func Send(x Exchange, status int, contentType string, body []byte) {
	w := x.Response()
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	_, _ = w.Write(body) // a caller who has gone cannot be told
}

// SendJSON answers 200 with a value.
func SendJSON[T any](g *Guard, x Exchange, contentType string, value T) {
	body, err := json.Marshal(value)
	if err != nil {
		g.Refuse(x, err)
		return
	}
	Send(x, http.StatusOK, contentType, body)
}
