// Package rules is the logic of route rules, with no web framework in it. The packages
// middleware (Gin) and httpguard (net/http) bind it: each gives it requests as an [Exchange].
package rules

import (
	"cmp"
	"log/slog"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
)

const (
	defaultMaxIDs    = 10_000
	defaultMaxBody   = 1 << 20
	defaultChallenge = "Bearer" // for which no browser opens a dialog
)

// Config is a binding's own, with its functions adapted.
type Config struct {
	Identify     func(Exchange) (userID string, err error)
	MaxIDs       int
	MaxBody      int64
	BareSubjects bool
	Groups       func(x Exchange, userID string) ([]string, error)
	GroupPrefix  string
	Challenge    string
	Render       func(Exchange, *Problem)
	Logger       *slog.Logger
}

// Guard applies rules to requests.
type Guard struct {
	authz  *sekisho.Authorizer
	config Config
}

// New returns a guard, for a binding's own to embed.
func New(authz *sekisho.Authorizer, config Config) Handle {
	config.MaxIDs = cmp.Or(max(config.MaxIDs, 0), defaultMaxIDs)
	config.MaxBody = cmp.Or(max(config.MaxBody, 0), defaultMaxBody)
	config.GroupPrefix = cmp.Or(config.GroupPrefix, defaultGroupPrefix)
	config.Challenge = cmp.Or(config.Challenge, defaultChallenge)
	if config.Render == nil {
		config.Render = renderProblem
	}
	if config.Logger == nil && authz != nil {
		config.Logger = check.Of(authz).Logger()
	}
	config.Logger = cmp.Or(config.Logger, slog.Default())
	return Handle{&Guard{authz, config}}
}

// Authorizer returns the authorizer that the guard asks, or nil.
func (g *Guard) Authorizer() *sekisho.Authorizer {
	if g == nil { // a binding's zero Guard
		return nil
	}
	return g.authz
}

// GroupPrefix returns what the guard puts before a token's groups, or "" if it reads none.
func (g *Guard) GroupPrefix() string {
	if g.config.Groups == nil {
		return ""
	}
	return g.config.GroupPrefix
}

// Handle is embedded in a binding's guard. Its method is unexported, so it adds nothing to that API.
type Handle struct{ held *Guard }

func (h *Handle) handle() *Handle { return h }

// Holder is a binding's guard.
type Holder interface{ handle() *Handle }

// Of returns the guard behind a binding's.
func Of(h Holder) *Guard { return h.handle().held }

// Lend returns one binding's guard as another's, so that code which takes a net/http guard can lay
// out routes for Gin. Only the first binding may serve them: the host's functions expect its requests.
func Lend[G any, P interface {
	*G
	Holder
}](from Holder) *G {
	to := new(G)
	*P(to).handle() = *from.handle()
	return to
}
