package live

import (
	"context"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
)

const (
	usualTick = time.Second
	leastTick = 10 * time.Millisecond
)

// watch starts the work that keeps an idle instance warm and takes in outside
// edits. No promise about revokes rests on it.
func (p *Policy) watch() {
	tick := min(usualTick, p.config.CompareEvery)
	following := tick
	if p.config.AllowStale > 0 {
		following = min(tick, p.config.AllowStale/2)
	}
	p.repeat("following the policy", following, func() error {
		p.recent.expire()
		return (<-p.startCatchUp()).Err
	})

	p.repeat("looking at the server", usualTick, func() error {
		ctx, cancel := context.WithTimeout(p.life, p.config.Timeout)
		defer cancel()
		p.config.OnTick(ctx)
		return nil
	})

	comparing := budget{least: 2 * p.config.Timeout}
	p.repeat("looking for outside edits", tick, func() error {
		return p.withinBudget(&comparing, func(ctx context.Context) error {
			entry, err := p.store.CompareIfDue(ctx, p.config.CompareEvery)
			if err == nil && entry.Revision != entry.Previous { // a turn that was not due says nothing of the time needed
				comparing.reset()
				p.compared(entry)
			}
			return err
		})
	})
}

// repeat logs the first failure of a run, and the recovery.
func (p *Policy) repeat(doing string, every time.Duration, work func() error) {
	p.running.Go(func() {
		ticker := time.NewTicker(max(every, leastTick))
		defer ticker.Stop()
		for failing := false; ; {
			select {
			case <-p.life.Done():
				return
			case <-ticker.C:
			}
			err := work()
			switch {
			case p.life.Err() != nil:
				return
			case err != nil && !failing:
				p.config.Logger.Error("sekisho: "+doing+" failed, and will be tried again", "error", err)
			case err == nil && failing:
				p.config.Logger.Info("sekisho: " + doing + " works again")
			}
			failing = err != nil
		}
	})
}

// Compare takes in outside edits now, and catches up.
func (p *Policy) Compare(ctx context.Context) (*Snapshot, error) {
	entry, err := p.store.Compare(ctx)
	if err != nil {
		return nil, err
	}
	if entry.Revision != entry.Previous {
		p.compared(entry)
	}
	return p.Current(ctx)
}

func (p *Policy) compared(entry adapter.Entry) {
	p.config.Logger.Info("sekisho: took in an outside edit",
		"revision", entry.Revision.Number, "added", len(entry.Added), "removed", len(entry.Removed))
	p.Committed(entry)
	p.config.OnOutsideEdit(entry)
}
