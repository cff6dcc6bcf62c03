//go:build cluster && unix

package faults

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"gorm.io/driver/mysql"
	"gorm.io/gorm"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// quiet instances do nothing in the background, so no comparison mends a torn change.
var quiet = sekisho.Config{CompareEvery: -1, Timeout: patience}

func TestGalera(t *testing.T) {
	c := startGalera(t)
	for _, test := range []struct {
		name string
		run  func(*testing.T, *cluster)
	}{
		{"a node that is behind allows nothing", aStalledNodeAllowsNothing},
		{"a transaction on a node that is behind starts from the last commit", aStalledNodeLosesNoRevoke},
		{"a node that is behind reads no table grant that is gone", aStalledNodeReadsNoOldTableGrant},
		{"one node as the only writer works on a pool of one", oneWriterWorksOnAPoolOfOne},
		{"each node can be a source of dbresolver", eachNodeCanBeASource},
		{"a transaction that has ended changes nothing", anEndedTransactionChangesNothing},
		{"a host's rows and its change are whole together", transactionsAreWhole},
		{"no stale allow and no torn change, though a node is killed", theRaceOnThreeNodes},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(t, c) })
	}
}

func change(t *testing.T, authz *sekisho.Authorizer, change sekisho.Change) {
	t.Helper()
	_, err := authz.Apply(t.Context(), change)
	must(t, err)
}

func limitToOne(t *testing.T, db *gorm.DB) *gorm.DB {
	pool, err := db.DB()
	must(t, err)
	pool.SetMaxOpenConns(1)
	return db
}

func aStalledNodeAllowsNothing(t *testing.T, c *cluster) {
	urls := c.database(t)
	first, db := testdb.Open(t, urls[0]), testdb.Open(t, urls[1])
	writer := start(t, first, quiet)
	change(t, writer, appoint("nobody", "old"))
	all := ways(t, db, start(t, db, quiet))
	answer(t, all, "new", "old")

	resume := c.nodes[1].stall(t)
	change(t, writer, appoint("old", "new"))
	if !storedRows(t, db)[bothComics("user:old")[0]] {
		t.Fatal("the node is not behind")
	}
	refuse(t, all, "old", 300*time.Millisecond)
	resume()
	answer(t, all, "old", "new")

	// Nor by a parent that an episode has left.
	delete(all, "an admin request")
	for name, ask := range all {
		must(t, first.Exec("UPDATE episodes SET comic_id = 1 WHERE id = 11").Error)
		catchUp(t, db)
		resume := c.nodes[1].stall(t)
		must(t, first.Exec("UPDATE episodes SET comic_id = NULL WHERE id = 11").Error)
		time.AfterFunc(200*time.Millisecond, resume)
		if allowed, err := ask(t.Context(), "new"); allowed || err != nil {
			t.Errorf("%s after a move: %v, %v", name, allowed, err)
		}
	}
}

// A revoke that finds nothing to remove writes nothing, so no conflict would expose it.
func aStalledNodeLosesNoRevoke(t *testing.T, c *cluster) {
	urls := c.database(t)
	first := testdb.Open(t, urls[0])
	writer, behind := start(t, first, quiet), start(t, testdb.Open(t, urls[1]), quiet)
	briefly := func(commit func()) {
		resume := c.nodes[1].stall(t)
		commit()
		time.AfterFunc(200*time.Millisecond, resume)
	}

	briefly(func() { change(t, writer, appoint("nobody", "old")) })
	change(t, behind, sekisho.Change{Remove: bothComics("user:old")})
	if allowed, err := edit.Can(t.Context(), writer, "user:old", 11); allowed || err != nil {
		t.Errorf("after the revoke: %v, %v", allowed, err)
	}

	briefly(func() { must(t, first.Exec("INSERT INTO comics VALUES (100)").Error) })
	must(t, behind.Transaction(t.Context(), func(tx *gorm.DB, _ *sekisho.Authorizer) error {
		if scan[int64](t, tx, "SELECT COUNT(*) FROM comics WHERE id = 100") != 1 {
			t.Error("the host's first read is old")
		}
		return nil
	}))
}

func oneWriterWorksOnAPoolOfOne(t *testing.T, c *cluster) {
	for _, options := range []string{"", "?interpolateParams=true", "?wsrep_sync_wait=6"} {
		db := limitToOne(t, testdb.Open(t, c.database(t)[0]+options))
		session := func() (settings string) {
			must(t, db.Raw("SELECT CONCAT_WS(' ', @@autocommit, @@wsrep_sync_wait, @@in_transaction, CONNECTION_ID())").Scan(&settings).Error)
			return settings
		}
		before := session()
		db = db.Session(&gorm.Session{PrepareStmt: options == ""})
		writer, authz := start(t, db, quiet), start(t, db, quiet)
		all := ways(t, db, authz)
		change(t, writer, appoint("nobody", "old"))
		answer(t, all, "new", "old")

		rollBack := errors.New("roll back")
		for _, outcome := range []error{rollBack, nil} {
			err := authz.Transaction(t.Context(), func(_ *gorm.DB, authz *sekisho.Authorizer) error {
				change(t, authz, appoint("old", "new"))
				must(t, edit.Authorize(t.Context(), authz, "user:new", 11))
				return outcome
			})
			if !errors.Is(err, outcome) {
				t.Fatal(err)
			}
			if outcome != nil {
				answer(t, all, "new", "old")
			}
		}
		answer(t, all, "old", "new")

		// DDL commits, which must not pass for a rollback.
		runs := 0
		must(t, authz.Transaction(t.Context(), func(tx *gorm.DB, _ *sekisho.Authorizer) error {
			runs++
			return tx.Exec("CREATE TABLE IF NOT EXISTS notes (id BIGINT PRIMARY KEY)").Error
		}))
		if after := session(); after != before || runs != 1 {
			t.Errorf("the session was %q, and is %q; DDL ran %d times", before, after, runs)
		}
	}
	exercise(t, testdb.Open(t, c.nodes[0].url("test")), sekisho.Config{})
}

