package matcher_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	stringadapter "github.com/casbin/casbin/v2/persist/string-adapter"
	"github.com/casbin/casbin/v2/rbac"
	defaultrolemanager "github.com/casbin/casbin/v2/rbac/default-role-manager"
	"github.com/casbin/casbin/v2/util"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/matcher"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const mayRead = "p, reader, *, doc, read\n"

// loaded returns an enforcer whose changes stay in memory, so that LoadPolicy undoes them.
func loaded(modelText, policy string) *casbin.Enforcer {
	e := must(casbin.NewEnforcer(must(model.NewModelFromString(modelText)), stringadapter.NewAdapter(policy)))
	e.EnableAutoSave(false)
	return e
}

func register(t testing.TB, e *casbin.Enforcer) *casbin.Enforcer {
	t.Helper()
	if err := matcher.Register(t.Context(), e, nil); err != nil {
		t.Fatal(err)
	}
	return e
}

func reads(t *testing.T, e *casbin.Enforcer, subject, domain string, want bool) {
	t.Helper()
	if got := must(e.Enforce(subject, domain, "doc", "read")); got != want {
		t.Errorf("%s reads in %s: got %v", subject, domain, got)
	}
}

func TestARegisteredEnforcerFollowsChanges(t *testing.T) {
	e := register(t, loaded(sekisho.DefaultModel(), mayRead+"g, ann, team, d1\ng, team, reader, *"))
	reads(t, e, "ann", "d1", true)
	reads(t, e, "ann", "d2", false)
	must(e.AddGroupingPolicy("ann", "team", "*"))
	reads(t, e, "ann", "d2", true)
	must(e.RemoveGroupingPolicy("ann", "team", "*"))
	reads(t, e, "ann", "d2", false)
	reads(t, e, "ann", "d1", true)
	must(e.RemoveGroupingPolicy("ann", "team", "d1"))
	reads(t, e, "ann", "d1", false)
	must(0, e.LoadPolicy())
	reads(t, e, "ann", "d1", true)
	if got := must(e.GetRolesForUser("ann", "d1")); !slices.Equal(got, []string{"team"}) {
		t.Errorf("ann's roles in d1 are %v", got)
	}
}

// The reference is Casbin's role manager with within as its domain matching function.
func TestRolesAreThoseThatCasbinFinds(t *testing.T) {
	names, domains := []string{"a", "b", "c", "d", "reader"}, []string{"d1", "d2", "d3", "*"}
	asked := append([]string{"other", chain.None, chain.Encode([]string{"d1", "d2", "*"}), chain.Encode([]string{"d3", "*"})}, domains...)
	name := rapid.SampledFrom(names)
	rapid.Check(t, func(r *rapid.T) {
		depth, policy := rapid.IntRange(0, 4).Draw(r, "depth"), mayRead
		grant := func() []string {
			return []string{name.Draw(r, "who"), name.Draw(r, "role"), rapid.SampledFrom(append([]string{""}, domains...)).Draw(r, "where")}
		}
		for range rapid.IntRange(0, 12).Draw(r, "grants") {
			policy += "g, " + strings.Join(grant(), ",") + "\n"
		}
		ours, theirs := loaded(sekisho.DefaultModel(), policy), loaded(sekisho.DefaultModel(), policy)
		both := []*casbin.Enforcer{ours, theirs}
		for _, e := range both {
			e.SetRoleManager(defaultrolemanager.NewRoleManager(depth))
			must(0, e.BuildRoleLinks())
		}
		register(t, ours)
		theirs.AddNamedDomainMatchingFunc("g", "within", chain.Within)

		for range 4 {
			for _, domain := range asked {
				who := name.Draw(r, "asked")
				got, want := answers(ours.GetRoleManager(), who, domain, names), answers(theirs.GetRoleManager(), who, domain, names)
				if got != want {
					r.Fatalf("%s in %q:\n got %s\nwant %s", who, domain, got, want)
				}
			}
			row, change := grant(), rapid.IntRange(0, 4).Draw(r, "change")
			if stored := must(ours.GetGroupingPolicy()); change < 2 && len(stored) > 0 {
				row = rapid.SampledFrom(stored).Draw(r, "stored")
			}
			for _, e := range both {
				switch change {
				case 0, 1:
					must(e.RemoveGroupingPolicy(row))
				case 2, 3:
					must(e.AddGroupingPolicy(row))
				default:
					must(0, e.LoadPolicy())
				}
			}
		}
	})
}

func answers(roles rbac.RoleManager, who, domain string, names []string) string {
	var all []string
	for _, list := range []func(string, ...string) ([]string, error){roles.GetRoles, roles.GetUsers, roles.GetImplicitRoles, roles.GetImplicitUsers} {
		all = append(all, fmt.Sprint(slices.Sorted(slices.Values(must(list(who, domain))))))
	}
	for _, role := range names {
		all = append(all, fmt.Sprint(must(roles.HasLink(who, role, domain))))
	}
	return fmt.Sprint(all, roles.Match(domain, "d1"), roles.Match(domain, "*"))
}

