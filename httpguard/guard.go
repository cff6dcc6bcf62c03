// Package httpguard authorizes net/http requests with Sekisho. It works with [http.ServeMux] and with routers
// such as chi, and does not link Gin. Its rules are those of package middleware, whose comments have more detail.
//
// A [Guard] knows who is calling. Each route gets a [Rule], through [Mux.Handle], [Guard.Handler] or [Guard.Middleware].
// At start-up, [Audit] or [AuditWalk] names every route that has none.
//
// A rule first checks who is calling (401), then that the request is well formed (400, 413),
// and then that it is permitted (403). If it refuses, the handler never runs.
//
// A rule keeps the checked IDs in the request's context. Middleware that comes after the rule must derive its context from that one.
//
// Package sekishotest works with these routes too, but links Gin into your test binary.
package httpguard

import (
	"log/slog"
	"net/http"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Config tunes a [Guard]. Its zero value is the safe default.
type Config struct {
	// MaxIDs is the most IDs that one request may name, repeats included. The default is 10,000.
	MaxIDs int
	// MaxBody is the most bytes of a body that a rule will hold. The default is 1 MiB.
	MaxBody int64
	// BareSubjects leaves out the "user:" before a user's ID. A user whose ID is a role's name then holds that role.
	BareSubjects bool
	// Groups returns the user's groups, as a verified token lists them. The user holds each as a role
	// in "*", under GroupPrefix, in every check made with the request's context. An error refuses the request.
	Groups func(r *http.Request, userID string) ([]string, error)
	// GroupPrefix goes before each group's name. It must end in a colon, and must not start with "user:". The default is "group:".
	GroupPrefix string
	// Challenge is the WWW-Authenticate header of a 401, unless other middleware has set one. The default is "Bearer".
	Challenge string
	// Render writes a refusal in place of the default application/problem+json.
	// Unless it calls WriteHeader, the status is the problem's.
	Render func(http.ResponseWriter, *http.Request, *Problem)
	// Logger gets the causes of 500s and 503s, which callers never see. The default is the authorizer's.
	Logger *slog.Logger
}

// Identify returns the ID of the user whom your application has authenticated, or "" for nobody.
// Nobody gets a 401, unless the rule has [Rule.AllowAnonymous].
// It is called again for every check. An error refuses the request, as [Guard.Refuse] does.
type Identify func(*http.Request) (userID string, err error)

// Problem is a refusal as the caller sees it. Use one as an error to choose the status and the message,
// in a call to [Guard.Refuse], in a validator, or in an [Identify] function.
type Problem struct {
	Status int    // 400 to 599
	Detail string // sent to the caller as it is
}

// Error returns the detail, or else the status's name.
func (p *Problem) Error() string { return (*rules.Problem)(p).Error() }

// As lets a guard of package middleware recognize this problem, through errors.As.
//
// It is exported for Sekisho's own packages; programs do not need it.
func (p *Problem) As(target any) bool { return (*rules.Problem)(p).Into(target) }

// public converts a rules.Problem to the type that an application can match.
func public(err error) error {
	if problem, ok := err.(*rules.Problem); ok { //nolint:errorlint // one that is wrapped came from the host
		return (*Problem)(problem)
	}
	return err
}

// core gives the embedded field an unexported name.
type core = rules.Handle

// Guard applies rules to requests. It is safe for concurrent use.
type Guard struct{ core }

// New returns a guard that asks identify who is calling and authz what they may do.
func New(authz *sekisho.Authorizer, identify Identify, config Config) *Guard {
	settings := rules.Config{
		MaxIDs: config.MaxIDs, MaxBody: config.MaxBody, BareSubjects: config.BareSubjects,
		GroupPrefix: config.GroupPrefix, Challenge: config.Challenge, Logger: config.Logger,
	}
	if identify != nil {
		settings.Identify = func(x rules.Exchange) (string, error) { return identify(x.Request()) }
	}
	if config.Groups != nil {
		settings.Groups = func(x rules.Exchange, userID string) ([]string, error) { return config.Groups(x.Request(), userID) }
	}
	if config.Render != nil {
		settings.Render = func(x rules.Exchange, problem *rules.Problem) {
			w := &writer{outlet: outlet{ResponseWriter: x.Response()}, implied: problem.Status}
			config.Render(w, x.Request(), (*Problem)(problem))
			w.begin() // silence would be a 200
		}
	}
	return &Guard{rules.New(authz, settings)}
}

// Authorizer returns the authorizer that the guard asks.
func (g *Guard) Authorizer() *sekisho.Authorizer { return rules.Of(g).Authorizer() }

// Subject returns the caller's subject. If the caller has no identity, the error is a [*Problem] with status 401.
// Under a rule with [Rule.AllowAnonymous], such a caller is sekisho.Anonymous instead.
//
// It also changes r's context to one with the caller's Config.Groups, unless a rule has done so.
func (g *Guard) Subject(r *http.Request) (sekisho.Subject, error) {
	subject, err := rules.Of(g).Subject(exchangeOf(nil, r))
	return subject, public(err)
}

// SubjectOf returns the subject that a user's ID stands for: "user:7" for "7".
func (g *Guard) SubjectOf(userID string) sekisho.Subject { return rules.Of(g).SubjectOf(userID) }

// UserID reverses [Guard.SubjectOf]. It reports false for sekisho.Anonymous, roles and groups.
// Under Config.BareSubjects a role looks like a user, so it reports true for a role too.
// It still recognizes a group from Config.Groups by its prefix.
func (g *Guard) UserID(subject sekisho.Subject) (id string, ok bool) {
	return rules.Of(g).UserID(subject)
}

// Refuse answers the request. The handler must then return. The answer depends on err:
//
//   - a [*Problem], even a wrapped one: its status and detail
//   - sekisho.ErrInvalid: 400, with err's text
//   - sekisho.ErrDenied: 403, with one body whatever the cause; 401 if [Rule.AllowAnonymous] let the caller in
//   - [*http.MaxBytesError]: 413
//   - sekisho.ErrUnavailable, or a context that ended: 503
//   - anything else: 500
//
// The cause of a 500 or 503 goes to the log, never to the caller.
// If a handler behind a rule has already begun its answer, Refuse only logs.
func (g *Guard) Refuse(w http.ResponseWriter, r *http.Request, err error) {
	rules.Of(g).Refuse(exchangeOf(w, r), err)
}
