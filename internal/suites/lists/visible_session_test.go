package lists

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestVisibleFollowsItsOperationsAndThePolicy(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, authz := t.Context(), shelfWorld(t, db)
		all := func(operations ...sekisho.AnyOperation) *gorm.DB {
			return authz.Visible(ctx, db, "user:9", operations...)
		}
		wantRead(t, "one operation", found[shelf](all(listView).Joins("Episode")), "1(11) 2(21) 3(31)")
		wantRead(t, "two on one kind", found[shelf](all(listOfficial, listView).Joins("Episode")), "1(11) 2(21) 3")
		wantRead(t, "Within", found[listEpisode](all(listView.Within("department:1"))), "11 12 13 31")
		wantRead(t, "with a scope", found[listEpisode](all(listOfficial, openComic).Scopes(listView.Within("department:1").Scope(ctx, authz, "user:9"))), "11 12 13")
		wantRead(t, "the conditions of db", found[listEpisode](authz.Visible(ctx, db.Where("id > 12"), mixed, listView)), "13 21")
		wantRead(t, "no grants", found[shelf](authz.Visible(ctx, db, "nobody", listView).Joins("Episode")), "1 2 3")

		v := authz.Visible(ctx, db, mixed, listView)
		kept := v.Joins("Episode").Where("episode_id IN (?) OR 1 = 1", v.Table("episodes").Select("id")).Session(&gorm.Session{})
		wantRead(t, "before a revoke", found[shelf](kept), "1(11) 2(21) 3")
		Must(authz.Apply(ctx, sekisho.Change{Remove: []sekisho.Row{sekisho.Grant(mixed, "viewer", "comic:2")}}))
		wantRead(t, "after a revoke", found[shelf](kept), "1(11) 2 3")

		tx := db.Begin()
		defer tx.Rollback()
		listApply(t, authz.In(tx), sekisho.Grant(mixed, "viewer", "comic:3"))
		inside := authz.Visible(ctx, tx, mixed, listView)
		wantRead(t, "a transaction's own grant", found[listEpisode](inside), "11 12 13 31")
		if allowed, err := listView.Can(ctx, authz.In(inside), mixed, 31); !allowed || err != nil {
			t.Errorf("a check in the handle's transaction: %t, %v", allowed, err)
		}
	})
}

func TestAMistakenVisibleFailsItsStatements(t *testing.T) {
	db := testdb.SQLite(t)
	ctx, authz := t.Context(), shelfWorld(t, db)
	remote := sekisho.Define("remote.view", matcher.Domain[int64]("remote", "").From(func(context.Context, []int64) (map[int64]string, error) {
		return nil, nil
	})).Needs("remote", "View")
	shadow := &sekisho.Shadow{}
	shadowed := authz.Visible(ctx, db, mixed, listView.Shadowed(shadow, func(context.Context, sekisho.Subject, []int64) (bool, error) { return true, nil }))
	for name, c := range map[string]struct {
		v    *gorm.DB
		want error
	}{
		"no operation":       {authz.Visible(ctx, db, mixed), sekisho.ErrMisuse},
		"nil":                {authz.Visible(ctx, db, mixed, listView, nil), sekisho.ErrMisuse},
		"a nil operation":    {authz.Visible(ctx, db, mixed, (*sekisho.Operation[int64])(nil)), sekisho.ErrMisuse},
		"a nil authorizer":   {(*sekisho.Authorizer)(nil).Visible(ctx, db, mixed, listView), sekisho.ErrMisuse},
		"undeclared":         {authz.Visible(ctx, db, mixed, listByComic), sekisho.ErrMisuse},
		"a mistake beneath":  {authz.Visible(ctx, authz.Visible(ctx, db, mixed), mixed, listView), sekisho.ErrMisuse},
		"a blank subject":    {authz.Visible(ctx, db, "", listView), sekisho.ErrInvalid},
		"a kind of no table": {Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{remote}}).Visible(ctx, db, mixed, remote), sekisho.ErrUnsupported},
		"shadow mode":        {shadowed, sekisho.ErrUnsupported},
	} {
		for way, err := range map[string]error{
			"Find":        c.v.Find(&[]listEpisode{}).Error,
			"Joins":       c.v.Joins("Episode").Find(&[]shelf{}).Error,
			"a subquery":  c.v.Where("id IN (?)", c.v.Table("episodes").Select("id")).Find(&[]shelf{}).Error,
			"Row":         c.v.Table("episodes").Row().Scan(),
			"Transaction": c.v.Transaction(func(tx *gorm.DB) error { return tx.Find(&[]listEpisode{}).Error }),
		} {
			if !errors.Is(err, c.want) {
				t.Errorf("%s, by %s: got %v, want %v", name, way, err, c.want)
			}
		}
	}
	if held := Must(db.DB()).Stats().InUse; held != 0 {
		t.Errorf("%d connections are still held", held)
	}
	shadow.Promote(true)
	wantRead(t, "once promoted", found[listEpisode](shadowed), mixedEpisodes)
}

