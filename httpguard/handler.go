package httpguard

import (
	"context"
	"maps"
	"net/http"
	"slices"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// Handler returns next behind a rule. The audit sees the rule, unless another handler wraps this one.
func (g *Guard) Handler(rule Rule, next http.Handler) http.Handler { return g.Middleware(rule)(next) }

// Middleware returns a rule as middleware, for routers such as chi.
// Give it to chi's With. Use runs before the router has matched the path,
// so a rule there that reads the router's own parameter answers 500.
func (g *Guard) Middleware(rule Rule) func(http.Handler) http.Handler {
	return (&boundRule{rules.Of(g).Bind(rule.rule)}).wrap
}

type boundRule struct{ *rules.Bound }

func (b *boundRule) wrap(next http.Handler) http.Handler { return &guarded{rule: b.Bound, next: next} }

// guarded is a handler behind a rule.
type guarded struct {
	before func(rules.Exchange) // a rules.Route's
	rule   *rules.Bound
	next   http.Handler
}

func (h *guarded) ServeHTTP(w http.ResponseWriter, outer *http.Request) {
	markRuled(outer)
	// Each rule adds to a copy, so that requests made from this one's context cannot change what it passed.
	notes := map[any]any{}
	maps.Copy(notes, exchangeOf(w, outer).notes)
	r := outer.WithContext(context.WithValue(outer.Context(), notesKey{}, notes))
	defer removeUploads(r, outer)

	x := &exchange{w: w, r: r, params: h.params(r), notes: notes}
	if h.before != nil {
		h.before(x)
	}
	if !h.rule.Admit(x) {
		return
	}
	answer := newWriter(h.rule.Guard(), x)
	if h.rule.LeavesCheck() {
		answer.gate = new(rules.CheckGate(x, &answer.outlet))
	}
	answer.serve(h.next, r)
}

// params falls back on the values that are there, for a router that sets them and no pattern.
func (h *guarded) params(r *http.Request) []string {
	if r.Pattern != "" {
		return paramsOf(r.Pattern)
	}
	return slices.DeleteFunc(h.rule.PathParams(), func(name string) bool { return r.PathValue(name) == "" })
}

// removeUploads does for a copy of the request what the server does only for its own.
func removeUploads(r, outer *http.Request) {
	if r.MultipartForm != nil && r.MultipartForm != outer.MultipartForm {
		_ = r.MultipartForm.RemoveAll() // the server ignores this error too
	}
}
