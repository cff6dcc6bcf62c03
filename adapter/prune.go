package adapter

import (
	"context"
	"database/sql"
	"time"
)

// pruneStep is the most rows deleted under one hold of the revision's lock.
const pruneStep = 5000

// Prune drops the history made before a time, and returns how many revisions went.
// Those can no longer be undone. The policy is untouched.
//
// It is safe while instances run. It deletes in short transactions, and an instance
// that still needed a pruned entry loads the whole policy.
func (a *Adapter) Prune(ctx context.Context, before time.Time) (revisions int64, err error) {
	c, err := a.connect(ctx)
	if err != nil {
		return 0, err
	}
	// Entries first vanish for readers, all at once. Their rows then go in short steps, which the next Prune finishes if this one is cut off.
	var last, endSeq int64
	err = a.write(c, func(w *writer) error {
		// Writers' clocks differ, so stop at the first entry that is young enough, and leave no gap.
		young, err := w.headings("revision > ? AND made_at >= ? ORDER BY revision LIMIT 1", w.now.pruned, before.UnixMicro())
		if err != nil {
			return err
		}
		last, endSeq = w.now.Number, w.now.nextSeq
		if len(young) > 0 {
			last, endSeq = young[0].Previous.Number, young[0].firstSeq
		}
		revisions, w.now.pruned = last-w.now.pruned, last
		return w.save()
	})
	if err != nil {
		return 0, err
	}
	if err := a.deleteBelow(c, c.changes, "seq", endSeq); err != nil {
		return revisions, err
	}
	return revisions, a.deleteBelow(c, c.history, "revision", last+1)
}

func (a *Adapter) deleteBelow(c conn, table, key string, end int64) error {
	for more := true; more; {
		err := a.write(c, func(w *writer) error {
			var first sql.NullInt64
			if err := w.one("SELECT MIN("+key+") FROM "+table+w.suffix, nil, &first); err != nil {
				return err
			}
			more = first.Valid && first.Int64+pruneStep < end
			_, err := w.exec("DELETE FROM "+table+" WHERE "+key+" < ?", min(first.Int64+pruneStep, end))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
