package middleware

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/gin-gonic/gin/binding"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// exchange is a rules.Exchange. It holds one pointer, and so becomes an interface with no allocation.
type exchange struct{ c *gin.Context }

func contextOf(x rules.Exchange) *gin.Context { return x.(exchange).c }

func (x exchange) Request() *http.Request         { return x.c.Request }
func (x exchange) SetContext(ctx context.Context) { x.c.Request = x.c.Request.WithContext(ctx) }

func (x exchange) Route() string                     { return x.c.FullPath() }
func (x exchange) ParamCount() int                   { return len(x.c.Params) }
func (x exchange) ParamName(i int) string            { return x.c.Params[i].Key }
func (x exchange) Param(name string) (string, error) { return x.c.Param(name), nil }

// KeptBody is the copy that ShouldBindBodyWith reads.
func (x exchange) KeptBody() []byte {
	body, _ := x.Note(gin.BodyBytesKey).([]byte)
	return body
}

func (x exchange) KeepBody(body []byte) { x.c.Set(gin.BodyBytesKey, body) }

// Binder is the one that ShouldBind picks. Protocol Buffers have no names to look for.
func (x exchange) Binder() rules.Binder {
	binder, ok := binding.Default(http.MethodPost, x.c.ContentType()).(binding.BindingBody)
	switch {
	case !ok, binder == binding.JSON, binder == binding.ProtoBuf:
		return rules.Binder{}
	case binder == binding.XML:
		return rules.Binder{XML: true}
	}
	return rules.Binder{Decode: binder.BindBody, Format: binder.Name()}
}

func (x exchange) Note(key any) any {
	value, _ := x.c.Get(key)
	return value
}

func (x exchange) SetNote(key, value any) {
	if value == nil {
		x.c.Delete(key)
	} else {
		x.c.Set(key, value)
	}
}

func (x exchange) Response() http.ResponseWriter { return x.c.Writer }
func (x exchange) Answered() bool                { return x.c.Writer.Written() }
func (x exchange) Abort()                        { x.c.Abort() }
