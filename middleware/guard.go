// Package middleware authorizes Gin requests with Sekisho.
//
// A [Guard] knows who is calling. Each route gets a [Rule]: [Require] checks an
// operation on IDs taken from a [Source] and hands them to the handler through
// [IDs]; [RequireEverywhere], [InHandler], [SignedIn] and [Public] cover the other routes.
// [Guard.Audit] names, at start-up, every route that has no rule.
//
// A rule settles identity first (401), then the request's form (400, 413), then
// authorization (403). After a refusal the handler never runs.
//
// Package httpguard has the same rules for net/http.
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
	MaxIDs int
	// MaxBody is the most bytes of a body that a rule will hold. The default is 1 MiB.
	MaxBody int64
	// BareSubjects makes a user's ID the subject, with no "user:" before it, for
	// rows that another Casbin program wrote. A user whose ID is a role's name
	// then holds that role.
	BareSubjects bool
	// Groups returns the groups of the user whom Identify named, as a verified token
	// lists them. The user holds each as a role in "*", under GroupPrefix, in every check
	// and list made with the request's context. It is asked once for a request's user,
	// and never for an anonymous caller. An error refuses the request.
	Groups func(c *gin.Context, userID string) ([]string, error)
	// GroupPrefix goes before each group's name, so that no group can pose as a
	// role or a user. It must end in a colon. The default is "group:".
	GroupPrefix string
	// Challenge is the WWW-Authenticate header of a 401, unless Identify or other
	// middleware has set one. The default is "Bearer".
	Challenge string
	// Render writes a refusal in place of the default application/problem+json.
	// The status is set and the request aborted already.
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

// Handler turns a rule into a plain Gin handler, for a route or a group that
// you register yourself. It must come before the handlers that it protects.
// [Guard.Audit] sees it there, unless another function wraps it.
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
