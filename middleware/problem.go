package middleware

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// Problem is a refusal as the caller sees it. Use one as an error to choose the status and the message,
// in a call to [Guard.Refuse], in a validator, or in an [Identify] function.
type Problem struct {
	Status int    // 400 to 599
	Detail string // sent to the caller as it is
}

// Error returns the detail, or else the status's name.
func (p *Problem) Error() string { return (*rules.Problem)(p).Error() }

// As lets a guard of package httpguard recognize this problem, through errors.As.
//
// It is exported for Sekisho's own packages; programs do not need it.
func (p *Problem) As(target any) bool { return (*rules.Problem)(p).Into(target) }

// public converts a rules.Problem to the type that an application can match.
func public(err error) error {
	if problem, ok := err.(*rules.Problem); ok { //nolint:errorlint // one that is wrapped came from the host
		return (*Problem)(problem)
	}
	return err
}

// Refuse aborts the request and answers according to err:
//
//   - a [*Problem], even a wrapped one: its status and detail
//   - sekisho.ErrInvalid: 400, with err's text
//   - sekisho.ErrDenied: 403, with one body whatever the cause; 401 if [Rule.AllowAnonymous] let the caller in
//   - [*http.MaxBytesError]: 413
//   - sekisho.ErrUnavailable, or a context that ended: 503
//   - anything else: 500
//
// The cause of a 500 or 503 goes to the log, never to the caller.
func (g *Guard) Refuse(c *gin.Context, err error) {
	rules.Of(g).Refuse(exchange{c}, err)
}
