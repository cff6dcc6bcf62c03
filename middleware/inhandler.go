package middleware

import (
	"bufio"
	"net"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// demandCheck runs the remaining handlers, and lets them succeed only after a check.
func demandCheck(c *gin.Context, guard *rules.Guard) {
	w := &gatedWriter{outlet: outlet{c.Writer, guard, c}}
	w.gate = rules.CheckGate(exchange{c}, &w.outlet)
	c.Writer = w
	defer func() {
		if c.Writer == w { // a timeout leaves its own, to drop what a late handler writes
			c.Writer = w.ResponseWriter
		}
		w.gate.Scrub()
	}()
	c.Next()
	w.gate.Pass() // Gin sends a bare status, or 200 for silence, without going through c.Writer
}

// outlet is the writer beneath the gate.
type outlet struct {
	gin.ResponseWriter
	guard *rules.Guard
	c     *gin.Context
}

// Refuse writes through an open gate, so that the refusal's status also waits for its headers.
func (o *outlet) Refuse(err error) {
	outer, direct := o.c.Writer, &gatedWriter{outlet: *o}
	direct.gate = rules.NewGate(exchange{o.c}, o, noDuty{}, "")
	o.c.Writer = direct
	o.guard.Refuse(exchange{o.c}, err)
	direct.WriteHeaderNow()
	o.c.Writer = outer
}

type noDuty struct{}

func (noDuty) Made() bool { return true }

// gatedWriter puts every way to answer through the gate.
type gatedWriter struct {
	outlet
	gate rules.Gate
}

func (w *gatedWriter) Status() int            { return w.gate.Status() }
func (w *gatedWriter) WriteHeader(status int) { w.gate.Hold(status) }

func (w *gatedWriter) WriteHeaderNow() {
	if w.gate.Pass() {
		w.ResponseWriter.WriteHeaderNow()
	}
}

func (w *gatedWriter) Write(data []byte) (int, error) {
	if !w.gate.Pass() {
		return w.gate.Drop(len(data))
	}
	return w.ResponseWriter.Write(data)
}

func (w *gatedWriter) WriteString(text string) (int, error) {
	if !w.gate.Pass() {
		return w.gate.Drop(len(text))
	}
	return w.ResponseWriter.WriteString(text)
}

func (w *gatedWriter) Flush() {
	w.gate.Pass()
	w.gate.Scrub()
	w.ResponseWriter.Flush() // either way there is an answer to flush
}

func (w *gatedWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	if err := w.gate.PassHijack(); err != nil {
		return nil, nil, err
	}
	return w.ResponseWriter.Hijack()
}

// Unwrap lets http.ResponseController reach the connection's deadlines.
func (w *gatedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
