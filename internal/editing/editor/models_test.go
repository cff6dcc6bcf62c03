package editor

import (
	"cmp"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/util"

	"github.com/sekisho-go/sekisho"
)

var seeds = flag.Uint64("seeds", 8, "how many policies to draw under each ordinary model")

// ordinary is a model, and the further values that rows may have under it.
type ordinary struct {
	name, columns, matcher    string
	grouped, denies           bool // it has g2; its effect is allow-and-deny
	matching                  func(domain, pattern string) bool
	objects, actions, domains []string
	supers                    []string
}

const (
	sameRight = "r.obj == p.obj && r.act == p.act"
	inTarget  = "g(r.sub, p.sub, r.dom) && r.dom == p.dom"
	inChain   = "g(r.sub, p.sub, domainOf(r.dom)) && within(domainOf(r.dom), p.dom)"
	orInStar  = `(g(r.sub, p.sub, r.dom) || g(r.sub, p.sub, "*")) && (r.dom == p.dom || p.dom == "*")`
	byPattern = "g(r.sub, p.sub, r.dom) && keyMatch(r.dom, p.dom)"
	wildRight = `(r.obj == p.obj || p.obj == "*") && (r.act == p.act || p.act == "*")`
)

func ordinaryModels() []ordinary {
	star, patterns := []string{"*"}, []string{"comic:*", "comic:1*", "d*"}
	const three, four, five = "sub, obj, act", "sub, dom, obj, act", "sub, dom, obj, act, eft"
	return []ordinary{
		{name: "rbac", columns: three, matcher: "g(r.sub, p.sub) && " + sameRight},
		{name: "rbac with all", columns: "act, eft, sub, obj", denies: true, grouped: true, actions: star, supers: []string{"user:4"},
			matcher: `g(r.sub, p.sub) && g2(r.obj, p.obj) && keyMatch(r.act, p.act) || r.sub == "user:4"`},
		{name: "domains", columns: four, matcher: inTarget + " && " + sameRight},
		{name: "domains with denies", columns: five, denies: true, matcher: inTarget + " && " + sameRight},
		{name: "permissions in star", columns: "obj, act, dom, sub", matcher: `g(r.sub, p.sub, r.dom) && (r.dom == p.dom || p.dom == "*") && ` + sameRight},
		{name: "all in star", columns: four, matcher: orInStar + " && " + sameRight},
		{name: "star with denies", columns: five, denies: true, objects: star, actions: star, matcher: orInStar + " && " + wildRight},
		{name: "star by matching", columns: four, matching: util.KeyMatch, domains: patterns, matcher: inTarget + " && " + sameRight},
		{name: "patterns", columns: five, denies: true, domains: patterns, objects: []string{"(comic)|(episode)", ".*"},
			matcher: byPattern + " && keyMatch2(r.obj, p.obj) && r.act == p.act"},
		{name: "grants in the row's domain", columns: five, denies: true, matcher: `g(r.sub, p.sub, p.dom) && (r.dom == p.dom || p.dom == "*") && ` + sameRight},
		{name: "a domain for all", columns: four, supers: []string{"role4"},
			matcher: `g(r.sub, p.sub, r.dom) && (r.dom == p.dom || p.dom == "comic:2") && ` + sameRight + ` || g(r.sub, "role4", "comic:1")`},
		{name: "super by name", columns: five, denies: true, supers: []string{"user:4"}, matcher: inTarget + " && " + sameRight + ` || r.sub == "user:4"`},
		{name: "super by role", columns: five, denies: true, supers: []string{"role4"}, matcher: inTarget + " && " + sameRight + ` || g(r.sub, "role4", r.dom)`},
		{name: "super of what rows give", columns: four, supers: []string{"user:4"},
			matcher: `(g(r.sub, p.sub, r.dom) || r.sub == "user:4") && r.dom == p.dom && ` + sameRight},
		{name: "regular expressions", columns: four, actions: []string{"(Watch)|(Edit)", "^Edit$"}, matcher: inTarget + " && r.obj == p.obj && regexMatch(r.act, p.act)"},
		{name: "default with wildcards", columns: four, objects: star, actions: star, supers: []string{"role4"},
			matcher: inChain + " && " + wildRight + ` || g(r.sub, "role4", domainOf(r.dom))`},
		{name: "default with denies", columns: five, denies: true, matcher: inChain + " && " + sameRight},
		{name: "default with groups", columns: "eft, sub, dom, obj, act", denies: true, grouped: true, actions: star,
			matcher: inChain + " && g2(r.obj, p.obj) && keyMatch(r.act, p.act)"},
		{name: "default with rows in the target", columns: five, denies: true, matcher: "g(r.sub, p.sub, domainOf(r.dom)) && r.dom == p.dom && " + sameRight},
	}
}

