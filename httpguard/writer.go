package httpguard

import (
	"bufio"
	"cmp"
	"io"
	"net"
	"net/http"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// outlet is the writer beneath a gate.
type outlet struct {
	http.ResponseWriter
	guard  *rules.Guard
	x      *exchange
	status int // 0 until the answer has begun
}

func (o *outlet) Status() int { return cmp.Or(o.status, http.StatusOK) }

func (o *outlet) WriteHeader(status int) {
	o.status = status
	o.ResponseWriter.WriteHeader(status)
}

func (o *outlet) Refuse(err error) {
	direct := *o.x
	direct.w = &writer{outlet: outlet{ResponseWriter: o.ResponseWriter, status: o.status}}
	o.guard.Refuse(&direct, err)
	o.status = http.StatusInternalServerError
}

// writer knows whether the answer has begun, and puts it through the gate, if there is one.
type writer struct {
	outlet
	gate    *rules.Gate
	implied int // the status of an answer that names none, if not 200
}

func newWriter(guard *rules.Guard, x *exchange) *writer {
	return &writer{outlet: outlet{ResponseWriter: x.w, guard: guard, x: x}}
}

func (w *writer) serve(next http.Handler, r *http.Request) {
	if w.gate == nil {
		next.ServeHTTP(w, r)
		return
	}
	defer w.gate.Scrub()
	next.ServeHTTP(w, r)
	w.gate.Pass() // the server sends a 200 for silence
}

// WriteHeader judges the answer at once, since net/http sends the first status that it is given.
func (w *writer) WriteHeader(status int) {
	switch {
	case w.status != 0:
	case status < http.StatusOK && status != http.StatusSwitchingProtocols:
		if w.gate == nil || w.gate.Done() { // early hints carry the handler's headers
			w.ResponseWriter.WriteHeader(status)
		}
	case w.gate == nil:
		w.outlet.WriteHeader(status)
	default:
		w.gate.Hold(status)
		w.gate.Pass()
	}
}

// begin reports whether a body may be sent. It leaves a 200 to the writer beneath, which may still sniff the type.
func (w *writer) begin() bool {
	if w.implied != 0 {
		w.WriteHeader(w.implied)
	}
	passed := w.gate == nil || w.gate.Pass()
	w.status = w.Status()
	return passed
}

func (w *writer) Write(data []byte) (int, error) {
	if !w.begin() {
		return w.gate.Drop(len(data))
	}
	return w.ResponseWriter.Write(data)
}

// ReadFrom keeps the server's sendfile within reach. Until the first byte, the handler can still refuse.
func (w *writer) ReadFrom(source io.Reader) (int64, error) {
	if w.status == 0 || !w.begin() {
		return io.Copy(struct{ io.Writer }{w}, source)
	}
	return io.Copy(w.ResponseWriter, source)
}

func (w *writer) Flush() { _ = w.FlushError() }

func (w *writer) FlushError() error {
	if !w.begin() {
		w.gate.Scrub()
	}
	return http.NewResponseController(w.ResponseWriter).Flush() // either way there is an answer to flush
}

func (w *writer) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	if w.gate != nil {
		if err := w.gate.PassHijack(); err != nil {
			return nil, nil, err
		}
	}
	conn, buffers, err := http.NewResponseController(w.ResponseWriter).Hijack()
	if err == nil {
		w.status = http.StatusSwitchingProtocols
	}
	return conn, buffers, err
}

// Unwrap lets http.ResponseController reach the connection's deadlines.
func (w *writer) Unwrap() http.ResponseWriter { return w.ResponseWriter }
