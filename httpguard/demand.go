package httpguard

import (
	"context"
	"net/http"
	"sync/atomic"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// DemandRule is middleware for a whole router. It catches routes that the audit cannot see, or that were registered after it.
// If a request met no rule, an answer below 400 is replaced by a 500. The handler has still run.
//
// Middleware that answers by itself, as for CORS or redirects, must come before DemandRule.
// A plain http.ServeMux's own redirects meet no rule either, so use a [Mux] with it.
func (g *Guard) DemandRule(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, outer *http.Request) {
		mark := new(ruled)
		mark.outer, _ = outer.Context().Value(ruledKey{}).(*ruled)
		r := outer.WithContext(context.WithValue(outer.Context(), ruledKey{}, mark))
		defer removeUploads(r, outer)

		x := exchangeOf(w, r)
		answer := newWriter(rules.Of(g), x)
		answer.gate = new(rules.NewGate(x, &answer.outlet, mark, "has no rule, but answered %d"))
		answer.serve(next, r)
	})
}

// ruled records that a request has met a rule.
type ruled struct {
	met   atomic.Bool
	outer *ruled
}

type ruledKey struct{}

func (r *ruled) Made() bool { return r.met.Load() }

func markRuled(r *http.Request) {
	for mark, _ := r.Context().Value(ruledKey{}).(*ruled); mark != nil; mark = mark.outer {
		mark.met.Store(true)
	}
}
