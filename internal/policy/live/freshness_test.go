package live_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

var revokeSeven = sekisho.Change{Remove: RowsOf("g, user:7, editor, comic:1")}

func TestARevokeCountsAtEveryEntryOfAnotherInstance(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx := t.Context()
		writer := Manga(t, db, sekisho.Config{})
		reader := Start(t, db, sekisho.Config{Operations: MangaOperations})
		scope := EditEpisode.Scope(ctx, reader, "user:5") // made once, and run each time
		grant := RowsOf("g, user:5, editor, *")
		for name, allowed := range map[string]func() bool{
			"Can":       func() bool { return Must(EditEpisode.Can(ctx, reader, "user:5", 11)) },
			"Filter":    func() bool { return len(Must(EditEpisode.Filter(ctx, reader, "user:5", 11))) > 0 },
			"Explain":   func() bool { return Must(EditEpisode.Explain(ctx, reader, "user:5", 11)).Allowed },
			"Settable":  func() bool { return len(Must(EditEpisode.Settable(ctx, reader, "user:5", 11))) > 0 },
			"WhatCan":   func() bool { return len(Must(sekisho.WhatCan(ctx, reader, "user:5", Episode, 11))[11]) > 0 },
			"WhoCan":    func() bool { return strings.Contains(fmt.Sprint(Must(EditEpisode.WhoCan(ctx, reader, 11))), "user:5") },
			"Enforce":   func() bool { return Must(reader.Enforce(ctx, "user:5", "episode:11", "episode", "Edit")) },
			"Enforce *": func() bool { return Must(reader.Enforce(ctx, "user:5", "*", "episode", "Edit")) },
			"Scope": func() bool {
				var n int64
				return Must(&n, db.Table("episodes").Scopes(scope).Count(&n).Error) != nil && n > 0
			},
		} {
			Apply(t, writer, sekisho.Change{Add: grant})
			if !allowed() {
				t.Errorf("%s missed the grant", name)
			}
			Apply(t, writer, sekisho.Change{Remove: grant})
			if allowed() {
				t.Errorf("%s allowed after the revoke", name)
			}
		}
	})
}

func TestRequestsThatFindTheInstanceBehindShareACatchUp(t *testing.T) {
	url := testdb.URL(t, "sqlite")
	writer := Manga(t, testdb.Open(t, url), sekisho.Config{})
	db, counter := testdb.Counted(t, url)
	reader := Start(t, db, sekisho.Config{Operations: MangaOperations})
	big := revokeSeven
	for i := range 3000 {
		big.Add = append(big.Add, sekisho.Grant(sekisho.User(1000+i), "editor", "comic:2"))
	}
	Apply(t, writer, big)

	const requests = 50
	counter.Reset()
	var checks sync.WaitGroup
	for range requests {
		checks.Go(func() { Expect(t, Deny, EditEpisode, reader, "user:7", 11) })
	}
	checks.Wait()
	if extra := counter.Queries() - requests; extra > 10 {
		t.Errorf("catching up took %d queries", extra)
	}
}

func TestAnInstanceReloadsWhenHistoryCannotServe(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		writer := Manga(t, db, sekisho.Config{})
		reader := Start(t, db, sekisho.Config{Operations: MangaOperations})
		Apply(t, writer, revokeSeven)
		Apply(t, writer, sekisho.Change{Add: RowsOf("g, user:5, editor, *")})
		if n := Must(writer.Adapter().Prune(t.Context(), time.Now().Add(time.Hour))); n == 0 {
			t.Fatal("nothing was pruned")
		}
		Expect(t, Deny, EditEpisode, reader, "user:7", 11)
		Expect(t, Allow, EditEpisode, reader, "user:5", 11)
	})
}

// backUp copies the policy's tables, and returns the function that restores them.
func backUp(t *testing.T, db *gorm.DB) (restore func()) {
	var script []string
	for _, table := range Must(db.Migrator().GetTables()) {
		if table == "casbin_rule" || strings.HasPrefix(table, "sekisho_") {
			ExecAll(t, db, "CREATE TABLE saved_"+table+" AS SELECT * FROM "+table)
			script = append(script, "DELETE FROM "+table, "INSERT INTO "+table+" SELECT * FROM saved_"+table)
		}
	}
	return func() { ExecAll(t, db, strings.Join(script, ";")) }
}

