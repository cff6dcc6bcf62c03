package schema_test

import (
	"context"
	"log/slog"
	"strings"
	"testing"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func reading(kind *matcher.Kind[int64], conditions ...matcher.Condition) *sekisho.Operation[int64] {
	return sekisho.Define(kind.Name()+".read", kind).Needs("thing", "read").Only(conditions...)
}

const readsAll = "p, all, *, thing, read"

func TestNewReportsEveryMistakeAtOnce(t *testing.T) {
	shelf := matcher.Domain[int64]("shelf", "nowhere")
	book := matcher.Domain[string]("book", "books").In(shelf, "shelf_id").Label("name").SoftDelete("")
	config := quiet(
		sekisho.Define("book.read", book).Only(book.Where("pages", "many", 1.5), book.Where("colour", "red"), shelf.Where("height", 1)).Sets("author"),
		sekisho.Define("book.read", book).Needs("a", "b").Needs("c", "d"), nil)
	config.Timeout, config.Model = -1, "nonsense"
	phrases := []string{
		"table nowhere", "books.id", "books.shelf_id", "books.name", "names no column", "call Needs", `"many" is not a value`, "not 1.5",
		"books.colour", "books.author", "two operations", "has a permission already", "Operations[2]", "Timeout", "model",
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		run(t, db, "CREATE TABLE books (id bigint PRIMARY KEY, pages int)")
		if err := refuses(t, db, config, phrases...); err == nil || strings.Count(err.Error(), "\n")+1 != len(phrases) {
			t.Errorf("want a line for each of %d mistakes, got:\n%v", len(phrases), err)
		}
	})
}

type computed int

func (computed) GormValue(context.Context, *gorm.DB) clause.Expr { return gorm.Expr("'draft'") }

func TestANumberNeverMeetsAWord(t *testing.T) {
	page := matcher.Resource[int64]("page", "pages")
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		run(t, db, "CREATE TABLE pages (id bigint PRIMARY KEY, public char(1), state varchar(9), level varchar(9), shown boolean)",
			"INSERT INTO pages VALUES (1, 'Y', 'draft', '0', true), (2, 'N', 'abc', 'none', false)")
		_ = refuses(t, db, quiet(reading(page, page.Where("public", false))), "false is not a value of pages.public")
		_ = refuses(t, db, quiet(reading(page, page.Where("state", computed(0)))), "give the stored value")
		accepted := []matcher.Condition{page.Where("state", state(0)), page.Where("public", "Y"), page.Where("shown", 1), page.Where("level", "0")}
		if db.Name() != "postgres" {
			accepted = append(accepted, page.Where("level", 0))
		}
		for _, condition := range accepted {
			read := reading(page, condition)
			allows(t, db, "pages", open(t, db, quiet(read), readsAll), read, "all", 1)
		}
	})
}

func TestLiveRowsAreLiveHoweverDeletionIsMarked(t *testing.T) {
	page := matcher.Resource[int64]("page", "pages")
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		run(t, db, `CREATE TABLE pages (id bigint PRIMARY KEY, deleted_at bigint NOT NULL DEFAULT 0, is_deleted boolean NOT NULL, deleted_by bigint,
			remover_id bigint DEFAULT 0, flag char(1) NOT NULL, loose char(1) DEFAULT 'N', active boolean)`,
			"INSERT INTO pages VALUES (1, 0, false, NULL, 0, 'N', NULL, true), (2, 1700000000, true, 0, 7, 'Y', 'N', false)")
		_ = refuses(t, db, only(page.SoftDelete("flag")), "every row as deleted", "LiveWhere")
		var log strings.Builder
		for _, kind := range []*matcher.Kind[int64]{
			page.SoftDelete("deleted_at"), page.SoftDelete("is_deleted"), page.SoftDelete("deleted_by"), page.SoftDelete("remover_id"),
			page.LiveWhere("flag", "N"), page.LiveWhere("active", true), page.SoftDelete("loose"), page.SoftDelete("active").SoftDelete("is_deleted"),
		} {
			read := reading(kind)
			config := quiet(read)
			config.Logger = slog.New(slog.NewTextHandler(&log, nil))
			allows(t, db, "pages", open(t, db, config, readsAll), read, "all", 1)
		}
		if strings.Count(log.String(), "LiveWhere") != 1 {
			t.Errorf("want one warning, of the column with the default 'N':\n%s", &log)
		}
	})
}
