package httpguard

import (
	"net/http"
	"strings"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// router gives the embedded field an unexported name.
type router = rules.Router

// Mux is an [http.ServeMux] that takes no route without a rule.
type Mux struct {
	router

	guard  *Guard
	mux    http.ServeMux
	routes []route
}

// route is a pattern of a Mux or a ServeMux, and its handler.
type route struct {
	pattern string
	handler http.Handler
}

// NewMux returns a Mux whose rules the guard applies. Register its routes from one goroutine.
func (g *Guard) NewMux() *Mux {
	m := &Mux{guard: g}
	m.router = rules.NewRouter(m.add)
	return m
}

// Handle registers a handler behind a rule. It takes the patterns of [http.ServeMux], and panics as that does.
func (m *Mux) Handle(pattern string, rule Rule, handler http.Handler) {
	m.register(pattern, m.guard.Handler(rule, handler))
}

// HandleFunc is [Mux.Handle] for a function.
func (m *Mux) HandleFunc(pattern string, rule Rule, handler func(http.ResponseWriter, *http.Request)) {
	m.Handle(pattern, rule, http.HandlerFunc(handler))
}

// ServeHTTP routes the request.
func (m *Mux) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	markRuled(r) // all else that it sends is a redirect to one of its routes
	m.mux.ServeHTTP(w, r)
}

func (m *Mux) register(pattern string, handler http.Handler) {
	m.mux.Handle(pattern, handler)
	m.routes = append(m.routes, route{pattern, handler})
}

// add registers a route of the admin page or of AuthZEN.
func (m *Mux) add(own rules.Route) {
	pattern := own.Method + " " + own.Path
	if strings.HasSuffix(pattern, "/") {
		pattern += "{$}"
	}
	serve := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { own.Serve(exchangeOf(w, r)) })
	m.register(pattern, &guarded{before: own.Before, rule: rules.Of(m.guard).Bind(own.Rule), next: serve})
}
