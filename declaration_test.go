package sekisho_test

import (
	"context"
	"errors"
	"log/slog"
	"os/exec"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestStartUpNamesAWrongDeclaration(t *testing.T) {
	kinds := func(all ...matcher.AnyKind) sekisho.Config { return sekisho.Config{Kinds: all} }
	ops := func(all ...sekisho.AnyOperation) sekisho.Config { return sekisho.Config{Operations: all} }
	book := func(table string) *matcher.Kind[int64] { return matcher.Domain[int64]("book", table) }
	op := sekisho.Define("comic.do", fixture.Comic).Needs("comic", "Do")
	remote := book("").From(func(context.Context, []int64) (map[int64]string, error) { return nil, nil })
	var unset *matcher.Kind[int64]

	cases := []struct {
		config sekisho.Config
		want   string
	}{
		{kinds(book("books")), `kind "book": its table books cannot be read`},
		{kinds(book("comics").Key("code")), "comics.code"},
		{kinds(book("comics").In(fixture.Department, "shelf_id")), "comics.shelf_id"},
		{kinds(book("comics").SoftDelete("gone_at")), "comics.gone_at"},
		{kinds(book("comics").Label("name")), "comics.name"},
		{kinds(book("comics").Key("title")), "does not suit the column comics.title"},
		{kinds(matcher.Domain[string]("book", "comics")), "does not suit the column comics.id"},
		{kinds(book("comics; DROP TABLE terms")), "is not a table name"},
		{kinds(book("comics").In(unset, "department_id")), "its parent is nil"},
		{kinds(book("comics").In(fixture.Department, "")), "no column for its parent"},
		{kinds(book("comics").In(fixture.Department, "department_id").In(fixture.Episode, "id")), "two parents"},
		{kinds(matcher.Domain[int64]("a:b", "comics")), `kind "a:b": its name`},
		{kinds(fixture.Episode, fixture.Comic.Label("title")), `kind "comic" is declared twice`},
		{kinds(unset), "Kinds[0] is nil"},
		{ops(nil), "Operations[0] is nil"},
		{ops(sekisho.Define("comic.do", fixture.Comic)), `"comic.do": it needs an object and an action`},
		{ops(sekisho.Define("book.do", unset).Needs("book", "Do")), "its kind is nil"},
		{ops(op, op.Sets("title")), `two operations are named "comic.do"`},
		{ops(op.Needs("comic", "Other")), "has a permission already"},
		{ops(op.Only(fixture.Episode.Where("title", ""))), "neither the declared"},
		{ops(op.Only(fixture.Comic.Where("published", true))), "comics.published"},
		{ops(op.Only(fixture.Comic.Where("official", 1.5))), "not 1.5"},
		{ops(op.Only(fixture.Comic.Where("official"))), "lists no value"},
		{ops(op.Only(matcher.Condition{})), "a condition is empty"},
		{ops(op.Sets("subtitle")), "comics.subtitle"},
		{ops(op.Sets("id")), "cannot set the key column"},
		{ops(op.Sets("official").Protect("official", "x", "y")), "one column twice"},
		{ops(op.Protect("official", "", "")), "needs an object and an action"},
		{ops(sekisho.Delegate("comic.up", fixture.Comic, fixture.CreateTerm)), `whose kind "episode" is neither "comic"`},
		{ops(sekisho.Delegate("term.do", fixture.Term, fixture.CreateTerm.Within("comic:1"))), "a copy from Within"},
		{ops(sekisho.Define("book.do", remote).Needs("book", "Do").Only(remote.Where("a", 1))), "has no columns"},
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		fixture.ExecAll(t, db, fixture.MangaTables)
		for _, c := range cases {
			_, err := sekisho.New(t.Context(), db, c.config)
			if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("want %q, got %v", c.want, err)
			}
		}
		if db.Migrator().HasTable("casbin_rule") {
			t.Error("a failed start left tables behind")
		}
	})
}

func TestStartUpWarnsOfSoftDeletesThatNoKindDeclares(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		fixture.ExecAll(t, db, fixture.MangaTables)
		var log strings.Builder
		kinds := []matcher.AnyKind{fixture.Term, matcher.Domain[int64]("book", "comics")}
		fixture.Start(t, db, sekisho.Config{Kinds: kinds, Logger: slog.New(slog.NewTextHandler(&log, nil))})
		if strings.Count(log.String(), "SoftDelete") != 1 || !strings.Contains(log.String(), "kind=book") {
			t.Errorf("the log:\n%s", &log)
		}
	})
}

func TestAnOperationThatWasNotListedIsAnError(t *testing.T) {
	authz := fixture.Manga(t, testdb.SQLite(t), sekisho.Config{})
	// It has a listed name, and must not borrow that operation's laxer rule.
	stricter := fixture.EditEpisode.Only(fixture.Comic.Where("official", true))
	if allowed, err := stricter.Can(t.Context(), authz, "user:9", 31); allowed || !errors.Is(err, sekisho.ErrMisuse) {
		t.Errorf("got %v, %v", allowed, err)
	}
}

func TestTheWrongIDTypeDoesNotCompile(t *testing.T) {
	output, err := exec.CommandContext(t.Context(), testdb.Program(t, "go"), "build", "./testdata/wrongid").CombinedOutput()
	errs := strings.Count(string(output), "wrongid.go:")
	if err == nil || errs != 1 || !strings.Contains(string(output), "cannot use term") || !strings.Contains(string(output), "as EpisodeID") {
		t.Errorf("want one error, about the term's ID; got %v:\n%s", err, output)
	}
}
