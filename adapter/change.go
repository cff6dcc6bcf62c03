package adapter

import (
	"context"
	"errors"
	"fmt"

	"gorm.io/gorm"
)

// Filter selects the rows of one Type whose Values[Field] is exactly Value, whatever their ends.
// A blank Type or Value is an error.
type Filter struct {
	Type  string
	Field int
	Value string
}

// Change is made whole or not at all. The database decides what it does: adding
// a row that is stored, or removing one that is not, has no effect.
type Change struct {
	// A new row has the type p or g, optionally with a number, and 1 to 6 values. Each value
	// must be UTF-8, not blank, free of control characters and at most 100 characters long.
	// The role of a grant that ends has at most 79 characters.
	// Remove takes any stored row, however bad. One row on both sides is an error.
	//
	// A grant in Add replaces the same grant with another end, or with none. One in Remove
	// that has no end goes whatever its end; one that has an end goes only if it has that end.
	Add, Remove []Row
	// RemoveWhere removes every row that a filter selects, except those in Add.
	RemoveWhere []Filter
	// Replace leaves the table holding exactly Add, in that order.
	Replace bool
	// Author and Reason go into the history: at most 255 and 4,000 characters.
	Author, Reason string
	// IfRevision makes the change fail with ErrConflict unless that revision is the current one.
	IfRevision *int64
	// DryRun reports the effect and stores nothing.
	DryRun bool
	// Check can refuse the change; its error comes back as it is. It runs under
	// the revision's lock, where In(tx) reads the policy at effect.Previous, and
	// also for a dry run or an empty effect. It runs again if the transaction is
	// retried. The IDs of new rows are provisional, there and in a dry run.
	Check func(tx *gorm.DB, effect Entry) error
	// Progress is told how far the writing has got, in units of no other meaning. A retry starts again.
	Progress func(done, total int)
}

// Apply makes a change, with its revision and history, in one transaction, and
// returns its effect. A change with no effect makes no revision. If it touches rows that
// another program has just added, they are taken in first, as a revision of their own.
// Unlike sekisho.Authorizer.Apply, it does not check rows against a model.
//
// The error matches sekisho.ErrInvalid if a row breaks a limit or clashes with another,
// and [ErrConflict] if IfRevision is not the current revision. Nothing has changed then.
// It matches sekisho.ErrUnavailable if the database failed. If it also matches
// [ErrCommitUnknown], repeat the change or read the history.
//
// Outside a caller's transaction, Apply retries after a deadlock or a serialization failure.
// On Galera, writers on different nodes conflict, and the loser tries up to 200 times or for
// a minute. A large change can lose every time to a stream of small ones, so send those to
// one node meanwhile. A node that copies its data to a rejoining one by rsync stands still.
// Changes that are queued on it can then fail after innodb_lock_wait_timeout. Repeat them.
func (a *Adapter) Apply(ctx context.Context, change Change) (Entry, error) {
	return a.apply(ctx, request{Change: change})
}

// request is a Change with what only Casbin's calls can ask for.
type request struct {
	Change
	patterns []pattern
	// replaces maps a row of Add to the row of Remove whose place in the order it takes.
	replaces map[Row]Row
	// required rows must be stored.
	required []Row
	// spare selects rows that Replace leaves alone.
	spare func(Row) bool
	// matched is told of the stored rows that the patterns select.
	matched func([]Row)
}

// pattern selects rows of its type; an empty value matches any.
type pattern Row

func (p pattern) matches(row *Row) bool {
	for i, value := range p.Values {
		if value != "" && value != row.Values[i] && value != row.WithoutEnd().Values[i] {
			return false
		}
	}
	return p.Type == row.Type
}

var errDryRun = errors.New("dry run")

func (a *Adapter) apply(ctx context.Context, r request) (Entry, error) {
	c, err := a.connect(ctx)
	if err != nil {
		return Entry{}, err
	}
	if a.unwritable != nil {
		return Entry{}, a.unwritable
	}
	if err := r.validate(); err != nil {
		return Entry{}, err
	}
	for _, filter := range r.RemoveWhere {
		p := pattern{Type: filter.Type}
		p.Values[filter.Field] = filter.Value
		r.patterns = append(r.patterns, p)
	}
	var entry Entry
	err = a.write(c, func(w *writer) (err error) {
		entry, err = w.apply(&r)
		return err
	})
	if err != nil && !errors.Is(err, errDryRun) {
		return Entry{}, err
	}
	return entry, nil
}

func (w *writer) apply(r *request) (Entry, error) {
	if r.IfRevision != nil && *r.IfRevision != w.now.Number {
		return Entry{}, fmt.Errorf("%w: it is at revision %d, not %d", ErrConflict, w.now.Number, *r.IfRevision)
	}
	touched, err := w.findTouched(r)
	if err != nil {
		return Entry{}, err
	}
	if err := r.judge(touched); err != nil {
		return Entry{}, err
	}
	if err := w.recordOutsideAdds(touched.list); err != nil {
		return Entry{}, err
	}
	p := r.plan(touched)
	entry := w.begin()
	entry.Author, entry.Reason = r.Author, r.Reason
	if r.DryRun || r.Check != nil {
		if err := w.preview(r, p, &entry); err != nil {
			return entry, err
		}
	}
	if r.Progress != nil {
		done, total := 0, p.work()
		w.inserted = func(rows int) {
			done += rows
			r.Progress(min(done, total), total)
		}
	}
	if err := w.carryOut(p); err != nil {
		return Entry{}, err
	}
	entry.describe(p.touched, r.Replace)
	if err := w.publish(&entry, p.touched); err != nil {
		return Entry{}, err
	}
	w.report(p.work())
	return entry, nil
}

// recordOutsideAdds makes an outside edit of the touched rows that another program added and no comparison has seen yet.
// Otherwise, removing such a row would leave no trace, and adding it would look like the change's own work, which an undo would delete.
func (w *writer) recordOutsideAdds(touched []*touchedRow) error {
	var unseen []*touchedRow
	for _, t := range touched {
		if len(t.inRecord) == 0 && len(t.ids) > 0 {
			unseen = append(unseen, t)
		}
	}
	entry := w.begin()
	entry.Outside = true
	entry.describe(unseen, false)
	return w.publish(&entry, unseen)
}

// preview describes the plan's effect in entry, and puts it to the change's Check.
func (w *writer) preview(r *request, p plan, entry *Entry) error {
	if len(p.inserts) > 0 {
		var last int64
		if err := w.one("SELECT COALESCE(MAX(id), 0) FROM "+w.rules, nil, &last); err != nil {
			return err
		}
		for _, t := range p.touched {
			for _, old := range t.inRecord {
				last = max(last, old.id)
			}
		}
		for i, t := range p.inserts {
			t.ids = []int64{last + 1 + int64(i)}
		}
	}
	entry.describe(p.touched, r.Replace)
	if !r.DryRun && !entry.empty() {
		entry.Revision = entry.Previous.next()
	}
	if r.Check != nil {
		if err := r.Check(w.tx, *entry); err != nil {
			return err
		}
	}
	if r.DryRun {
		entry.Revision, entry.Previous = w.found.Revision, w.found.Revision // the revision of recordOutsideAdds is undone too
		return errDryRun
	}
	return w.save() // which proves that Check has left us the lock
}

func (w *writer) carryOut(p plan) error {
	if err := w.deleteRules(p.deletes); err != nil {
		return err
	}
	for _, t := range p.replacements {
		if err := w.insertBatch([]*touchedRow{t}, t.ids[0]); err != nil {
			return err
		}
	}
	return w.insertRules(p.inserts)
}
