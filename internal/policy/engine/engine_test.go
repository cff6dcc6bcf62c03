package engine_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/matcher"
)

const (
	four        = "sub, dom, obj, act"
	allowEffect = "some(where (p.eft == allow))"
	denyEffect  = "!some(where (p.eft == deny))"
	inChain     = "within(domainOf(r.dom), p.dom)"
	hasRole     = "g(r.sub, p.sub, domainOf(r.dom))"
	sameRight   = "r.obj == p.obj && r.act == p.act"
	standard    = sameRight + " && " + inChain + " && " + hasRole
)

func modelText(request, policy, roles, effect, matcher string) string {
	return "[request_definition]\nr = " + request + "\n[policy_definition]\np = " + policy + "\n[role_definition]\n" + roles +
		"\n[policy_effect]\ne = " + effect + "\n[matchers]\nm = " + matcher
}

func withMatcher(matcher string) string {
	return modelText(four, four, "g = _, _, _", allowEffect, matcher)
}

func parse(t *testing.T, text string) *engine.Model {
	t.Helper()
	m, err := engine.Parse(text, engine.Host{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Each of these could mislead an analysis that leaves rows out.
func TestAnyModelGivesPlainCasbinsVerdicts(t *testing.T) {
	models := []string{
		withMatcher(standard),
		modelText("user, dom, path, verb", "who, where, what, how", "g = _, _, _", allowEffect,
			"(g(r.user, p.who, domainOf(r.dom)) && p.how == r.verb) && within(domainOf(r.dom), p.where) && p.what == r.path"),
		modelText("obj, act, dom, sub", four, "g = _, _, _", allowEffect, standard),
		withMatcher("g(r.sub, p.sub, r.dom) && r.dom == p.dom && " + sameRight),
		withMatcher("g(r.sub, p.sub, r.dom) && keyMatch(r.dom, p.dom) && " + sameRight),
		withMatcher(standard + ` || r.sub == "a"`),
		withMatcher(`r.act == "a" || ` + standard),
		withMatcher("(r.obj == p.obj || r.act == p.act) && (" + inChain + " && (" + hasRole + "))"),
		withMatcher("(r.obj == p.obj) == (r.act == p.act) && " + hasRole),
		withMatcher("r.obj == p.obj == false && " + hasRole),
		withMatcher("!(r.obj == p.obj && r.act == p.act) && " + inChain),
		withMatcher("!" + hasRole + " && " + sameRight),
		withMatcher(hasRole + " == false && " + sameRight),
		withMatcher("r.obj == p.obj && r.act == p.act ? " + hasRole + " : " + inChain),
		withMatcher("r.obj == p.act && r.act == p.act && g(p.sub, r.sub, domainOf(r.dom))"),
		withMatcher(`r.obj != "&& r_act == p_act &&" && g(r.sub, p.sub, p.dom)`),
		withMatcher(`g(r.sub, p.sub, "*") && g(r.obj, p.obj, r.dom) && r.act in ("a", "b")`),
		withMatcher("within(r.dom, p.dom) && r.sub == p.sub && g(r.sub, p.obj, domainOf(r.dom))"),
		modelText("sub, obj, act", "sub, obj, act", "g = _, _", allowEffect, "g(r.sub, p.sub) && "+sameRight),
		modelText("user, path, verb", "sub, obj, act", "g = _, _\ng2 = _, _", allowEffect, "g(r.user, p.sub) && g2(r.path, p.obj) && r.verb == p.act"),
		modelText("sub, obj, act, dom", "act, obj, dom, sub", "g = _, _, _", allowEffect, standard),
	}
	random := rand.New(rand.NewPCG(3, 4))
	name := func() string { return []string{"a", "b", "ab", "*", "a*"}[random.IntN(5)] }
	for _, text := range models {
		m, allows := parse(t, text), 0
		for range 25 {
			source, _ := model.NewModelFromString(text)
			plain, err := casbin.NewEnforcer(source)
			if err := errors.Join(err, matcher.Register(t.Context(), plain, nil)); err != nil {
				t.Fatal(err)
			}
			var rows []adapter.StoredRow
			for id := range 16 {
				section, rowType := "p", "p"
				if id%2 == 1 {
					section, rowType = "g", map[bool]string{true: "g2", false: "g"}[source["g"]["g2"] != nil && id%4 == 1]
				}
				row := adapter.Row{Type: rowType}
				for i := range source[section][rowType].Tokens {
					row.Values[i] = name()
				}
				rows = append(rows, adapter.StoredRow{ID: int64(id), Row: row})
				if err := source.AddPolicy(section, rowType, row.Fields()[1:]); err != nil {
					t.Fatal(err)
				}
			}
			if err := plain.BuildRoleLinks(); err != nil {
				t.Fatal(err)
			}
			x := m.NewIndex().Apply(nil, rows)
			for range 40 {
				r := engine.Request{Subject: name(), Target: name(), Object: name(), Action: name()}
				r.Chain = chain.OfName(r.Target)
				fields := map[string]any{"r_sub": r.Subject, "r_user": r.Subject, "r_dom": r.Target,
					"r_obj": r.Object, "r_path": r.Object, "r_act": r.Action, "r_verb": r.Action}
				var values []any
				for _, token := range source["r"]["r"].Tokens {
					values = append(values, fields[token])
				}
				want, wantErr := plain.Enforce(values...)
				got, err := m.Allows(x, r)
				explained, _, explainErr := m.Explain(x, r)
				if err := errors.Join(wantErr, err, explainErr); err != nil || got != want || explained != want {
					t.Fatalf("%s\n%+v over %v: got %v, want %v (%v)", text, r, rows, got, want, err)
				}
				allows += map[bool]int{true: 1}[got]
			}
		}
		if allows == 0 || allows == 25*40 {
			t.Errorf("%d allows prove nothing of\n%s", allows, text)
		}
	}
}

func TestWhatFollowsFromAModel(t *testing.T) {
	for text, want := range map[string]struct{ standard, skipsBadRows, byChain bool }{
		withMatcher(standard): {true, true, true},
		withMatcher("(" + hasRole + " && p.act == r.act) && " + inChain + " && p.obj == r.obj"): {true, true, true},
		withMatcher(standard + ` && r.sub != "x"`):                                              {false, true, true},
		withMatcher(standard + ` || r.sub == "root"`):                                           {false, true, true},
		withMatcher(sameRight + " && " + inChain + " && g(r.sub, p.sub, r.dom)"):                {false, true, false},
		withMatcher(standard + ` && !g(r.sub, "banned", "*")`):                                  {false, false, true},
		withMatcher(standard + ` && g(r.sub, "banned", "*") == false`):                          {false, false, true},
		withMatcher("eval(p.obj) && " + hasRole):                                                {false, false, false},
		modelText(four, four+", eft", "g = _, _, _", allowEffect, standard):                     {false, true, true},
		modelText(four, four+", eft", "g = _, _, _", denyEffect, standard):                      {false, false, true},
	} {
		if m := parse(t, text); m.Standard() != want.standard || m.CanSkipBadRows() != want.skipsBadRows || m.ByChain() != want.byChain {
			t.Errorf("%s\ngot %v %v %v, want %+v", text, m.Standard(), m.CanSkipBadRows(), m.ByChain(), want)
		}
	}
}

func TestAnEmptyPolicyHasNoPhantomRow(t *testing.T) {
	for matcher, want := range map[string]bool{
		standard:                         false,
		"regexMatch(r.obj, p.obj)":       false, // plain Casbin allows: the empty pattern matches anything
		standard + ` || r.sub == "root"`: true,
	} {
		m := parse(t, withMatcher(matcher))
		got, err := m.Allows(m.NewIndex(), engine.Request{Subject: "root", Target: "*", Object: "o", Action: "a", Chain: []string{"*"}})
		if got != want || err != nil {
			t.Errorf("%s: got %v, %v", matcher, got, err)
		}
	}
}

func TestAModelThatCannotBeRunIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"nonsense":                                                          "cannot be read",
		withMatcher("unknown(r.sub)"):                                       "unknown",
		withMatcher("r.sub == p.who"):                                       "p.who",
		withMatcher("within(domainOf(p.dom), r.dom)"):                       "only on the request's domain",
		modelText("who, obj", four, "", allowEffect, "true"):                "has 2 fields",
		modelText(four, four, "g = _, _, (_, _)", allowEffect, "true"):      "role definition",
		modelText(four, four, "", "subjectPriority(p.eft) || deny", "true"): "effect",
		modelText(four, four, "", "maybe", "true"):                          "effect",
	} {
		if _, err := engine.Parse(text, engine.Host{}); !errors.Is(err, fault.ErrMisuse) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\nwant %q, got %v", text, want, err)
		}
	}
	own := engine.Functions{"keyMatch": func(...any) (any, error) { return true, nil }}
	if _, err := engine.Parse(withMatcher(standard), engine.Host{Functions: own}); !errors.Is(err, fault.ErrMisuse) {
		t.Errorf("Casbin would ignore this function, but got %v", err)
	}
	if _, err := engine.Inspect(withMatcher(`unknown(r.sub) && r.act in ("a", "b")`), nil); err != nil {
		t.Errorf("a tool must read a model without its functions: %v", err)
	}
}
