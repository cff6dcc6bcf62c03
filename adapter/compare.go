package adapter

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

const (
	// maxLooks bounds the wait for a table that is being filled again.
	maxLooks = 4
	// maxRefill bounds the wait for a transaction that is filling an emptied table.
	maxRefill = 30 * time.Second
)

var errUnconfirmed = errors.New("many rows are missing, and another program is still writing them")

// Compare takes in what other programs have done to the table, as one revision marked
// Outside. If they did nothing it costs one scan, which locks nothing, and the entry's
// Revision equals its Previous. Finding a difference takes three scans. An edit that is
// undone between two comparisons leaves no trace.
//
// If permissions have new IDs, their order may matter to the model. The revision is then
// marked Reordered, and every instance reloads.
//
// gorm-adapter's SavePolicy empties the table before it fills it. So a mass deletion
// counts only if a second look, after Config.ConfirmAfter, agrees. A deletion is a mass
// deletion if it takes every row, or 100 rows, or a tenth of the rows (two at least).
// If the table is empty, Compare also waits up to 30 seconds for any transaction that is
// writing it. While rows are coming back, the last revision stays in force.
//
// A hidden row would look like a deleted one. So Compare fails if PostgreSQL's row
// security could hide a row, or if MySQL's sql_select_limit cuts a scan short.
func (a *Adapter) Compare(ctx context.Context) (Entry, error) {
	c, err := a.connectAlone(ctx)
	if err != nil {
		return Entry{}, err
	}
	result, err := a.compare(c, nil)
	return result.entry, err
}

func (a *Adapter) connectAlone(ctx context.Context) (conn, error) {
	c, err := a.connect(ctx)
	if err == nil && sqltx.InTransaction(a.db) {
		err = fault.Misuse("the table cannot be compared inside a transaction, which may see it as it was")
	}
	return c, err
}

type comparison struct {
	entry Entry
	// loaded means that the loader has exactly the rows of entry.Revision.
	loaded bool
	// rows and cost are the size of the table, and the time that the first look took.
	rows int64
	cost time.Duration
}

// compare feeds loader, which may be nil, from its first scan.
func (a *Adapter) compare(c conn, loader Loader) (comparison, error) {
	var result comparison
	var suspected int // the rows that the look before found lost
	for look := range maxLooks {
		start := time.Now()
		d, err := a.look(c, loader)
		if err != nil {
			return comparison{}, err
		}
		if look == 0 {
			result.rows, result.cost = d.table.rows, time.Since(start)
		}
		if d.none() {
			result.entry, result.loaded = Entry{Revision: d.at.Revision, Previous: d.at.Revision}, loader != nil
			return result, nil
		}
		if !d.massive() || suspected > 0 && d.lost >= suspected {
			var exact bool
			result.entry, exact, err = a.takeIn(c, d)
			switch {
			case err == nil:
				result.loaded = exact && loader != nil
				return result, nil
			case errors.Is(err, errUnconfirmed):
			case sqltx.LockTimeout(err) && look < maxLooks-1: // another instance may be taking in a big table
			default:
				return comparison{}, err
			}
			suspected, loader = 0, nil
			continue
		}
		suspected, loader = d.lost, nil
		if err := a.awaitRefill(c, d.table.rows == 0); err != nil {
			return comparison{}, err
		}
	}
	return comparison{}, fault.Unavailable("comparing "+c.base, errUnconfirmed)
}

// look finds the difference in one snapshot, and locks nothing.
func (a *Adapter) look(c conn, loader Loader) (d *difference, err error) {
	options := sql.TxOptions{ReadOnly: true}
	if c.dialect != dialect.SQLite {
		options.Isolation = sql.LevelRepeatableRead
	}
	err = a.server.Run(c.ctx, a.db, options, func(tx *gorm.DB) error {
		c := a.through(c.ctx, tx)
		at, err := c.state()
		if err != nil {
			return err
		}
		d, err = c.differ(at, loader)
		return err
	})
	return d, sqltx.BlameAutocommit(err)
}

// awaitRefill pauses. If the table was empty, it also waits for any transaction
// that is writing it, since a big SavePolicy shows no row until it commits.
func (a *Adapter) awaitRefill(c conn, empty bool) error {
	select {
	case <-c.ctx.Done():
		return c.failed(c.ctx.Err())
	case <-time.After(a.confirmAfter):
	}
	if !empty {
		return nil
	}
	wait := map[dialect.Dialect]string{
		dialect.MySQL:    "SELECT id FROM " + c.rules + " ORDER BY id LIMIT 1 LOCK IN SHARE MODE",
		dialect.Postgres: "LOCK TABLE " + c.rules + " IN SHARE MODE",
		dialect.SQLite:   "UPDATE " + c.schedule + " SET id = id WHERE id = 0",
	}[c.dialect]
	ctx, cancel := context.WithTimeout(c.ctx, maxRefill)
	defer cancel()
	err := sqltx.Run(ctx, a.db, func(tx *gorm.DB) error {
		_, err := a.through(ctx, tx).exec(wait)
		return err
	})
	if ctx.Err() != nil && c.ctx.Err() == nil {
		return fault.Unavailable("comparing "+c.base, errUnconfirmed)
	}
	return err
}

// takeIn makes a revision of a difference; exact means that it has the very rows that the look saw.
func (a *Adapter) takeIn(c conn, seen *difference) (entry Entry, exact bool, err error) {
	err = a.write(c, func(w *writer) error {
		d := seen
		exact = w.found == d.at
		if !exact {
			valid, err := w.stillHolds(d)
			if err != nil {
				return err
			}
			if !valid {
				// Under the lock nobody can overtake us again.
				if d, err = w.differ(w.now, nil); err != nil {
					return err
				}
				if d.massive() && (!seen.massive() || d.lost > seen.lost) {
					return errUnconfirmed
				}
			}
		}
		touched, err := w.touchedBy(d)
		if err != nil {
			return err
		}
		entry = w.begin()
		entry.Outside = true
		entry.describe(touched, false)
		if d.record != d.at.tally {
			// Somebody edited our record, so nobody can know what the instances hold.
			w.now.tally, entry.Reordered = d.record, true
		}
		return w.publish(&entry, touched)
	})
	return entry, exact, err
}
