package rules

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// Problem is a refusal as the caller sees it. Each binding has a type with these fields, whose As gives this one.
type Problem struct {
	Status int
	Detail string
}

func (p *Problem) Error() string { return cmp.Or(p.Detail, http.StatusText(p.Status)) }

// Into sets the target of an errors.As, if that asks for a Problem.
func (p *Problem) Into(target any) bool {
	wanted, ok := target.(**Problem)
	if ok {
		*wanted = p
	}
	return ok
}

type rewordKey struct{}

// Reword has the guard pass the detail of this request's refusal through tell, which is also given its cause.
func Reword(x Exchange, tell func(err error, detail string) string) { x.SetNote(rewordKey{}, tell) }

// Refuse answers by err's class. If the answer has begun, it only logs.
func (g *Guard) Refuse(x Exchange, err error) {
	problem, _ := problemOf(err)
	if problem == denial() && g.isAnonymous(x) {
		problem = noIdentity()
	}
	x.Abort()
	if problem.Status >= http.StatusInternalServerError || x.Answered() {
		level := slog.LevelError
		if x.Request().Context().Err() == context.Canceled {
			level = slog.LevelDebug // the caller hung up, which is nobody's fault
		}
		g.config.Logger.Log(x.Request().Context(), level, "sekisho: request failed",
			"method", x.Request().Method, "route", x.Route(), "status", problem.Status, "error", err)
	}
	if x.Answered() {
		return
	}
	header := x.Response().Header()
	header.Set("Cache-Control", "no-store")
	if problem.Status == http.StatusUnauthorized {
		g.Challenge(header)
	}
	if problem.Status == http.StatusServiceUnavailable && !errors.Is(err, sqltx.ErrCommitUnknown) {
		header.Set("Retry-After", "1")
	}
	if tell, ok := x.Note(rewordKey{}).(func(error, string) string); ok {
		if tooLong, ok := errors.AsType[*http.MaxBytesError](err); ok {
			err = errors.Join(err, overLimit(tooLong)) // so that its text can be reworded
		}
		problem.Detail = tell(err, problem.Detail)
	}
	g.config.Render(x, &problem)
}

// Challenge gives a 401 the header that HTTP demands of it, unless the host has set one for this request.
func (g *Guard) Challenge(header http.Header) {
	const name = "Www-Authenticate" // as net/http spells it, which saves a copy
	if header.Get(name) == "" {
		header.Set(name, g.config.Challenge)
	}
}

// problemOf also reports whether err has a class. Failures are tested first, so
// that an error of two classes shows no internals and never passes for a denial.
func problemOf(err error) (problem Problem, classed bool) {
	internal := Problem{Status: http.StatusInternalServerError, Detail: "the server could not handle the request"}
	if chosen, ok := errors.AsType[*Problem](err); ok {
		if chosen == nil || chosen.Status < 400 || chosen.Status > 599 {
			return internal, true
		}
		return *chosen, true
	}
	if tooLong, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return Problem{Status: http.StatusRequestEntityTooLarge, Detail: overLimit(tooLong).Error()}, true
	}
	switch {
	case errors.Is(err, sqltx.ErrCommitUnknown):
		return Problem{Status: http.StatusServiceUnavailable, Detail: "the change may or may not have been saved; look before you try again"}, true
	case errors.Is(err, fault.ErrUnavailable), errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return Problem{Status: http.StatusServiceUnavailable, Detail: "the service cannot answer now; try again shortly"}, true
	case errors.Is(err, fault.ErrMisuse), errors.Is(err, fault.ErrUnsupported):
		return internal, true
	case errors.Is(err, fault.ErrDenied):
		return denial(), true
	case errors.Is(err, fault.ErrInvalid):
		return Problem{Status: http.StatusBadRequest, Detail: err.Error()}, true
	}
	return internal, false
}

func overLimit(err *http.MaxBytesError) *phrase.Phrase {
	return phrase.New("the body has more than %d bytes; the limit is %[1]d", err.Limit)
}

func denial() Problem {
	return Problem{Status: http.StatusForbidden, Detail: "this is not permitted, or it does not exist"}
}

func tooLarge(format string, args ...any) *Problem {
	return &Problem{Status: http.StatusRequestEntityTooLarge, Detail: fmt.Sprintf(format, args...)}
}

// renderProblem writes RFC 9457. It leaves out "instance", so that all denials have one body.
func renderProblem(x Exchange, problem *Problem) {
	header := x.Response().Header()
	header.Set("X-Content-Type-Options", "nosniff")
	header.Del("Content-Length") // that of the answer which the handler gave up
	body, _ := json.Marshal(struct {
		Type   string `json:"type"`
		Title  string `json:"title"`
		Status int    `json:"status"`
		Detail string `json:"detail,omitempty"`
	}{"about:blank", http.StatusText(problem.Status), problem.Status, problem.Detail})
	Send(x, problem.Status, "application/problem+json", body)
}
