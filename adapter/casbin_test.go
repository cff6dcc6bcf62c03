package adapter_test

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/persist"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

const tenants = `
[request_definition]
r = sub, dom, obj, act
[policy_definition]
p = sub, dom, obj, act
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, p.sub, r.dom) && r.dom == p.dom && r.obj == p.obj && r.act == p.act
`

func withEffect(effect string) string {
	return strings.NewReplacer("p = sub, dom, obj, act", "p = sub, dom, obj, act, eft", "some(where (p.eft == allow))", effect).Replace(tenants)
}

func newEnforcer(text string, a persist.Adapter) (*casbin.Enforcer, error) {
	m, err := model.NewModelFromString(text)
	if err != nil {
		return nil, err
	}
	return casbin.NewEnforcer(m, a)
}

func enforcer(t *testing.T, text string, a persist.Adapter) *casbin.Enforcer {
	t.Helper()
	e, err := newEnforcer(text, a)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func allows(t *testing.T, e *casbin.Enforcer, subject, domain string, want bool) {
	t.Helper()
	if got, err := e.Enforce(subject, domain, "episode", "Edit"); err != nil || got != want {
		t.Fatalf("%s in %s: got %v, %v; want %v", subject, domain, got, err, want)
	}
}

func TestAPlainEnforcerMakesRevisions(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		e := enforcer(t, tenants, s.Adapter)
		step := func(want ...string) func(bool, error) {
			return func(_ bool, err error) {
				t.Helper()
				s.ok(err)
				last := s.history(adapter.HistoryQuery{Limit: 1})[0]
				did(t, last, want...)
				same(t, "the author", last.Author, "casbin")
			}
		}
		const local = "p|editor|comic:1|episode|Edit"
		step("+" + local)(e.AddPolicy("editor", "comic:1", "episode", "Edit"))
		s.add(bob) // which the enforcer does not know
		step("+"+alice, "+g|alice|editor|comic:2")(e.AddGroupingPolicies([][]string{{"bob", "editor", "comic:1"}, {"alice", "editor", "comic:1"}, {"alice", "editor", "comic:2"}}))
		step("-g|alice|editor|comic:2")(e.DeleteRolesForUser("alice", "comic:2"))
		step("-"+bob, "+g|carol|editor|comic:1")(e.UpdateGroupingPolicy([]string{"bob", "editor", "comic:1"}, []string{"carol", "editor", "comic:1"}))
		allows(t, enforcer(t, tenants, s.Adapter), "carol", "comic:1", true)
		step("-g|carol|editor|comic:1")(e.RemoveGroupingPolicy("carol", "editor", "comic:1"))
		step("-"+local, "+"+edit)(e.UpdateFilteredPolicies([][]string{row(edit).Fields()[1:]}, 0, "editor"))
		held, _ := e.GetPolicy()
		same(t, "the enforcer's permissions", held, [][]string{row(edit).Fields()[1:]})
		e.EnableAutoSave(false)
		_, _ = e.AddPolicy(row(watch).Fields()[1:])
		step("+"+watch)(true, e.SavePolicy())
		s.holds(edit, watch, alice)
	})
}

func TestCasbinsCallsReturnEveryFailure(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		s.add(edit, alice)
		e := enforcer(t, tenants, s.Adapter)
		is(t, s.RemovePolicy("g", "g", []string{"alice", "editor", ""}), fault.ErrInvalid)
		is(t, s.RemoveFilteredPolicy("g", "g", 0, "", ""), fault.ErrInvalid)
		is(t, s.RemoveFilteredPolicy("g", "g", -1, "alice"), fault.ErrInvalid)
		is(t, s.RemoveFilteredPolicy("g", "g", 5, "a", "b"), fault.ErrInvalid)
		is(t, s.AddPolicy("g", "g", strings.Fields("a b c d e f g")), fault.ErrInvalid)
		is(t, s.UpdatePolicies("g", "g", [][]string{{"a", "b"}}, nil), fault.ErrInvalid)
		is(t, s.UpdatePolicy("g", "g", row(bob).Fields()[1:], row(carol).Fields()[1:]), adapter.ErrConflict)
		mend := s.failOn("DELETE", "casbin_rule")
		is(t, s.RemovePolicies("g", "g", [][]string{row(alice).Fields()[1:]}), fault.ErrUnavailable)
		mend()
		mend = s.failOn("INSERT", "casbin_rule")
		e.EnableAutoSave(false)
		_, _ = e.AddPolicy(row(watch).Fields()[1:])
		is(t, e.SavePolicy(), fault.ErrUnavailable)
		mend()
		s.holds(edit, alice)
	})
}

func TestAnUpdatedRowKeepsItsPlace(t *testing.T) {
	eachStore(t, func(t *testing.T, s *store) {
		const first, second = "p|alice|comic:1|episode|Watch|deny", "p|alice|comic:1|episode|Edit|allow"
		s.add(first, second)
		text := withEffect("priority(p.eft) || deny")
		e := enforcer(t, text, s.Adapter)
		allows(t, e, "alice", "comic:1", true)
		_, err := e.UpdatePolicy(row(first).Fields()[1:], []string{"alice", "comic:1", "episode", "Edit", "deny"})
		s.ok(err)
		allows(t, e, "alice", "comic:1", false)
		allows(t, enforcer(t, text, s.Adapter), "alice", "comic:1", false)
		s.holds("p|alice|comic:1|episode|Edit|deny", second)
	})
}

func TestABadRowIsSkippedUnlessThatCouldWidenAccess(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *store) {
		var log bytes.Buffer
		s = s.open(adapter.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
		s.typeIn("|bob|editor|comic:1", "g|bob|editor", "p2|other|model", alice, "p|editor|comic:1|episode|Edit")
		e := enforcer(t, tenants, s.Adapter)
		allows(t, e, "alice", "comic:1", true)
		allows(t, e, "bob", "comic:1", false)
		for _, id := range []string{"id=1", "id=2", "id=3"} {
			mentions(t, log.String(), id)
		}
		s.ok(e.SavePolicy())
		same(t, "the rows after saving", len(s.table()), 5)

		for _, text := range []string{withEffect("!some(where (p.eft == deny))"), strings.Replace(tenants, "m = ", `m = !g(r.sub, "banned", r.dom) && `, 1)} {
			_, err := newEnforcer(text, s.Adapter)
			is(t, err, fault.ErrInvalid)
			mentions(t, err.Error(), "ID 1")
		}
	})
}
