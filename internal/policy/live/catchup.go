package live

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// leastReplay is the number of changed rows that is always replayed. Past it, and
// past half the policy's size, a reload is cheaper than history.
const leastReplay = 10_000

// await returns the snapshot with the token, or one from a catch-up that began
// after this call. All who wait share a catch-up, which no one's deadline cuts short.
func (p *Policy) await(ctx context.Context, token int64) (*Snapshot, error) {
	// The first one joined may have read the database before the caller did. The second has not.
	for attempt := 0; ; attempt++ {
		var result singleflight.Result
		select {
		case result = <-p.startCatchUp():
		case <-ctx.Done():
			return nil, fault.Unavailable("catching up with the policy", ctx.Err())
		}
		if held := p.Held(); held.Revision.Token == token {
			return held, nil
		}
		if attempt == 0 {
			continue
		}
		if result.Err != nil {
			return nil, fault.Unavailable("catching up with the policy", result.Err)
		}
		return p.Held(), nil
	}
}

// startCatchUp starts a catch-up, or joins the one that is under way.
func (p *Policy) startCatchUp() <-chan singleflight.Result {
	return p.flights.DoChan("", func() (any, error) {
		p.ending.Lock()
		if p.life.Err() != nil {
			p.ending.Unlock()
			return nil, ErrClosed
		}
		p.running.Add(1)
		p.ending.Unlock()
		defer p.running.Done()
		return nil, p.catchUp()
	})
}

func (p *Policy) catchUp() error {
	for {
		confirmed := p.confirmed.Load()
		began, held := time.Now(), p.Held()
		var next *Snapshot
		err := p.withinBudget(&p.catchUpBudget, func(ctx context.Context) (err error) {
			next, err = p.replay(ctx, p.store, held)
			if errors.Is(err, adapter.ErrReload) {
				p.config.Logger.Info("sekisho: reloading the policy", "held", held.Revision.Number, "cause", err)
				next, err = p.load(ctx, p.store)
				p.recent.clear() // they share nothing with the new index
			}
			return err
		})
		if err != nil {
			return err
		}
		p.catchUpBudget.reset()
		if next != held && !p.install(held, next) {
			continue
		}
		p.confirmed.CompareAndSwap(confirmed, &began) // unless Expire was called meanwhile
		return nil
	}
}

// replay applies the history after base. It fails with adapter.ErrReload if that cannot do.
func (p *Policy) replay(ctx context.Context, store *adapter.Adapter, base *Snapshot) (*Snapshot, error) {
	entries, err := store.Since(ctx, base.Revision, max(leastReplay, base.Index.Len()/2))
	if err != nil {
		return nil, err
	}
	if len(entries) == 0 {
		return base, nil
	}
	batch := base.Index.Batch()
	for _, entry := range entries {
		batch.Record(entry.Removed, entry.Added)
	}
	return &Snapshot{entries[len(entries)-1].Revision, batch.Index()}, nil
}

// load builds an index aside, from nothing.
func (p *Policy) load(ctx context.Context, store *adapter.Adapter) (*Snapshot, error) {
	batch := p.model.NewIndex().Batch()
	revision, err := store.Load(ctx, batch)
	if err != nil {
		return nil, err
	}
	return &Snapshot{revision, batch.Index()}, nil
}

// budget is the time given to work of unknown size. It starts short, so that a
// hung connection is soon given up, and doubles whenever it runs out, so that a
// huge policy loads in the end. One goroutine at a time may use it.
type budget struct{ least, next time.Duration }

const mostBudget = 15 * time.Minute

func (p *Policy) withinBudget(b *budget, work func(context.Context) error) error {
	if b.next > 0 { // an outage must not pass for a need of more time
		ctx, cancel := context.WithTimeout(p.life, p.config.Timeout)
		defer cancel()
		if _, err := p.store.Revision(ctx); err != nil {
			return err
		}
	}
	limit := max(b.least, b.next)
	ctx, cancel := context.WithTimeout(p.life, limit)
	defer cancel()
	err := work(ctx)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		b.next = min(2*limit, mostBudget)
	}
	return err
}

func (b *budget) reset() { b.next = 0 }
