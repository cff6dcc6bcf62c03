// Package middleware authorizes Gin requests with Sekisho.
//
// A [Guard] knows who is calling. Each route gets a [Rule]: [Require] checks an
// operation on IDs taken from a [Source] and hands them to the handler through
// [IDs]; [RequireEverywhere], [InHandler], [SignedIn] and [Public] cover the other routes.
// [Guard.Audit] names, at start-up, every route that has no rule.
//
// A rule settles identity first (401), then the request's form (400, 413), then
// authorization (403). After a refusal the handler never runs.
package middleware

import (
	"cmp"
	"log/slog"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/marks"
)

const (
	defaultMaxIDs  = 10_000
	defaultMaxBody = 1 << 20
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
	// Render writes a refusal in place of the default application/problem+json.
	// The status is set and the request aborted already.
	Render func(*gin.Context, *Problem)
	// Logger gets the causes of 500s and 503s, which callers never see. The
	// default is the authorizer's.
	Logger *slog.Logger
}

// tokenGroups gives the embedded field an unexported name.
type tokenGroups = marks.Groups

// Guard applies rules to requests. It is safe for concurrent use.
type Guard struct {
	tokenGroups

	authz    *sekisho.Authorizer
	identify Identify
	config   Config

	mu         sync.Mutex
	registered map[endpoint]gin.HandlersChain
}

// New returns a guard that asks identify who is calling and authz what they may do.
func New(authz *sekisho.Authorizer, identify Identify, config Config) *Guard {
	config.MaxIDs = cmp.Or(max(config.MaxIDs, 0), defaultMaxIDs)
	config.MaxBody = cmp.Or(max(config.MaxBody, 0), defaultMaxBody)
	config.GroupPrefix = cmp.Or(config.GroupPrefix, defaultGroupPrefix)
	if config.Render == nil {
		config.Render = renderProblem
	}
	if config.Logger == nil && authz != nil {
		config.Logger = check.Of(authz).Logger()
	}
	config.Logger = cmp.Or(config.Logger, slog.Default())
	g := &Guard{authz: authz, identify: identify, config: config, registered: map[endpoint]gin.HandlersChain{}}
	if config.Groups != nil {
		g.tokenGroups = marks.GroupsUnder(config.GroupPrefix)
	}
	return g
}

// Authorizer returns the authorizer that the guard asks.
func (g *Guard) Authorizer() *sekisho.Authorizer { return g.authz }
