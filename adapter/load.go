package adapter

import (
	"context"
	"database/sql"
	"errors"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// Loader receives a policy from Load. Its methods must not use the database.
type Loader interface {
	// Reset drops the rows so far. It is called first, and again whenever loading starts over.
	Reset()
	// Add takes one row. A repeated row comes once for each of its IDs, and the lowest counts.
	Add(StoredRow)
}

// Load streams the rows of one revision, bad ones too, in any order.
//
// It first takes in outside edits, as Compare does; if there are none it costs
// one scan of the table. Inside a transaction it writes nothing, and gives the
// rows of the revision that the transaction sees.
func (a *Adapter) Load(ctx context.Context, loader Loader) (Revision, error) {
	c, err := a.connect(ctx)
	if err != nil {
		return Revision{}, err
	}
	if loader == nil {
		return Revision{}, fault.Misuse("Load needs a Loader")
	}
	if !sqltx.InTransaction(a.db) {
		result, err := a.compare(c, loader)
		if err != nil && !errors.Is(err, errUnconfirmed) {
			return Revision{}, err
		}
		if result.loaded {
			return result.entry.Revision, nil
		}
	}
	revision, whole, err := c.loadRecord(loader)
	if err == nil && !whole && a.mayLag() {
		// Only a transaction that has written from an old snapshot sees a mixture, and that one holds the lock already.
		revision, whole, err = c.locking().loadRecord(loader)
	}
	if err == nil && !whole {
		err = c.damaged("the record does not match its checksum")
	}
	if err == nil {
		err = a.confirm(c, revision)
	}
	if err != nil {
		return Revision{}, err
	}
	return revision, nil
}

// loadRecord is one statement, and so reads one revision at any isolation level.
func (c conn) loadRecord(loader Loader) (revision Revision, whole bool, err error) {
	autocommit := "1"
	if c.needsAutocommit() {
		autocommit = sqltx.AutocommitColumn
	}
	head := "SELECT checksum, '', revision, token, format, " + autocommit + " FROM " + c.revision + " WHERE id = 1"
	body := "SELECT rule_id, fields, 0, 0, 0, 1 FROM " + c.record
	if c.suffix != "" {
		head, body = "("+head+c.suffix+")", "("+body+c.suffix+")"
	}
	loader.Reset()
	var got tally
	var checksum, storedFormat, number, version int64
	var text string
	var r Revision
	err = c.each(head+" UNION ALL "+body, nil, func(rows *sql.Rows) error {
		if err := rows.Scan(&number, &text, &r.Number, &r.Token, &version, sqltx.Autocommit{}); err != nil {
			return err
		}
		if r.Token != 0 {
			revision, checksum, storedFormat = r, number, version
			return nil
		}
		row, err := decode(text)
		if err == nil {
			got.add(number, digestOf(&row))
			loader.Add(StoredRow{number, row})
		}
		return err
	})
	if storedFormat != 0 && storedFormat != format {
		err = unknownFormat(storedFormat)
	}
	return revision, revision.Token != 0 && got.checksum == checksum, err
}
