// Package check makes decisions, on IDs as text. The root package puts types on
// it; the admin and AuthZEN packages, which learn kinds at run time, use it as it is.
package check

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/check/fill"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/live"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Config is what a Checker is made from, with the defaults filled in.
type Config struct {
	Model                *engine.Model
	Kinds                []*schema.Kind
	Operations           []*Declaration
	TableGrants          []*schema.TableGrant
	Everyone, SignedIn   string           // roles, or ""
	Now                  func() time.Time // nil for GORM's clock
	Adapter              *adapter.Adapter // nil for the default table in the kinds' database
	NoPreparedStatements bool
	Live                 live.Config
	// Mistakes are those found in the configuration so far. New adds its own, and fails.
	Mistakes []error
	// OnDecision may be nil.
	OnDecision func(context.Context, Event)
}

// Checker decides, either on the pool or inside one transaction.
type Checker struct {
	*instance
	tx   *gorm.DB
	via  schema.Via
	view *live.View // nil unless the transaction can see the policy
	err  error      // of binding it
	// patient leaves time limits to the caller's context.
	patient bool
	// policyFirst reads the policy before the rows, since that read waits for the server to catch up.
	policyFirst bool
}

// instance is what a Checker shares with its copies in transactions.
type instance struct {
	config   Config
	db       *gorm.DB
	catalog  *schema.Catalog
	policy   *live.Policy
	together bool // the policy is in the kinds' database

	operations []*Operation
	declared   map[*Declaration]*Operation
	// By kind: the plan with no conditions, and the one with every operation's.
	bare, full map[*schema.Kind]*schema.Plan

	namedRoles []string // of the table grants

	reaches  listing.Cache
	spares   sqltx.Spares
	replayer *fill.Replayer
}

// Holder is the public Authorizer.
type Holder interface{ checker() *Checker }

// Handle makes the struct that embeds it a Holder, without an exported name.
type Handle struct{ held *Checker }

func (h Handle) checker() *Checker { return h.held }

// Hold wraps a checker.
func Hold(c *Checker) Handle { return Handle{c} }

// Of returns an Authorizer's checker.
func Of(h Holder) *Checker { return h.checker() }

// New checks the declarations, and loads the policy.
func New(ctx context.Context, db *gorm.DB, config Config) (*Checker, error) {
	in := &instance{config: config, db: db}
	err := in.declare(ctx)
	if err != nil {
		return nil, err
	}

	// Only now, so that a wrong declaration leaves no tables behind.
	if in.config.Adapter == nil {
		if in.config.Adapter, err = adapter.New(ctx, db, adapter.Config{Logger: config.Live.Logger}); err != nil {
			return nil, err
		}
	}
	if in.together = sqltx.IsSource(in.config.Adapter.DB(), sqltx.Source(db, "")); in.together {
		in.catalog.SelectTokenFrom(in.config.Adapter.RevisionTable())
	}
	config.Live.OnTick = in.catalog.LookAtServer
	if in.policy, err = live.Open(ctx, in.config.Adapter, config.Model, config.Live); err != nil {
		return nil, err
	}
	if err := in.checkAncestorsSeen(in.policy.Held().Index); err != nil {
		in.policy.Close()
		return nil, errors.Join(err, in.catalog.Close())
	}
	if in.catalog.Wary() {
		in.policy.Expire() // it may have come from a standby
	}
	in.replayer = fill.NewReplayer()
	return &Checker{instance: in}, nil
}

// Close ends the instance, for its copies in transactions too.
func (c *Checker) Close() error {
	c.policy.Close()
	return errors.Join(c.catalog.Close(), c.spares.Close(), c.replayer.Close())
}

// Model returns the Casbin model.
func (c *Checker) Model() *engine.Model { return c.config.Model }

// DB returns the handle that the instance was opened on.
func (c *Checker) DB() *gorm.DB { return c.db }

// Logger returns the host's logger.
func (c *Checker) Logger() *slog.Logger { return c.config.Live.Logger }

