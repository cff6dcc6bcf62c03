package adapter_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	gormadapter "github.com/casbin/gorm-adapter/v3"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// until spells a row that ends as a year begins.
func until(text string, year int) string {
	return line(row(text).Until(time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC)))
}

func TestARowKeepsItsEndAndShowsNoMarker(t *testing.T) {
	tokyo := time.FixedZone("", 9*60*60)
	r := row(alice).Until(time.Date(2031, time.January, 1, 9, 0, 0, 999_999_999, tokyo))
	same(t, "the stored spelling, which never changes", line(r), "g|alice|\x7f|comic:1|2031-01-01T00:00:00Z editor")
	same(t, "with no domain", until("g|alice|editor", 2031), "g|alice|\x7f||2031-01-01T00:00:00Z editor")
	same(t, "with four values", until("g|alice|editor|a|b", 2031), "g|alice|\x7f|a|b|2031-01-01T00:00:00Z editor")
	same(t, "the text", r.String(), "g, alice, editor, comic:1 (until 2031-01-01T00:00:00Z)")
	same(t, "with no end", r.WithoutEnd(), row(alice))
	same(t, "with the zero time", line(r.Until(time.Time{})), until(alice, 1970))
	same(t, "with another", until(line(r), 2040), until(alice, 2040))
	same(t, "too early", until(alice, 1900), until(alice, 1970))
	same(t, "too late", row(until(alice, 20_000)).String(), "g, alice, editor, comic:1 (until 9999-12-31T23:59:59Z)")

	data, err := json.Marshal(r)
	same(t, "JSON", string(data), `["g","alice","editor","comic:1",{"until":"2031-01-01T00:00:00Z"}]`)
	var back adapter.Row
	if err != nil || json.Unmarshal(data, &back) != nil || back != r {
		t.Fatalf("JSON gave back %s, %v", back, err)
	}
	stored, _ := json.Marshal(r.Fields())
	for _, bad := range []string{string(stored), `["g","a","b",{}]`, `["g","a","b",{"until":"0001-01-01T00:00:00Z"}]`, `["g","a",{"until":"2031-01-01T00:00:00Z"},"b"]`} {
		is(t, json.Unmarshal([]byte(bad), &back), fault.ErrInvalid)
	}
	is(t, second(adapter.NewRow(r.Fields()...)), fault.ErrInvalid)
}

// eachTable runs a test on Sekisho's table, on gorm-adapter's, and on one whose collation ignores case and control characters.
func eachTable(t *testing.T, test func(t *testing.T, s *store)) {
	t.Run("ours", func(t *testing.T) { eachStore(t, test) })
	t.Run("gorm-adapter's", func(t *testing.T) {
		eachDatabase(t, func(t *testing.T, s *store) {
			s.ok(second(gormadapter.NewAdapterByDB(s.db)))
			test(t, s.open(adapter.Config{}))
		})
	})
	t.Run("lax", func(t *testing.T) {
		eachDatabase(t, func(t *testing.T, s *store) {
			test(t, s.looseTable("varchar(100)", "CHARSET utf8mb4 COLLATE utf8mb4_unicode_ci"))
		}, "mysql")
	})
}

