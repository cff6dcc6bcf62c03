package httpadmin

import (
	"context"
	_ "embed"
	"errors"
	"net/http"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/editing/language"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/rules"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

//go:embed openapi.yaml
var openAPI string

type server struct {
	guard   *rules.Guard
	editor  *editor.Editor
	origins *http.CrossOriginProtection
}

// request is an identified call whose query has only known parameters.
type request struct {
	rules.Exchange
	*query
	ctx    context.Context
	caller string
}

// routes are those of the API.
func (s *server) routes() (routes []rules.Route) {
	add := func(method, path string, rule rules.Rule, serve func(rules.Exchange)) {
		speak := func(x rules.Exchange) { s.speak(x, "") } // the guard may refuse before any handler runs
		routes = append(routes, rules.Route{Method: method, Path: "/api/" + path, Before: speak, Rule: rule, Serve: serve})
	}
	get := func(path string, serve func(rules.Exchange)) { add(http.MethodGet, path, rules.InHandler(), serve) }
	post := func(path string, serve func(rules.Exchange)) { add(http.MethodPost, path, rules.InHandler(), serve) }

	post("changes", serveJSON(s, s.change))
	post("transfers", serveJSON(s, s.transfer))
	post("history/{revision}/undo", serveJSON(s, s.undo))
	post("import", serveJSON(s, s.importFile, "dry_run", "replace", "encoding", "zone", "reason", "expected_revision", "expected_preview"))
	get("export", serve(s, s.export, s.sendFile, "format"))

	get("me", serveJSON(s, s.me))
	get("rows", serveJSON(s, s.rows, "q", "type", "subject", "role", "domain", "offset", "limit"))
	get("history", serveJSON(s, s.history, "subject", "domain", "within", "author", "from", "to", "before", "limit"))
	get("rights", serveJSON(s, s.rights, "subject", "offset", "limit"))
	get("people", serveJSON(s, s.people, "domain", "within", "offset", "limit"))
	get("access", serveJSON(s, s.access, "domain", "q", "show", "offset", "limit"))
	get("access/export", serve(s, s.exportAccess, s.sendFile, "domain", "q", "show", "zone"))
	get("who", serveJSON(s, s.who, "target", "operation", "object", "action", "offset", "limit"))
	get("roles", serveJSON(s, s.roles, "domain", "q", "offset", "limit"))
	get("explain", serveJSON(s, s.explain, "subject", "target", "operation", "object", "action"))
	get("vocabulary", serveJSON(s, s.vocabulary))
	get("lint", serveJSON(s, s.lint, "offset", "limit"))
	get("pick/subjects", serveJSON(s, s.pickSubjects, "q", "limit"))
	get("pick/roles", serveJSON(s, s.pickRoles, "q", "domain", "limit"))
	get("pick/domains", serveJSON(s, s.pickDomains, "q", "editable", "limit"))
	get("pick/things", serveJSON(s, s.pickThings, "kind", "q", "limit"))

	add(http.MethodGet, "openapi.yaml", rules.Public(), func(x rules.Exchange) {
		rules.Send(x, http.StatusOK, "application/yaml", []byte(openAPI))
	})
	return routes
}

func serveJSON[T any](s *server, answer func(request) (T, error), parameters ...string) func(rules.Exchange) {
	send := func(x rules.Exchange, body T) { rules.SendJSON(s.guard, x, "application/json; charset=utf-8", body) }
	return serve(s, answer, send, parameters...)
}

// serve does the work that all routes share. It does not authorize: each method of the editor does that itself.
func serve[T any](s *server, answer func(request) (T, error), send func(rules.Exchange, T), parameters ...string) func(rules.Exchange) {
	return func(x rules.Exchange) {
		x.Response().Header().Set("Cache-Control", "no-store")
		x.Response().Header().Set("X-Content-Type-Options", "nosniff")
		r, err := s.admit(x, parameters)
		if err != nil {
			s.guard.Refuse(x, err)
			return
		}
		body, err := answer(r)
		if err != nil {
			s.guard.Refuse(x, classify(err))
			return
		}
		rules.Checked(x)
		send(x, body)
	}
}

// speak sets the language of refusals to the one that the request asks for. They use only names that caller may see.
// It returns a context that sets the same language for answers.
func (s *server) speak(x rules.Exchange, caller string) context.Context {
	l, asked := language.Parse(x.Request().URL.Query().Get(languageParameter))
	if !asked {
		return x.Request().Context()
	}
	ctx := language.With(x.Request().Context(), l)
	x.Response().Header().Set("Content-Language", string(l))
	rules.Reword(x, func(err error, detail string) string { return s.editor.Tell(ctx, caller, err, detail) })
	return ctx
}

func (s *server) admit(x rules.Exchange, parameters []string) (request, error) {
	// The protection lets every GET through. But a status or a delay can tell another site what its visitor may see.
	asWrite := *x.Request()
	asWrite.Method = http.MethodPost
	if s.origins.Check(&asWrite) != nil {
		return request{}, &rules.Problem{Status: http.StatusForbidden, Detail: "cross-site requests are refused"}
	}
	caller, err := s.guard.Subject(x)
	if err != nil {
		return request{}, err
	}
	ctx := s.speak(x, string(caller))
	query, err := parseQuery(x.Request().URL.RawQuery, parameters)
	if err != nil {
		return request{}, err
	}
	return request{query: query, ctx: ctx, caller: string(caller), Exchange: x}, nil
}

// classify gives the errors that the guard does not know their status, and keeps the cause for its log.
func classify(err error) error {
	as := func(status int, detail string) error {
		return errors.Join(&rules.Problem{Status: status, Detail: detail}, err)
	}
	if refusal, ok := errors.AsType[*editor.Refusal](err); ok {
		return as(http.StatusForbidden, refusal.Detail)
	}
	if tooLarge, ok := errors.AsType[*policyfile.TooLargeError](err); ok {
		return as(http.StatusRequestEntityTooLarge, tooLarge.Error())
	}
	if tooMany, ok := errors.AsType[*editor.TooManyError](err); ok {
		return as(http.StatusNotImplemented, tooMany.Error())
	}
	if model, ok := errors.AsType[*editor.ModelError](err); ok {
		return as(http.StatusNotImplemented, model.Error())
	}
	switch {
	case errors.Is(err, schema.ErrTooMany):
		return as(http.StatusNotImplemented, "this depends on more grants in the application's tables than one question may read")
	case errors.Is(err, adapter.ErrCommitUnknown):
		return as(http.StatusServiceUnavailable, "the database did not confirm the change, so it may or may not have been made; look at the history")
	case errors.Is(err, adapter.ErrConflict):
		return as(http.StatusConflict, "the policy has changed since the expected revision; preview the change again")
	case errors.Is(err, editor.ErrPreviewChanged):
		return as(http.StatusConflict, editor.ErrPreviewChanged.Error())
	case errors.Is(err, editor.ErrLockout):
		return as(http.StatusConflict, editor.ErrLockout.Error())
	case errors.Is(err, editor.ErrNoEntry):
		return as(http.StatusNotFound, editor.ErrNoEntry.Error())
	case errors.Is(err, fault.ErrUnsupported):
		return as(http.StatusNotImplemented, "the application's model or kinds cannot answer this")
	}
	return err
}
