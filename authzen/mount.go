// Package authzen serves the OpenID AuthZEN Authorization API 1.0, so that
// programs in other languages get the same decisions as the Go service without
// learning its rules.
//
// A subject {"type": "user", "id": "7"} is the guard's subject for the user 7,
// and one of the type "anonymous" is a visitor with no identity.
// A resource's type is a kind. An action's name is a declared operation, and its
// properties are the columns that the subject means to set, with their new values.
//
// Package httpauthzen serves the same API with no Gin.
package authzen

import (
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/authzen/httpauthzen"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/rules"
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

// Mount registers the API under /access/v1 of root, and discovery at
// /.well-known/authzen-configuration. The guard identifies callers, renders
// errors and remembers the routes for its audit. Only discovery is public.
func Mount(root *gin.RouterGroup, guard *middleware.Guard, config Config) error {
	switch {
	case root == nil || guard == nil:
		return fault.Misuse("authzen.Mount needs a router group, and a guard with an authorizer")
	case config.WellKnown != nil && config.WellKnown.BasePath() != "/":
		return fault.Misuse("authzen.Config.WellKnown must be the group at /, not at %s", config.WellKnown.BasePath())
	}
	handler, err := httpauthzen.Handler("", rules.Lend[httpguard.Guard](guard), httpauthzen.Config{
		Object: config.Object, Action: config.Action, AllowBareActions: config.AllowBareActions,
		MaxBody: config.MaxBody, MaxEvaluations: config.MaxEvaluations, MaxPage: config.MaxPage, BaseURL: config.BaseURL,
	})
	if err != nil {
		return err
	}
	for _, route := range rules.Added(handler.(*httpguard.Mux)) {
		group := root
		if config.WellKnown != nil && strings.HasPrefix(route.Path, "/.well-known/") {
			group, route.Path = config.WellKnown, route.Path+strings.TrimSuffix(root.BasePath(), "/")
		}
		rules.Add(guard.Routes(group), "", route)
	}
	return nil
}
