package middleware

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/marks"
	"github.com/sekisho-go/sekisho/internal/phrase"
	"github.com/sekisho-go/sekisho/internal/sqltx"
)

// Problem is a refusal as the caller sees it. As an error it lets a handler,
// a validator or an [Identify] function choose the status and the message.
type Problem struct {
	Status int    // 400 to 599
	Detail string // sent to the caller as it is
}

// Error returns the detail, or else the status's name.
func (p *Problem) Error() string {
	if p.Detail == "" {
		return http.StatusText(p.Status)
	}
	return p.Detail
}

// Refuse aborts the request and answers by err's class:
//
//   - a [*Problem] in its chain: as it is
//   - sekisho.ErrInvalid: 400, with err's text
//   - sekisho.ErrDenied: 403, with one body whatever the cause; 401 if [Rule.AllowAnonymous] let the caller in
//   - [*http.MaxBytesError]: 413
//   - sekisho.ErrUnavailable, or a context that ended: 503
//   - anything else: 500
//
// The cause of a 500 or 503 goes to the log, never to the caller.
func (g *Guard) Refuse(c *gin.Context, err error) {
	problem, _ := problemOf(err)
	if problem == denial() && g.isAnonymous(c) {
		problem = noIdentity()
	}
	c.Abort()
	if problem.Status >= http.StatusInternalServerError || c.Writer.Written() {
		level := slog.LevelError
		if c.Request.Context().Err() == context.Canceled {
			level = slog.LevelDebug // the caller hung up, which is nobody's fault
		}
		g.config.Logger.Log(c.Request.Context(), level, "sekisho: request failed",
			"method", c.Request.Method, "route", c.FullPath(), "status", problem.Status, "error", err)
	}
	if c.Writer.Written() {
		return
	}
	c.Status(problem.Status)
	c.Header("Cache-Control", "no-store")
	if problem.Status == http.StatusServiceUnavailable && !errors.Is(err, sqltx.ErrCommitUnknown) {
		c.Header("Retry-After", "1")
	}
	if tooLong, ok := errors.AsType[*http.MaxBytesError](err); ok {
		err = errors.Join(err, overLimit(tooLong)) // so that its text can be reworded
	}
	problem.Detail = marks.Reworded(c, err, problem.Detail)
	g.config.Render(c, &problem)
}

// problemOf also reports whether err has a class. Failures are tested first, so
// that an error of two classes shows no internals and never passes for a denial.
func problemOf(err error) (problem Problem, classed bool) {
	internal := Problem{http.StatusInternalServerError, "the server could not handle the request"}
	if chosen, ok := errors.AsType[*Problem](err); ok {
		if chosen == nil || chosen.Status < 400 || chosen.Status > 599 {
			return internal, true
		}
		return *chosen, true
	}
	if tooLong, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return Problem{http.StatusRequestEntityTooLarge, overLimit(tooLong).Error()}, true
	}
	switch {
	case errors.Is(err, sqltx.ErrCommitUnknown):
		return Problem{http.StatusServiceUnavailable, "the change may or may not have been saved; look before you try again"}, true
	case errors.Is(err, fault.ErrUnavailable), errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return Problem{http.StatusServiceUnavailable, "the service cannot answer now; try again shortly"}, true
	case errors.Is(err, fault.ErrMisuse), errors.Is(err, fault.ErrUnsupported):
		return internal, true
	case errors.Is(err, fault.ErrDenied):
		return denial(), true
	case errors.Is(err, fault.ErrInvalid):
		return Problem{http.StatusBadRequest, err.Error()}, true
	}
	return internal, false
}

func overLimit(err *http.MaxBytesError) *phrase.Phrase {
	return phrase.New("the body has more than %d bytes; the limit is %[1]d", err.Limit)
}

func denial() Problem {
	return Problem{http.StatusForbidden, "this is not permitted, or it does not exist"}
}

func tooLarge(format string, args ...any) *Problem {
	return &Problem{http.StatusRequestEntityTooLarge, fmt.Sprintf(format, args...)}
}

// renderProblem writes RFC 9457. It leaves out "instance", so that all denials have one body.
func renderProblem(c *gin.Context, problem *Problem) {
	c.Header("Content-Type", "application/problem+json")
	c.Header("X-Content-Type-Options", "nosniff")
	c.JSON(problem.Status, struct {
		Type   string `json:"type"`
		Title  string `json:"title"`
		Status int    `json:"status"`
		Detail string `json:"detail,omitempty"`
	}{"about:blank", http.StatusText(problem.Status), problem.Status, problem.Detail})
}
