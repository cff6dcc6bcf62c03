package lists

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestAScopeKeepsWhatTheCheckAllows(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := listWorld(t, db)
		listApply(t, authz,
			sekisho.Grant("chief", "viewer", "department:1"),
			sekisho.Grant("both", "viewer", "department:2"), sekisho.Grant("both", "viewer", "comic:4"),
			sekisho.Grant("guest", "visitor", "department:1"),
			sekisho.Permission("visitor", "comic:3", "episode", "View"), sekisho.Permission("visitor", "comic:2", "episode", "View"),
			sekisho.Grant("lost", "viewer", "comic:5"), sekisho.Grant("lost", "viewer", "comic:6"), sekisho.Grant("lost", "viewer", "comic:99"),
			sekisho.Grant("lost", "viewer", "department:99"))
		// Only another program could write these.
		listExec(t, db, `INSERT INTO casbin_rule (ptype, v0, v1, v2) VALUES ('g', 'odd', 'viewer', 'comic:01'), ('g', 'odd', 'viewer', 'episode:11'),
			('g', 'odd', 'viewer', 'comic:1) OR (1=1'), ('g', 'odd', 'viewer', 'volume:1'), ('g', 'odd', 'viewer', 'comic')`)
		if err := authz.Compare(t.Context()); err != nil {
			t.Fatal(err)
		}
		for _, c := range []struct {
			name    string
			op      *sekisho.Operation[int64]
			subject sekisho.Subject
			want    []int64
		}{
			{"no grants", listView, "user:0", nil},
			{"a comic", listView, "user:7", []int64{11, 12, 13}},
			{"a department", listView, "chief", []int64{11, 12, 13, 31}},
			{"a department and a comic in none", listView, "both", []int64{21, 41}},
			{"everywhere, of what exists", listView, "user:9", []int64{1, 11, 12, 13, 21, 31, 41}},
			{"everywhere, with a condition", listOfficial, "user:9", []int64{11, 12, 13, 21, 41}},
			{"delegated, so with a comic", listByComic, "user:9", []int64{11, 12, 13, 21, 31, 41}},
			{"a role in a department, with permissions on comics", listView, "guest", []int64{31}},
			{"missing and deleted domains", listView, "lost", nil},
			{"domains that name nothing", listView, "odd", nil},
			{"within a department", listView.Within("department:1"), "user:9", []int64{11, 12, 13, 31}},
			{"within two things", listView.Within("department:1").Within("comic:3"), "user:9", []int64{31}},
			{"within itself", listView.Within("episode:12"), "user:7", []int64{12}},
			{"within another's comic", listView.Within("comic:2"), "user:7", nil},
			{"within a misspelling", listView.Within("comic:01"), "user:9", nil},
		} {
			scope := c.op.Scope(t.Context(), authz, c.subject)
			listExpect(t, c.name, db.Unscoped().Scopes(scope), c.want...)
			listExpect(t, c.name+", paged", db.Unscoped().Scopes(scope).Limit(50), c.want...)
			allowed, err := c.op.Filter(t.Context(), authz, c.subject, 1, 11, 12, 13, 14, 21, 31, 41, 51, 61, 991)
			if err != nil || !slices.Equal(allowed, c.want) {
				t.Errorf("%s: the check allows %v, %v", c.name, allowed, err)
			}
		}
	})
}

func TestAScopeReadsTheRevisionEachTimeItRuns(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz, other := listWorld(t, db), Start(t, db, sekisho.Config{})
		scope := listView.Scope(t.Context(), authz, "user:7")
		session, statement := db.Scopes(scope).Session(&gorm.Session{}), db.Scopes(scope)
		expect := func(want ...int64) {
			t.Helper()
			listExpect(t, "the scope", db.Scopes(scope), want...)
			listExpect(t, "a session", session, want...)
			listExpect(t, "a statement that has run", statement, want...)
		}
		expect(11, 12, 13)
		change := sekisho.Change{Remove: []sekisho.Row{sekisho.Grant("user:7", "viewer", "comic:1")}, Add: []sekisho.Row{sekisho.Grant("user:7", "viewer", "comic:2")}}
		if _, err := other.Apply(t.Context(), change); err != nil {
			t.Fatal(err)
		}
		expect(21)
	})
}

