package adapter_test

import (
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

const allRights = "SELECT, INSERT, UPDATE, DELETE"

// secure switches row security on for a table, with these policies alone.
func (s *store) secure(table string, policies ...string) (undo func()) {
	s.t.Helper()
	s.sql("ALTER TABLE " + table + " ENABLE ROW LEVEL SECURITY")
	for i, policy := range policies {
		s.sql("CREATE POLICY " + string(rune('a'+i)) + " ON " + table + " " + policy)
	}
	return func() {
		s.sql("ALTER TABLE " + table + " DISABLE ROW LEVEL SECURITY")
		for i := range policies {
			s.sql("DROP POLICY " + string(rune('a'+i)) + " ON " + table)
		}
	}
}

func TestRowSecurityThatCanHideRowsIsRefusedAtStartUp(t *testing.T) {
	eachStore(t, func(_ *testing.T, owner *store) {
		owner.add(alice, bob)
		s := owner.account(allRights)
		for _, table := range append(ownTables(), "casbin_rule") {
			for _, policies := range [][]string{
				nil,
				{"USING (current_setting('app.tenant', true) = 'acme')"},
				{"TO pg_monitor USING (true)"},
				{"FOR DELETE USING (true)"},
				{"WITH CHECK (true)"},
				{"USING (true)", "AS RESTRICTIVE USING (false)"},
			} {
				undo := owner.secure(table, policies...)
				s.newFails(adapter.Config{}, adapter.ErrFormat, "row security can hide rows of "+table)
				undo()
			}
		}
		owner.did("+"+alice, "+"+bob)
	}, "postgres")
}

func TestRowSecurityThatHidesNothingWorks(t *testing.T) {
	eachStore(t, func(t *testing.T, owner *store) {
		s, reader := owner.account(allRights), owner.account("SELECT")
		var name string
		s.ok(s.db.Raw("SELECT current_user").Scan(&name).Error)
		for _, table := range append(ownTables(), "casbin_rule") {
			owner.secure(table, "TO "+name+" USING (true)", "FOR SELECT USING (true)", "USING (false)", "AS RESTRICTIVE TO pg_monitor USING (false)")
		}
		s.open(adapter.Config{}).exercise()
		loaded, _ := reader.open(adapter.Config{}).load()
		same(t, "a reader's rows", loaded.lines(), []string{edit})
		owner.add(alice)
	}, "postgres")
}

func TestRowSecuritySwitchedOnLaterChangesNothing(t *testing.T) {
	eachStore(t, func(t *testing.T, owner *store) {
		owner.add(alice, bob, edit)
		s := owner.account(allRights).open(adapter.Config{})
		refused := func(err error) {
			t.Helper()
			is(t, err, fault.ErrUnavailable)
			mentions(t, strings.Replace(err.Error(), "row-level", "row", 1), "row security")
		}
		revoke := adapter.Change{Remove: rows(alice)}

		for _, policies := range [][]string{nil, {"USING (v0 <> 'alice')"}} {
			undo := owner.secure("casbin_rule", policies...)
			refused(second(s.Compare(t.Context())))
			refused(second(s.Load(t.Context(), policy{})))
			refused(second(s.Apply(t.Context(), revoke)))
			refused(second(s.Apply(t.Context(), adapter.Change{Replace: true, DryRun: true})))
			undo()
		}
		for _, table := range ownTables() {
			undo := owner.secure(table)
			refused(second(s.Apply(t.Context(), revoke)))
			undo()
		}
		undo := owner.secure("sekisho_revision")
		refused(second(s.Revision(t.Context())))
		undo()

		// Each lets the rows be read, and swallows a statement of the revoke.
		for table, allowed := range map[string]string{"casbin_rule": "DELETE", "sekisho_record": "UPDATE", "sekisho_revision": "DELETE"} {
			undo := owner.secure(table, "FOR SELECT USING (true)", "FOR INSERT WITH CHECK (true)", "FOR "+allowed+" USING (true)")
			refused(second(s.Apply(t.Context(), revoke)))
			undo()
		}
		owner.did("+"+alice, "+"+bob, "+"+edit)
		s.holds(alice, bob, edit)
	}, "postgres")
}

func TestRowSecurityDuringOneLookIsNoDeletion(t *testing.T) {
	eachStore(t, func(t *testing.T, owner *store) {
		owner.add(alice, bob, edit)
		s := owner.account(allRights).open(adapter.Config{})
		undo := owner.secure("casbin_rule", "USING (v0 <> 'alice')")
		s = s.on(testdb.Watched(t, s.url, func(statement string) {
			if strings.HasPrefix(statement, "UPDATE") && undo != nil {
				undo()
				undo = nil
			}
		}))
		is(t, second(s.Compare(t.Context())), adapter.ErrFormat)
		owner.did("+"+alice, "+"+bob, "+"+edit)
	}, "postgres")
}

func TestALimitOnEverySelectIsNoDeletion(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(grants(0, 30)...)
		limited := s.on(testdb.Open(t, withParameter(s.url, "sql_select_limit=20")))
		_, err := limited.Compare(t.Context())
		is(t, err, adapter.ErrFormat)
		mentions(t, err.Error(), "sql_select_limit")
		s.holds(grants(0, 30)...)

		s.typeIn(alice)
		did(t, s.on(testdb.Open(t, withParameter(s.url, "sql_select_limit=1000"))).compare(), "+"+alice)
	}, "mysql")
}