func TestAGrantIsOneWhateverItsEnd(t *testing.T) {
	eachTable(t, func(t *testing.T, s *store) {
		const elsewhere, other = "g|alice|editor|comic:2", "g|alice|viewer|comic:1"
		bystanders := []string{until(elsewhere, 2031), until(other, 2031), until("g|ALICE|editor|comic:1", 2039)}
		s.add(bystanders...)
		did(t, s.add(until(alice, 2031)), "+"+until(alice, 2031))
		did(t, s.add(until(alice, 2031)))
		did(t, s.add(until(alice, 2032)), "-"+until(alice, 2031), "+"+until(alice, 2032))
		did(t, s.add(alice), "-"+until(alice, 2032), "+"+alice)
		did(t, s.add(until(alice, 2020)), "-"+alice, "+"+until(alice, 2020))
		did(t, s.remove(until(alice, 2031)))
		did(t, s.remove(alice), "-"+until(alice, 2020))

		s.typeIn(until(alice, 2031), alice, until(alice, 2032))
		did(t, s.add(until(alice, 2032)), "-"+until(alice, 2031), "-"+alice)

		for _, change := range []adapter.Change{
			{RemoveWhere: []adapter.Filter{{"g", 0, "bob"}}}, {RemoveWhere: []adapter.Filter{{"g", 1, "chief"}}},
			{RemoveWhere: []adapter.Filter{{"g", 2, "comic:9"}}}, {Remove: rows(append(grants(0, 1100), "g|bob|chief|comic:9")...)},
		} {
			s.add(until("g|bob|chief|comic:9", 2031))
			entry := s.apply(change)
			did(t, entry, "-"+until("g|bob|chief|comic:9", 2031))
			same(t, "the entry before", s.history(adapter.HistoryQuery{Revision: entry.Previous.Number})[0].Outside, false)
		}

		// Another program's delete is not known yet, and a purge, a revoke or a new end must not wait for that.
		for field, name := range []string{"temp", "helper", "comic:8"} {
			s.add(until("g|temp|helper|comic:8", 2031))
			s.sql("DELETE FROM casbin_rule WHERE v0 = 'temp'")
			did(t, s.apply(adapter.Change{RemoveWhere: []adapter.Filter{{"g", field, name}}}), "-"+until("g|temp|helper|comic:8", 2031))
		}
		for _, change := range []adapter.Change{{Remove: rows(bob)}, {Add: rows(until(bob, 2020))}} {
			s.add(until(bob, 2031))
			s.sql("DELETE FROM casbin_rule WHERE v0 = 'bob'")
			same(t, "the first effect", effect(s.apply(change))[:1], []string{"-" + until(bob, 2031)})
		}
		s.holds(append(bystanders, until(alice, 2032), until(bob, 2020))...)
	})
}

func TestAnEndingGrantOfAnyWidthGoesWithItsRole(t *testing.T) {
	eachTable(t, func(t *testing.T, s *store) {
		// A lax collation takes the last value of the last one for empty.
		for _, grant := range []string{"g|bob|chief", "g|bob|chief|a", "g|bob|chief|a|b", "g|bob|chief|a|b|c", "g|bob|chief|a|b|\u200b"} {
			other := until(strings.Replace(grant, "chief", "chef", 1), 2031)
			for _, change := range []adapter.Change{{RemoveWhere: []adapter.Filter{{"g", 1, "chief"}}}, {Remove: rows(grant)}} {
				s.add(until(grant, 2031), other)
				did(t, s.apply(change), "-"+until(grant, 2031))
			}
			did(t, s.remove(other), "-"+other)
		}
	})
}

func TestATableWhoseCharacterSetLacksTheMarkerStillTakesChanges(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		s = s.looseTable("varchar(100)", "CHARSET swe7")
		did(t, s.add(alice, bob, carol), "+"+alice, "+"+bob, "+"+carol)
		s.refuses(adapter.Change{Add: rows(until(alice, 2031))}, fault.ErrInvalid)
		did(t, s.remove(alice), "-"+alice)
		did(t, s.apply(adapter.Change{RemoveWhere: []adapter.Filter{{"g", 1, "editor"}}}), "-"+bob)
		s.holds(carol)
	}, "mysql")
}

func TestAnEndThatCannotBeStoredIsRefused(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		longest := "g|alice|" + strings.Repeat("あ", 79)
		s.add(until(longest, 2031))
		for text, cause := range map[string]string{
			until(longest+"あ", 2031):              "cannot have an end: its role has 80 characters, and with an end the limit is 79",
			until(edit, 2031):                     "only a grant can end",
			until("g|alice||comic:1", 2031):       "blank",
			until("g|alice", 2031):                "blank",
			"g|alice|\x7f|comic:1|2031 editor":    "control character",
			until("g|alice|\x7f|*", 2031):         "control character",
			until("g|alice|editor|a|b|c|d", 2031): "control character",
		} {
			mentions(t, s.refuses(adapter.Change{Add: rows(text)}, fault.ErrInvalid), cause)
		}
	})
}

