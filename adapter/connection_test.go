package adapter_test

import (
	"database/sql"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func withParameter(url, parameter string) string {
	if strings.Contains(url, "?") {
		return url + "&" + parameter
	}
	return url + "?" + parameter
}

// exercise makes every kind of call.
func (s *store) exercise() {
	s.t.Helper()
	start := s.add(edit, alice, `g|o'neil\|editor|はな`).Revision
	s.typeIn(bob)
	entry, err := s.CompareIfDue(s.t.Context(), 0)
	s.ok(err)
	did(s.t, entry, "+"+bob)
	revoked := s.apply(adapter.Change{RemoveWhere: []adapter.Filter{{"g", 1, "editor"}}, Author: "ann"})
	same(s.t, "the revision", s.revision(), revoked.Revision)
	entries, err := s.Since(s.t.Context(), start, 0)
	s.ok(err)
	same(s.t, "the entries", entries, []adapter.Entry{entry, revoked})
	same(s.t, "the search", len(s.history(adapter.HistoryQuery{Author: "ann", Subject: "bob"})), 1)
	loaded, _ := s.load()
	same(s.t, "the rows", loaded.lines(), []string{edit})
	_, err = s.Prune(s.t.Context(), time.Now())
	s.ok(err)
}

func TestReadsGoToThePrimary(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		replica := (&store{t: t, db: testdb.Open(t, testdb.URL(t, s.db.Name()))}).open(adapter.Config{})
		replica.add(alice)
		s.ok(s.db.Use(dbresolver.Register(dbresolver.Config{Replicas: []gorm.Dialector{replica.db.Dialector}})))
		s.open(adapter.Config{}).exercise()
		replica.holds(alice)
	})
}

func TestTheHostsGormSettingsBendNothing(t *testing.T) {
	eachDatabase(t, func(_ *testing.T, s *store) {
		plain := s.db
		s.db = s.db.Session(&gorm.Session{PrepareStmt: true, SkipDefaultTransaction: true}).Table("comics").Where("1 = 0").Limit(1)
		s = s.open(adapter.Config{})
		s.db = plain
		s.exercise()
	})
}

// count adds up the server's counters, which the dialect's query gives as names and numbers.
func (s *store) count(queries map[string]string) (sum int) {
	s.t.Helper()
	counters, err := s.db.Raw(queries[s.db.Name()]).Rows()
	s.ok(err)
	defer counters.Close()
	found := false
	for ; counters.Next(); found = true {
		var name string
		var n int
		s.ok(counters.Scan(&name, &n))
		sum += n
	}
	s.ok(counters.Err())
	same(s.t, "whether the server has the counter", found, true)
	return sum
}

func TestNoStatementNeedsPreparing(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		simple := map[string]string{"mysql": "interpolateParams=true", "postgres": "default_query_exec_mode=simple_protocol"}
		s.db = testdb.Open(t, withParameter(s.url, simple[s.db.Name()]))
		pool, _ := s.db.DB()
		pool.SetMaxOpenConns(1)
		s.open(adapter.Config{}).exercise()
		n := s.count(map[string]string{
			"mysql":    "SHOW SESSION STATUS LIKE 'Com_stmt_prepare'",
			"postgres": "SELECT 'prepared', COUNT(*) FROM pg_prepared_statements",
		})
		same(t, "the prepared statements", n, 0)
	}, "mysql", "postgres")
}

func TestNothingRestsOnASession(t *testing.T) {
	eachDatabase(t, func(_ *testing.T, s *store) {
		pool, _ := s.db.DB()
		pool.SetMaxIdleConns(0) // a new session for each transaction, as behind a pooler
		s.open(adapter.Config{}).exercise()
	})
}

func TestStatementsAreFewWhateverTheSizes(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		distinct := map[string]bool{}
		s = s.on(testdb.Watched(t, s.url, func(statement string) { distinct[statement] = true }))
		round := func(sizes ...int) int {
			for _, n := range sizes {
				s.add(grants(0, n)...)
				s.remove(grants(0, n)...)
			}
			return len(distinct)
		}
		same(t, "the distinct statements after more sizes", round(63), round(1, 3, 7, 12, 21, 34, 55))
	})
}

