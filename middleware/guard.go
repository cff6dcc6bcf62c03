// Package middleware authorizes Gin requests with Sekisho.
//
// A [Guard] knows who is calling. Each route gets a [Rule]: [Require] checks an
// operation on IDs taken from a [Source] and hands them to the handler through
// [IDs]; [RequireEverywhere], [InHandler] and [Public] cover the other routes.
// [Guard.Audit] names, at start-up, every route that has no rule.
//
// A rule settles identity first (401), then the request's form (400, 413), then
// authorization (403). After a refusal the handler never runs.
package middleware

import (
	"cmp"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/fault"
)

const (
	defaultMaxIDs  = 10_000
	defaultMaxBody = 1 << 20
	userPrefix     = "user:"
)

// Identify returns the ID of the user whom the host has authenticated, or ""
// for nobody, which is a 401. It is asked afresh for every check. An error
// refuses the request as [Guard.Refuse] does.
type Identify func(*gin.Context) (userID string, err error)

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
	// Render writes a refusal in place of the default application/problem+json.
	// The status is set and the request aborted already.
	Render func(*gin.Context, *Problem)
	// Logger gets the causes of 500s and 503s, which callers never see. The
	// default is the authorizer's.
	Logger *slog.Logger
}

// Guard applies rules to requests. It is safe for concurrent use.
type Guard struct {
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
	if config.Render == nil {
		config.Render = renderProblem
	}
	if config.Logger == nil && authz != nil {
		config.Logger = check.Of(authz).Logger()
	}
	config.Logger = cmp.Or(config.Logger, slog.Default())
	return &Guard{authz: authz, identify: identify, config: config, registered: map[endpoint]gin.HandlersChain{}}
}

// Authorizer returns the authorizer that the guard asks.
func (g *Guard) Authorizer() *sekisho.Authorizer { return g.authz }

// Subject returns the caller's subject. With no identity, the error is a [*Problem] of status 401.
func (g *Guard) Subject(c *gin.Context) (sekisho.Subject, error) {
	if g.identify == nil {
		return "", fault.Misuse("the guard has no Identify function")
	}
	userID, err := g.identify(c)
	if err != nil {
		return "", fmt.Errorf("identifying the caller: %w", err)
	}
	if strings.TrimSpace(userID) == "" {
		return "", &Problem{Status: http.StatusUnauthorized, Detail: "the request carries no identity"}
	}
	return g.SubjectOf(userID), nil
}

// SubjectOf returns the subject that a user's ID stands for: "user:7" for "7".
func (g *Guard) SubjectOf(userID string) sekisho.Subject {
	if g.config.BareSubjects {
		return sekisho.Subject(userID)
	}
	return sekisho.User(userID)
}

// UserID reverses [Guard.SubjectOf]. It reports false for roles and groups,
// except under Config.BareSubjects, where nothing tells them from users.
func (g *Guard) UserID(subject sekisho.Subject) (id string, ok bool) {
	if g.config.BareSubjects {
		return string(subject), subject != ""
	}
	if id, ok = strings.CutPrefix(string(subject), userPrefix); !ok || id == "" {
		return "", false
	}
	return id, true
}
