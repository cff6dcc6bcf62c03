// Package httpauthzen serves the OpenID AuthZEN Authorization API 1.0 as a plain http.Handler, and does not link Gin.
// Package authzen mounts the same API on Gin, and its comment describes the requests and answers.
package httpauthzen

import (
	"cmp"
	"context"
	"net/http"

	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Config adjusts the API. Its zero value is the safe default.
type Config struct {
	// Object and Action name the permission that a caller must hold in "*":
	// "decision" and "Watch" by default. Its holder can ask about anyone and anything.
	Object, Action string

	// AllowBareActions lets an action's name be an action of the policy, such as
	// "Edit", whose object is then the resource's type. A bare action skips the
	// conditions of the declared operations, so it may allow what they refuse.
	AllowBareActions bool

	// MaxBody is the most bytes in a request: 1 MiB by default.
	MaxBody int64
	// MaxEvaluations is the most items in a batch: 1,000 by default.
	MaxEvaluations int
	// MaxPage is the most results on a page, whatever limit a search asks for: 1,000 by default.
	MaxPage int

	// BaseURL is where callers reach the prefix, as in "https://authz.example.com". Discovery announces it.
	// By default it is taken from each request. Set it behind a proxy, since forwarding headers are not read.
	BaseURL string
}

const (
	evaluationPath     = "/access/v1/evaluation"
	evaluationsPath    = "/access/v1/evaluations"
	subjectSearchPath  = "/access/v1/search/subject"
	resourceSearchPath = "/access/v1/search/resource"
	actionSearchPath   = "/access/v1/search/action"
	discoveryPath      = "/.well-known/authzen-configuration"

	requestIDHeader = "X-Request-ID"
	// The specification names this type exactly, with no charset.
	contentType = "application/json"
)

type server struct {
	guard   *rules.Guard
	checker *check.Checker
	config  Config
}

// Handler serves the API under prefix/access/v1. The prefix is "" or a path such as "/pdp", and may hold wildcards.
// Do not strip it: the handler routes by the whole path.
// The guard identifies callers and renders errors, and the handler passes httpguard's audit.
//
// Only discovery is public. It is at prefix/.well-known/authzen-configuration.
// The specification looks for it at /.well-known/authzen-configuration/pdp, so route that path to this handler too.
func Handler(prefix string, guard *httpguard.Guard, config Config) (http.Handler, error) {
	if guard == nil || guard.Authorizer() == nil {
		return nil, fault.Misuse("the AuthZEN API needs a guard with an authorizer")
	}
	config, err := config.withDefaults()
	if err != nil {
		return nil, err
	}
	s := &server{guard: rules.Of(guard), checker: check.Of(guard.Authorizer()), config: config}
	if !s.checker.Model().Asks() {
		return nil, fault.Misuse("the AuthZEN API needs a model whose request has a subject, an object and an action, or other rights would pass for %s, %s", config.Object, config.Action)
	}

	post := func(path string, serve func(rules.Exchange)) rules.Route {
		caller := rules.RequireEverywhere(config.Object, config.Action)
		return rules.Route{Method: http.MethodPost, Path: path, Before: echoRequestID, Rule: caller, Serve: serve}
	}
	discovery := rules.Route{Method: http.MethodGet, Path: discoveryPath, Before: echoRequestID, Rule: rules.Public(), Serve: s.discover}
	mux := guard.NewMux()
	err = rules.UnderPrefix(prefix, func(prefix string) {
		rules.Add(mux, prefix,
			post(evaluationPath, serve(s, s.evaluation)),
			post(evaluationsPath, serve(s, s.evaluations)),
			post(subjectSearchPath, serve(s, s.searchSubjects)),
			post(resourceSearchPath, serve(s, s.searchResources)),
			post(actionSearchPath, serve(s, s.searchActions)),
			discovery,
		)
		if prefix != "" {
			discovery.Path += prefix
			rules.Add(mux, "", discovery)
		}
	})
	if err != nil {
		return nil, err
	}
	return mux, nil
}

func (c Config) withDefaults() (Config, error) {
	switch {
	case (c.Object == "") != (c.Action == ""):
		return c, fault.Misuse("authzen.Config needs both Object and Action, or neither")
	case c.MaxBody < 0 || c.MaxEvaluations < 0 || c.MaxPage < 0:
		return c, fault.Misuse("a limit in authzen.Config is negative")
	}
	c.Object, c.Action = cmp.Or(c.Object, "decision"), cmp.Or(c.Action, "Watch")
	c.MaxBody = cmp.Or(c.MaxBody, 1<<20)
	c.MaxEvaluations = cmp.Or(c.MaxEvaluations, 1000)
	c.MaxPage = cmp.Or(c.MaxPage, 1000)
	var err error
	c.BaseURL, err = cleanBaseURL(c.BaseURL)
	return c, err
}

// echoRequestID runs before the guard, since refusals must carry the ID too.
func echoRequestID(x rules.Exchange) {
	if id := x.Request().Header.Get(requestIDHeader); id != "" {
		x.Response().Header().Set(requestIDHeader, id)
	}
}

func serve[R any](s *server, answer func(context.Context, object) (R, error)) func(rules.Exchange) {
	return func(x rules.Exchange) {
		body, err := readObject(x.Request(), s.config.MaxBody)
		if err != nil {
			s.guard.Refuse(x, err)
			return
		}
		// The roles in the context are the caller's. They must not count for the subject that it asks about.
		response, err := answer(check.WithoutRoles(x.Request().Context()), body)
		if err != nil {
			s.guard.Refuse(x, err)
			return
		}
		rules.SendJSON(s.guard, x, contentType, response)
	}
}
