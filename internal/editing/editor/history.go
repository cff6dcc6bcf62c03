package editor

import (
	"context"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
)

// HistoryQuery selects entries. Empty fields select all.
type HistoryQuery struct {
	Subject, Domain, Author string
	// Within adds the domains within Domain.
	Within   bool
	From, To time.Time
	Before   int64
	Limit    int
}

// History is a page of entries, newest first.
type History struct {
	Items []Entry `json:"items"`
	Next  int64   `json:"next,omitempty"`
}

// Entry is the part of a past change that the caller may see.
type Entry struct {
	Revision int64     `json:"revision"`
	Time     time.Time `json:"time"`
	Author   *Name     `json:"author"`
	Reason   string    `json:"reason"`
	Outside  bool      `json:"outside"`
	Added    []*Row    `json:"added"`
	Removed  []*Row    `json:"removed"`
	Omitted  int       `json:"omitted"`
}

// History searches past changes.
func (e *Editor) History(ctx context.Context, caller string, query HistoryQuery) (History, error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return History{}, err
	}
	search := adapter.HistoryQuery{
		Subject: query.Subject, Domain: query.Domain, Author: query.Author, From: query.From, To: query.To,
		Before: query.Before, Limit: query.Limit + 1, MaxRows: maxNested,
	}
	if query.Within {
		if err := v.resolve(ctx, []string{query.Domain}); err != nil {
			return History{}, err
		}
	}
	var entries []adapter.Entry
	// A domain that is gone has nothing within it, and still has a history.
	if chain := v.chains[query.Domain]; query.Within && chain != nil && v.watch.covers(chain) {
		search.Domain = ""
		err = v.scanWithin(ctx, query.Domain, func(inside keeper) (err error) {
			search.Match = inside
			entries, err = v.entries(ctx, search)
			return err
		})
	} else {
		entries, err = v.entries(ctx, search)
	}
	if err != nil {
		return History{}, err
	}
	history := History{Items: mapped(first(entries, query.Limit), v.entry)}
	if len(entries) > query.Limit {
		history.Next = entries[query.Limit-1].Revision.Number
	}
	return history, v.finish(ctx)
}

func (v *view) entries(ctx context.Context, query adapter.HistoryQuery) (entries []adapter.Entry, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	// The adapter looks for a subject and a domain where the standard model keeps them.
	var wanted RowQuery
	if c := &v.columns; v.ordinary() && (c.Subject != 0 || c.Domain != 1 || c.GrantWidth != 3) {
		wanted.Subject, wanted.Domain, query.Subject, query.Domain = query.Subject, query.Domain, "", ""
	}
	err = v.scan(ctx, func(keep keeper) (err error) {
		if !v.watch.everywhere() || wanted != (RowQuery{}) {
			query.Keep = func(row adapter.Row) bool { return keep(row) && v.selects(wanted, row) }
		}
		entries, err = v.checker.Adapter().History(ctx, query)
		return err
	})
	return entries, err
}

func (v *view) entry(entry adapter.Entry) Entry {
	shown := Entry{
		Revision: entry.Revision.Number, Time: entry.Time.UTC(), Author: v.subject(entry.Author), Outside: entry.Outside,
		Added: v.storedRows(entry.Added), Removed: v.storedRows(entry.Removed), Omitted: entry.Omitted,
	}
	// A reason speaks of the whole change, and may name what lies in the other domains.
	if entry.Hidden == 0 || v.watch.everywhere() {
		shown.Reason = entry.Reason
	}
	return shown
}

func rowsOf(stored []adapter.StoredRow) []adapter.Row {
	return mapped(stored, func(s adapter.StoredRow) adapter.Row { return s.Row })
}
