// Package marks is what this module's own handlers and the middleware tell each other, and no host needs to know.
package marks

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/hostctx"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Checked records that the handler of an InHandler route has made its check.
func Checked(c *gin.Context) { hostctx.Mark(c.Request.Context()) }

// GroupPrefix returns what a guard puts before a token's groups, or "" if it reads none.
func GroupPrefix(guard rules.Holder) string { return rules.Of(guard).GroupPrefix() }

// Reword has the guard pass the detail of this request's refusal through tell, which is also given its cause.
func Reword(c *gin.Context, tell func(err error, detail string) string) {
	rules.Reword(noter{c: c}, tell)
}

type noter struct {
	rules.Exchange
	c *gin.Context
}

func (n noter) SetNote(key, value any) { n.c.Set(key, value) }