// Kinds returns the declared kinds, each after its parent.
func (c *Checker) Kinds() []*schema.Kind { return c.catalog.Kinds }

// Kind finds a declared kind.
func (c *Checker) Kind(name string) (*schema.Kind, bool) { return c.catalog.Kind(name) }

// Adapter returns the policy's store, through the transaction if there is one.
func (c *Checker) Adapter() *adapter.Adapter {
	if c.view != nil {
		return c.view.Store()
	}
	return c.config.Adapter
}

// Held returns the policy in memory, without asking whether it is current.
func (c *Checker) Held() live.Snapshot { return c.atNow(c.policy.Held()) }

// Current returns the policy as the database has it now.
func (c *Checker) Current(ctx context.Context) (live.Snapshot, error) {
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	if err := c.usable(); err != nil {
		return live.Snapshot{}, err
	}
	read := c.policy.Current
	if c.view != nil {
		read = c.view.Current
	}
	snapshot, err := c.decidable(read(ctx))
	if err != nil {
		return live.Snapshot{}, err
	}
	return c.atNow(snapshot), nil
}

// atNow returns a snapshot as it is in force now. It reads the clock even if no grant ends, since the caller may add one that does.
func (c *Checker) atNow(snapshot *live.Snapshot) live.Snapshot {
	return live.Snapshot{Revision: snapshot.Revision, Index: snapshot.Index.At(c.Now())}
}

// atNowIfEnds is atNow for a decision: it reads the clock only if some grant ends.
func (c *Checker) atNowIfEnds(snapshot *live.Snapshot) *live.Snapshot {
	if !snapshot.Index.HasEndings() {
		return snapshot
	}
	now := c.atNow(snapshot)
	return &now
}

// Now is the time by which grants end.
func (c *Checker) Now() time.Time { return c.clock() }

// Ready returns nil if the policy is current and the kinds' database answers.
func (c *Checker) Ready(ctx context.Context) error {
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	if _, err := c.Current(ctx); err != nil || c.together || c.tx != nil {
		return err
	}
	return fault.Unavailable("reaching the database", c.catalog.Pool("").PingContext(ctx))
}

// Compare takes in outside edits, and catches up.
func (c *Checker) Compare(ctx context.Context) error {
	if c.tx != nil {
		return fault.Misuse("Compare cannot run inside a transaction")
	}
	if err := c.usable(); err != nil {
		return err
	}
	_, err := c.decidable(c.policy.Compare(hostctx.Detach(ctx)))
	return err
}

// snapshot returns the policy for a check whose query saw the token, or 0 if it saw none.
func (c *Checker) snapshot(ctx context.Context, token int64) (*live.Snapshot, error) {
	if token == schema.Unreliable {
		return nil, c.catalog.Server().Refusal()
	}
	if c.view != nil {
		return c.decidable(c.view.Current(ctx))
	}
	return c.decidable(c.policy.At(ctx, token))
}

func (c *Checker) decidable(snapshot *live.Snapshot, err error) (*live.Snapshot, error) {
	if err != nil {
		return nil, err
	}
	return c.atNowIfEnds(snapshot), c.Model().Usable(snapshot.Index)
}

func (c *Checker) usable() error {
	if c.err != nil {
		return c.err
	}
	return c.policy.Err()
}

// bounded returns a context that is safe to hand to a driver, and ends within the timeout.
func (c *Checker) bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx = hostctx.Detach(ctx)
	timeout := c.config.Live.Timeout
	if deadline, ok := ctx.Deadline(); c.patient || ok && time.Until(deadline) <= timeout {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, timeout)
}

// classOf names an error's class, from a set small enough for a metric's label.
func classOf(err error) string {
	switch {
	case errors.Is(err, fault.ErrUnavailable):
		return "unavailable"
	case errors.Is(err, fault.ErrInvalid):
		return "invalid"
	case errors.Is(err, fault.ErrUnsupported):
		return "unsupported"
	default:
		return "misuse"
	}
}
