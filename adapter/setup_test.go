package adapter_test

import (
	"crypto/rand"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func (s *store) migrate() {
	s.t.Helper()
	statements, err := adapter.DDL(s.db.Name(), adapter.Config{})
	s.ok(err)
	for _, statement := range statements {
		s.sql(statement)
	}
}

func (s *store) newFails(config adapter.Config, class error, reason string) {
	s.t.Helper()
	_, err := adapter.New(s.t.Context(), s.db, config)
	is(s.t, err, class)
	mentions(s.t, err.Error(), reason)
}

func TestInstancesStartTogetherOnAnEmptyDatabase(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		var wg sync.WaitGroup
		start := make(chan struct{})
		for _, text := range grants(0, 6) {
			db := testdb.Open(t, s.url)
			wg.Go(func() {
				<-start
				a, err := adapter.New(t.Context(), db, adapter.Config{})
				if err == nil {
					_, err = a.Apply(t.Context(), adapter.Change{Add: rows(text)})
				}
				if err != nil {
					t.Error(err)
				}
			})
		}
		close(start)
		wg.Wait()
		loaded, at := s.open(adapter.Config{}).load()
		same(t, "rows and revisions", []int{len(loaded), int(at.Number)}, []int{6, 6})
	})
}

func TestSkipDDLNeedsThePrintedStatements(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		s.newFails(adapter.Config{SkipDDL: true}, adapter.ErrFormat, "casbin_rule, sekisho_record")
		same(t, "whether a table was made", s.db.Migrator().HasTable("casbin_rule"), false)
		s.migrate()
		s.migrate()
		s = s.open(adapter.Config{SkipDDL: true})
		s.add(alice)
		s.holds(alice)
	})
}

// account makes a database account with just these rights on the tables that exist, until the test ends.
func (s *store) account(rights string) *store {
	s.t.Helper()
	u, err := url.Parse(s.url)
	s.ok(err)
	name, password := "sekisho_"+strings.ToLower(rand.Text()[:12]), rand.Text()
	create := []string{"CREATE ROLE " + name + " LOGIN PASSWORD '" + password + "'", "REVOKE CREATE ON SCHEMA public FROM PUBLIC",
		"GRANT " + rights + " ON ALL TABLES IN SCHEMA public TO " + name, "GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO " + name}
	drop := []string{"DROP OWNED BY " + name, "DROP ROLE " + name}
	if s.db.Name() == "mysql" {
		var host string
		s.ok(s.db.Raw("SELECT SUBSTRING_INDEX(USER(), '@', -1)").Scan(&host).Error)
		who := "'" + name + "'@'" + host + "'"
		create = []string{"CREATE USER " + who + " IDENTIFIED BY '" + password + "'", "GRANT " + rights + " ON " + u.Path[1:] + ".* TO " + who}
		drop = []string{"DROP USER " + who}
	}
	s.sql(create[0])
	s.t.Cleanup(func() {
		for _, statement := range drop {
			s.sql(statement)
		}
	})
	for _, statement := range create[1:] {
		s.sql(statement)
	}
	u.User = url.UserPassword(name, password)
	return &store{t: s.t, db: testdb.Open(s.t, u.String()), url: u.String()}
}

func TestAnAccountWithoutDDLRightsWorksOnExistingTables(t *testing.T) {
	eachDatabase(t, func(t *testing.T, owner *store) {
		const writes = "SELECT, INSERT, UPDATE, DELETE"
		owner.account(writes).newFails(adapter.Config{}, fault.ErrUnavailable, "adapter.DDL")
		owner.migrate()
		s := owner.account(writes).open(adapter.Config{})
		s.add(alice, bob)
		s.sql("DELETE FROM casbin_rule")
		entry, err := s.CompareIfDue(t.Context(), 0)
		s.ok(err)
		did(t, entry, "-"+alice, "-"+bob)
		s.apply(adapter.Change{Add: rows(carol), Replace: true})
		s.holds(carol)
		_, err = s.Prune(t.Context(), time.Now())
		s.ok(err)

		reader := owner.account("SELECT").open(adapter.Config{})
		loaded, _ := reader.load()
		same(t, "a reader's rows", loaded.lines(), []string{carol})
		reader.refuses(adapter.Change{Add: rows(alice)}, fault.ErrUnavailable)
	}, "mysql", "postgres")
}

