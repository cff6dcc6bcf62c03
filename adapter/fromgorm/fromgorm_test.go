package fromgorm_test

import (
	"context"
	"errors"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"weak"

	gormadapter "github.com/casbin/gorm-adapter/v3"
	"github.com/glebarez/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/schema"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/adapter/fromgorm"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// customRule names a table that gorm-adapter does not use, and has a column that it does not read.
type customRule struct {
	ID                            uint
	Ptype, V0, V1, V2, V3, V4, V5 string `gorm:"size:128"`
	Note                          string
}

func (customRule) TableName() string { return "not_this_one" }

// onNewFile is a second database, for dbresolver.
func onNewFile(t *testing.T) []gorm.Dialector { return []gorm.Dialector{testdb.SQLite(t).Dialector} }

// shareRows demands that each adapter reads what the other writes.
func shareRows(t *testing.T, old *gormadapter.Adapter, table string) *adapter.Adapter {
	t.Helper()
	ctx := t.Context()
	must(0, old.AddPolicy("p", "p", []string{"ann", "d1", "doc", "read"}))
	store, err := fromgorm.New(ctx, old, adapter.Config{})
	if err != nil {
		t.Fatal(err)
	}
	if store.Table() != table {
		t.Errorf("the table is %s, want %s", store.Table(), table)
	}
	authz := must(sekisho.New(ctx, store.DB(), sekisho.Config{Adapter: store}))
	defer authz.Close()
	if !must(authz.Enforce(ctx, "ann", "d1", "doc", "read")) {
		t.Error("Sekisho lacks gorm-adapter's row")
	}
	must(authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{sekisho.Permission("bob", "d1", "doc", "read")}}))
	var subjects []string
	must(0, old.GetDb().WithContext(ctx).Clauses(dbresolver.Write).Model(&gormadapter.CasbinRule{}).Order("id").Pluck("v0", &subjects).Error)
	if !slices.Equal(subjects, []string{"ann", "bob"}) {
		t.Errorf("gorm-adapter has rows for %v", subjects)
	}
	return store
}

func TestBothAdaptersUseOneTable(t *testing.T) {
	named := func(prefix, name string) func(*gorm.DB) (*gormadapter.Adapter, error) {
		return func(db *gorm.DB) (*gormadapter.Adapter, error) {
			return gormadapter.NewAdapterByDBUseTableName(db, prefix, name)
		}
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		for table, open := range map[string]func(*gorm.DB) (*gormadapter.Adapter, error){
			"casbin_rule":     gormadapter.NewAdapterByDB,
			"rules":           named("", "rules"),
			"cms_rules":       named("cms", "rules"),
			"cms_casbin_rule": named("cms_", ""),
			"Custom": func(db *gorm.DB) (*gormadapter.Adapter, error) {
				return gormadapter.NewAdapterByDBWithCustomTable(db, &customRule{}, "Custom")
			},
			"copied": func(db *gorm.DB) (*gormadapter.Adapter, error) { return must(named("", "copied")(db)).Copy(), nil },
			"configured": func(db *gorm.DB) (*gormadapter.Adapter, error) {
				db = db.Session(&gorm.Session{PrepareStmt: true, QueryFields: true})
				db.NamingStrategy = schema.NamingStrategy{TablePrefix: "app_"}
				return named("", "configured")(db)
			},
		} {
			t.Run(table, func(t *testing.T) { shareRows(t, must(open(db)), table) })
		}
	})
}

func TestATableInAnotherSchema(t *testing.T) {
	db := testdb.Open(t, testdb.URL(t, "postgres"))
	must(0, db.Exec("CREATE SCHEMA auth").Error)
	shareRows(t, must(gormadapter.NewAdapterByDBUseTableName(db, "", "auth.rules")), "auth.rules")
}

func TestTheHandlesContextMayHaveEnded(t *testing.T) {
	startUp, done := context.WithCancel(t.Context())
	old := must(gormadapter.NewAdapterByDB(testdb.SQLite(t).WithContext(startUp)))
	done()
	must(0, shareRows(t, old, "casbin_rule").AddPolicy("g", "g", []string{"cat", "ann", "d1"}))
}

