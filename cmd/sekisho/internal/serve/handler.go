// Package serve is "sekisho serve": the AuthZEN API for programs that hold a token, and the
// policy page for people whom a proxy names. Each has a guard of its own, so neither key opens the other's door.
package serve

import (
	"io"
	"net/http"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/authzen/httpauthzen"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// PagePath is where the policy page is. A proxy need pass on nothing else.
const PagePath = "/admin/"

// Config is what a server answers from.
type Config struct {
	Authorizer *sekisho.Authorizer
	Metrics    *Metrics
	Tokens     Tokens
	// Proxy is nil if the page is off.
	Proxy *Proxy
	// People may be nil.
	People *people.Directory
	Labels map[language.Language]language.Labels

	// These are as in the guard's, the API's and the page's Config.
	BareSubjects, DomainEditors bool
	BaseURL                     string
}

// Handler returns all the routes.
func Handler(config Config) (http.Handler, error) {
	api, err := config.api()
	if err != nil {
		return nil, err
	}
	page, err := config.page()
	if err != nil {
		return nil, err
	}

	mux := http.NewServeMux()
	mux.Handle("/access/", config.Metrics.counted("evaluation", api))
	mux.Handle("/access/v1/search/", config.Metrics.counted("search", api))
	mux.Handle("/.well-known/", config.Metrics.counted("discovery", api))
	mux.Handle(PagePath, config.Metrics.counted("page", page))
	mux.Handle("GET /metrics", config.Metrics.handler())
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { say(w, http.StatusOK, "ok") })
	mux.HandleFunc("GET /readyz", config.ready)
	return mux, nil
}

// api is the library's, but the token stands in for the permission that callers need there.
func (c Config) api() (http.Handler, error) {
	guard := httpguard.New(c.Authorizer, c.program, httpguard.Config{Challenge: `Bearer realm="sekisho"`, BareSubjects: c.BareSubjects})
	usual, err := httpauthzen.Handler("", guard, httpauthzen.Config{BaseURL: c.BaseURL})
	if err != nil {
		return nil, err
	}
	mux := guard.NewMux()
	for _, route := range rules.Added(usual.(*httpguard.Mux)) {
		if route.Method == http.MethodPost { // all but discovery
			route.Rule = rules.SignedIn()
		}
		rules.Add(mux, "", route)
	}
	return mux, nil
}

// program names every holder of a token alike. The name is no subject of any decision.
func (c Config) program(r *http.Request) (string, error) {
	if !c.Tokens.carriedBy(r) {
		return "", &httpguard.Problem{Status: http.StatusUnauthorized, Detail: "send one of this server's tokens, as in Authorization: Bearer TOKEN"}
	}
	return "program", nil
}

func (c Config) ready(w http.ResponseWriter, r *http.Request) {
	if err := c.Authorizer.Ready(r.Context()); err != nil {
		check.Of(c.Authorizer).Logger().WarnContext(r.Context(), "sekisho: not ready", "error", err)
		say(w, http.StatusServiceUnavailable, "not ready; the log says why")
		return
	}
	say(w, http.StatusOK, "ready")
}

func say(w http.ResponseWriter, status int, text string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = io.WriteString(w, text+"\n") // the caller has gone
}