func TestCommonCallsCostFewQueries(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		at := s.add(grants(0, 50)...).Revision
		_, err := s.CompareIfDue(t.Context(), time.Hour)
		s.ok(err)
		db, counter := testdb.Counted(t, s.url)
		s = s.on(db.Session(&gorm.Session{PrepareStmt: true}))
		cost := func(what string, want int, call func() error) {
			t.Helper()
			counter.Reset()
			s.ok(call())
			same(t, "the queries of "+what, counter.Queries(), want)
		}
		cost("Revision", 1, func() error { _, err := s.Revision(t.Context()); return err })
		cost("an empty Since", 1, func() error { _, err := s.Since(t.Context(), at, 0); return err })
		scheduleReads := map[string]int{"sqlite": 0, "mysql": 1, "postgres": 1}[db.Name()]
		cost("an early CompareIfDue", scheduleReads, func() error { _, err := s.CompareIfDue(t.Context(), time.Hour); return err })
		cost("Compare", 2, func() error { _, err := s.Compare(t.Context()); return err })
		cost("Load", 2, func() error { _, err := s.Load(t.Context(), policy{}); return err })
		s.add(alice)
		same(t, "the statements left prepared", counter.Prepared(), 0)
	})
}

func TestADatabaseThatIsGoneIsUnavailable(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		pool, _ := s.db.DB()
		s.ok(pool.Close())
		ctx := t.Context()
		for _, err := range []error{
			second(adapter.New(ctx, s.db, adapter.Config{})), second(s.Revision(ctx)), second(s.Apply(ctx, adapter.Change{})),
			second(s.Since(ctx, adapter.Revision{}, 0)), second(s.Load(ctx, policy{})), second(s.Compare(ctx)), second(s.CompareIfDue(ctx, 0)),
			second(s.History(ctx, adapter.HistoryQuery{})), second(s.Prune(ctx, time.Now())),
		} {
			is(t, err, fault.ErrUnavailable)
		}
	}, "sqlite")
}

func second[T any](_ T, err error) error { return err }

// purge removes every row that names a subject, a role or a domain.
func purge(name string) adapter.Change {
	return adapter.Change{RemoveWhere: []adapter.Filter{{"g", 0, name}, {"g", 1, name}, {"g", 2, name}, {"p", 0, name}, {"p", 1, name}}}
}

func TestASmallChangeReadsFewRowsOfABigPolicy(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(grants(0, 5000)...)
		tx := s.begin()
		read := func() int {
			return tx.count(map[string]string{
				"mysql":    "SHOW SESSION STATUS LIKE 'Handler_read%'",
				"postgres": "SELECT relname, pg_stat_get_xact_tuples_returned(oid) FROM pg_class WHERE relnamespace = 'public'::regnamespace",
			})
		}
		before := read()
		start := tx.apply(adapter.Change{Add: rows(alice), Check: meanwhile(func() {})}).Previous
		tx.remove(alice)
		same(t, "the purged rows", len(tx.apply(purge("comic:7")).Removed), 3)
		s.ok(second(tx.Since(t.Context(), start, 0)))
		if n := read() - before; n == 0 || n > 500 {
			t.Errorf("the database read %d rows", n)
		}
	}, "mysql", "postgres")
}

func TestNoRecordIsLoadedWithoutAutocommit(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(alice, bob)
		s.sql("DELETE FROM casbin_rule") // after which Load ends by reading the record
		db := testdb.Open(t, s.url)
		pool, _ := db.DB()
		pool.SetMaxOpenConns(1)
		_, err := s.on(db).Load(t.Context(), &spoiler{policy{}, pool, 0})
		is(t, err, fault.ErrUnavailable)
		mentions(t, err.Error(), "autocommit=1")
	}, "mysql")
}

// spoiler turns autocommit off when a Load starts over, which it does while holding no connection.
type spoiler struct {
	policy
	pool   *sql.DB
	resets int
}

func (l *spoiler) Reset() {
	if l.resets++; l.resets == 2 {
		_, _ = l.pool.Exec("SET autocommit = 0") // the test fails if this does
	}
}
