package schema_test

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// allows holds a check of the IDs 1 to 9, and a list of the table, to some IDs.
func allows(t *testing.T, db *gorm.DB, table string, authz *sekisho.Authorizer, op *sekisho.Operation[int64], subject sekisho.Subject, want ...int64) {
	t.Helper()
	checked, err := op.Filter(t.Context(), authz, subject, 1, 2, 3, 4, 5, 6, 7, 8, 9)
	if err != nil || !slices.Equal(checked, want) {
		t.Errorf("%s: a check for %s allows %v, %v; want %v", op.Name(), subject, checked, err, want)
	}
	if table == "" {
		return
	}
	for _, limit := range []int{-1, 50} { // a page has SQL of its own
		var listed []int64
		if err = db.Table(table).Scopes(op.Scope(t.Context(), authz, subject)).Order("id").Limit(limit).Pluck("id", &listed).Error; err != nil || !slices.Equal(listed, want) {
			t.Errorf("%s: a list for %s, with the limit %d, has %v, %v; want %v", op.Name(), subject, limit, listed, err, want)
		}
	}
}

// refuses demands that New fails with a mistake that has each of some phrases.
func refuses(t *testing.T, db *gorm.DB, config sekisho.Config, phrases ...string) error {
	t.Helper()
	_, err := sekisho.New(t.Context(), db, config)
	for _, phrase := range phrases {
		if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("want a mistake with %q, got %v", phrase, err)
		}
	}
	return err
}

func only(kinds ...matcher.AnyKind) sekisho.Config { return sekisho.Config{Kinds: kinds} }

func moves[T matcher.ID](t *testing.T, authz *sekisho.Authorizer, op *sekisho.Operation[T], subject sekisho.Subject, id T, to any, want error) {
	t.Helper()
	if err := op.AuthorizeUpdate(t.Context(), authz, subject, map[string]any{op.Columns()[0]: to}, id); !errors.Is(err, want) {
		t.Errorf("%s moves %v to %#v: got %v, want %v", subject, id, to, err, want)
	}
}

func TestAReferenceCanHoldAnotherColumnThanTheKey(t *testing.T) {
	article := matcher.Domain[string]("article", "articles").Key("slug")
	comment := matcher.Resource[int64]("comment", "comments").In(article, "article_id")
	edit := sekisho.Define("comment.edit", comment.References("id")).Needs("comment", "edit").Sets("article_id")
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		run(t, db, "CREATE TABLE articles (id bigint PRIMARY KEY, slug varchar(20))", "CREATE TABLE comments (id bigint PRIMARY KEY, article_id bigint)",
			"INSERT INTO articles VALUES (1, 'dragons'), (2, '1'), (3, 'elves')", "INSERT INTO comments VALUES (1, 1), (2, 2), (3, 4)")
		_ = refuses(t, db, only(comment), "comments.article_id", "articles.slug", "References")
		_ = refuses(t, db, quiet(edit, sekisho.Define("article.edit", article).Needs("a", "b").Sets("id")), "by which each comment names its parent")
		_ = refuses(t, db, only(article.References("id")), "no parent")

		authz := open(t, db, quiet(edit), "p, one, article:1, comment, edit", "p, ann, article:dragons, comment, edit", "p, ann, article:elves, comment, edit")
		allows(t, db, "comments", authz, edit, "one", 2)
		allows(t, db, "comments", authz, edit, "ann", 1)
		allows(t, db, "comments", authz, edit.Within("article:1"), "ann")
		moves(t, authz, edit, "ann", 1, 3, nil)
		moves(t, authz, edit, "ann", 1, 2, sekisho.ErrDenied)
		moves(t, authz, edit, "ann", 1, "elves", sekisho.ErrInvalid)
		moves(t, authz, edit, "one", 2, 2, nil)
		moves(t, authz, edit, "one", 2, 1, sekisho.ErrDenied) // which is dragons
	})
}

