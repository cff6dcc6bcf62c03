package editor

import (
	"context"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

// Undo reverses an entry as a new change, or previews doing so. It reverses just the rows that the
// caller sees in it: to refuse because of the others would tell that there are others.
func (e *Editor) Undo(ctx context.Context, caller string, revision int64, options Options) (Outcome, error) {
	if err := options.validate(); err != nil {
		return Outcome{}, err
	}
	if revision < 1 {
		return Outcome{}, fault.Invalid("revisions start at 1")
	}
	v, err := e.editing(ctx, caller)
	if err != nil {
		return Outcome{}, err
	}
	v.watch = v.reach()
	entries, err := v.entries(ctx, adapter.HistoryQuery{Revision: revision, Limit: 1})
	if err != nil {
		return Outcome{}, err
	}
	if len(entries) == 0 {
		if v.watch.everywhere() {
			return Outcome{}, ErrNoEntry
		}
		return Outcome{}, fault.ErrDenied
	}

	if options.Reason == "" {
		options.Reason = v.say(phrase.New("Undo revision %d", revision))
	}
	p := &proposal{Options: options, source: byUndo}
	added, removed := rowsOf(entries[0].Added), rowsOf(entries[0].Removed)
	overtaken := v.index.Overtaken(added, removed)
	for _, grant := range overtaken {
		p.warn("the grant [%s] has been changed or revoked since, so the undo leaves it as it is now", grant)
	}
	spared := setOf(overtaken)
	undoable := func(row adapter.Row) bool { return !spared[row.WithoutEnd()] }
	added, removed = kept(added, undoable), kept(removed, undoable)
	// A row on both sides only changed its place.
	wasAdded, wasRemoved := setOf(added), setOf(removed)
	for _, row := range added {
		if !wasRemoved[row] {
			p.remove = append(p.remove, row)
		}
	}
	for _, row := range removed {
		if wasAdded[row] {
			continue
		}
		if err := v.storable(row); err != nil {
			p.warn("the row [%s] is not brought back: %v", row, err)
			continue
		}
		p.add = append(p.add, row)
	}
	return v.submit(ctx, p)
}
