// Package authzen serves the OpenID AuthZEN Authorization API 1.0, so that
// programs in other languages get the same decisions as the Go service without
// learning its rules.
//
// A subject {"type": "user", "id": "7"} is the guard's subject for the user 7,
// and one of the type "anonymous" is a visitor with no identity.
// A resource's type is a kind. An action's name is a declared operation, and its
// properties are the columns that the subject means to set, with their new values.
package authzen

import (
	"cmp"
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/middleware"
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

	// BaseURL is where callers reach the group, as in "https://authz.example.com".
	// Discovery announces it. By default it is taken from each request, which
	// gives the wrong scheme behind a proxy that ends TLS.
	BaseURL string
	// WellKnown is the group at the root of the host. Set it when the API is mounted
	// under a path such as /pdp, for which the specification puts discovery at
	// /.well-known/authzen-configuration/pdp, outside the API's own group.
	WellKnown *gin.RouterGroup
}

const (
	evaluationPath     = "/access/v1/evaluation"
	evaluationsPath    = "/access/v1/evaluations"
	subjectSearchPath  = "/access/v1/search/subject"
	resourceSearchPath = "/access/v1/search/resource"
	actionSearchPath   = "/access/v1/search/action"
	discoveryPath      = "/.well-known/authzen-configuration"

	requestIDHeader = "X-Request-ID"
)

type server struct {
	guard   *middleware.Guard
	checker *check.Checker
	config  Config
}

// Mount registers the API under /access/v1 of root, and discovery at
// /.well-known/authzen-configuration. The guard identifies callers, renders
// errors and remembers the routes for its audit. Only discovery is public.
func Mount(root *gin.RouterGroup, guard *middleware.Guard, config Config) error {
	if root == nil || guard == nil || guard.Authorizer() == nil {
		return fault.Misuse("authzen.Mount needs a router group, and a guard with an authorizer")
	}
	config, err := config.withDefaults()
	if err != nil {
		return err
	}
	s := &server{guard: guard, checker: check.Of(guard.Authorizer()), config: config}
	if !s.checker.Model().Asks() {
		return fault.Misuse("authzen.Mount needs a model whose request has a subject, an object and an action, or other rights would pass for %s, %s", config.Object, config.Action)
	}

	routes := guard.Routes(root.Group("", echoRequestID))
	caller := middleware.RequireEverywhere(config.Object, config.Action)
	routes.POST(evaluationPath, caller, serve(s, s.evaluation))
	routes.POST(evaluationsPath, caller, serve(s, s.evaluations))
	routes.POST(subjectSearchPath, caller, serve(s, s.searchSubjects))
	routes.POST(resourceSearchPath, caller, serve(s, s.searchResources))
	routes.POST(actionSearchPath, caller, serve(s, s.searchActions))
	s.mountDiscovery(root)
	return nil
}

func (c Config) withDefaults() (Config, error) {
	switch {
	case (c.Object == "") != (c.Action == ""):
		return c, fault.Misuse("authzen.Config needs both Object and Action, or neither")
	case c.MaxBody < 0 || c.MaxEvaluations < 0 || c.MaxPage < 0:
		return c, fault.Misuse("a limit in authzen.Config is negative")
	case c.WellKnown != nil && c.WellKnown.BasePath() != "/":
		return c, fault.Misuse("authzen.Config.WellKnown must be the group at /, not at %s", c.WellKnown.BasePath())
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
func echoRequestID(c *gin.Context) {
	if id := c.GetHeader(requestIDHeader); id != "" {
		c.Header(requestIDHeader, id)
	}
}

func serve[R any](s *server, answer func(context.Context, object) (R, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		body, err := readBody(c.Request, s.config.MaxBody)
		if err != nil {
			s.guard.Refuse(c, err)
			return
		}
		// The request's roles are the caller's own. They opened the API, and must not colour its answers.
		response, err := answer(check.WithoutRoles(c.Request.Context()), body)
		if err != nil {
			s.guard.Refuse(c, err)
			return
		}
		respond(c, response)
	}
}

func respond[R any](c *gin.Context, response R) {
	// The specification names this type exactly; Gin would add a charset.
	c.Header("Content-Type", "application/json")
	c.JSON(http.StatusOK, response)
}
