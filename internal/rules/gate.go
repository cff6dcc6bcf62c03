package rules

import (
	"maps"
	"net/http"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
)

// Gate lets an answer succeed only once something is done, such as a handler's check.
// It judges the answer as its first byte leaves, and buffers no body, so streams work.
// Until then it keeps the status to itself: the writer beneath may send the first one that it gets.
type Gate struct {
	outlet Outlet
	x      Exchange
	duty   Duty
	lapse  string
	header http.Header // what a refusal goes out with

	status  int  // 0 unless one is held back
	open    bool // the duty is done, and the answer has begun
	failing bool // an error's answer has begun, which needs nothing done
	refusal error
	dropped bool // a write has come since the refusal
}

// Duty is what a gate waits for.
type Duty interface{ Made() bool }

// Outlet is the writer beneath a gate.
type Outlet interface {
	Header() http.Header
	// Status is what would be sent now.
	Status() int
	WriteHeader(status int)
	// Refuse sends a refusal, past the gate.
	Refuse(error)
}

// NewGate returns a gate that waits for a duty. The lapse words its absence, with a %d for the status.
func NewGate(x Exchange, outlet Outlet, duty Duty, lapse string) Gate {
	return Gate{outlet: outlet, x: x, duty: duty, lapse: lapse, header: outlet.Header().Clone()}
}

// CheckGate returns a gate that waits for a check under the request's context.
func CheckGate(x Exchange, outlet Outlet) Gate {
	ctx, checks := hostctx.Watch(x.Request().Context())
	x.SetContext(ctx)
	return NewGate(x, outlet, checks, "is marked InHandler, but answered %d without a check")
}

// Checked records that the handler of an InHandler route has made its check.
func Checked(x Exchange) { hostctx.Mark(x.Request().Context()) }

// Done reports whether the duty is done, and in time.
func (g *Gate) Done() bool { return g.refusal == nil && g.duty.Made() }

// Status returns the status that the handler has chosen.
func (g *Gate) Status() int {
	if g.status != 0 {
		return g.status
	}
	return g.outlet.Status()
}

// Hold takes the handler's status.
func (g *Gate) Hold(status int) {
	switch {
	case g.open:
		g.outlet.WriteHeader(status)
	case g.refusal == nil && status > 0: // Gin passes -1 for none
		g.status = status
	}
}

// Pass reports whether the answer may go out. If not, it has sent a 500 in its place.
func (g *Gate) Pass() bool {
	switch {
	case g.refusal != nil:
		return false
	case g.open:
		return true
	case g.duty.Made():
		g.open = true
	case g.Status() >= http.StatusBadRequest:
		g.failing = true
	case g.failing:
		g.status = 0 // too late to become a success
	default:
		g.refuse()
		return false
	}
	if g.status != 0 {
		g.outlet.WriteHeader(g.status)
		g.status = 0
	}
	return true
}

// PassHijack counts a hijack as success: what goes over the bare connection cannot be judged.
func (g *Gate) PassHijack() error {
	if g.refusal == nil && !g.duty.Made() {
		g.status = http.StatusSwitchingProtocols
		g.refuse()
	}
	g.Pass()
	return g.refusal
}

func (g *Gate) refuse() {
	g.refusal = fault.Misuse("%s %s "+g.lapse, g.x.Request().Method, g.x.Route(), g.Status())
	g.status = 0
	g.Scrub() // a Location, a cookie or an ETag is part of the answer too
	g.outlet.Refuse(g.refusal)
	g.header = g.outlet.Header().Clone()
}

// Scrub takes the handler's headers off a refusal. Call it before a flush and at the
// end: a buffer may not have sent the headers yet, and the handler can set more.
func (g *Gate) Scrub() {
	if g.refusal != nil {
		clear(g.outlet.Header())
		maps.Copy(g.outlet.Header(), g.header.Clone())
	}
}

// Drop stands in for a write that did not pass. It lets the first seem to succeed, since middleware
// that buffers a body may panic if it cannot hand it over. Later ones fail, so that a stream stops.
func (g *Gate) Drop(size int) (int, error) {
	if g.dropped {
		return 0, g.refusal
	}
	g.dropped = true
	return size, nil
}
