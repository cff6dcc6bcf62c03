package both

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/gin-gonic/gin/binding"

	"github.com/sekisho-go/sekisho/internal/rules"
)

//revive:disable:exported The names are those of gin.Context.

// Context is what a handler is given. As a context.Context it is Gin's, or else the request's.
type Context struct {
	gin *gin.Context

	w    http.ResponseWriter
	r    *http.Request
	next http.Handler // nil once it has run, or must not
}

type Handler = func(*Context)

func (c *Context) context() context.Context {
	if c.gin != nil {
		return c.gin
	}
	return c.r.Context()
}

func (c *Context) Deadline() (time.Time, bool) { return c.context().Deadline() }
func (c *Context) Done() <-chan struct{}       { return c.context().Done() }
func (c *Context) Err() error                  { return c.context().Err() }
func (c *Context) Value(key any) any           { return c.context().Value(key) }

func (c *Context) Request() *http.Request {
	if c.gin != nil {
		return c.gin.Request
	}
	return c.r
}

func (c *Context) SetContext(ctx context.Context) {
	if c.gin != nil {
		c.gin.Request = c.gin.Request.WithContext(ctx)
	} else {
		c.r = c.r.WithContext(ctx)
	}
}

func (c *Context) Writer() http.ResponseWriter {
	if c.gin != nil {
		return c.gin.Writer
	}
	return c.w
}

func (c *Context) Next() {
	if c.gin != nil {
		c.gin.Next()
	} else if next := c.next; next != nil {
		c.next = nil
		next.ServeHTTP(c.w, c.r)
	}
}

func (c *Context) Param(name string) string {
	return either(c, name, (*gin.Context).Param, (*http.Request).PathValue)
}

func (c *Context) PostForm(name string) string {
	return either(c, name, (*gin.Context).PostForm, (*http.Request).PostFormValue)
}

func (c *Context) GetHeader(name string) string    { return c.Request().Header.Get(name) }
func (c *Context) ContentType() string             { return rules.BareType(c.Request()) }
func (c *Context) Query(name string) string        { return c.Request().URL.Query().Get(name) }
func (c *Context) QueryArray(name string) []string { return c.Request().URL.Query()[name] }
func (c *Context) GetRawData() ([]byte, error)     { return io.ReadAll(c.Request().Body) }

func (c *Context) ShouldBind(into any) error {
	return binding.Default(c.Request().Method, c.ContentType()).Bind(c.Request(), into)
}

// ShouldBindBodyWithJSON leaves the body for the next reader, in each framework's way.
func (c *Context) ShouldBindBodyWithJSON(into any) error {
	if c.gin != nil {
		return c.gin.ShouldBindBodyWithJSON(into)
	}
	body, err := c.GetRawData()
	if c.r.Body = io.NopCloser(bytes.NewReader(body)); err != nil {
		return err
	}
	return json.Unmarshal(body, into)
}

func (c *Context) Header(name, value string) { c.Writer().Header().Set(name, value) }
func (c *Context) Status(status int)         { c.Writer().WriteHeader(status) }
func (c *Context) Redirect(status int, url string) {
	http.Redirect(c.Writer(), c.Request(), url, status)
}

func (c *Context) String(status int, text string) {
	c.Status(status)
	_, _ = io.WriteString(c.Writer(), text)
}

func (c *Context) JSON(status int, value any) {
	body, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	c.Header("Content-Type", "application/json")
	c.String(status, string(body))
}