func TestARestoredBackupIsNoticed(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Manga(t, db, sekisho.Config{})
		restore := backUp(t, db)
		grant := sekisho.Change{Add: RowsOf("g, user:5, editor, *")}

		Apply(t, authz, grant)
		restore()
		Expect(t, Deny, EditEpisode, authz, "user:5", 11) // the revision went back

		lost := Apply(t, authz, grant)
		restore()
		other := Start(t, db, sekisho.Config{Operations: MangaOperations})
		if again := Apply(t, other, sekisho.Change{Add: RowsOf("g, user:4, editor, *")}); again != lost {
			t.Fatalf("revision %d was to come round again, but got %d", lost, again)
		}
		err := db.Transaction(func(tx *gorm.DB) error { return EditEpisode.Authorize(t.Context(), authz.In(tx), "user:5", 11) })
		if !errors.Is(err, sekisho.ErrDenied) {
			t.Errorf("in a transaction: got %v", err)
		}
		Expect(t, Deny, EditEpisode, authz, "user:5", 11) // the same number means other rows
		Expect(t, Allow, EditEpisode, authz, "user:4", 11)
	})
}

func TestAllowStaleIsABound(t *testing.T) {
	db := testdb.SQLite(t)
	writer := Manga(t, db, sekisho.Config{})
	patient := Start(t, db, sekisho.Config{Operations: MangaOperations, AllowStale: time.Hour})
	brief := Start(t, db, sekisho.Config{Operations: MangaOperations, AllowStale: 20 * time.Millisecond})
	Apply(t, writer, revokeSeven)
	time.Sleep(20 * time.Millisecond)
	Expect(t, Deny, EditEpisode, brief, "user:7", 11)
	Expect(t, Allow, EditEpisode, patient, "user:7", 11)

	Apply(t, patient, sekisho.Change{Purge: []string{"user:8"}}) // its own changes count at once
	Expect(t, Deny, EditEpisode, patient, "user:8", 11)
}

func TestAnOlderCatchUpDoesNotHideTheInstancesOwnRevoke(t *testing.T) {
	db := testdb.SQLite(t)
	writer := Manga(t, db, sekisho.Config{})
	var meanwhile func()
	patient := Start(t, db, sekisho.Config{Operations: MangaOperations, AllowStale: time.Hour, Hooks: []sekisho.Hooks{{
		Revision: func(int64) { // the catch-up has installed its revision, and is about to confirm it
			if run := meanwhile; run != nil {
				meanwhile = nil
				run()
			}
		},
	}}})
	Apply(t, writer, sekisho.Change{Purge: []string{"user:8"}})
	var failed error
	meanwhile = func() {
		_, others := writer.Apply(t.Context(), sekisho.Change{Purge: []string{"user:9"}})
		_, own := patient.Apply(t.Context(), revokeSeven)
		failed = errors.Join(others, own)
	}
	if err := patient.Ready(t.Context()); err != nil || failed != nil {
		t.Fatal(err, failed)
	}
	Expect(t, Deny, EditEpisode, patient, "user:7", 11)
}

func TestAnOutsideEditArrivesByItself(t *testing.T) {
	db := testdb.SQLite(t)
	moved := make(chan int64, 10)
	authz := Manga(t, db, sekisho.Config{
		CompareEvery: 20 * time.Millisecond,
		Hooks:        []sekisho.Hooks{{Revision: func(number int64) { moved <- number }}},
	})
	want := Must(authz.Adapter().Revision(t.Context())).Number + 1
	ExecAll(t, db, "DELETE FROM casbin_rule WHERE v0 = 'user:7'")
	for number := int64(0); number < want; {
		select {
		case number = <-moved:
		case <-time.After(time.Minute):
			t.Fatal("the edit never arrived")
		}
	}
	Expect(t, Deny, EditEpisode, authz, "user:7", 11)
}
