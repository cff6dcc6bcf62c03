package adapter_test

import (
	"bytes"
	"log/slog"
	"net/url"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// along is another pool on a PostgreSQL database, with a search path of its own.
func (s *store) along(path string) *store {
	address := withParameter(s.url, "search_path="+url.PathEscape(path))
	return &store{t: s.t, db: testdb.Open(s.t, address), url: address}
}

// legacyIn makes a policy table in a new schema, as another program would.
func (s *store) legacyIn(schema string, lines ...string) {
	s.t.Helper()
	statements, err := adapter.DDL("postgres", adapter.Config{Table: schema + ".casbin_rule"})
	s.ok(err)
	s.sql("CREATE SCHEMA IF NOT EXISTS " + schema)
	s.sql(statements[0])
	s.along(schema).typeIn(lines...)
}

// move takes tables to another schema, to arrange them as the first release could leave them.
func (s *store) move(from, to string, tables ...string) {
	s.t.Helper()
	s.sql("CREATE SCHEMA IF NOT EXISTS " + to)
	for _, table := range tables {
		s.sql("ALTER TABLE " + from + "." + table + " SET SCHEMA " + to)
	}
}

func ownTables() []string {
	return strings.Fields("sekisho_record sekisho_changes sekisho_history sekisho_schedule sekisho_revision")
}

// start opens and loads the policy, as an instance does, and returns what it logged.
func (s *store) start() (*store, string) {
	s.t.Helper()
	var log bytes.Buffer
	s = s.open(adapter.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	s.load()
	return s, log.String()
}

func (s *store) did(want ...string) {
	s.t.Helper()
	same(s.t, "the history, newest first", effect(s.history(adapter.HistoryQuery{})...), want)
}

func TestEachSchemaOnASearchPathHasItsOwnPolicy(t *testing.T) {
	eachStore(t, func(_ *testing.T, public *store) {
		public.add(alice)
		public.legacyIn("acme", bob)
		acme, _ := public.along("acme,public").start()
		acme.add(carol)
		public.did("+" + alice)
		acme.did("+"+carol, "+"+bob)
		public.holds(alice)
		acme.holds(bob, carol)
	}, "postgres")
}

func TestOurTablesAreMadeBesideThePolicyTable(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		s.legacyIn("public", alice)
		s.sql("CREATE SCHEMA app")
		app, _ := s.along("app,public").start()
		operator, log := s.start()
		same(t, "the revision of a revoke", operator.remove(alice).Revision, app.revision())
		same(t, "whether they lie in public", s.db.Migrator().HasTable("public.sekisho_revision"), true)
		same(t, "the log", log, "")
	}, "postgres")
}

func TestASchemaMayHaveAnyName(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		const quoted = `"a.b ""c""? \ 関所"`
		pool, _ := s.db.DB()
		s.ok(second(pool.ExecContext(t.Context(), "CREATE SCHEMA "+quoted)))
		s.along(quoted).open(adapter.Config{}).exercise()
		same(t, "whether public has a policy", s.db.Migrator().HasTable("casbin_rule"), false)
		s.along("absent").newFails(adapter.Config{}, adapter.ErrFormat, "search_path")
	}, "postgres")
}

// shared leaves our tables in public, after the policies of public and then acme have both used them.
func (s *store) shared() {
	s.add(alice, edit)
	s.move("public", "aside", "casbin_rule")
	s.legacyIn("public", bob, watch)
	s.compare()
	s.move("public", "acme", "casbin_rule")
	s.move("aside", "public", "casbin_rule")
}

func TestPoliciesThatSharedOurTablesAreParted(t *testing.T) {
	for _, first := range []string{"acme,public", "public"} {
		t.Run(first+" first", func(t *testing.T) {
			eachStore(t, func(t *testing.T, s *store) {
				s.shared()
				before := s.history(adapter.HistoryQuery{})
				_, log := s.along(first).start()
				if first != "public" {
					mentions(t, log, "earlier history")
				}
				acme, _ := s.along("acme,public").start()
				public, _ := s.start()
				acme.did("+"+bob, "+"+watch)
				same(t, "the earlier history", public.history(adapter.HistoryQuery{})[1:], before)
				acme.add(carol)
				public.holds(alice, edit)
				acme.holds(bob, watch, carol)
			}, "postgres")
		})
	}
}

