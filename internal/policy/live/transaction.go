package live

import (
	"context"
	"errors"
	"sync/atomic"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// View is the policy as one transaction sees it. What it reads stays its own,
// since the transaction may never commit. It takes no other connection of the
// transaction's pool, and waits for no one who might, so a pool of one is enough.
type View struct {
	policy *Policy
	store  *adapter.Adapter
	last   atomic.Pointer[Snapshot]
	// outside, if set, gives the current policy, which the transaction's server may not have yet.
	outside func(context.Context) (*Snapshot, error)
}

// In returns the view from a transaction on the policy's database.
func (p *Policy) In(tx *gorm.DB) *View { return &View{policy: p, store: p.store.In(tx)} }

// Beside is In for a transaction that may be behind: on another pool, or on a node of a cluster.
// Each read first asks outside it, through spare, or if that is nil through the policy's pool.
func (p *Policy) Beside(tx, spare *gorm.DB) *View {
	v := p.In(tx)
	v.outside = p.Current
	if spare != nil {
		through := p.In(spare)
		v.outside = func(ctx context.Context) (*Snapshot, error) {
			snapshot, err := through.Current(ctx)
			if err == nil && snapshot.Revision.Number > p.Held().Revision.Number {
				p.startCatchUp() // so that the next transaction need not replay the same
			}
			return snapshot, err
		}
	}
	return v
}

// Store returns the adapter, bound to the transaction.
func (v *View) Store() *adapter.Adapter { return v.store }

// Current returns the snapshot of the revision that the transaction sees, or of a later one.
func (v *View) Current(ctx context.Context) (*Snapshot, error) {
	var least *Snapshot
	if v.outside != nil {
		var err error
		if least, err = v.outside(ctx); err != nil {
			return nil, err
		}
	}
	revision, err := v.store.Revision(ctx)
	if err != nil {
		return nil, err
	}
	if least != nil {
		if ahead, err := v.descends(ctx, revision, least.Revision); !ahead {
			return least, err
		}
	}
	return v.reach(ctx, revision)
}

// descends reports whether the transaction's revision builds on another, as its own changes do unless they began too early.
func (v *View) descends(ctx context.Context, revision, from adapter.Revision) (bool, error) {
	if revision.Number <= from.Number {
		return false, nil
	}
	next, err := v.store.History(ctx, adapter.HistoryQuery{Revision: from.Number + 1, MaxRows: 1})
	return len(next) == 1 && next[0].Previous == from, err
}

// Locked returns the snapshot of a revision whose lock the transaction holds.
func (v *View) Locked(ctx context.Context, revision adapter.Revision) (*Snapshot, error) {
	snapshot, err := v.reach(ctx, revision)
	if err == nil && snapshot.Revision != revision {
		return nil, fault.Unavailable("reading the policy", errors.New("the transaction's snapshot is older than the revision that it locked"))
	}
	return snapshot, err
}

func (v *View) reach(ctx context.Context, revision adapter.Revision) (*Snapshot, error) {
	p := v.policy
	base := p.recent.upTo(revision.Number)
	for _, known := range []*Snapshot{p.Held(), v.last.Load(), base} {
		if known == nil {
			continue
		}
		if known.Revision == revision {
			return known, nil
		}
		if known.Revision.Number < revision.Number && (base == nil || known.Revision.Number > base.Revision.Number) {
			base = known
		}
	}

	var snapshot *Snapshot
	err := adapter.ErrReload
	if base != nil {
		snapshot, err = p.replay(ctx, v.store, base)
	}
	if errors.Is(err, adapter.ErrReload) {
		p.startCatchUp() // the database may have been restored; only a read outside the transaction can tell
		snapshot, err = p.load(ctx, v.store)
	}
	if err != nil {
		return nil, err
	}
	v.last.Store(snapshot)
	return snapshot, nil
}
