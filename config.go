package sekisho

import (
	"cmp"
	_ "embed"
	"log/slog"
	"maps"
	"reflect"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/live"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

const (
	defaultTimeout       = 5 * time.Second
	defaultCompareEvery  = 5 * time.Second
	defaultShadowTimeout = 250 * time.Millisecond
)

//go:embed model.conf
var defaultModel string

// DefaultModel returns the text of the Casbin model that [New] uses unless told otherwise.
func DefaultModel() string { return defaultModel }

// Config is the configuration of an [Authorizer]. Every zero value is the safe default.
type Config struct {
	// Operations lists every operation that will be asked about.
	Operations []AnyOperation
	// Kinds adds to the kinds that the operations name. With no kinds at all, a
	// domain can be any name, and its chain is itself and "*".
	Kinds []matcher.AnyKind

	// TableGrants say which rows of your own tables count as grants: owners, members, public things.
	TableGrants []matcher.TableGrant
	// Everyone names a role that every subject holds in "*", including [Anonymous].
	// SignedIn names a role that every subject but Anonymous holds.
	//
	// Pick names that the policy does not use yet, since whatever those roles hold
	// is opened to all. [New] refuses either name if a table grant gives that role to users.
	Everyone, SignedIn string
	// Now is the clock for the ends of grants, and the windows of table grants. The default is GORM's NowFunc.
	Now func() time.Time

	// Model is the text of a Casbin model, in place of [DefaultModel]. In its matcher,
	// domainOf(r.dom) is the target's chain. Pass that to within(chain, p.dom) or to
	// g(r.sub, p.sub, chain).
	//
	// The request's fields are strings. Four fields are read as sub, dom, obj, act, and
	// three as sub, obj, act, whatever their names. Any other request must use those
	// names, as in "r = sub, act". The policy page and AuthZEN need sub, obj and act.
	//
	// Deny rows, priorities, eval and several role definitions work. A rule for eval that
	// could never run, such as r.sub.Age > 18, is refused when it is added. Checks use
	// only r, p, e and m, so rows of p2 are kept but ignored. [New] refuses the
	// subjectPriority effect, conditional role definitions, and domainOf on anything but
	// the request's domain. Lists and who-can need an ordinary model: see docs/from-casbin.md.
	//
	// A check gives Casbin only the rows that can match, if the matcher shows which those
	// are. An ordinary matcher does, and so does one with ==, within or g among its
	// top-level && terms. Otherwise Casbin gets every row, at its usual cost.
	//
	// A row that does not fit the model is logged, and grants nothing. If skipping it could
	// widen access, as with deny rows, New and every check fail until it is removed.
	Model string
	// Functions are the model's own matcher functions. They are called concurrently.
	Functions map[string]func(args ...any) (any, error)
	// DomainMatching takes the place of Casbin's AddNamedDomainMatchingFunc. Its keys are
	// role definitions, such as "g". Lists work only with Casbin's util.KeyMatch.
	DomainMatching map[string]func(domain, pattern string) bool

	// Adapter holds the policy. The default is the table casbin_rule in the same database.
	Adapter *adapter.Adapter

	// Timeout bounds each check. The default is 5 seconds.
	Timeout time.Duration
	// CompareEvery is how often the instances look for edits that other programs made
	// to the policy table. The default is 5 seconds, and the interval stretches past
	// 100,000 rows. If negative, nothing runs in the background, and such edits count
	// only after [Authorizer.Compare] or a restart.
	CompareEvery time.Duration
	// AllowStale lets checks and lists skip reading the revision. In return, a change
	// may take this long to count, even a revoke, if it was made through another
	// instance or in a caller's transaction.
	AllowStale time.Duration
	// NoPreparedStatements keeps no statement open, for a pooler that forbids them.
	NoPreparedStatements bool

	// Logger gets reports of bad rows, reloads and background failures. The default is slog.Default().
	Logger *slog.Logger
	// Hooks are called for decisions and changes.
	Hooks []Hooks
}

// resolve fills in the defaults, and takes the types off the declarations.
func (c Config) resolve(listeners hooks) check.Config {
	model, err := engine.Parse(cmp.Or(c.Model, defaultModel), engine.Host{Functions: foreign(c.Functions), DomainMatching: c.DomainMatching})
	resolved := check.Config{
		Model: model, Adapter: c.Adapter, NoPreparedStatements: c.NoPreparedStatements,
		Everyone: c.Everyone, SignedIn: c.SignedIn, Now: c.Now,
		OnDecision: listeners.onDecision(), Mistakes: []error{err},
		Live: live.Config{
			Timeout:       cmp.Or(c.Timeout, defaultTimeout),
			CompareEvery:  cmp.Or(c.CompareEvery, defaultCompareEvery),
			AllowStale:    c.AllowStale,
			Logger:        cmp.Or(c.Logger, slog.Default()),
			OnRevision:    listeners.revision,
			OnOutsideEdit: listeners.outsideEdit,
		},
	}
	if c.Timeout < 0 || c.AllowStale < 0 {
		resolved.Mistakes = append(resolved.Mistakes, fault.Misuse("Config.Timeout and Config.AllowStale must not be negative"))
	}
	for i, kind := range c.Kinds {
		if kind == nil || reflect.ValueOf(kind).IsZero() {
			resolved.Mistakes = append(resolved.Mistakes, fault.Misuse("Config.Kinds[%d] is nil", i))
			continue
		}
		resolved.Kinds = append(resolved.Kinds, schema.Of(kind))
	}
	for i, grant := range c.TableGrants {
		if schema.GrantOf(grant) == nil {
			resolved.Mistakes = append(resolved.Mistakes, fault.Misuse("Config.TableGrants[%d] is empty", i))
			continue
		}
		resolved.TableGrants = append(resolved.TableGrants, schema.GrantOf(grant))
	}
	for i, op := range c.Operations {
		if op == nil || op.declaration() == nil {
			resolved.Mistakes = append(resolved.Mistakes, fault.Misuse("Config.Operations[%d] is nil", i))
			continue
		}
		resolved.Operations = append(resolved.Operations, op.declaration())
	}
	return resolved
}

// foreign keeps the errors of the host's functions from passing for verdicts.
func foreign(functions engine.Functions) engine.Functions {
	wrapped := maps.Clone(functions)
	for name, function := range functions {
		if function != nil { // for the model to refuse
			wrapped[name] = func(args ...any) (any, error) {
				result, err := function(args...)
				return result, fault.Foreign(err)
			}
		}
	}
	return wrapped
}