func TestAPolicyKeepsItsTablesInAnotherSchema(t *testing.T) {
	arrangements := map[string]func(s *store){
		"ours come first on the path": func(s *store) { s.move("public", "app", ownTables()...) },
		"ours come last on the path":  func(s *store) { s.move("public", "app", "casbin_rule") },
		"with another policy about": func(s *store) {
			s.move("public", "app", ownTables()...)
			s.legacyIn("other", carol)
		},
	}
	for name, arrange := range arrangements {
		t.Run(name, func(t *testing.T) {
			eachStore(t, func(t *testing.T, s *store) {
				s.add(alice, bob)
				at := s.remove(bob).Revision
				arrange(s)
				app, log := s.along("app,public").start()
				mentions(t, log, "SET SCHEMA")
				same(t, "the revision", app.revision(), at)
				app.did("-"+bob, "+"+alice, "+"+bob)

				var home string
				s.ok(app.db.Raw("SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = 'casbin_rule'::regclass").Scan(&home).Error)
				operator, _ := s.along(home).start()
				same(t, "the revision of a revoke along another path", operator.remove(alice).Revision, app.revision())
				app.holds()
			}, "postgres")
		})
	}
}

func TestOfTwoSetsOfTablesEveryPathUsesTheOneBesideThePolicy(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(alice)
		s.move("public", "app", ownTables()...)
		s.migrate()
		operator, _ := s.start()
		app, log := s.along("app,public").start()
		mentions(t, log, "a second set")
		same(t, "the revision of a revoke", operator.remove(alice).Revision, app.revision())
		same(t, "the other set's history", s.count(map[string]string{"postgres": "SELECT 'entries', COUNT(*) FROM app.sekisho_history"}), 1)
	}, "postgres")
}

func TestStrayTablesAreFoundFromAnyPath(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		at := s.add(alice).Revision
		s.move("public", "app", ownTables()...)
		operator, _ := s.start()
		same(t, "the revision", operator.revision(), at)
	}, "postgres")
}

func TestStrayTablesOutliveAnEditMadeWhileStopped(t *testing.T) {
	eachStore(t, func(_ *testing.T, s *store) {
		s.add(alice, bob)
		s.move("public", "app", ownTables()...)
		s.sql("DELETE FROM casbin_rule WHERE v0 = 'bob'")
		app, _ := s.along("app,public").start()
		app.did("-"+bob, "+"+alice, "+"+bob)
	}, "postgres")
}

func TestStrayTablesServeOnlyOnePolicy(t *testing.T) {
	// The stray tables in public are acme's. Where beta has the same rows, nothing tells so.
	for name, betas := range map[string]string{"different rows": bob, "the same rows": alice} {
		t.Run(name, func(t *testing.T) {
			eachStore(t, func(t *testing.T, s *store) {
				at := s.add(alice).Revision
				s.move("public", "acme", "casbin_rule")
				s.legacyIn("beta", betas)
				beta, _ := s.along("beta,public").start()
				acme, _ := s.along("acme,public").start()
				if betas != alice {
					same(t, "acme's revision", acme.revision(), at)
				}
				beta.add(carol)
				acme.did("+" + alice)
				beta.did("+"+carol, "+"+betas)
				acme.holds(alice)
			}, "postgres")
		})
	}
}

func TestTheTablesOfADroppedPolicyAreLeftAlone(t *testing.T) {
	eachStore(t, func(_ *testing.T, s *store) {
		s.add(alice)
		s.sql("DROP TABLE casbin_rule")
		s.legacyIn("acme", bob)
		acme, _ := s.along("acme").start()
		acme.did("+" + bob)
		s.did("+" + alice)
	}, "postgres")
}

func TestAReaderOpensStrayTables(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		at := s.add(alice).Revision
		reader := s.account("SELECT")
		s.move("public", "app", ownTables()...)
		s.sql("GRANT USAGE ON SCHEMA app TO PUBLIC")
		reader, _ = reader.along("app,public").start()
		same(t, "the revision", reader.revision(), at)
	}, "postgres")
}

func TestASessionThatTurnsElsewhereKeepsThePolicy(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		pool, _ := s.db.DB()
		pool.SetMaxOpenConns(1)
		at := s.add(alice, edit).Revision
		switch s.db.Name() {
		case "postgres":
			s.legacyIn("acme", bob)
			s.sql("SET search_path = acme, public")
		case "mysql":
			address := testdb.URL(t, "mysql")
			(&store{t: t, db: testdb.Open(t, address)}).open(adapter.Config{}).add(bob)
			other, err := url.Parse(address)
			s.ok(err)
			s.sql("USE " + other.Path[1:])
		default:
			s.sql("CREATE TEMP TABLE casbin_rule AS SELECT * FROM casbin_rule WHERE 1 = 0")
		}
		same(t, "the revision after comparing", s.compare().Revision, at)
		s.remove(alice)
		s.on(testdb.Open(t, s.url)).holds(edit)
	})
}
