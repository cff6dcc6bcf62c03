package live_test

import (
	"database/sql"
	"errors"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// These run on MySQL and MariaDB. PostgreSQL takes READ UNCOMMITTED for READ COMMITTED.

const (
	readUncommitted = "SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED"
	moveComicTwo    = "UPDATE comics SET department_id = 1 WHERE id = 2" // to user 8's department
)

var grantFive = sekisho.Change{Add: RowsOf("g, user:5, editor, *")}

// oneSession returns a pool whose only connection keeps what is set on it.
func oneSession(t *testing.T, url string) *gorm.DB {
	db := testdb.Open(t, url)
	Must(db.DB()).SetMaxOpenConns(1)
	return db
}

func namesTheLevel(err error) bool {
	return err != nil && strings.Contains(err.Error(), "READ UNCOMMITTED")
}

func refusesTheLevel(t *testing.T, db *gorm.DB, authz *sekisho.Authorizer, subject sekisho.Subject) {
	t.Helper()
	if allowed, err := EditEpisode.Can(t.Context(), authz, subject, 21); allowed || !namesTheLevel(err) {
		t.Errorf("a check of %s: %v, %v", subject, allowed, err)
	}
	if n, err := countListed(t, db, authz, subject); n > 0 || !namesTheLevel(err) {
		t.Errorf("a list of %s: %v, %v", subject, n, err)
	}
}

func TestAPoolAtReadUncommittedIsRefused(t *testing.T) {
	url := testdb.URL(t, "mysql")
	elsewhere := Manga(t, testdb.Open(t, url), sekisho.Config{}).Adapter()
	db := oneSession(t, url)
	ExecAll(t, db, readUncommitted)
	for _, store := range []*adapter.Adapter{nil, elsewhere} {
		_, err := sekisho.New(t.Context(), db, sekisho.Config{Operations: MangaOperations, Adapter: store})
		if !errors.Is(err, sekisho.ErrMisuse) || !namesTheLevel(err) {
			t.Errorf("New: %v", err)
		}
	}
	if _, err := adapter.New(t.Context(), db, adapter.Config{}); !namesTheLevel(err) {
		t.Errorf("adapter.New: %v", err)
	}
}

func TestASessionThatTurnsToReadUncommittedDecidesNothing(t *testing.T) {
	url := testdb.URL(t, "mysql")
	other, db := testdb.Open(t, url), oneSession(t, url)
	writer := Manga(t, other, sekisho.Config{})
	authz := Start(t, db, sekisho.Config{Operations: MangaOperations})
	watchedDB := oneSession(t, url)
	watching := Start(t, watchedDB, sekisho.Config{Operations: MangaOperations, CompareEvery: time.Hour})
	ExecAll(t, db, readUncommitted)
	ExecAll(t, watchedDB, readUncommitted)

	pending := other.Begin()
	defer pending.Rollback()
	ExecAll(t, pending, moveComicTwo)
	tx := db.Begin()
	refusesTheLevel(t, tx, authz.In(tx), "user:8")
	tx.Rollback()
	// On the pool, with the policy unchanged, it is the background that finds out.
	for began := time.Now(); ; time.Sleep(50 * time.Millisecond) {
		if _, err := EditEpisode.Can(t.Context(), watching, "user:8", 21); namesTheLevel(err) {
			break
		}
		if time.Since(began) > time.Minute {
			t.Fatal("the instance never noticed")
		}
	}

	Apply(t, writer.In(pending), grantFive)
	refusesTheLevel(t, db, authz, "user:5")
}

func TestATransactionBegunAtReadUncommittedCountsNoPendingGrant(t *testing.T) {
	db := testdb.Open(t, testdb.URL(t, "mysql"))
	writer := Manga(t, db, sekisho.Config{})
	authz := Start(t, db, sekisho.Config{Operations: MangaOperations})
	byHistory := adapter.Change{Add: grantFive.Add}
	byReload := adapter.Change{Add: RowsOf("g, user:5, editor, *" + MangaPolicy), Replace: true}
	for _, change := range []adapter.Change{byHistory, byReload} {
		pending := db.Begin()
		Must(writer.Adapter().In(pending).Apply(t.Context(), change))
		tx := db.Begin(&sql.TxOptions{Isolation: sql.LevelReadUncommitted})
		refusesTheLevel(t, tx, authz.In(tx), "user:5")
		pending.Rollback()
		Expect(t, Deny, EditEpisode, authz.In(tx), "user:5", 21)
		tx.Rollback()
	}

	tx := db.Begin(&sql.TxOptions{Isolation: sql.LevelReadUncommitted})
	defer tx.Rollback()
	Apply(t, writer, grantFive)
	Expect(t, Allow, EditEpisode, authz.In(tx), "user:5", 21)
	Apply(t, authz.In(tx), revokeSeven)
	Expect(t, Deny, EditEpisode, authz.In(tx), "user:7", 11)
}

func TestLockingAtReadUncommittedCountsNoPendingMove(t *testing.T) {
	db := testdb.Open(t, testdb.URL(t, "mysql"))
	authz := Manga(t, db, sekisho.Config{})
	pending := db.Begin()
	ExecAll(t, pending, moveComicTwo)
	tx := db.Begin(&sql.TxOptions{Isolation: sql.LevelReadUncommitted})
	defer tx.Rollback()
	time.AfterFunc(200*time.Millisecond, func() { pending.Rollback() })
	Expect(t, Deny, EditEpisode, authz.Locking(tx), "user:8", 21)
}

func TestATransactionOlderThanThePrunedHistoryStillDecides(t *testing.T) {
	db := testdb.Open(t, testdb.URL(t, "mysql"))
	writer := Manga(t, db, sekisho.Config{})
	authz := Start(t, db, sekisho.Config{Operations: MangaOperations})
	Apply(t, writer, grantFive)
	tx := db.Begin()
	defer tx.Rollback()
	ExecAll(t, tx, "SELECT COUNT(*) FROM comics")
	Must(writer.Adapter().Prune(t.Context(), time.Now().Add(time.Hour)))
	Expect(t, Allow, EditEpisode, authz.In(tx), "user:5", 21)
}
