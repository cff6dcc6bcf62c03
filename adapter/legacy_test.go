package adapter_test

import (
	"strings"
	"testing"

	gormadapter "github.com/casbin/gorm-adapter/v3"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// looseTable makes a policy table as a person might: no unique index, and the server's collation.
func (s *store) looseTable(valueType, options string) *store {
	s.t.Helper()
	id := map[string]string{"sqlite": "integer PRIMARY KEY", "mysql": "int PRIMARY KEY AUTO_INCREMENT", "postgres": "serial PRIMARY KEY"}[s.db.Name()]
	s.sql("CREATE TABLE casbin_rule (id " + id + strings.ReplaceAll(", ptype T, v0 T, v1 T, v2 T, v3 T, v4 T, v5 T", "T", valueType) + ", note text) " + options)
	return s.open(adapter.Config{})
}

func TestGormAdaptersTableOpensAsItIs(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		theirs, err := gormadapter.NewAdapterByDB(s.db)
		s.ok(err)
		s.ok(theirs.AddPolicy("g", "g", row(alice).Fields()[1:]))
		s = s.open(adapter.Config{})
		loaded, _ := s.load()
		same(t, "the rows", loaded.lines(), []string{alice})

		did(t, s.remove("g|ALICE|editor|comic:1"))
		did(t, s.apply(adapter.Change{RemoveWhere: []adapter.Filter{{"g", 0, "ALICE"}, {"g", 0, "alice "}}}))
		const capital = "g|Alice|editor|comic:1"
		if s.db.Name() == "mysql" {
			mentions(t, s.refuses(adapter.Change{Add: rows(bob, capital)}, fault.ErrInvalid), "the row g, Alice, editor, comic:1 cannot be stored: it clashes")
		}
		did(t, s.apply(adapter.Change{Add: rows(capital), Remove: rows(alice)}), "-"+alice, "+"+capital)
		s.holds(capital)
	})
}

func TestGormAdapterOpensOurTableAndChangesNothing(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		const capital = "g|Alice|editor|comic:1"
		s.add(edit, alice, capital)
		url := s.url
		if s.db.Name() == "sqlite" { // its SavePolicy writes on a second connection while a transaction is open
			url = withParameter(url, "_txlock=deferred")
		}
		theirs, err := gormadapter.NewAdapterByDB(testdb.Watched(t, url, func(statement string) {
			if verb, _, _ := strings.Cut(statement, " "); verb == "ALTER" || verb == "CREATE" || verb == "DROP" {
				t.Errorf("gorm-adapter ran %s", statement)
			}
		}))
		s.ok(err)
		e := enforcer(t, tenants, theirs)
		allows(t, e, "Alice", "comic:1", false) // the permission is for "*", which this model takes literally
		_, err = e.AddPolicy("editor", "comic:1", "episode", "Edit")
		s.ok(err)
		allows(t, e, "Alice", "comic:1", true)
		s.ok(e.SavePolicy())
		did(t, s.compare(), "+p|editor|comic:1|episode|Edit")
		s.holds(edit, "p|editor|comic:1|episode|Edit", alice, capital)
	})
}

func TestRepeatsAndNullsAreOneRow(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		s = s.looseTable("varchar(255)", "")
		s.add(alice)
		s.typeIn(bob, alice, bob, "g|Bob|editor|comic:1")
		did(t, s.compare(), "+"+bob, "+g|Bob|editor|comic:1")
		s.sql("DELETE FROM casbin_rule WHERE id = ?", s.table()[row(alice)])
		did(t, s.compare())
		s.holds(bob, alice, "g|Bob|editor|comic:1")
		s.typeIn(bob)
		did(t, s.remove(bob), "-"+bob)
		s.holds(alice, "g|Bob|editor|comic:1")
	})
}

func TestBadRowsLoadAndCanBeRemoved(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		s = s.looseTable("text", "")
		bad := []string{"|alice|editor", "g||editor|*", "x|y", "g|" + strings.Repeat("long", 2000) + "|editor|*", "g|a\nb|editor|*", ""}
		if s.db.Name() == "sqlite" {
			bad = append(bad, "g|\xff\xfe|editor|*")
		}
		s.typeIn(bad...)
		s.compare()
		s.holds(bad...)
		did(t, s.apply(adapter.Change{Add: rows(bad...), Replace: true}))
		for _, text := range bad {
			did(t, s.remove(text), "-"+text)
		}
		s.holds()
	})
}

func TestARevokeFindsANameStoredAsBytes(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.sql("INSERT INTO casbin_rule (ptype, v0, v1, v2) VALUES ('g', CAST('alice' AS BLOB), 'editor', 'comic:1')")
		did(t, s.compare(), "+"+alice)
		s.remove(alice)
		s.holds()
	}, "sqlite")
}

func TestAValueThatATableWouldAlterIsRefused(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		unfit := []string{"g|a-name-that-is-too-long|editor|*", "g|twelve-chars   |editor|*"}
		if s.db.Name() == "postgres" {
			s = s.looseTable("varchar(12)", "")
		} else {
			s, unfit = s.looseTable("varchar(12)", "CHARSET latin1"), append(unfit, "g|はな|editor|*")
			lax := s.on(testdb.Open(t, withParameter(s.url, "sql_mode=%27%27")))
			for _, text := range unfit {
				lax.refuses(adapter.Change{Add: rows(bob, text)}, fault.ErrInvalid)
			}
		}
		for _, text := range unfit {
			s.refuses(adapter.Change{Add: rows(bob, text)}, fault.ErrInvalid)
			did(t, s.remove(text))
		}
	}, "mysql", "postgres")
}

func TestATableThatCannotRollBackIsOnlyRead(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		s = s.looseTable("varchar(100)", "ENGINE=MyISAM")
		s.typeIn(alice)
		did(t, s.compare(), "+"+alice)
		mentions(t, s.refuses(adapter.Change{Replace: true}, fault.ErrUnsupported), "InnoDB")
	}, "mysql")
}