func TestReplicasAreLeftAlone(t *testing.T) {
	db := testdb.SQLite(t)
	old := must(gormadapter.NewAdapterByDB(db))
	must(0, db.Use(dbresolver.Register(dbresolver.Config{Replicas: onNewFile(t)})))
	shareRows(t, old, "casbin_rule")
}

// wrapper is a pool that does not say what it wraps.
type wrapper struct {
	gorm.ConnPool
	gorm.TxBeginner
}

func TestItsDatabaseIsNotTiedToThePolicyTable(t *testing.T) {
	type Project struct{ ID int }
	db := testdb.SQLite(t)
	must(0, db.Exec("CREATE TABLE projects (id INTEGER PRIMARY KEY); INSERT INTO projects VALUES (7)").Error)
	store := shareRows(t, must(gormadapter.NewAdapterByDB(db)), "casbin_rule")
	var projects []Project
	must(0, store.DB().WithContext(t.Context()).Find(&projects).Error)
	if !slices.Equal(projects, []Project{{7}}) {
		t.Errorf("the projects are %v", projects)
	}
}

func TestClosingTheOldAdapterEndsOurs(t *testing.T) {
	old := must(gormadapter.NewAdapter("sqlite3", filepath.Join(t.TempDir(), "policy.db"), "casbin", "rules"))
	store := shareRows(t, old, "rules")
	must(0, old.Close())
	if _, err := store.Revision(t.Context()); !errors.Is(err, sekisho.ErrUnavailable) {
		t.Errorf("reading gave %v", err)
	}
	if _, err := fromgorm.New(t.Context(), old, adapter.Config{}); !errors.Is(err, sekisho.ErrUnavailable) {
		t.Errorf("New gave %v", err)
	}
}

func TestTheOldAdapterIsNotCollectedBeforeOurs(t *testing.T) {
	old := must(gormadapter.NewAdapterByDB(testdb.SQLite(t)))
	store, watched := must(fromgorm.New(t.Context(), old, adapter.Config{})), weak.Make(old)
	runtime.GC()
	if watched.Value() == nil {
		t.Error("it was collected, and a finalizer would have closed the pool")
	}
	must(store.Revision(t.Context()))
}

func TestTurnOffAutoMigrateCarriesOver(t *testing.T) {
	db := testdb.SQLite(t)
	ready := db.Session(&gorm.Session{})
	gormadapter.TurnOffAutoMigrate(db)
	old := must(gormadapter.NewAdapterByDB(db))
	if _, err := fromgorm.New(t.Context(), old, adapter.Config{}); !errors.Is(err, adapter.ErrFormat) || !strings.Contains(err.Error(), "TurnOffAutoMigrate") {
		t.Errorf("got %v", err)
	}
	if tables := must(db.Migrator().GetTables()); len(tables) > 0 {
		t.Errorf("it created %v", tables)
	}
	must(adapter.New(t.Context(), ready, adapter.Config{}))
	shareRows(t, old, "casbin_rule")
}

func TestConfigMayOnlyRepeatTheTable(t *testing.T) {
	old := must(gormadapter.NewAdapterByDBUseTableName(testdb.SQLite(t), "cms", "rules"))
	if _, err := fromgorm.New(t.Context(), old, adapter.Config{Table: "rules"}); !errors.Is(err, sekisho.ErrMisuse) {
		t.Errorf("got %v", err)
	}
	must(fromgorm.New(t.Context(), old, adapter.Config{Table: "cms_rules"}))
}

