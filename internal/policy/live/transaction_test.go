package live_test

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

var errRollBack = errors.New("roll back")

func TestAThingAndItsGrantCommitTogetherOnAPoolOfOne(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		Must(db.DB()).SetMaxOpenConns(1)
		other := Manga(t, db, sekisho.Config{})
		authz := Start(t, db, sekisho.Config{Operations: MangaOperations, CompareEvery: 10 * time.Millisecond})
		Apply(t, other, revokeSeven) // which the transaction must catch up with

		for _, outcome := range []error{errRollBack, nil} {
			err := authz.Transaction(t.Context(), func(tx *gorm.DB, authz *sekisho.Authorizer) error {
				Expect(t, Deny, EditComic, authz, "user:7", 1)
				ExecAll(t, tx, "INSERT INTO comics (id, department_id) VALUES (70, 2)")
				Expect(t, Allow, EditComic, authz, "user:9", 70)
				Expect(t, Deny, EditComic, authz, "user:5", 70)
				Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:5, editor, comic:70\ng, user:5, editor, comic:1")})
				Expect(t, Allow, EditComic, authz, "user:5", 70)
				return outcome
			})
			if !errors.Is(err, outcome) {
				t.Fatal(err)
			}
			Expect(t, outcome == nil, EditComic, authz, "user:5", 1)
			Expect(t, outcome == nil, EditComic, other, "user:5", 70)
		}
	})
}

func TestARolledBackGrantNeverCountsOutside(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Manga(t, db, sekisho.Config{})
		other := Start(t, db, sekisho.Config{Operations: MangaOperations})
		// This one trusts its memory, so it would show what a transaction had put there.
		trusting := Start(t, db, sekisho.Config{Operations: MangaOperations, AllowStale: time.Hour})
		tx := db.Begin()
		inside := authz.In(tx)
		number := Apply(t, inside, sekisho.Change{Add: RowsOf("g, user:5, editor, *")})
		Expect(t, Allow, EditEpisode, inside, "user:5", 11)
		Expect(t, Allow, EditEpisode, trusting.In(tx), "user:5", 11)
		Expect(t, Deny, EditEpisode, authz, "user:5", 11)
		Expect(t, Deny, EditEpisode, trusting, "user:5", 11)
		tx.Rollback()

		if again := Apply(t, other, sekisho.Change{Add: RowsOf("g, user:4, editor, *")}); again != number {
			t.Fatalf("revision %d was to be used again, but got %d", number, again)
		}
		Expect(t, Deny, EditEpisode, authz, "user:5", 11)
		Expect(t, Allow, EditEpisode, authz, "user:4", 11)
	})
}

func TestAnOldSnapshotDoesNotMoveTheInstanceBack(t *testing.T) {
	OnServers(t, func(t *testing.T, db *gorm.DB) {
		var revisions []int64
		authz := Manga(t, db, sekisho.Config{Hooks: []sekisho.Hooks{{Revision: func(n int64) { revisions = append(revisions, n) }}}})
		tx := db.Begin(&sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
		defer tx.Rollback()
		Expect(t, Allow, EditEpisode, authz.In(tx), "user:7", 11)

		latest := Apply(t, authz, revokeSeven)
		Expect(t, Allow, EditEpisode, authz.In(tx), "user:7", 11) // the promise dates from its snapshot
		late := Start(t, db, sekisho.Config{Operations: MangaOperations})
		Expect(t, Allow, EditEpisode, late.In(tx), "user:7", 11)

		Expect(t, Deny, EditEpisode, authz, "user:7", 11)
		Expect(t, Deny, EditEpisode, late, "user:7", 11)
		if last := revisions[len(revisions)-1]; last != latest || len(revisions) != 3 {
			t.Errorf("the instance went through %v", revisions)
		}
	})
}

func TestALockingCheckHoldsWhatItResolved(t *testing.T) {
	OnServers(t, func(t *testing.T, db *gorm.DB) {
		authz := Manga(t, db, sekisho.Config{})
		locked := func(table, id string) bool {
			return db.Transaction(func(tx *gorm.DB) error {
				return tx.Exec("SELECT id FROM " + table + " WHERE id = " + id + " FOR UPDATE NOWAIT").Error
			}) != nil
		}
		tx := db.Begin()
		defer tx.Rollback()
		Expect(t, Allow, EditEpisode, authz.In(tx), "user:8", 11)
		if locked("episodes", "11") {
			t.Error("In took a lock")
		}
		if err := EditEpisode.AuthorizeUpdate(t.Context(), authz.Locking(tx), "user:8", map[string]any{"comic_id": 3}, 11); err != nil {
			t.Fatal(err)
		}
		for _, row := range [][2]string{{"episodes", "11"}, {"comics", "1"}, {"departments", "1"}, {"comics", "3"}} {
			if !locked(row[0], row[1]) {
				t.Errorf("%v is not locked", row)
			}
		}
		Apply(t, authz, revokeSeven) // the policy is not locked
	})
}

func TestALockingCheckSeesAMoveAfterTheSnapshot(t *testing.T) {
	OnServers(t, func(t *testing.T, db *gorm.DB) {
		authz := Manga(t, db, sekisho.Config{})
		tx := db.Begin()
		defer tx.Rollback()
		Expect(t, Allow, EditEpisode, authz.In(tx), "user:8", 11, 31)
		ExecAll(t, db, "UPDATE episodes SET comic_id = 2 WHERE id = 11; UPDATE comics SET official = false WHERE id = 1")
		Expect(t, Deny, EditEpisode, authz.Locking(tx), "user:8", 11)
		Expect(t, Deny, CreateTerm, authz.Locking(tx), "user:8", 12)
		Expect(t, Allow, EditEpisode, authz.Locking(tx), "user:8", 12)
	})
}

func TestLockingNeedsATransaction(t *testing.T) {
	db := testdb.SQLite(t)
	authz := Manga(t, db, sekisho.Config{})
	if allowed, err := EditEpisode.Can(t.Context(), authz.Locking(db), "user:9", 11); allowed || !errors.Is(err, sekisho.ErrMisuse) {
		t.Errorf("got %v, %v", allowed, err)
	}
}

func TestTransactionRunsAgainAfterADeadlock(t *testing.T) {
	OnServers(t, func(t *testing.T, db *gorm.DB) {
		authz := Manga(t, db, sekisho.Config{Timeout: time.Minute})
		var holding, done sync.WaitGroup
		var runs atomic.Int32
		holding.Add(2)
		for _, order := range [][2]EpisodeID{{11, 21}, {21, 11}} {
			meet := sync.OnceFunc(func() { holding.Done(); holding.Wait() })
			done.Go(func() {
				ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
				defer cancel()
				err := authz.Transaction(ctx, func(_ *gorm.DB, authz *sekisho.Authorizer) error {
					runs.Add(1)
					first := EditEpisode.Authorize(ctx, authz, "user:9", order[0])
					meet()
					return errors.Join(first, EditEpisode.Authorize(ctx, authz, "user:9", order[1]))
				})
				if err != nil {
					t.Error(err)
				}
			})
		}
		if done.Wait(); runs.Load() < 3 {
			t.Errorf("%d runs, so there was no deadlock", runs.Load())
		}
	})
}