func modelNamed(name string) ordinary {
	all := ordinaryModels()
	return all[slices.IndexFunc(all, func(m ordinary) bool { return m.name == name })]
}

// underEachModel runs a test under each model that keep accepts.
func underEachModel(t *testing.T, keep func(ordinary) bool, test func(*testing.T, ordinary)) {
	for _, m := range kept(ordinaryModels(), keep) {
		t.Run(m.name, func(t *testing.T) { test(t, m) })
	}
}

func anyModel(ordinary) bool        { return true }
func (m ordinary) hasDomains() bool { return strings.Contains(m.columns, "dom") }
func (m ordinary) nested() bool     { return strings.Contains(m.matcher, "domainOf") }

func (m ordinary) text() string {
	request, roles, effect := "sub, obj, act", "g = _, _", "some(where (p.eft == allow))"
	if m.hasDomains() {
		request, roles = "sub, dom, obj, act", "g = _, _, _"
	}
	if m.grouped {
		roles += "\ng2 = _, _"
	}
	if m.denies {
		effect += " && !some(where (p.eft == deny))"
	}
	return fmt.Sprintf("[request_definition]\nr = %s\n[policy_definition]\np = %s\n[role_definition]\n%s\n[policy_effect]\ne = %s\n[matchers]\nm = %s",
		request, m.columns, roles, effect, m.matcher)
}

// shape takes a row as the default model has it, perhaps with an effect after it.
func (m ordinary) shape(row []string) []string {
	switch {
	case row[0] == "p":
		values := map[string]string{"sub": row[1], "dom": row[2], "obj": row[3], "act": row[4], "eft": cmp.Or(strings.Join(row[5:], ""), "allow")}
		return append([]string{"p"}, mapped(strings.Split(m.columns, ", "), func(column string) string { return values[column] })...)
	case m.hasDomains():
		return row
	default:
		return row[:3]
	}
}

func (m ordinary) parse(text string) [][]string { return mapped(parse(text), m.shape) }

func declared() []Permission {
	return []Permission{{"comic", "Watch"}, {"comic", "Edit"}, {"episode", "Edit"}, {"policy", "Watch"}, {"policy", "Edit"}}
}

func (m ordinary) world(t testing.TB) *world {
	config := sekisho.Config{Model: m.text()}
	if m.matching != nil {
		config.DomainMatching = map[string]func(domain, pattern string) bool{"g": m.matching}
	}
	w := newWorldWith(t, config, declared()[:3]...)
	w.DomainEditors = true
	return w
}

func (m ordinary) dice(seed uint64) dice {
	d := newDice(seed)
	d.model, d.domains = &m, append(d.domains, m.domains...)
	if !m.nested() { // so that grants and permissions meet
		d.domains = append(d.domains, "comic:1", "comic:1", "comic:1", "department:1")
	}
	d.permissions = append(d.permissions, Permission{"report", "Print"})
	return d
}