func TestWhatCannotCarryOverIsRefused(t *testing.T) {
	type old = *gormadapter.Adapter
	// on makes the table first, so that an odd handle need not.
	on := func(db, handle *gorm.DB) old {
		must(gormadapter.NewAdapterByDB(db))
		gormadapter.TurnOffAutoMigrate(handle)
		return must(gormadapter.NewAdapterByDB(handle))
	}
	routed := func(t *testing.T, db *gorm.DB, table string, route any) old {
		a := must(gormadapter.NewAdapterByDBUseTableName(db, "", table))
		must(0, db.Use(dbresolver.Register(dbresolver.Config{Sources: onNewFile(t)}, route)))
		return a
	}
	for name, c := range map[string]struct {
		class   error
		mention string
		open    func(*testing.T, *gorm.DB) old
	}{
		"nil":  {sekisho.ErrMisuse, "constructors", func(*testing.T, *gorm.DB) old { return nil }},
		"zero": {sekisho.ErrMisuse, "constructors", func(*testing.T, *gorm.DB) old { return new(gormadapter.Adapter) }},
		"a transaction": {sekisho.ErrMisuse, "transaction", func(t *testing.T, db *gorm.DB) old {
			tx := db.Begin()
			t.Cleanup(func() { tx.Rollback() })
			return must(gormadapter.NewAdapterByDB(tx))
		}},
		"a hidden pool": {sekisho.ErrMisuse, "no pool", func(_ *testing.T, db *gorm.DB) old {
			pool := must(db.DB())
			return must(gormadapter.NewAdapterByDB(must(gorm.Open(&sqlite.Dialector{Conn: wrapper{pool, pool}}))))
		}},
		"a long name": {sekisho.ErrMisuse, "at most 38", func(_ *testing.T, db *gorm.DB) old {
			return must(gormadapter.NewAdapterByDBUseTableName(db, "cms", strings.Repeat("x", 35)))
		}},
		"filtered": {sekisho.ErrUnsupported, "filtered", func(_ *testing.T, db *gorm.DB) old {
			return must(gormadapter.NewFilteredAdapterByDB(db, "", "casbin_rule"))
		}},
		"filtered by a load": {sekisho.ErrUnsupported, "filtered", func(_ *testing.T, db *gorm.DB) old {
			a := must(gormadapter.NewAdapterByDB(db))
			must(0, a.LoadFilteredPolicy(nil, gormadapter.Filter{V1: []string{"d1"}}))
			return a
		}},
		"a condition": {sekisho.ErrUnsupported, "WHERE v5", func(_ *testing.T, db *gorm.DB) old { return on(db, db.Where("v5 = ?", "acme")) }},
		"a plugin's condition": {sekisho.ErrUnsupported, "WHERE v5", func(_ *testing.T, db *gorm.DB) old {
			a := must(gormadapter.NewAdapterByDB(db))
			must(0, db.Callback().Query().Before("gorm:query").Register("tenant", func(query *gorm.DB) {
				if query.Statement.Table == "casbin_rule" {
					query.Where("v5 = ?", "acme")
				}
			}))
			return a
		}},
		"NewAdapterByMulDb": {sekisho.ErrUnsupported, "NewAdapterByMulDb", func(t *testing.T, db *gorm.DB) old {
			pool := must(gormadapter.InitDbResolver(append([]gorm.Dialector{db.Dialector}, onNewFile(t)...), []string{"first", "second"}))
			return must(gormadapter.NewAdapterByMulDb(pool, "first", "", "rules"))
		}},
		"routed by name":  {sekisho.ErrUnsupported, "routed", func(t *testing.T, db *gorm.DB) old { return routed(t, db, "rules", "rules") }},
		"routed by model": {sekisho.ErrUnsupported, "routed", func(t *testing.T, db *gorm.DB) old { return routed(t, db, "rules", &gormadapter.CasbinRule{}) }},
		"routed by Use": {sekisho.ErrUnsupported, "routed", func(t *testing.T, db *gorm.DB) old {
			must(0, db.Use(dbresolver.Register(dbresolver.Config{}).Register(dbresolver.Config{Sources: onNewFile(t)}, "auth")))
			return on(db, db.Clauses(dbresolver.Use("auth")))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			db := testdb.SQLite(t)
			_, err := fromgorm.New(t.Context(), c.open(t, db), adapter.Config{})
			if !errors.Is(err, c.class) || !strings.Contains(err.Error(), c.mention) {
				t.Errorf("got %v", err)
			}
			if db.Migrator().HasTable("sekisho_revision") || db.Migrator().HasTable("sekisho_rules_revision") {
				t.Error("it created tables")
			}
		})
	}
}
