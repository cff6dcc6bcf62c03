package middleware

import (
	"bufio"
	"maps"
	"net"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/hostctx"
)

// demandCheck runs the remaining handlers, and lets them succeed only after a check.
func (g *Guard) demandCheck(c *gin.Context) {
	ctx, checks := hostctx.Watch(c.Request.Context())
	c.Request = c.Request.WithContext(ctx)

	gate := &gatedWriter{ResponseWriter: c.Writer, guard: g, c: c, checked: checks.Made, header: c.Writer.Header().Clone()}
	c.Writer = gate
	defer func() {
		if c.Writer == gate { // a timeout leaves its own, to drop what a late handler writes
			c.Writer = gate.ResponseWriter
		}
		if gate.refusal != nil { // a buffer may not have sent the headers yet, and the handler can set more
			gate.restoreHeader()
		}
	}()
	c.Next()
	gate.pass() // Gin sends a bare status, or 200 for silence, without going through c.Writer
}

// gatedWriter judges an answer as its first byte leaves. It buffers no body, so streams work.
// Until then it keeps the status to itself: the writer beneath may send the first one that it gets.
type gatedWriter struct {
	gin.ResponseWriter
	guard   *Guard
	c       *gin.Context
	checked func() bool
	header  http.Header // what a refusal goes out with

	status  int  // 0 unless one is held back
	open    bool // a check was made, and the answer has begun
	failing bool // an error's answer has begun, which needs no check
	refusal error
	dropped bool // a write has come since the refusal
}

// pass reports whether the answer may go out. If not, it has sent a 500 in its place.
func (w *gatedWriter) pass() bool {
	switch {
	case w.refusal != nil:
		return false
	case w.open:
		return true
	case w.checked():
		w.open = true
	case w.Status() >= http.StatusBadRequest:
		w.failing = true
	case w.failing:
		w.status = 0 // too late to become a success
	default:
		w.refuse()
		return false
	}
	if w.status != 0 {
		w.ResponseWriter.WriteHeader(w.status)
		w.status = 0
	}
	return true
}

func (w *gatedWriter) refuse() {
	w.refusal = fault.Misuse("%s %s is marked InHandler, but answered %d without a check", w.c.Request.Method, w.c.FullPath(), w.Status())
	w.status = 0
	w.restoreHeader() // a Location, a cookie or an ETag is part of the answer too

	// An open gate, so that the refusal's status also waits for its headers.
	outer, direct := w.c.Writer, &gatedWriter{ResponseWriter: w.ResponseWriter, checked: func() bool { return true }}
	w.c.Writer = direct
	w.guard.Refuse(w.c, w.refusal)
	direct.WriteHeaderNow()
	w.c.Writer = outer
	w.header = w.Header().Clone()
}

func (w *gatedWriter) restoreHeader() {
	clear(w.Header())
	maps.Copy(w.Header(), w.header.Clone())
}

func (w *gatedWriter) Status() int {
	if w.status != 0 {
		return w.status
	}
	return w.ResponseWriter.Status()
}

func (w *gatedWriter) WriteHeader(status int) {
	switch {
	case w.open:
		w.ResponseWriter.WriteHeader(status)
	case w.refusal == nil && status > 0: // Gin passes -1 for none
		w.status = status
	}
}

func (w *gatedWriter) WriteHeaderNow() {
	if w.pass() {
		w.ResponseWriter.WriteHeaderNow()
	}
}

func (w *gatedWriter) Write(data []byte) (int, error) {
	if !w.pass() {
		return w.drop(len(data))
	}
	return w.ResponseWriter.Write(data)
}

func (w *gatedWriter) WriteString(text string) (int, error) {
	if !w.pass() {
		return w.drop(len(text))
	}
	return w.ResponseWriter.WriteString(text)
}

// drop lets the first write seem to succeed, since middleware that buffers a
// body may panic if it cannot hand it over. Later ones fail, so that a stream stops.
func (w *gatedWriter) drop(size int) (int, error) {
	if w.dropped {
		return 0, w.refusal
	}
	w.dropped = true
	return size, nil
}

func (w *gatedWriter) Flush() {
	if !w.pass() {
		w.restoreHeader()
	}
	w.ResponseWriter.Flush() // either way there is an answer to flush
}

// Hijack counts as success: what goes over the bare connection cannot be judged.
func (w *gatedWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	if !w.checked() && w.refusal == nil {
		w.status = http.StatusSwitchingProtocols
		w.refuse()
	}
	if !w.pass() {
		return nil, nil, w.refusal
	}
	return w.ResponseWriter.Hijack()
}

// Unwrap lets http.ResponseController reach the connection's deadlines.
func (w *gatedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
