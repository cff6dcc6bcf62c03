// Package middleware authorizes Gin requests with Sekisho.
//
// A [Guard] knows who is calling, and each route gets a [Rule]. [Require] checks an operation
// on the IDs in a [Source], and the handler gets those IDs from [IDs].
// [Load], [RequireEverywhere], [InHandler], [SignedIn] and [Public] cover the other routes.
// At start-up, [Guard.Audit] names every route that has no rule.
//
// A rule first checks who is calling (401), then that the request is well formed (400, 413),
// and then that it is permitted (403). If it refuses, the handler never runs.
//
// Package httpguard has the same rules for net/http.
//
// # Contexts
//
// Gin reuses a *gin.Context, so give your own queries c.Request.Context().
// You can give Sekisho c, or a context made from c. It uses the request's context in its place.
// So hooks and a kind's function see the request's values, but not those from c.Set.
// A call also ends when the request does, even if it was given c.Copy().
// For work that outlives the handler, pass context.WithoutCancel(c.Request.Context()).
package middleware

import (
	"log/slog"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Config tunes a [Guard]. Its zero value is the safe default.
type Config struct {
	// MaxIDs is the most IDs that one request may name, repeats included. The default is 10,000.
	// Go itself stops at 10,000 fields in a query or URL-encoded form, and at 1,000 parts in a multipart one.
	MaxIDs int
	// MaxBody is the most bytes of a body that a rule holds in memory. The default is 1 MiB.
	// A rule reads the body if it has a JSON, Form or Query source, columns, or a validator.
	// Otherwise it leaves the body unread, so give a large upload its ID in the path.
	MaxBody int64
	// BareSubjects makes a user's ID the subject, with no "user:" before it.
	// Use it for rows that another Casbin program wrote.
	// A user whose ID is a role's name then holds that role.
	BareSubjects bool
	// Groups returns the groups that a verified token lists for the user whom Identify named.
	// The user holds each group as a role in "*", with GroupPrefix before its name. A blank name is skipped.
	//
	// The groups count in every check and list for that user that is given the request's context.
	// That includes the policy editor, and the check on AuthZEN's callers.
	// They are not stored, so WhoCan names the group and not its members.
	//
	// Groups is called once for each request, and again if the user changes. It is never called
	// for an anonymous caller. An error refuses the request. A Public rule does not ask who is calling,
	// so under it the groups count only after the handler has called Guard.Subject.
	Groups func(c *gin.Context, userID string) ([]string, error)
	// GroupPrefix goes before each group's name, so that no group can pose as a role or a user.
	// It must end in a colon, and must not start with "user:". The default is "group:".
	GroupPrefix string
	// Challenge is the WWW-Authenticate header of a 401, unless Identify or other
	// middleware has set one. The default is "Bearer".
	Challenge string
	// Render writes a refusal in place of the default application/problem+json.
	// When it is called, the status is already set and the request is aborted.
	Render func(*gin.Context, *Problem)
	// Logger gets the causes of 500s and 503s, which callers never see. The
	// default is the authorizer's.
	Logger *slog.Logger
}

// core gives the embedded field an unexported name.
type core = rules.Handle

// Guard applies rules to requests. It is safe for concurrent use.
type Guard struct {
	core

	mu         sync.Mutex
	registered map[endpoint]gin.HandlersChain
}

// New returns a guard that asks identify who is calling and authz what they may do.
func New(authz *sekisho.Authorizer, identify Identify, config Config) *Guard {
	settings := rules.Config{
		MaxIDs: config.MaxIDs, MaxBody: config.MaxBody, BareSubjects: config.BareSubjects,
		GroupPrefix: config.GroupPrefix, Challenge: config.Challenge, Logger: config.Logger,
	}
	if identify != nil {
		settings.Identify = func(x rules.Exchange) (string, error) { return identify(contextOf(x)) }
	}
	if config.Groups != nil {
		settings.Groups = func(x rules.Exchange, userID string) ([]string, error) { return config.Groups(contextOf(x), userID) }
	}
	if config.Render != nil {
		settings.Render = func(x rules.Exchange, problem *rules.Problem) {
			contextOf(x).Status(problem.Status)
			config.Render(contextOf(x), (*Problem)(problem))
		}
	}
	return &Guard{core: rules.New(authz, settings), registered: map[endpoint]gin.HandlersChain{}}
}

// Authorizer returns the authorizer that the guard asks.
func (g *Guard) Authorizer() *sekisho.Authorizer { return rules.Of(g).Authorizer() }

// Handler turns a rule into a plain Gin handler, for a route or a group that you register yourself.
// It must come before the handlers that it protects.
// Do not wrap it in another function, or [Guard.Audit] will report that the route has no rule.
func (g *Guard) Handler(rule Rule) gin.HandlerFunc {
	return (&boundRule{rules.Of(g).Bind(rule.rule)}).serve
}

type boundRule struct{ *rules.Bound }

func (b *boundRule) serve(c *gin.Context) {
	if c.Request == nil {
		c.Set(probeKey{}, b.Bound) // only the audit calls without a request
		c.Abort()
		return
	}
	admitted := false
	defer func() {
		if !admitted { // middleware that recovers from a panic may let the chain go on
			c.Abort()
		}
	}()
	if admitted = b.Admit(exchange{c}); admitted && b.LeavesCheck() {
		demandCheck(c, b.Guard())
	}
}