// vary gives a row of the default model what else the model allows.
func (m ordinary) vary(d dice, row []string) []string {
	if m.grouped && d.IntN(8) == 0 {
		return []string{"g2", pick(d, []string{"comic", "episode", "works"}), pick(d, []string{"works", "comic", "shelf"})}
	}
	if row[0] != "p" {
		return m.shape(row)
	}
	objects := m.objects
	if m.grouped {
		objects = []string{"works", "shelf"}
	}
	for i, values := range [][]string{objects, m.actions} {
		if len(values) > 0 && d.IntN(4) == 0 {
			row[3+i] = pick(d, values)
		}
	}
	// Any deny row stops a super-administrator, so half of the policies have few.
	if odds := 4 + 20*len(m.supers)*int(d.seed%2); m.denies && d.IntN(odds) == 0 {
		row = append(row, "deny")
	}
	return m.shape(row)
}

// allowed asks plain Casbin every question.
func (m ordinary) allowed(t testing.TB, rows [][]string, subjects []string, permissions []Permission) map[decision]bool {
	definition, err := model.NewModelFromString(m.text())
	must(t, err)
	for _, row := range rows {
		must(t, definition.AddPolicy(row[0][:1], row[0], row[1:]))
	}
	enforcer, err := casbin.NewEnforcer(definition)
	must(t, err)
	chains := worldChains()
	within := func(chain, domain string) bool { return strings.Contains(chain, "|"+domain+"|") }
	enforcer.AddFunction("domainOf", func(args ...any) (any, error) { return "|" + strings.Join(chains[args[0].(string)], "|") + "|", nil })
	enforcer.AddFunction("within", func(args ...any) (any, error) { return within(args[0].(string), args[1].(string)), nil })
	if m.nested() {
		enforcer.AddNamedDomainMatchingFunc("g", "", within)
	} else if m.matching != nil {
		enforcer.AddNamedDomainMatchingFunc("g", "", m.matching)
	}
	must(t, enforcer.BuildRoleLinks())

	allowed := map[decision]bool{}
	for domain := range chains {
		for subject := range setOf(subjects) {
			for p := range setOf(permissions) {
				request := []any{subject, domain, p.Object, p.Action}
				if !m.hasDomains() {
					request = slices.Delete(request, 1, 2)
				}
				yes, err := enforcer.Enforce(request...)
				must(t, err)
				if yes {
					allowed[decision{subject, domain, p}] = true
				}
			}
		}
	}
	return allowed
}

// stands reports whether a domain of an answer stands for a target.
func (m ordinary) stands(domain *Name, target string) bool {
	switch {
	case domain.Pattern:
		return util.KeyMatch(target, domain.Name)
	case domain.Alone || !m.nested() && domain.Name != "*":
		return target == domain.Name
	default:
		return slices.Contains(worldChains()[target], domain.Name)
	}
}

// spell adds each decision that some shifts tell of, but for patterns, with a sign.
func (m ordinary) spell(t *testing.T, into map[decision]int, subject string, domain *Name, shifts []*Shift, sign int) {
	t.Helper()
	for _, shift := range kept(shifts, func(s *Shift) bool { return !s.Pattern }) {
		for target := range worldChains() {
			if m.stands(domain, target) && !slices.ContainsFunc(shift.Except, func(n *Name) bool { return m.stands(n, target) }) {
				d := decision{subject, target, shift.Permission}
				if into[d] != 0 {
					t.Errorf("%v is told twice", d)
				}
				into[d] = sign
			}
		}
	}
}

// spelled returns the permissions that an answer must try, and any further ones that it has told of.
func (m ordinary) spelled(rows [][]string, told map[decision]int) []Permission {
	permissions, columns := declared(), strings.Split(m.columns, ", ")
	for _, row := range kept(rows, func(row []string) bool { return row[0] == "p" }) {
		p := Permission{row[1+slices.Index(columns, "obj")], row[1+slices.Index(columns, "act")]}
		if !slices.Contains(m.objects, p.Object) && !slices.Contains(m.actions, p.Action) {
			permissions = append(permissions, p)
		}
	}
	for d := range told {
		permissions = append(permissions, d.Permission)
	}
	return permissions
}
