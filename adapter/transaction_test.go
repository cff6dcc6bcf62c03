package adapter_test

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

func (s *store) beginWith(options sql.TxOptions) *store {
	s.t.Helper()
	tx := s.db.Begin(&options)
	s.ok(tx.Error)
	s.t.Cleanup(func() { tx.Rollback() })
	return s.on(tx)
}

func TestAChangeJoinsTheCallersTransactionOnOneConnection(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		pool, _ := s.db.DB()
		pool.SetMaxOpenConns(1)
		start := s.add(edit).Revision

		tx := s.begin()
		undone := tx.add(alice)
		loaded, at := tx.load()
		same(t, "the transaction's rows", loaded.lines(), []string{edit, alice})
		same(t, "its revision", at, undone.Revision)
		entries, err := tx.Since(t.Context(), start, 0)
		s.ok(err)
		same(t, "its entries", entries, tx.history(adapter.HistoryQuery{Limit: 1}))
		_, err = tx.Compare(t.Context())
		is(t, err, fault.ErrMisuse)
		s.ok(tx.db.Rollback().Error)

		tx = s.begin()
		kept := tx.add(bob)
		s.ok(tx.db.Commit().Error)
		same(t, "the number used again", kept.Revision.Number, undone.Revision.Number)
		_, err = s.Since(t.Context(), undone.Revision, 0)
		is(t, err, adapter.ErrReload)
		s.add(carol)
		_, err = s.Since(t.Context(), undone.Revision, 0)
		is(t, err, adapter.ErrReload)
		s.holds(edit, bob, carol)

		_, err = tx.Apply(t.Context(), adapter.Change{Add: rows(alice)})
		is(t, err, fault.ErrUnavailable)
		_, err = s.In(nil).Revision(t.Context())
		is(t, err, fault.ErrMisuse)
	})
}

func TestAFailedChangeLeavesTheCallersTransactionUsable(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(alice)
		s.sql("CREATE TABLE comics (id bigint)")
		mend := s.failOn("INSERT", "sekisho_changes")
		tx := s.on(s.db.Session(&gorm.Session{DisableNestedTransaction: true, PrepareStmt: true})).begin()
		tx.sql("INSERT INTO comics VALUES (1)")
		tx.refuses(adapter.Change{Add: rows(bob), Remove: rows(alice)}, fault.ErrUnavailable)
		did(t, tx.apply(adapter.Change{Add: rows(bob), DryRun: true}), "+"+bob)
		ctx, cancel := context.WithCancel(t.Context())
		_, err := tx.Apply(ctx, adapter.Change{Add: rows(bob), Remove: rows(alice), Progress: func(int, int) { cancel() }})
		is(t, err, context.Canceled)
		tx.sql("INSERT INTO comics VALUES (2)")
		s.ok(tx.db.Commit().Error)
		mend()
		var comics int64
		s.ok(s.db.Table("comics").Count(&comics).Error)
		same(t, "the caller's own rows", comics, 2)
		s.holds(alice)
	})
}

func TestAnOldSnapshotReadsItsOwnRevisionAndLocksNothing(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		start := s.revision()
		old := s.add(alice)
		options := sql.TxOptions{ReadOnly: true, Isolation: sql.LevelRepeatableRead}
		tx := s.beginWith(options)
		same(t, "the snapshot's revision", tx.revision(), old.Revision)
		s.typeIn(carol)
		for _, text := range []string{bob, edit} {
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
			newer, err := s.Apply(ctx, adapter.Change{Add: rows(text), Remove: rows(alice)})
			cancel()
			s.ok(err)
			loaded, at := tx.load()
			same(t, "the rows", loaded.lines(), []string{alice})
			same(t, "the revision", at, old.Revision)
			entries, err := tx.Since(t.Context(), start, 0)
			s.ok(err)
			same(t, "the entries", entries, []adapter.Entry{old})
			_, err = tx.Since(t.Context(), newer.Revision, 0)
			is(t, err, adapter.ErrReload)
		}
	})
}

func TestAChangeFromAnOldSnapshotSeesWhatCameSince(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		start := s.add(edit, alice).Revision
		tx := s.beginWith(sql.TxOptions{Isolation: sql.LevelRepeatableRead})
		tx.revision()
		latest := s.apply(adapter.Change{Add: rows(bob, watch), Remove: rows(alice)}).Revision
		s.typeIn(carol)

		entry := tx.apply(adapter.Change{Add: rows(alice, watch), Remove: rows(bob), Check: func(tx *gorm.DB, _ adapter.Entry) error {
			loaded, at := s.on(tx).load()
			same(t, "the revision in Check", at, latest)
			same(t, "the rows in Check", loaded.lines(), []string{edit, bob, watch})
			return nil
		}})
		did(t, entry, "-"+bob, "+"+alice)
		did(t, tx.remove(carol), "-"+carol)
		loaded, at := tx.load()
		same(t, "the rows", loaded.lines(), []string{edit, watch, alice})
		same(t, "the revision", at, tx.revision())
		entries, err := tx.Since(t.Context(), start, 0)
		s.ok(err)
		same(t, "the number of entries", len(entries), 4)
		s.ok(tx.db.Commit().Error)
		s.holds(edit, watch, alice)
	}, "mysql")
}

func TestAChangeFromAnOldSnapshotAsksForARetry(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		tx := s.beginWith(sql.TxOptions{Isolation: sql.LevelRepeatableRead})
		tx.revision()
		s.add(alice)
		_, err := tx.Apply(t.Context(), adapter.Change{Remove: rows(alice)})
		if !sqltx.Retryable(err) {
			t.Fatalf("got %v, want a serialization failure", err)
		}
	}, "postgres")
}

func TestWritersQueueBehindACallersTransaction(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		tx := s.begin()
		tx.apply(adapter.Change{Add: rows(alice), RemoveWhere: []adapter.Filter{{"g", 0, "bob"}}})
		done := make(chan error)
		go func() {
			_, err := s.Apply(t.Context(), adapter.Change{Add: rows(bob), Remove: rows(alice)})
			done <- err
		}()
		time.Sleep(50 * time.Millisecond) // the outcome is the same if it has not begun to wait
		tx.add(carol)
		s.ok(tx.db.Commit().Error)
		s.ok(<-done)
		s.holds(carol, bob)
	})
}