func TestAColumnTooNarrowForAnEndKeepsTheGrantAsItWas(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		options := map[string]string{"mysql": "CHARSET latin1"}[s.db.Name()]
		s = s.looseTable("varchar(26)", options) // one too few
		s.add(alice, until("g|bob|chief|*", 2031))
		s.refuses(adapter.Change{Add: rows(until(alice, 2031))}, fault.ErrInvalid)
		if s.db.Name() == "mysql" {
			s.on(testdb.Open(t, withParameter(s.url, "sql_mode=%27%27"))).refuses(adapter.Change{Add: rows(until(alice, 2031))}, fault.ErrInvalid)
		}
		did(t, s.remove("g|はな|editor|*", "g|bob|chief|*"), "-"+until("g|bob|chief|*", 2031))
	}, "mysql", "postgres")
}

func TestAnAccountWithoutDDLRightsGivesEnds(t *testing.T) {
	eachDatabase(t, func(t *testing.T, owner *store) {
		owner.restore("format1")
		s := owner.account("SELECT, INSERT, UPDATE, DELETE").open(adapter.Config{})
		did(t, s.add(until(bob, 2031)), "-"+bob, "+"+until(bob, 2031))
	}, "mysql", "postgres")
}

func TestAPlainEnforcerOnOurAdapterNeitherUsesNorLosesAnEndingGrant(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		const local = "p|editor|comic:1|episode|Edit"
		s.add(local, until(alice, 9000), bob)
		e := enforcer(t, tenants, s.Adapter)
		allows(t, e, "alice", "comic:1", false)
		allows(t, e, "bob", "comic:1", true)
		same(t, "the roles", e.GetRolesForUserInDomain("alice", "comic:1"), nil)
		s.ok(e.SavePolicy())
		s.holds(local, until(alice, 9000), bob)

		is(t, second(e.AddGroupingPolicy(row(until(carol, 9000)).Fields()[1:])), fault.ErrInvalid)
		is(t, s.UpdatePolicy("g", "g", row(alice).Fields()[1:], row(carol).Fields()[1:]), adapter.ErrConflict)
		old, err := s.UpdateFilteredPolicies("g", "g", nil, 1, "editor", "comic:1")
		s.ok(err)
		same(t, "the rows that the enforcer had", old, [][]string{row(bob).Fields()[1:]})
		s.holds(local)
		for _, remove := range []func() error{
			func() error { return second(e.DeleteUser("alice")) },
			func() error { return second(e.DeleteRoleForUserInDomain("alice", "editor", "comic:1")) },
			func() error { return second(e.DeleteRole("editor")) },
		} {
			s.add(until(alice, 9000))
			s.ok(remove())
			_, kept := s.table()[row(until(alice, 9000))]
			same(t, "whether the grant is left", kept, false)
		}
	})
}

func TestAPlainEnforcerDoesNotLoadWithoutARunningBan(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		denying := withEffect("some(where (p.eft == allow)) && !some(where (p.eft == deny))")
		s.add("p|editor|comic:1|episode|Edit|allow", "p|banned|comic:1|episode|Edit|deny", "g|suspended|banned|comic:1",
			bob, until(alice, 9000), until("g|bob|suspended|comic:1", 2020))
		allows(t, enforcer(t, denying, s.Adapter), "bob", "comic:1", true)
		s.add(until("g|bob|suspended|comic:1", 9000))
		err := second(newEnforcer(denying, s.Adapter))
		is(t, err, fault.ErrUnsupported)
		mentions(t, err.Error(), "(g, bob, suspended, comic:1 (until 9000-01-01T00:00:00Z)): it may be a ban")

		s.apply(adapter.Change{Add: rows(until(alice, 9000)), Replace: true})
		is(t, second(newEnforcer(strings.Replace(tenants, "m = ", `m = !g(r.sub, "editor", "x") && `, 1), s.Adapter)), fault.ErrUnsupported)
	}, "sqlite")
}