func TestOnlyAFilteredReadCountsAsTheHandlersCheck(t *testing.T) {
	db := testdb.SQLite(t)
	authz := shelfWorld(t, db)
	ctx, checks := hostctx.Watch(t.Context())
	v := authz.Visible(ctx, db, mixed, listView)
	if found[shelf](v); checks.Made() {
		t.Error("a read of another table counted")
	}
	if found[shelf](v.Preload("Episode")); !checks.Made() {
		t.Error("a filtered read did not count")
	}
}

func TestVisibleHoldsBehindDBResolver(t *testing.T) {
	db := testdb.SQLite(t)
	ctx, authz := t.Context(), shelfWorld(t, db)
	replica := func(title string) gorm.Dialector {
		url := testdb.URL(t, "sqlite")
		path, _, _ := strings.Cut(strings.TrimPrefix(url, "sqlite:"), "?")
		Must(0, db.Exec("VACUUM INTO ?", path).Error)
		copied := testdb.Open(t, url)
		Must(0, copied.Exec("UPDATE comics SET title = ?", title).Error)
		return &sqlite.Dialector{Conn: Must(copied.DB())}
	}
	Must(0, db.Use(dbresolver.Register(dbresolver.Config{
		Replicas: []gorm.Dialector{replica("a"), replica("b")}, Policy: dbresolver.StrictRoundRobinPolicy(),
	})))
	v := authz.Visible(ctx, db, mixed, listView, openComic)
	wantFiltered(t, v)
	wantFiltered(t, v.Session(&gorm.Session{PrepareStmt: true}))

	title := func(q *gorm.DB) string {
		var comic listComic
		Must(0, q.Take(&comic).Error)
		return comic.Title
	}
	if got := title(v) + title(v); got != "ab" && got != "ba" {
		t.Errorf("two reads went to the replicas %q", got)
	}
	wantRead(t, "Write", title(v.Clauses(dbresolver.Write)), "Night 2")
	tx := v.Clauses(dbresolver.Read).Begin()
	defer tx.Rollback()
	var onPrimary, inTx string
	const file = "SELECT file FROM pragma_database_list"
	Must(0, errors.Join(tx.Raw(file).Scan(&inTx).Error, v.Clauses(dbresolver.Write).Raw(file).Scan(&onPrimary).Error))
	if inTx == onPrimary {
		t.Error("a transaction for reading began on the primary")
	}
}

type lines struct{ strings.Builder }

func (l *lines) Printf(format string, args ...any) { fmt.Fprintf(l, format+"\n", args...) }

