package main

import (
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/sekishotest"
)

// These are the tests that a service of your own would want.

func sampleServer(t *testing.T, db *gorm.DB) *server {
	t.Helper()
	if err := createTables(t.Context(), db); err != nil {
		t.Fatal(err)
	}
	authz := sekishotest.New(t, db, declarations(), "")
	people, err := ensureSample(t.Context(), db, authz)
	if err != nil {
		t.Fatal(err)
	}
	return newServer(db, authz, people)
}

func TestWhoMayDoWhatInTheSample(t *testing.T) {
	sekishotest.Expect(t, sampleServer(t, testdb.SQLite(t)).authz,
		sekishotest.Allow("user:7", CreateTerm, 11, 12),
		sekishotest.Deny("user:7", CreateTerm, 11, 21),
		sekishotest.Deny("user:1", CreateTerm, 31), // not an official comic
		sekishotest.Deny("user:1", CreateTerm, 999).Missing(),
		sekishotest.Allow("user:5", DeleteTerm, 2),
		sekishotest.Deny("user:5", DeleteEpisode, 21),
		sekishotest.Allow("user:9", ViewComic, 1, 2, 3, 4),
		sekishotest.Deny("user:9", DeleteComic, 1),
		sekishotest.Allow("user:3", UpdateComic, 4).Setting(map[string]any{"title": "x"}),
		sekishotest.Deny("user:3", UpdateComic, 4).Setting(map[string]any{"official": true}),
		sekishotest.Deny("user:6", UpdateComic, 1).Setting(map[string]any{"department_id": 2}),
		sekishotest.Allow("user:1", UpdateComic, 1).Setting(map[string]any{"department_id": 2}),
		sekishotest.Allow("user:12", UpdateEpisode, 31),
		sekishotest.Allow(sekisho.Anonymous, ReadEpisode, 11),
		sekishotest.Deny(sekisho.Anonymous, ReadEpisode, 12),
		sekishotest.Deny(sekisho.Anonymous, ViewEpisode, 11),
		sekishotest.AllowAction("user:8", "comic:2", "policy", "Edit"),
		sekishotest.DenyAction("user:8", "comic:1", "policy", "Watch"),
	)
}

func TestListsAgreeWithChecks(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		s := sampleServer(t, db)
		execute(t, db, "INSERT INTO episodes (id, comic_id) VALUES (91, 99)", "INSERT INTO free_viewing_terms (id, episode_id) VALUES (92, 91)")
		sekishotest.ListAgrees(t, s.authz, db, ViewComic)
		sekishotest.ListAgrees(t, s.authz, db, ViewEpisode)
		sekishotest.ListAgrees(t, s.authz, db, ViewTerm)
		sekishotest.ListAgrees(t, s.authz, db, ReadEpisode)
	})
}

func TestEveryRouteHasARule(t *testing.T) {
	s := sampleServer(t, testdb.SQLite(t))
	engine, err := s.routes(time.Second)
	if err != nil {
		t.Fatal(err)
	}
	sekishotest.Audit(t, s.guard, engine)
}

func TestAFailedAuditStopsTheStart(t *testing.T) {
	db := sampleServer(t, testdb.SQLite(t)).db
	namesake := sekisho.Define("comic.view", Comic).Needs("comic", "Watch") // which keeps the labels right
	forgetful := sekishotest.New(t, db, sekisho.Config{Operations: append(operations()[1:], namesake)}, "")
	if _, err := newServer(db, forgetful, nil).routes(time.Second); err == nil || !strings.Contains(err.Error(), "GET /api/v1/comics/:id: ") {
		t.Errorf("got %v", err)
	}
}
