package httpguard

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Audit checks every route of a [*Mux] or an [*http.ServeMux], and of any mux within it, without running any handler.
// Call it after the last route is registered, and do not serve if it fails.
// The error is a sekisho.ErrMisuse. It names every route that has no rule, or whose rule cannot work there.
//
// A route that Audit cannot look into counts as having no rule:
//
//   - A rule inside other middleware, as in logged(guard.Handler(…)). Put the rule outside,
//     or put the middleware around the whole mux.
//   - A mux behind http.StripPrefix. Register whole paths instead. Or put a rule on that mux, and also audit it by itself.
//
// Audit also names a rule whose path parameter means another part of the path in a nested router,
// such as {id} and then {id...}. The handler could read an ID that was not checked.
//
// It fails for any other handler, and for a mux with no routes.
// It reads the private tree of an http.ServeMux, and fails if a later Go changes that tree. A Mux does not have this risk.
func Audit(mux http.Handler) error { return (&auditor{}).run(mux) }

// AuditWalk is [Audit] for a router that a function can walk:
//
//	httpguard.AuditWalk(router, chi.Walk)
//
// On chi, it also names these, since each can hide an open route:
//
//   - A plain handler that is given to Mount. Use Handle("/files/*", …) or With(…).Mount instead.
//   - A route for /x/* over a sub-router at /x.
//   - A router from With or Group that holds a rule, if you mount or audit it in place of its parent.
//
// It cannot see NotFound and MethodNotAllowed handlers, or middleware that answers by itself.
// An older chi.Walk, such as that of v5.2.3, also leaves out a route for /x that is added after a sub-router at /x.
// [Guard.DemandRule] covers those, except for middleware that comes before it.
//
// It cannot tell whether a rule was given to Use or to With. See [Guard.Middleware].
func AuditWalk[Router any, Visit ~func(method, pattern string, handler http.Handler, middleware ...func(http.Handler) http.Handler) error](
	router http.Handler, walk func(Router, Visit) error,
) error {
	if walk == nil {
		return fault.Misuse("AuditWalk needs a function that walks the router")
	}
	return (&auditor{walk: func(handler http.Handler) (steps []step, ok bool, err error) {
		router, ok := handler.(Router)
		if !ok {
			return nil, false, nil
		}
		err = walk(router, func(method, pattern string, handler http.Handler, middleware ...func(http.Handler) http.Handler) error {
			next := step{method: method, path: pattern, handler: handler, walked: len(middleware)}
			for _, wrap := range middleware {
				next.chain = append(next.chain, ruleIn(wrap))
			}
			steps = append(steps, next)
			return nil
		})
		return steps, true, err
	}}).run(router)
}

// ruleIn returns the rule behind middleware that Guard.Middleware made, or nil.
// It knows such middleware by its shared code pointer, so it never calls the application's own.
func ruleIn(wrap func(http.Handler) http.Handler) *rules.Bound {
	if reflect.ValueOf(wrap).Pointer() != reflect.ValueOf(new(boundRule).wrap).Pointer() {
		return nil
	}
	return wrap(nil).(*guarded).rule
}

// step is one route of one router.
type step struct {
	method, path string
	chain        []*rules.Bound // its middleware, with nil for each that is no rule
	walked       int            // how many of those the walk showed, and so may run before this router has matched
	handler      http.Handler
}

// maxNesting stops at a mux that is registered in itself.
const maxNesting = 16

type auditor struct {
	rules.Audit
	// walk reports false for a handler that is not its sort of router.
	walk func(http.Handler) ([]step, bool, error)
}

func (a *auditor) run(router http.Handler) error {
	steps, ok, err := a.stepsOf(router)
	switch {
	case err != nil:
		return fault.Misuse("the route audit failed: %w", err)
	case !ok:
		return fault.Misuse("the route audit cannot list the routes of a %T: give it the router itself", router)
	case len(steps) == 0:
		return fault.Misuse("the route audit found no routes: register them first")
	}
	for _, first := range steps {
		a.follow([]step{first})
	}
	return a.Err()
}

// stepsOf reports false for a handler that is no router.
func (a *auditor) stepsOf(handler http.Handler) (steps []step, ok bool, err error) {
	var routes []route
	switch mux := handler.(type) {
	case *Mux:
		if mux == nil {
			return nil, false, nil
		}
		routes = mux.routes
	case *http.ServeMux:
		if mux == nil {
			return nil, false, nil
		}
		if routes, ok = routesOf(mux); !ok {
			return nil, true, errors.New("an http.ServeMux of this version of Go cannot be read: use Guard.NewMux")
		}
	default:
		if a.walk == nil {
			return nil, false, nil
		}
		if steps, ok, err = a.walk(handler); ok {
			a.besideWalk(reflect.ValueOf(handler), "")
		}
		return steps, ok, err
	}
	for _, route := range routes {
		method, path := splitPattern(route.pattern)
		steps = append(steps, step{method: method, path: path, handler: route.handler})
	}
	return steps, true, nil
}

// follow audits every route that the last of these steps leads to.
func (a *auditor) follow(way []step) {
	last := &way[len(way)-1]
	for ruled, ok := last.handler.(*guarded); ok; ruled, ok = last.handler.(*guarded) {
		last.chain, last.handler = append(slices.Clip(last.chain), ruled.rule), ruled.next
	}
	steps, _, err := a.stepsOf(last.handler)
	switch {
	case err != nil:
		a.Add(last.method, last.path, err)
	case len(way) > maxNesting:
		a.Add(last.method, last.path, errors.New("its routers nest without end"))
	case len(steps) == 0: // a router that lists nothing may still answer
		a.judge(way)
	default:
		for _, next := range steps {
			if last.method == "" || next.method == "" || last.method == next.method || last.method == http.MethodGet && next.method == http.MethodHead {
				next.method = cmp.Or(next.method, last.method)
				a.follow(append(slices.Clone(way), next))
			}
		}
	}
}

// judge audits one route. Each router on the way matches the whole path anew, and its rules see its own parameters.
func (a *auditor) judge(way []step) {
	last := way[len(way)-1]
	var chain []*rules.Bound
	var params [][]string
	for _, s := range way {
		for _, rule := range s.chain {
			chain, params = append(chain, rule), append(params, paramsOf(s.path))
		}
	}
	if err := movedParam(way); err != nil {
		a.Add(last.method, last.path, err)
	}
	if function, ok := last.handler.(http.HandlerFunc); last.handler != nil && (!ok || function != nil) {
		chain = append(chain, nil)
	}
	a.Route(last.method, last.path, chain, func(i int) []string {
		// The handler can read the last router's parameters too.
		seen := params[i]
		for _, name := range paramsOf(last.path) {
			if !slices.Contains(params[i], name) && !slices.Contains(chain[i].PathParams(), name) {
				seen = append(slices.Clip(seen), name)
			}
		}
		return seen
	})
}

// movedParam finds a parameter that a rule reads, if two routers on the way take it from different parts of the path.
// The rule and the handler could then see different IDs: the handler reads the inner router's value,
// and a rule in chi's Use reads the outer router's.
func movedParam(way []step) error {
	for i, s := range way {
		for at, rule := range s.chain {
			if rule == nil {
				continue
			}
			for _, name := range rule.PathParams() {
				own, has := placeOf(s.path, name)
				for j, other := range way {
					if place, found := placeOf(other.path, name); found && place != own && (j > i || has && at < s.walked) {
						return fmt.Errorf("the rule on %s reads %q, which is another part of the path in %s", s.path, name, other.path)
					}
				}
			}
		}
	}
	return nil
}
