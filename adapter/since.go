package adapter

import (
	"context"
	"errors"
	"fmt"
	"math"
)

var errGap = fmt.Errorf("%w: its history has a gap", ErrReload)

// Since returns every entry after from, oldest first and whole. If from is
// current there are none, and it costs one query.
//
// The error is ErrReload if from is no ancestor of the current revision (after a
// restore or a rollback), if the entries are pruned, if one is Reordered, or if
// they hold more than maxRows rows. A maxRows of 0 sets no limit.
//
// It is exported for Sekisho's own packages; programs do not need it.
func (a *Adapter) Since(ctx context.Context, from Revision, maxRows int) ([]Entry, error) {
	c, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	limit := int64(maxRows)
	if limit <= 0 {
		limit = math.MaxInt64
	}
	entries, err := c.since(from, limit)
	if errors.Is(err, errGap) && a.mayLag() {
		// Only a transaction that has written from an old snapshot sees a gap, and that one holds the lock already.
		entries, err = c.locking().since(from, limit)
	}
	if err == nil && len(entries) > 0 {
		err = a.confirm(c, entries[len(entries)-1].Revision)
	}
	if err != nil {
		return nil, err
	}
	return entries, nil
}

// since needs no snapshot: an entry never changes once its revision is visible, and pruning shows as a gap.
func (c conn) since(from Revision, maxRows int64) ([]Entry, error) {
	now, err := c.current()
	if err != nil || now.Revision == from {
		return nil, err
	}
	foreign := fmt.Errorf("%w: revision %d is not in its past", ErrReload, from.Number)
	tooLong := fmt.Errorf("%w: more than %d rows have changed", ErrReload, maxRows)
	switch {
	case from.Number >= now.Number || from.Token == 0:
		return nil, foreign
	case from.Number < now.pruned:
		return nil, fmt.Errorf("%w: its history is pruned up to revision %d", ErrReload, now.pruned)
	case now.Number-from.Number > maxRows:
		return nil, tooLong
	}
	headings, err := c.headings("revision > ? AND revision <= ? ORDER BY revision", from.Number, now.Number)
	if err != nil {
		return nil, err
	}
	if int64(len(headings)) != now.Number-from.Number {
		return nil, errGap
	}
	entries := make([]Entry, len(headings))
	reached, rows := from, int64(0)
	for i, h := range headings {
		rows += h.count
		switch {
		case h.Previous != reached:
			return nil, foreign
		case h.Reordered:
			return nil, fmt.Errorf("%w: revision %d changed the order of rows", ErrReload, h.Revision.Number)
		case rows > maxRows:
			return nil, tooLong
		}
		entries[i], reached = h.Entry, h.Revision
	}
	if reached != now.Revision {
		return nil, foreign
	}
	err = c.changesWhere("seq >= ? AND seq < ? ORDER BY seq", []any{headings[0].firstSeq, headings[len(headings)-1].endSeq()}, func(row changed) {
		if row.revision > from.Number && row.revision <= now.Number {
			entries[row.revision-from.Number-1].take(row)
		}
	})
	if err != nil {
		return nil, err
	}
	for i, h := range headings {
		if int64(entries[i].size()) != h.count {
			return nil, errGap
		}
	}
	return entries, nil
}