func TestAnIntegerParentInTextIsMatchedDigitForDigit(t *testing.T) {
	read := reading(matcher.Resource[int64]("document", "documents").In(matcher.Domain[int64]("project", "projects"), "project"))
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		run(t, db, "CREATE TABLE projects (id bigint PRIMARY KEY)", "CREATE TABLE documents (id bigint PRIMARY KEY, project varchar(20))",
			"INSERT INTO projects VALUES (1), ("+wide1+"), ("+wide2+")",
			"INSERT INTO documents VALUES (1, '"+wide1+"'), (2, '"+wide2+"'), (3, '1'), (4, '01'), (5, '1abc')")
		authz := open(t, db, quiet(read), readsAll, "p, ann, project:"+wide1+", thing, read", "p, bob, project:1, thing, read")
		allows(t, db, "documents", authz, read, "ann", 1)
		allows(t, db, "documents", authz, read, "bob", 3)
		allows(t, db, "documents", authz, read, "all", 1, 2, 3)
	})
}

func TestAZeroReferenceIsNoParentUnlessAParentHasIt(t *testing.T) {
	department := matcher.Domain[int64]("department", "departments")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").SoftDelete("gone")
	edit := sekisho.Define("episode.edit", matcher.Domain[int64]("episode", "episodes").In(comic, "comic_id")).Needs("episode", "edit").Sets("comic_id")
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		run(t, db, "CREATE TABLE departments (id bigint PRIMARY KEY)", "CREATE TABLE comics (id bigint PRIMARY KEY, department_id bigint, gone int)",
			"CREATE TABLE episodes (id bigint PRIMARY KEY, comic_id bigint)",
			"INSERT INTO comics VALUES (1, 0, NULL)", "INSERT INTO episodes VALUES (1, 0), (2, 1), (3, 9), (4, NULL)")
		authz := open(t, db, quiet(edit), "p, all, *, episode, edit", "p, own, episode:1, episode, edit", "p, own, episode:2, episode, edit",
			"p, zero, comic:0, episode, edit", "p, zero, episode:4, episode, edit", "p, far, department:0, episode, edit", "p, far, episode:4, episode, edit")
		allows(t, db, "episodes", authz, edit, "all", 1, 2, 4)
		allows(t, db, "episodes", authz, edit, "zero", 4)
		allows(t, db, "episodes", authz, edit, "far", 4)
		allows(t, db, "episodes", authz, edit.Within("comic:0"), "all")
		moves(t, authz, edit, "own", 1, 0, nil) // which is where it is
		moves(t, authz, edit, "own", 2, 0, sekisho.ErrDenied)
		moves(t, authz, edit, "all", 2, 0, nil)

		run(t, db, "INSERT INTO comics VALUES (0, NULL, NULL)", "INSERT INTO departments VALUES (0)")
		allows(t, db, "episodes", authz, edit, "zero", 1, 4)
		allows(t, db, "episodes", authz, edit, "far", 2, 4)
		moves(t, authz, edit, "far", 4, 0, sekisho.ErrDenied)

		run(t, db, "UPDATE comics SET gone = 1 WHERE id = 0")
		allows(t, db, "episodes", authz, edit, "all", 2, 4)
		moves(t, authz, edit, "all", 2, 0, sekisho.ErrDenied)
	})
}

