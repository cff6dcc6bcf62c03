package httpguard

import (
	"context"
	"net/http"
	"sync/atomic"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// DemandRule is middleware for a whole router. It replaces with a 500 any answer below 400 to a request
// that met no rule, such as that of a route which the audit cannot see or which was registered after it.
// That handler has still run. Middleware that answers by itself, as for CORS, must come before this one.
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
