package adapter

import (
	"context"
	"database/sql"
	"sync"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

const (
	// stretchAbove is the size of table from which comparisons may come less often than asked.
	stretchAbove = 100_000
	// stretchFactor keeps them at 4% of the time.
	stretchFactor = 25
)

// CompareIfDue is Compare for a timer on every instance, to be called about once
// a second. When the last comparison is older than every, one caller makes the
// next; for the rest it costs one small query, and the entry is the zero Entry.
// Past 100,000 rows, the interval stretches to 25 times what a comparison takes.
// On SQLite each Adapter keeps its own schedule, and writes only if it finds an edit.
//
// It is exported for Sekisho's own packages; programs do not need it.
func (a *Adapter) CompareIfDue(ctx context.Context, every time.Duration) (Entry, error) {
	c, err := a.connectAlone(ctx)
	if err != nil {
		return Entry{}, err
	}
	if every < 0 {
		return Entry{}, fault.Misuse("the interval between comparisons is negative")
	}
	if c.dialect == dialect.SQLite {
		return a.compareOnOwnSchedule(c, every)
	}
	var started, rest, now int64 // in microseconds
	if err := c.one("SELECT started_at, rest, "+c.clock()+" FROM "+c.schedule+" WHERE id = 1", nil, &started, &rest, &now); err != nil {
		return Entry{}, err
	}
	// The distance either way, so that a clock set back does not stop comparisons.
	if max(now-started, started-now) < max(every.Microseconds(), rest) {
		return Entry{}, nil
	}
	if now == started {
		now++ // the claim must change the row
	}
	if claimed, err := a.reschedule(c, "started_at", now, started); err != nil || !claimed {
		return Entry{}, err
	}
	result, err := a.compare(c, nil)
	if next := result.rest().Microseconds(); err == nil && next != rest {
		// The edits are in, and must be reported. Failing here only leaves the interval as it was.
		_, _ = a.reschedule(c, "rest", next, now)
	}
	return result.entry, err
}

// ownSchedule stands in for the schedule's table on SQLite. There any write, however
// small, fails a transaction of the host's that has read and is about to write.
type ownSchedule struct {
	mutex   sync.Mutex // held by the one who is comparing
	started time.Time
	rest    time.Duration
}

func (a *Adapter) compareOnOwnSchedule(c conn, every time.Duration) (Entry, error) {
	s := a.own
	if !s.mutex.TryLock() {
		return Entry{}, nil
	}
	defer s.mutex.Unlock()
	if time.Since(s.started) < max(every, s.rest) {
		return Entry{}, nil
	}
	s.started = time.Now()
	result, err := a.compare(c, nil)
	if err == nil {
		s.rest = result.rest()
	}
	return result.entry, err
}

func (r comparison) rest() time.Duration {
	if r.rows <= stretchAbove {
		return 0
	}
	return r.cost * stretchFactor
}

// reschedule sets a column, unless another comparison has started.
func (a *Adapter) reschedule(c conn, column string, value, started int64) (done bool, err error) {
	err = a.server.Run(c.ctx, a.db, sql.TxOptions{}, func(tx *gorm.DB) error {
		done, err = a.through(c.ctx, tx).update("UPDATE "+c.schedule+" SET "+column+" = ? WHERE id = 1 AND started_at = ?", value, started)
		return err
	})
	return done, err
}

// clock is the database's time in microseconds: the one clock that all instances share.
func (t *tables) clock() string {
	if t.dialect == dialect.MySQL {
		return "TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(6))"
	}
	return "CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000000 AS bigint)"
}
