// Package live keeps an instance's index at the database's revision.
//
// A revision's random token stands for its rows. A check brings the token that
// its own query saw: if that is the token held, the index is right; if not, the
// check waits for a catch-up. Nothing rests on timing or on numbers, so a restored
// backup or a rolled-back transaction is only another token.
package live

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// Snapshot is the policy at one revision.
type Snapshot struct {
	Revision adapter.Revision
	Index    *index.Index
}

// Config is how a Policy keeps up. Every field must be set.
type Config struct {
	// Timeout bounds a read of the revision.
	Timeout time.Duration
	// AllowStale is for how long a confirmed snapshot may serve unconfirmed.
	AllowStale time.Duration
	// CompareEvery is the interval for outside edits; if negative, nothing runs in the background.
	CompareEvery time.Duration
	Logger       *slog.Logger
	// OnRevision and OnOutsideEdit hear of each move, and each outside edit that this instance took in.
	OnRevision    func(number int64)
	OnOutsideEdit func(adapter.Entry)
	// OnTick runs in the background, about once a second.
	OnTick func(context.Context)
}

// Policy is the rows of one store, as one instance holds them.
type Policy struct {
	store  *adapter.Adapter
	model  *engine.Model
	config Config

	held      atomic.Pointer[Snapshot]
	confirmed atomic.Pointer[time.Time] // when the last good read of the revision began; zero after Expire
	recent    recent

	banWarning sync.Once

	flights       singleflight.Group
	catchUpBudget budget

	life    context.Context
	end     context.CancelFunc
	ending  sync.Mutex // orders the start of a goroutine against Close
	running sync.WaitGroup
}

// ErrClosed is the cause of every failure after Close.
var ErrClosed = errors.New("the authorizer is closed")

// Open loads the policy, and starts to follow the database.
func Open(ctx context.Context, store *adapter.Adapter, model *engine.Model, config Config) (*Policy, error) {
	p := &Policy{store: store, model: model, config: config, catchUpBudget: budget{least: 2 * config.Timeout}}
	began := time.Now()
	first, err := p.load(ctx, store)
	if err != nil {
		return nil, err
	}
	if err := model.Usable(first.Index); err != nil {
		return nil, err
	}
	p.install(nil, first)
	p.confirmed.Store(&began)
	p.life, p.end = context.WithCancel(context.Background())
	if config.CompareEvery > 0 {
		p.watch()
	}
	return p, nil
}

// Close stops all work in the background, and waits for it.
func (p *Policy) Close() {
	p.ending.Lock()
	p.end()
	p.ending.Unlock()
	p.running.Wait()
}

// Err is not nil once the policy is closed.
func (p *Policy) Err() error {
	select {
	case <-p.life.Done():
		return fault.Unavailable("deciding", ErrClosed)
	default:
		return nil
	}
}

// Held returns the snapshot in memory, however old.
func (p *Policy) Held() *Snapshot { return p.held.Load() }

// At returns a snapshot no older than the call that saw the token. With a token
// of 0 it reads the revision itself.
func (p *Policy) At(ctx context.Context, token int64) (*Snapshot, error) {
	if held := p.Held(); held.Revision.Token == token {
		return held, nil
	}
	if p.config.AllowStale > 0 && time.Since(*p.confirmed.Load()) < p.config.AllowStale {
		return p.Held(), nil
	}
	if token == 0 && p.config.AllowStale == 0 {
		return p.Current(ctx)
	}
	return p.await(ctx, token)
}

// Current reads the revision, whatever staleness is allowed, and returns a snapshot no older.
func (p *Policy) Current(ctx context.Context) (*Snapshot, error) {
	revision, err := p.store.Revision(ctx)
	if err != nil {
		return nil, err
	}
	if held := p.Held(); held.Revision == revision {
		return held, nil
	}
	return p.await(ctx, revision.Token)
}

// Committed takes in a change that this instance has just committed, which saves the next check a catch-up.
func (p *Policy) Committed(entry adapter.Entry) {
	held := p.Held()
	if held.Revision == entry.Revision {
		return
	}
	if held.Revision != entry.Previous || entry.Reordered ||
		!p.install(held, &Snapshot{entry.Revision, held.Index.Apply(entry.Removed, entry.Added)}) {
		p.Expire()
	}
}

// Expire says that the policy may have changed, so the next check reads the revision even if Config.AllowStale is set.
// Each call stores a new pointer, which is how a catch-up that is under way notices it.
func (p *Policy) Expire() { p.confirmed.Store(new(time.Time)) }

// install swaps in next, unless old has been replaced meanwhile: slow work must not undo newer.
func (p *Policy) install(old, next *Snapshot) bool {
	if !p.held.CompareAndSwap(old, next) {
		return false
	}
	p.recent.add(next)
	p.reportBadRows(old, next)
	if next.Index.HasEndings() && !p.model.CanSkipBadRows() {
		p.banWarning.Do(func() { p.config.Logger.Warn("sekisho: " + ending.UnseenBan) })
	}
	p.config.OnRevision(next.Revision.Number)
	return true
}

// maxReported bounds the log when a whole table does not fit the model.
const maxReported = 20

func (p *Policy) reportBadRows(old, next *Snapshot) {
	if next.Index.HasBad() && (old == nil || !old.Index.SameBad(next.Index)) {
		p.reportNew(old, next.Index.Bad(), "a policy row is bad and grants nothing", "more policy rows are bad")
	}
	if old == nil || !old.Index.SameIgnoredPatterns(next.Index) {
		p.reportNew(old, next.Index.IgnoredPatterns(), "a policy row looks like a pattern, and is none", "more policy rows look like patterns")
	}
}

func (p *Policy) reportNew(old *Snapshot, rows []index.BadRow, one, more string) {
	fresh := 0
	for _, bad := range rows {
		if old != nil && old.Index.Has(bad.Stored.Row) {
			continue
		}
		if fresh++; fresh <= maxReported {
			p.config.Logger.Warn("sekisho: "+one, "id", bad.Stored.ID, "row", bad.Stored.Row.String(), "error", bad.Err)
		}
	}
	if fresh > maxReported {
		p.config.Logger.Warn("sekisho: "+more+"; `sekisho lint` lists them", "count", fresh-maxReported)
	}
}
