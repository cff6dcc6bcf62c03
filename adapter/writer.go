package adapter

import (
	"database/sql"
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// state is the one row of the revision table.
type state struct {
	Revision
	tally // of the record
	// nextSeq numbers the rows of the record and of the history. Every writer
	// raises it, so two equal states had no writer between them.
	nextSeq int64
	// pruned is the last revision that has left the history.
	pruned int64
}

const stateColumns = "format, revision, token, checksum, row_count, next_seq, pruned"

// state may be a standby's, which is old but true. What MySQL shows at READ UNCOMMITTED may never be true.
func (c conn) state() (state, error) { return c.readState(c.dialect == dialect.MySQL) }

// current is the state as the last acknowledged change left it.
func (c conn) current() (state, error) { return c.readState(true) }

func (c conn) readState(strict bool) (state, error) {
	var s state
	var stored int64
	var unreliable bool
	err := c.oneChecked(stateColumns+", "+c.server.Unreliable(), " FROM "+c.revision+" WHERE id = 1"+c.suffix,
		&stored, &s.Number, &s.Token, &s.checksum, &s.rows, &s.nextSeq, &s.pruned, &unreliable)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return state{}, c.damaged("the current revision is missing")
	case err != nil:
		return state{}, err
	case stored != format:
		return state{}, unknownFormat(stored)
	case unreliable && strict:
		return state{}, c.server.Refusal()
	}
	return s, nil
}

func newToken() int64 { return 1 + rand.Int64N(math.MaxInt64) }

// writer is a transaction that holds the revision's lock.
type writer struct {
	conn
	tx    *gorm.DB
	found state // as the writer before left it
	saved state // as the table has it
	now   state
}

// write runs fn under the revision's lock, in a new transaction or a savepoint of the caller's.
func (a *Adapter) write(c conn, fn func(*writer) error) error {
	var options sql.TxOptions
	if c.dialect == dialect.Postgres {
		options.Isolation = sql.LevelReadCommitted // so that it waits for the lock, rather than fails
	}
	return a.server.Run(c.ctx, a.db, options, func(tx *gorm.DB) error {
		w := &writer{conn: a.through(c.ctx, tx), tx: tx}
		// A real write, and the first statement. It takes SQLite's write lock. On MySQL it comes
		// before our snapshot, or else makes an older snapshot show the latest revision from here on.
		_, err := w.exec("UPDATE " + w.revision + " SET next_seq = next_seq + 1 WHERE id = 1")
		if err != nil {
			return err
		}
		if w.saved, err = w.state(); err != nil {
			return err
		}
		w.now, w.found = w.saved, w.saved
		w.found.nextSeq--
		if a.mayLag() {
			w.conn = w.locking()
		}
		return w.unlessHidden(fn(w))
	})
}

func (w *writer) takeSeq() int64 {
	w.now.nextSeq++
	return w.now.nextSeq - 1
}

// save stores the state, and fails unless the stored one is still this writer's.
func (w *writer) save() error {
	w.takeSeq()
	s := w.now
	ours, err := w.update("UPDATE "+w.revision+" SET revision = ?, token = ?, checksum = ?, row_count = ?, next_seq = ?, pruned = ? WHERE id = 1 AND next_seq = ? AND token = ?",
		s.Number, s.Token, s.checksum, s.rows, s.nextSeq, s.pruned, w.saved.nextSeq, w.saved.Token)
	if err != nil {
		return err
	}
	if !ours {
		if err := w.ctx.Err(); err != nil {
			return w.failed(err)
		}
		return fault.Misuse("the revision moved under its lock: a change's Check must not change the policy or end the transaction")
	}
	w.saved = s
	return nil
}

// begin returns an entry with no effect yet.
func (w *writer) begin() Entry {
	return Entry{Revision: w.now.Revision, Previous: w.now.Revision, Time: time.UnixMicro(time.Now().UnixMicro()).UTC()}
}

// publish records the touched rows, and makes a revision of their described effect, if any.
func (w *writer) publish(entry *Entry, touched []*touchedRow) error {
	if err := w.rewriteRecord(touched); err != nil {
		return err
	}
	if entry.empty() {
		entry.Revision = entry.Previous
	} else {
		if entry.Revision == entry.Previous {
			entry.Revision = entry.Previous.next()
		}
		if err := w.appendHistory(entry); err != nil {
			return err
		}
		w.now.Revision = entry.Revision
	}
	if w.now == w.saved {
		return nil
	}
	return w.save()
}

func (r Revision) next() Revision { return Revision{Number: r.Number + 1, Token: newToken()} }
