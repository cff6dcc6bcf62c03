package admin

import (
	"context"
	_ "embed"
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editor"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/language"
	"github.com/sekisho-go/sekisho/internal/marks"
	"github.com/sekisho-go/sekisho/internal/policyfile"
	"github.com/sekisho-go/sekisho/internal/schema"
	"github.com/sekisho-go/sekisho/middleware"
)

//go:embed openapi.yaml
var openAPI string

type server struct {
	guard   *middleware.Guard
	editor  *editor.Editor
	origins *http.CrossOriginProtection
}

// request is an identified call whose query has only known parameters.
type request struct {
	*query
	ctx    context.Context
	caller string
	gin    *gin.Context
}

func (s *server) register(api *middleware.Routes) {
	get := func(path string, handler gin.HandlerFunc) { api.GET(path, middleware.InHandler(), handler) }
	post := func(path string, handler gin.HandlerFunc) { api.POST(path, middleware.InHandler(), handler) }

	post("changes", serveJSON(s, s.change))
	post("transfers", serveJSON(s, s.transfer))
	post("history/:revision/undo", serveJSON(s, s.undo))
	post("import", serveJSON(s, s.importFile, "dry_run", "replace", "encoding", "reason", "expected_revision", "expected_preview"))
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

	api.GET("openapi.yaml", middleware.Public(), func(c *gin.Context) {
		c.Data(http.StatusOK, "application/yaml", []byte(openAPI))
	})
}

func serveJSON[T any](s *server, answer func(request) (T, error), parameters ...string) gin.HandlerFunc {
	return serve(s, answer, func(c *gin.Context, body T) { c.JSON(http.StatusOK, body) }, parameters...)
}

// serve does what all routes share. Authorization is not among it: every call of the editor makes its own.
func serve[T any](s *server, answer func(request) (T, error), send func(*gin.Context, T), parameters ...string) gin.HandlerFunc {
	return func(c *gin.Context) {
		c.Header("Cache-Control", "no-store")
		c.Header("X-Content-Type-Options", "nosniff")
		r, err := s.admit(c, parameters)
		if err != nil {
			s.guard.Refuse(c, err)
			return
		}
		body, err := answer(r)
		if err != nil {
			s.guard.Refuse(c, classify(err))
			return
		}
		marks.Checked(c)
		send(c, body)
	}
}

// speak has refusals worded in the language that the request asks for, with the names that caller may see.
// It returns the context that asks the same of answers.
func (s *server) speak(c *gin.Context, caller string) context.Context {
	l, asked := language.Parse(c.Request.URL.Query().Get(languageParameter))
	if !asked {
		return c.Request.Context()
	}
	ctx := language.With(c.Request.Context(), l)
	c.Header("Content-Language", string(l))
	marks.Reword(c, func(err error, detail string) string { return s.editor.Tell(ctx, caller, err, detail) })
	return ctx
}

func (s *server) admit(c *gin.Context, parameters []string) (request, error) {
	// The protection lets every GET through. But a status or a delay can tell another site what its visitor may see.
	asWrite := *c.Request
	asWrite.Method = http.MethodPost
	if s.origins.Check(&asWrite) != nil {
		return request{}, &middleware.Problem{Status: http.StatusForbidden, Detail: "cross-site requests are refused"}
	}
	caller, err := s.guard.Subject(c)
	if err != nil {
		return request{}, err
	}
	ctx := s.speak(c, string(caller))
	query, err := parseQuery(c.Request.URL.RawQuery, parameters)
	if err != nil {
		return request{}, err
	}
	return request{query: query, ctx: ctx, caller: string(caller), gin: c}, nil
}

// classify gives the errors that the guard does not know their status, and keeps the cause for its log.
func classify(err error) error {
	as := func(status int, detail string) error {
		return errors.Join(&middleware.Problem{Status: status, Detail: detail}, err)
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
