// Package authzen serves the OpenID AuthZEN Authorization API 1.0 on Gin.
// With it, programs in other languages get the same decisions as the Go service.
// Package httpauthzen serves the same API without Gin. docs/authzen.md has examples.
//
// # Requests
//
// The subject {"type": "user", "id": "7"} is the guard's subject for user 7.
// A subject of type "anonymous" is a visitor with no identity, whatever its ID.
// No other type is accepted, so nobody can ask as a role or a group. Under BareSubjects, an ID that names one is refused.
//
// A resource's type is a kind. Its ID is a string in the kind's one spelling: "11", and never "011" or 11.
//
// An action's name is an operation that is declared on that kind. Its properties are the intended change:
//
//   - If the operation declares columns, they are checked as by AuthorizeUpdate.
//     A new parent is a move, null clears the parent, and an undeclared column is a 400.
//   - For a bare action (see [Config]), they are checked by the kind's operation that needs that permission
//     and declares columns. Its conditions apply too. If there are several such operations, a 400 asks you to name one.
//   - Otherwise they are ignored. But a property is a 400 if it names the kind's key, its parent or soft-delete column,
//     or a column that an operation or a table grant uses.
//
// A denial looks the same for a forbidden ID, a missing ID and a failed condition.
// The answer is always Sekisho's own, even while Go code runs the operation in shadow mode.
// The groups in the caller's token can give it access to the API. They never count for the subject, even if that is the caller.
//
// # Batches
//
// A batch sees one revision, and costs one query for each kind that it names. Moves to the ID 0 add one for their kind.
// The check on the caller adds one read of the revision, and BareSubjects adds another.
//
// options.evaluations_semantic is execute_all by default. deny_on_first_deny ends the answer at the first false,
// and permit_on_first_permit at the first true. The later items are still decided, so hooks see them.
//
// A bad item fails alone, but a database failure fails the whole request. A batch with no items is a single evaluation.
//
// # Searches
//
// A page has 100 results if page.limit is absent or 0. Resources come in the order of their keys.
// A resource search with a change tries at most 10,000 candidates for one page, so a page can be short or empty.
//
// Any instance accepts a page's token. The rest of the request must stay the same, except that the limit may be left out.
// Each page is decided anew, so a revoke applies from the next page on.
//
// An unknown type or operation, or a malformed ID, finds nothing, and context.error says why.
//
// A subject search follows policy rows and table grants, but cannot know who is in a token's group.
// If the role Everyone or SignedIn of sekisho.Config allows every user, the first result stands for them all.
// The users who are also allowed in their own name follow it. To learn whether visitors are allowed, search for the type "anonymous".
//
// An action search with bare actions tries the actions that some row or operation spells.
//
// These searches get a 501:
//
//   - a subject search, a resource search, or an action search with bare actions, under a model that lists cannot use
//   - a resource search on kinds that have no tables
//   - a subject search that would read more than 100,000 table grants
//   - a subject search that finds every user, under a model with deny rows
//
// # Errors
//
// The guard renders errors, by default as application/problem+json with the message in "detail".
// The specification asks only for a string, so set the guard's Render if a client needs plain text.
//
//   - 400: The body is not application/json, is malformed, or has two keys that differ only in case.
//     A member is missing or has the wrong type. A type, ID or name is over 1,024 bytes.
//     An evaluation has an unknown type or operation, or a malformed ID.
//   - 401: The caller has no identity.
//   - 403: The caller lacks the permission. This is checked before the body is read.
//   - 413: The body or the batch is over its limit.
//   - 503: The database failed or timed out.
//
// A request's X-Request-ID comes back on every response. If your own middleware answers first, echo it there too.
//
// # Certification
//
// The certification scenario's Properties levels do not apply, since they take roles and conditions from the caller.
// Its versions differ on a batch item that lacks a member with no default.
// Earlier ones demand false for that item, as here. A later one demands a 400.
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

	// BaseURL is where callers reach the group, as in "https://authz.example.com". Discovery announces it.
	// By default it is taken from each request. Set it behind a proxy, since forwarding headers are not read.
	BaseURL string
	// WellKnown is the group at the root of the host. Set it when the API is mounted
	// under a path such as /pdp, for which the specification puts discovery at
	// /.well-known/authzen-configuration/pdp, outside the API's own group.
	WellKnown *gin.RouterGroup
}

// Mount registers the API under /access/v1 of root, and discovery at /.well-known/authzen-configuration.
// The guard identifies callers and renders errors, and the routes pass its audit. Only discovery is public.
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