func TestVisibleKeepsTheHostsCallbacksAndLog(t *testing.T) {
	db := testdb.SQLite(t)
	ctx, authz := t.Context(), shelfWorld(t, db)
	var sent []string
	Must(0, db.Callback().Query().After("gorm:query").Register("test:note", func(db *gorm.DB) {
		if !db.DryRun && db.Statement.Table == "shelves" {
			sent = append(sent, db.Statement.SQL.String())
		}
	}))
	var log lines
	for range 2 {
		v := authz.Visible(ctx, db, mixed, listView).Session(&gorm.Session{Logger: logger.New(&log, logger.Config{LogLevel: logger.Info})})
		Must(0, v.Joins("Episode").Where("episode_id IN (?)", v.Table("episodes").Select("id")).Find(&[]shelf{}).Error)
	}
	if len(sent) != 2 || sent[0] != sent[1] || strings.Contains(sent[0], "/*") {
		t.Errorf("two handles must send one text, once each: %q", sent)
	}
	if got := log.String(); strings.Count(got, "shelves`.`id") != 2 || strings.Contains(got, "internal/tables/listing") {
		t.Errorf("the log must have each statement once, at the caller's line:\n%s", got)
	}

	Must(0, db.Callback().Query().Before("gorm:query").Register("test:own_sql", func(db *gorm.DB) {
		if db.Statement.Table == "episodes" {
			db.Statement.SQL.WriteString("SELECT * FROM episodes WHERE 1 = 0")
		}
	}))
	wantRead(t, "a callback's own SQL", found[listEpisode](authz.Visible(ctx, db, mixed, listView)), misuse)
}

func TestASubqueryThatSpellsOutItsIDsIsNotKeptPrepared(t *testing.T) {
	db := testdb.SQLite(t)
	ctx, authz := t.Context(), shelfWorld(t, db)
	prepared := db.Session(&gorm.Session{PrepareStmt: true})
	crowded := listView
	for range 8 {
		crowded = crowded.Within("comic:1")
	}
	for _, c := range []struct {
		op   sekisho.AnyOperation
		want string
		kept bool
	}{{crowded, "1", false}, {listView, "1 2", true}} {
		v := authz.Visible(ctx, prepared, mixed, c.op)
		wantRead(t, "the rows", found[shelf](v.Where("episode_id IN (?)", v.Table("episodes").Select("id"))), c.want)
		cache := prepared.Statement.ConnPool.(*gorm.PreparedStmtDB).Stmts.Keys()
		if kept := strings.Contains(strings.Join(cache, ""), "shelves"); kept != c.kept {
			t.Errorf("kept: %t, among %q", kept, cache)
		}
	}
}

func TestVisibleIsSafeForConcurrentUse(t *testing.T) {
	db := testdb.SQLite(t)
	ctx, authz := t.Context(), shelfWorld(t, db)
	shared := authz.Visible(ctx, db, mixed, listView, openComic)
	var readers sync.WaitGroup
	for range 3 {
		readers.Go(func() { wantFiltered(t, shared) })
		readers.Go(func() {
			for range 10 {
				wantRead(t, "a handle of its own", found[shelf](authz.Visible(ctx, db, "user:7", listView).Joins("Episode")), "1(11) 2 3")
				wantRead(t, "the host's", found[shelf](db.Joins("Episode")), "1(11) 2(21) 3(31)")
			}
		})
	}
	readers.Wait()
}

func BenchmarkVisible(b *testing.B) {
	db := testdb.SQLite(b)
	ctx, authz := b.Context(), shelfWorld(b, db)
	for name, run := range map[string]func() *gorm.DB{
		"make": func() *gorm.DB { return authz.Visible(ctx, db, mixed, listView, openComic) },
		"read": func() *gorm.DB { return authz.Visible(ctx, db, mixed, listView, openComic).Find(&[]listEpisode{}) },
		"scope": func() *gorm.DB {
			return db.WithContext(ctx).Scopes(listView.Scope(ctx, authz, mixed)).Find(&[]listEpisode{})
		},
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				Must(0, run().Error)
			}
		})
	}
}