func eachNodeCanBeASource(t *testing.T, c *cluster) {
	urls := c.database(t)
	var sources []gorm.Dialector
	for _, url := range urls {
		pool, err := testdb.Open(t, url).DB()
		must(t, err)
		sources = append(sources, mysql.New(mysql.Config{Conn: pool}))
	}
	db := testdb.Open(t, urls[0])
	must(t, db.Use(dbresolver.Register(dbresolver.Config{Sources: sources})))
	writer := start(t, db, quiet)
	all := ways(t, db, start(t, db, quiet))
	for i := range 20 {
		change(t, writer, appoint(fmt.Sprint(i), fmt.Sprint(i+1)))
		answer(t, all, fmt.Sprint(i), fmt.Sprint(i+1))
	}
}

// The ROLLBACK leaves the session as a node's silent one does.
func anEndedTransactionChangesNothing(t *testing.T, c *cluster) {
	db := testdb.Open(t, c.database(t)[0])
	authz := start(t, db, quiet)
	change(t, authz, appoint("nobody", "old"))
	before := storedRows(t, db)

	tx := db.Begin()
	defer tx.Rollback()
	must(t, tx.Exec("ROLLBACK").Error)
	if allowed, err := edit.Can(t.Context(), authz.Locking(tx), "user:old", 11); allowed || !sqltx.Retryable(err) {
		t.Errorf("a check: %v, %v", allowed, err)
	}
	if _, err := authz.In(tx).Apply(t.Context(), appoint("old", "new")); !sqltx.Retryable(err) {
		t.Errorf("a change: %v", err)
	}
	if after := storedRows(t, db); !maps.Equal(before, after) {
		t.Errorf("the table has %v", after)
	}

	var runs, comics int64
	must(t, authz.Transaction(t.Context(), func(tx *gorm.DB, _ *sekisho.Authorizer) error {
		must(t, tx.Exec("INSERT INTO comics VALUES (?)", 100+runs).Error)
		if runs++; runs == 1 {
			must(t, tx.Exec("ROLLBACK").Error)
		}
		return tx.Exec("INSERT INTO comics VALUES (?)", 200+runs).Error
	}))
	must(t, db.Table("comics").Where("id >= 100").Count(&comics).Error)
	if runs != 2 || comics != 2 {
		t.Errorf("%d runs left %d comics", runs, comics)
	}
}

// Each transaction makes a comic, a grant on it and an episode, on every node at once.
func transactionsAreWhole(t *testing.T, c *cluster) {
	urls := c.database(t)
	var next, runs atomic.Int64
	total := int64(size(300, 1200))
	var writers sync.WaitGroup
	for _, url := range urls {
		db := testdb.Open(t, url)
		authz := start(t, db, quiet)
		writers.Go(func() {
			ctx := t.Context()
			for n := next.Add(1); n <= total && !t.Failed(); n = next.Add(1) {
				own := n%2 == 0
				work := func(tx *gorm.DB, authz *sekisho.Authorizer) error {
					runs.Add(1)
					if err := tx.Exec("INSERT INTO comics VALUES (?)", 1000+n).Error; err != nil {
						return err
					}
					if _, err := authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{sekisho.Grant("user:1", "editor", comic.Ref(1000+n))}}); err != nil {
						return err
					}
					if !own { // only Transaction can protect the host's own prepared SELECT
						var found int64
						if err := tx.Table("comics").Where("id = ?", 1000+n).Count(&found).Error; err != nil {
							return err
						}
					}
					return tx.Exec("INSERT INTO episodes VALUES (?, ?)", 1000+n, 1000+n).Error
				}
				var err error
				if own {
					err = repeatAfterDeadlocks(ctx, func() error { return db.Transaction(func(tx *gorm.DB) error { return work(tx, authz.In(tx)) }) })
				} else {
					err = authz.Transaction(ctx, work)
				}
				if err != nil {
					t.Errorf("transaction %d: %v", n, err)
				}
			}
		})
	}
	writers.Wait()

	db := testdb.Open(t, urls[0])
	table := historyGivesTheTable(t, db)
	var comics, episodes int64
	must(t, db.Table("comics").Where("id > 1000").Count(&comics).Error)
	must(t, db.Table("episodes").Where("id > 1000").Count(&episodes).Error)
	if comics != total || episodes != total || int64(len(table)) != total || runs.Load() == total {
		t.Errorf("%d transactions in %d runs left %d comics, %d grants and %d episodes", total, runs.Load(), comics, len(table), episodes)
	}
	t.Logf("%d transactions took %d runs", total, runs.Load())
}

// repeatAfterDeadlocks is what a host does around its own transactions on Galera.
func repeatAfterDeadlocks(ctx context.Context, attempt func() error) error {
	for {
		if err := sqltx.Retry(ctx, attempt); !sqltx.Retryable(err) || ctx.Err() != nil {
			return err
		}
	}
}

// historyGivesTheTable also demands that our record is the table, and returns its rows.
func historyGivesTheTable(t *testing.T, db *gorm.DB) map[sekisho.Row]bool {
	t.Helper()
	store, err := adapter.New(t.Context(), db, adapter.Config{})
	must(t, err)
	_, err = store.Compare(t.Context()) // a torn change would come in as an outside edit
	must(t, err)
	replayed, _ := replay(t, store)
	table := storedRows(t, db)
	if !maps.Equal(replayed, table) {
		t.Errorf("history gives %d rows, and the table has %d", len(replayed), len(table))
	}
	return table
}
