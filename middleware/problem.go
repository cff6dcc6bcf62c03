package middleware

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/rules"
	"github.com/sekisho-go/sekisho/refusal"
)

// Problem is a refusal as the caller sees it. As an error it lets a handler,
// a validator or an [Identify] function choose the status and the message.
//
//	&middleware.Problem{Status: http.StatusConflict, Detail: "the title is taken"}
//
// Status is from 400 to 599. Detail is sent to the caller as it is.
type Problem = refusal.Problem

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
	rules.Of(g).Refuse(exchange{c}, err)
}
