// Package marks lets this module's own handlers tell the middleware that they
// authorized a request by means that it cannot see.
package marks

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/hostctx"
)

// Checked records that the handler of an InHandler route has made its check.
func Checked(c *gin.Context) { hostctx.Mark(c.Request.Context()) }
