// Package marks is what this module's own handlers and the middleware tell each other, and no host needs to know.
package marks

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/hostctx"
)

// Checked records that the handler of an InHandler route has made its check.
func Checked(c *gin.Context) { hostctx.Mark(c.Request.Context()) }

// Groups is embedded in a guard. Its method is unexported, so it adds nothing to the guard's API.
type Groups struct{ prefix string }

// GroupsUnder says that a token's groups get a prefix. The zero Groups says that there are none.
func GroupsUnder(prefix string) Groups { return Groups{prefix} }

func (g Groups) groupPrefix() string { return g.prefix }

// GroupPrefix returns what a guard puts before a token's groups, or "" if it reads none.
func GroupPrefix(guard interface{ groupPrefix() string }) string { return guard.groupPrefix() }

type rewordKey struct{}

// Reword has the guard pass the detail of this request's refusal through tell, which is also given its cause.
func Reword(c *gin.Context, tell func(err error, detail string) string) { c.Set(rewordKey{}, tell) }

// Reworded returns the detail as the request's handler would have it.
func Reworded(c *gin.Context, err error, detail string) string {
	stored, _ := c.Get(rewordKey{})
	if tell, ok := stored.(func(error, string) string); ok {
		return tell(err, detail)
	}
	return detail
}