func TestAScopeNeedsNoSecondConnection(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := listWorld(t, db)
		pool, _ := db.DB()
		pool.SetMaxOpenConns(1)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		defer cancel()
		scope := listView.Scope(ctx, authz, "user:7")
		undo := errors.New("undo")
		for _, handle := range []*gorm.DB{db, db.Session(&gorm.Session{PrepareStmt: true})} {
			err := handle.Transaction(func(tx *gorm.DB) error {
				listApply(t, authz.In(tx), sekisho.Grant("user:7", "viewer", "department:2"))
				listExpect(t, "in a transaction", tx.Scopes(scope).Limit(9), 11, 12, 13, 21)
				listExpect(t, "bound to it", tx.Scopes(listView.Scope(ctx, authz.Locking(tx), "user:7")), 11, 12, 13, 21)
				listExpect(t, "as a subquery", tx.Where("id IN (?)", tx.Table("episodes").Select("id").Scopes(scope)), 11, 12, 13, 21)
				return undo
			})
			if !errors.Is(err, undo) {
				t.Fatal(err)
			}
			listExpect(t, "after the rollback", handle.Scopes(scope), 11, 12, 13)
		}
		if err := db.Connection(func(conn *gorm.DB) error {
			listExpect(t, "on one connection", conn.Scopes(scope), 11, 12, 13)
			return nil
		}); err != nil {
			t.Fatal(err)
		}
	})
}

func TestAScopeCountsAsACheckOnceItHasRun(t *testing.T) {
	db := testdb.SQLite(t)
	ctx, checks := hostctx.Watch(t.Context())
	query := db.Scopes(listView.Scope(ctx, listWorld(t, db), "user:0"))
	if checks.Made() {
		t.Error("making a scope counted")
	}
	if listExpect(t, "no grants", query); !checks.Made() {
		t.Error("running it did not count")
	}
}

func TestAScopeThatCannotAnswerIsAnError(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, authz := t.Context(), listWorld(t, db)
		remote := matcher.Domain[int64]("comic", "").From(func(context.Context, []int64) (map[int64]string, error) { return nil, nil })
		underRemote := sekisho.Define("view", matcher.Resource[int64]("episode", "episodes").In(remote, "comic_id")).Needs("episode", "View")
		ownModel := strings.Replace(sekisho.DefaultModel(), "m = ", `m = r.sub != "user:8" && `, 1)
		closed := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{listView}})
		_ = closed.Close()
		cancelled, cancel := context.WithCancel(ctx)
		cancel()
		old := func(context.Context, sekisho.Subject, []int64) (bool, error) { return true, nil }

		for _, c := range []struct {
			name  string
			scope func(*gorm.DB) *gorm.DB
			want  error
		}{
			{"another model", listView.Scope(ctx, Start(t, db, sekisho.Config{Model: ownModel, Operations: []sekisho.AnyOperation{listView}}), "user:9"), sekisho.ErrUnsupported},
			{"a kind from a function", underRemote.Scope(ctx, Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{underRemote}}), "user:9"), sekisho.ErrUnsupported},
			{"shadow mode", listView.Shadowed(&sekisho.Shadow{}, old).Scope(ctx, authz, "user:9"), sekisho.ErrUnsupported},
			{"an undeclared operation", underRemote.Scope(ctx, authz, "user:9"), sekisho.ErrMisuse},
			{"no authorizer", listView.Scope(ctx, nil, "user:9"), sekisho.ErrMisuse},
			{"no subject", listView.Scope(ctx, authz, ""), sekisho.ErrInvalid},
			{"a closed authorizer", listView.Scope(ctx, closed, "user:9"), sekisho.ErrUnavailable},
			{"a context that has ended", listView.Scope(cancelled, authz, "user:9"), sekisho.ErrUnavailable},
		} {
			var episodes []listEpisode
			var id int64
			ids := func() *gorm.DB { return db.Table("episodes").Select("id").Scopes(c.scope) }
			for use, err := range map[string]error{
				"Find":       db.Scopes(c.scope).Find(&episodes).Error,
				"Scan":       ids().Scan(&id).Error,
				"Row":        ids().Row().Scan(&id),
				"a subquery": db.Where("id NOT IN (?)", ids()).Find(&episodes).Error,
			} {
				if !errors.Is(err, c.want) || len(episodes) > 0 || id != 0 {
					t.Errorf("%s, in %s: got %v, want %v", c.name, use, err, c.want)
				}
			}
		}
	})
}