func TestANewerFormatIsRefused(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.sql("UPDATE sekisho_revision SET format = 2")
		_, err := s.Apply(t.Context(), adapter.Change{Add: rows(alice)})
		is(t, err, adapter.ErrFormat)
		_, err = s.Revision(t.Context())
		is(t, err, adapter.ErrFormat)
		s.sql("DROP TABLE sekisho_record")
		s.newFails(adapter.Config{}, adapter.ErrFormat, "format 2, and this release knows only format 1")
		same(t, "whether a table was made", s.db.Migrator().HasTable("sekisho_record"), false)
	})
}

func TestUnusableTablesAreNamed(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.sql("CREATE TABLE rules (p_type text, v0 text)")
		s.newFails(adapter.Config{Table: "rules"}, adapter.ErrFormat, "no column id")
		same(t, "whether a table was made", s.db.Migrator().HasTable("sekisho_rules_record"), false)
		s.add(alice)
		s.sql("DELETE FROM sekisho_revision")
		s.newFails(adapter.Config{}, adapter.ErrFormat, "revision is missing")
		for _, suffix := range []string{"record", "changes", "history", "schedule", "revision"} {
			s.sql("DROP TABLE sekisho_" + suffix)
		}
		s = s.open(adapter.Config{})
		did(t, s.compare(), "+"+alice)
	})
}

func TestBadSettingsAreRefused(t *testing.T) {
	s := &store{t: t, db: testdb.SQLite(t)}
	for _, table := range []string{"a b", "a`b", `a"b`, "a.b.c", "a?", ".a", strings.Repeat("a", 39), "sekisho_history", "sekisho_x_record"} {
		s.newFails(adapter.Config{Table: table}, fault.ErrMisuse, "table")
	}
	s.newFails(adapter.Config{ConfirmAfter: -1}, fault.ErrMisuse, "ConfirmAfter")
	(&store{t: t}).newFails(adapter.Config{}, fault.ErrMisuse, "database")
	_, err := adapter.DDL("sqlserver", adapter.Config{})
	is(t, err, fault.ErrUnsupported)
}

func TestEachTableIsAPolicyOfItsOwn(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		db, err := gorm.Open(s.db.Dialector, &gorm.Config{NamingStrategy: schema.NamingStrategy{TablePrefix: "app_"}, Logger: s.db.Logger})
		s.ok(err)
		u, _ := url.Parse(s.url)
		home := map[string]string{"sqlite": "main", "mysql": strings.TrimPrefix(u.Path, "/"), "postgres": "auth"}[db.Name()]
		if db.Name() == "postgres" {
			s.sql("CREATE SCHEMA auth")
		}
		s.db = db
		var stores []*store
		for _, table := range []string{"", "order", home + ".rules", strings.Repeat("r", 38)} {
			stores = append(stores, s.open(adapter.Config{Table: table}))
		}
		for i, one := range stores {
			same(t, "the first revision", one.add(grants(i, i+1)...).Revision.Number, 1)
		}
		for i, one := range stores {
			one.holds(grants(i, i+1)...)
		}
		same(t, "whether the prefix was used", db.Migrator().HasTable("app_casbin_rule"), false)
	})
}

func TestNewDoesNotCommitTheCallersTransaction(t *testing.T) {
	eachStore(t, func(_ *testing.T, s *store) {
		s.begin().newFails(adapter.Config{Table: "rules"}, fault.ErrMisuse, "would commit")
	}, "mysql")
}