func TestADeletedAncestorWithTheIDZeroHidesWhatLiesInIt(t *testing.T) {
	department := matcher.Domain[int64]("department", "departments").SoftDelete("gone")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").SoftDelete("gone")
	read := sekisho.Define("episode.read", matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id")).Needs("episode", "read")
	for _, key := range []string{"bigint PRIMARY KEY", "bigint"} {
		t.Run(key, func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, db *gorm.DB) {
				run(t, db, "CREATE TABLE departments (id "+key+", gone int)", "CREATE TABLE comics (id "+key+", department_id bigint, gone int)",
					"CREATE TABLE episodes (id bigint PRIMARY KEY, comic_id bigint)", "INSERT INTO departments VALUES (1, NULL), (2, 1)",
					"INSERT INTO comics VALUES (1, 1, NULL), (2, 2, NULL), (3, 0, NULL), (4, 9, NULL)", "INSERT INTO episodes VALUES (1, 1), (2, 2), (3, 3), (4, 4), (5, 0)")
				if key == "bigint" { // a key may be unique only among live rows
					run(t, db, "INSERT INTO departments VALUES (1, 1)", "INSERT INTO comics VALUES (1, 2, 1)")
				}
				authz := open(t, db, quiet(read), "p, all, *, episode, read", "p, some, comic:2, episode, read", "p, some, comic:3, episode, read")
				allows(t, db, "episodes", authz, read, "all", 1, 3, 5)
				allows(t, db, "episodes", authz, read, "some", 3)

				run(t, db, "INSERT INTO departments VALUES (0, 1)", "INSERT INTO comics VALUES (0, 0, NULL)")
				allows(t, db, "episodes", authz, read, "all", 1)
				allows(t, db, "episodes", authz, read, "some")
			})
		})
	}
}

func TestAnEmptyReferenceOrTheNilUUIDIsNoParentUnlessAParentHasIt(t *testing.T) {
	const nilUUID = "00000000-0000-0000-0000-000000000000"
	comic := matcher.Domain[string]("comic", "comics").SoftDelete("gone")
	edit := sekisho.Define("episode.edit", matcher.Domain[int64]("episode", "episodes").In(comic, "comic_id")).Needs("episode", "edit")
	for _, c := range []struct{ column, zero, other string }{{"varchar(36)", "", nilUUID}, {"varchar(36)", nilUUID, ""}, {"uuid", nilUUID, uuid.Max.String()}} {
		testdb.Each(t, func(t *testing.T, db *gorm.DB) {
			if c.column == "uuid" && db.Name() != "postgres" {
				return
			}
			run(t, db, "CREATE TABLE comics (id "+c.column+" PRIMARY KEY, gone int)", "CREATE TABLE episodes (id bigint PRIMARY KEY, comic_id "+c.column+")",
				"INSERT INTO comics VALUES ('"+c.other+"', 1)", "INSERT INTO episodes VALUES (1, '"+c.zero+"'), (2, NULL), (3, '"+c.other+"')")
			authz := open(t, db, quiet(edit), "p, all, *, episode, edit")
			allows(t, db, "episodes", authz, edit, "all", 1, 2)
			run(t, db, "INSERT INTO comics VALUES ('"+c.zero+"', 1)")
			allows(t, db, "episodes", authz, edit, "all", 2)
		})
	}
}

