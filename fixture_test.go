package sekisho_test

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/matcher"
)

type (
	departmentID int64
	comicID      int64
	episodeID    int64
	termID       int64
)

var (
	department = matcher.Domain[departmentID]("department", "departments")
	comic      = matcher.Domain[comicID]("comic", "comics").In(department, "department_id").SoftDelete("deleted_at")
	episode    = matcher.Resource[episodeID]("episode", "episodes").In(comic, "comic_id")
	term       = matcher.Resource[termID]("term", "terms").In(episode, "episode_id")

	editComic = sekisho.Define("comic.edit", comic).Needs("comic", "Edit").Sets("title").
			Protect("official", "comic.official", "Edit").Protect("department_id", "comic.department_id", "Edit")
	editEpisode = sekisho.Define("episode.edit", episode).Needs("episode", "Edit").Sets("title", "comic_id")
	createTerm  = sekisho.Define("term.create", episode).Needs("term", "Publish").Only(comic.Where("official", true))
	changeTerm  = sekisho.Delegate("term.change", term, createTerm).Sets("episode_id")

	mangaOperations = []sekisho.AnyOperation{editComic, editEpisode, createTerm, changeTerm}
)

// Comics 1 and 3 are in department 1, and comic 2 in department 2. Comic 3 is not
// official, comic 4 has no department, comic 5 names a missing one, and comic 6 is deleted.
// Episode n1 is in comic n, and term n11 on episode n1. Episode 91 and term 911 are orphans,
// and episode 1 and term 1 have no parent.
const mangaRows = `
	INSERT INTO departments VALUES (1), (2);
	INSERT INTO comics VALUES (1, 1, 'a', true, NULL), (2, 2, 'b', true, NULL), (3, 1, 'c', false, NULL),
		(4, NULL, 'd', true, NULL), (5, 9, 'e', true, NULL), (6, 1, 'f', true, 1);
	INSERT INTO episodes VALUES (11, 1, ''), (12, 1, ''), (21, 2, ''), (31, 3, ''), (41, 4, ''), (51, 5, ''), (61, 6, ''),
		(91, 9, ''), (1, NULL, '');
	INSERT INTO terms VALUES (111, 11), (112, 11), (211, 21), (311, 31), (911, 99), (1, NULL)`

const mangaTables = `
	CREATE TABLE departments (id BIGINT PRIMARY KEY);
	CREATE TABLE comics (id BIGINT PRIMARY KEY, department_id BIGINT, title VARCHAR(50), official BOOLEAN, deleted_at BIGINT);
	CREATE TABLE episodes (id BIGINT PRIMARY KEY, comic_id BIGINT, title VARCHAR(50));
	CREATE TABLE terms (id BIGINT PRIMARY KEY, episode_id BIGINT)`

const mangaPolicy = `
	p, editor, *, comic, Edit
	p, editor, *, episode, Edit
	p, editor, *, term, Publish
	p, chief, *, comic.official, Edit
	p, chief, *, comic.department_id, Edit
	g, chief, editor, *
	g, user:7, editor, comic:1
	g, user:8, chief, department:1
	g, user:9, chief, *`

// tester is what testing.T and rapid.T have in common.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func execAll(t tester, db *gorm.DB, script string) {
	t.Helper()
	for statement := range strings.SplitSeq(script, ";") {
		if err := db.Exec(statement).Error; err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

func rowsOf(policy string) []sekisho.Row {
	var rows []sekisho.Row
	for line := range strings.Lines(policy) {
		if line = strings.TrimSpace(line); line != "" {
			rows = append(rows, must(adapter.NewRow(strings.Split(line, ", ")...)))
		}
	}
	return rows
}

var quiet = slog.New(slog.DiscardHandler)

// start makes an instance that does nothing in the background, so that a test sees only its own queries.
func start(t *testing.T, db *gorm.DB, config sekisho.Config) *sekisho.Authorizer {
	t.Helper()
	if config.CompareEvery == 0 {
		config.CompareEvery = -1
	}
	if config.Timeout == 0 { // a long list under the race detector is no failure
		config.Timeout = time.Minute
	}
	if config.Logger == nil {
		config.Logger = quiet
	}
	authz, err := sekisho.New(t.Context(), db, config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := authz.Close(); err != nil {
			t.Error(err)
		}
	})
	return authz
}

func apply(t *testing.T, authz *sekisho.Authorizer, change sekisho.Change) int64 {
	t.Helper()
	revision, err := authz.Apply(t.Context(), change)
	if err != nil {
		t.Fatal(err)
	}
	return revision
}

// manga fills an empty database, and starts an instance on it.
func manga(t *testing.T, db *gorm.DB, config sekisho.Config) *sekisho.Authorizer {
	t.Helper()
	execAll(t, db, mangaTables+";"+mangaRows)
	config.Operations = append(config.Operations, mangaOperations...)
	authz := start(t, db, config)
	apply(t, authz, sekisho.Change{Add: rowsOf(mangaPolicy)})
	return authz
}

func expect[T matcher.ID](t *testing.T, want bool, op *sekisho.Operation[T], authz *sekisho.Authorizer, subject sekisho.Subject, ids ...T) {
	t.Helper()
	if got, err := op.Can(t.Context(), authz, subject, ids...); got != want || err != nil {
		t.Errorf("may %s %s %v: got %v, %v; want %v", subject, op.Name(), ids, got, err, want)
	}
}

const allow, deny = true, false