func TestRolesNestTenDeep(t *testing.T) {
	policy := mayRead + "g, r1, reader, *\n"
	for i := 2; i <= 11; i++ {
		policy += fmt.Sprintf("g, r%d, r%d, %s\n", i, i-1, []string{"d1", "*"}[i%2])
	}
	e := register(t, loaded(sekisho.DefaultModel(), policy))
	reads(t, e, "r10", "d1", true)
	reads(t, e, "r11", "d1", false)
}

func TestADomainMatchingFunctionStaysUnlessTheMatcherCallsDomainOf(t *testing.T) {
	const policy = mayRead + "g, ann, reader, d*\ng, bob, reader, d1"
	withKeyMatch := func(modelText string) *casbin.Enforcer {
		e := loaded(modelText, policy)
		e.AddNamedDomainMatchingFunc("g", "keyMatch", util.KeyMatch)
		return e
	}
	head, _, _ := strings.Cut(sekisho.DefaultModel(), "[matchers]")
	for _, field := range []string{"dom", "domainOffice"} {
		e := withKeyMatch(strings.Replace(head, "r = ", "r = sub, "+field+", obj, act\n#", 1) + "[matchers]\nm = g(r.sub, p.sub, r." + field + ")")
		before := e.GetRoleManager()
		reads(t, register(t, e), "ann", "d1", true)
		reads(t, e, "ann", "d2", true)
		if e.GetRoleManager() != before {
			t.Errorf("r.%s: the role manager was replaced", field)
		}
	}

	e := register(t, withKeyMatch(sekisho.DefaultModel()))
	reads(t, e, "ann", "d1", false)
	reads(t, e, "ann", "d2", false)
	reads(t, e, "bob", "d1", true)
}

func TestPatternsInNamesStillMatch(t *testing.T) {
	for _, calls := range []string{"patterns register", "register patterns", "register patterns register"} {
		t.Run(calls, func(t *testing.T) {
			e := loaded(sekisho.DefaultModel(), mayRead+"g, ann, team:*, d1\ng, team:1, reader, *\ng, user:*, reader, d2")
			for call := range strings.FieldsSeq(calls) {
				if call == "register" {
					register(t, e)
				} else {
					e.AddNamedMatchingFunc("g", "keyMatch", util.KeyMatch)
				}
			}
			reads(t, e, "ann", "d1", true) // the pattern and the name that it matches are in different domains
			reads(t, e, "ann", "d2", false)
			reads(t, e, "user:7", "d2", true)
			reads(t, e, "user:7", "d1", false)
		})
	}
}

// banning is a team's own role manager.
type banning struct{ rbac.RoleManager }

func (b banning) HasLink(name, role string, domain ...string) (bool, error) {
	if name == "bob" {
		return false, nil
	}
	return b.RoleManager.HasLink(name, role, domain...)
}

func TestACustomRoleManagerStillDecides(t *testing.T) {
	e := loaded(sekisho.DefaultModel(), mayRead+"g, ann, reader, *\ng, bob, reader, *")
	e.SetRoleManager(banning{defaultrolemanager.NewRoleManager(10)})
	must(0, e.BuildRoleLinks())
	register(t, e)
	reads(t, e, "ann", "d1", true)
	reads(t, e, "bob", "d1", false)
}

// BenchmarkRegister has 45,000 grants over 5,000 domains. Loading them is the yardstick.
func BenchmarkRegister(b *testing.B) {
	const grants, domains = 45_000, 5_000
	lines := []string{mayRead}
	for i := range grants {
		lines = append(lines, fmt.Sprintf("g, user:%d, reader, d%d", i, i%domains))
	}
	policy := strings.Join(lines, "\n")
	b.Run("load", func(b *testing.B) {
		for b.Loop() {
			loaded(sekisho.DefaultModel(), policy)
		}
	})
	b.Run("load and Register", func(b *testing.B) {
		for b.Loop() {
			register(b, loaded(sekisho.DefaultModel(), policy))
		}
	})

	e, asked := register(b, loaded(sekisho.DefaultModel(), policy)), 0
	for _, call := range []struct {
		name string
		do   func(user, domain string) bool
	}{
		{"LoadPolicy", func(_, _ string) bool { return e.LoadPolicy() == nil }},
		{"Enforce", func(user, domain string) bool { return must(e.Enforce(user, domain, "doc", "read")) }},
		{"GetRolesForUser", func(user, domain string) bool { return len(must(e.GetRolesForUser(user, domain))) == 1 }},
		{"add and remove a grant", func(user, domain string) bool {
			return must(e.AddGroupingPolicy(user, "writer", domain)) && must(e.RemoveGroupingPolicy(user, "writer", domain))
		}},
	} {
		b.Run(call.name, func(b *testing.B) {
			for b.Loop() {
				// Casbin remembers each answer of g, so a question that comes round again must find it gone.
				if asked = (asked + 1) % grants; asked == 0 {
					e.SetRoleManager(e.GetRoleManager())
				}
				if !call.do(fmt.Sprint("user:", asked), fmt.Sprint("d", asked%domains)) {
					b.Fatal("a wrong answer")
				}
			}
		})
	}
}