func TestAZeroReferenceToAKindFromAFunctionIsNoParent(t *testing.T) {
	db, known := testdb.SQLite(t), map[int64]string{1: ""}
	run(t, db, "CREATE TABLE episodes (id bigint PRIMARY KEY, comic_id bigint)", "INSERT INTO episodes VALUES (1, 0), (2, 1), (3, 9)")
	department := matcher.Domain[int64]("department", "").From(func(context.Context, []int64) (map[int64]string, error) { return nil, nil })
	comic := matcher.Domain[int64]("comic", "").In(department, "").From(func(context.Context, []int64) (map[int64]string, error) { return known, nil })
	read := sekisho.Define("episode.read", matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id")).Needs("episode", "read")
	authz := open(t, db, quiet(read), "p, all, *, episode, read")
	allows(t, db, "", authz, read, "all", 1, 2)
	known[0] = "5" // which is missing
	allows(t, db, "", authz, read, "all", 2)
}

func TestAMoveTakesAUUIDInAnyOfItsGoForms(t *testing.T) {
	mine, theirs := uuid.MustParse(uuidA), uuid.MustParse(uuidB)
	edit := sekisho.Define("file.edit", matcher.Resource[int64]("file", "files").In(matcher.Domain[uuid.UUID]("box", "boxes"), "box")).Needs("file", "edit").Sets("box")
	db := testdb.SQLite(t)
	run(t, db, "CREATE TABLE boxes (id blob PRIMARY KEY)", "CREATE TABLE files (id integer PRIMARY KEY, box blob)")
	if err := db.Exec("INSERT INTO boxes SELECT ? UNION SELECT ?", mine[:], theirs[:]).Exec("INSERT INTO files VALUES (1, ?)", mine[:]).Error; err != nil {
		t.Fatal(err)
	}
	authz := open(t, db, quiet(edit), "p, ann, box:"+uuidA+", file, edit", "p, all, *, file, edit")
	for _, spell := range []func(uuid.UUID) any{
		func(id uuid.UUID) any { return id }, func(id uuid.UUID) any { return id[:] }, func(id uuid.UUID) any { return id.String() },
	} {
		moves(t, authz, edit, "ann", 1, spell(mine), nil)
		moves(t, authz, edit, "ann", 1, spell(theirs), sekisho.ErrDenied)
		moves(t, authz, edit, "ann", 1, spell(uuid.Nil), sekisho.ErrDenied)
		moves(t, authz, edit, "all", 1, spell(uuid.Nil), nil)
	}
	moves(t, authz, edit, "all", 1, append(mine[:], 0), sekisho.ErrInvalid)
}

func TestADeletedTwinLendsItsParentToNoRow(t *testing.T) {
	team := matcher.Domain[string]("team", "teams").Key("slug")
	read := sekisho.Define("page.read", matcher.Resource[int64]("page", "pages").In(team, "team").SoftDelete("gone")).Needs("page", "read")
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		run(t, db, "CREATE TABLE teams (slug varchar(9))", "CREATE TABLE pages (id bigint, team varchar(9), gone int)",
			"INSERT INTO teams VALUES ('red'), ('blue')", "INSERT INTO pages VALUES (1, 'red', 1), (1, 'blue', NULL), (2, 'red', NULL)")
		allows(t, db, "pages", open(t, db, quiet(read), "p, ann, team:red, page, read"), read, "ann", 2)
	})
}

func TestALockThatTheAccountMayNotTakeNamesItsRemedy(t *testing.T) {
	comic := matcher.Domain[int64]("comic", "comics")
	edit := sekisho.Define("episode.edit", matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id")).Needs("episode", "edit")
	address := testdb.URL(t, "postgres")
	owner, role := testdb.Open(t, address), "sekisho_"+strings.ToLower(rand.Text()[:12])
	run(t, owner, "CREATE TABLE comics (id bigint PRIMARY KEY)", "CREATE TABLE episodes (id bigint PRIMARY KEY, comic_id bigint)",
		"INSERT INTO comics VALUES (1)", "INSERT INTO episodes VALUES (1, 1)")
	open(t, owner, quiet(edit), "p, ann, comic:1, episode, edit")
	run(t, owner, "CREATE ROLE "+role+" LOGIN PASSWORD 'test'", "GRANT ALL ON ALL TABLES IN SCHEMA public TO "+role, "REVOKE UPDATE ON comics FROM "+role)
	t.Cleanup(func() { owner.Exec("DROP OWNED BY " + role).Exec("DROP ROLE " + role) })
	limited, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	limited.User = url.UserPassword(role, "test")
	authz, err := sekisho.New(t.Context(), testdb.Open(t, limited.String()), quiet(edit))
	if err != nil {
		t.Fatal(err)
	}
	defer authz.Close()
	lock := func() error {
		return authz.Transaction(t.Context(), func(_ *gorm.DB, authz *sekisho.Authorizer) error { return edit.Authorize(t.Context(), authz, "ann", 1) })
	}
	const remedy = `GRANT UPDATE ("id") ON "comics" TO `
	if err := lock(); !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), remedy) {
		t.Errorf("got %v", err)
	}
	run(t, owner, remedy+role)
	if err := lock(); err != nil {
		t.Errorf("after the remedy: %v", err)
	}
}
