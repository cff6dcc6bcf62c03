package agreement

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/util"
	"gorm.io/gorm"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// domainStyle is one way for a matcher to treat roles and domains.
type domainStyle struct {
	matcher string
	// role is how it would ask for a role that the matcher names.
	role string
	// local and global say which grants from outside the policy it takes.
	local, global bool
	keyMatch      bool
}

const (
	inTarget = "g(r.sub, p.sub, r.dom)"
	inChain  = "g(r.sub, p.sub, domainOf(r.dom))"
	orStar   = `(r.dom == p.dom || p.dom == "*")`
)

var domainStyles = []domainStyle{
	{matcher: "g(r.sub, p.sub)", role: `g(r.sub, "level:2")`, global: true},
	{matcher: inTarget + " && r.dom == p.dom", role: `g(r.sub, "level:2", r.dom)`, local: true},
	{matcher: inTarget + " && " + orStar, role: `g(r.sub, "level:2", r.dom)`, local: true},
	{matcher: "(" + inTarget + ` || g(r.sub, p.sub, "*")) && ` + orStar, role: `g(r.sub, "level:2", "*")`},
	{matcher: "g(r.sub, p.sub, p.dom) && " + orStar, role: `g(r.sub, "level:2", p.dom)`},
	{matcher: inTarget + " && keyMatch(r.dom, p.dom)", role: `g(r.sub, "level:2", r.dom)`},
	{matcher: inTarget + " && " + orStar, role: `g(r.sub, "level:2", r.dom)`, keyMatch: true},
	{matcher: "(" + inTarget + ` || g(r.sub, p.sub, "*")) && ` + orStar, role: `g(r.sub, "level:2", "*")`, keyMatch: true},
	{matcher: "g(r.sub, p.sub, p.dom)", role: `g(r.sub, "level:2", "*")`},
	{matcher: "r.sub == p.sub && within(domainOf(r.dom), p.dom)", role: `g(r.sub, "level:2", "*")`},
	{matcher: "(" + inTarget + " || " + inChain + " && r.act == 'read') && within(domainOf(r.dom), p.dom)", role: `g(r.sub, "level:2", r.dom)`, local: true},
	{matcher: inChain + " && within(domainOf(r.dom), p.dom)", role: `g(r.sub, "level:2", domainOf(r.dom))`, local: true, global: true},
	{matcher: inChain + " && within(domainOf(r.dom), p.dom)", role: `g(r.sub, "level:2", domainOf(r.dom))`, local: true, global: true},
}

// rightStyle is one way to match objects and actions, with some patterns for each.
type rightStyle struct {
	matcher          string
	objects, actions []string
}

var rightStyles = []rightStyle{
	{"r.obj == p.obj && r.act == p.act", []string{"*"}, []string{"*"}},
	{`(r.obj == p.obj || p.obj == "*") && (r.act == p.act || p.act == "*")`, []string{"*"}, []string{"*"}},
	{"keyMatch2(r.obj, p.obj) && regexMatch(r.act, p.act)", []string{":kind", "doc.+", "x"}, []string{"(read)|(sign)", "^w", ".*"}},
	{`g2(r.obj, p.obj) && r.act == p.act && r.act =~ "^\w+$"`, []string{"papers", "things"}, []string{"sign"}},
}

// ordinaryModel is a drawn model, and what it takes to fit rows of the default one to it.
type ordinaryModel struct {
	domainStyle
	rights  rightStyle
	text    string
	columns []string
	denies  bool
}

func drawOrdinaryModel(t *rapid.T) ordinaryModel {
	m := ordinaryModel{domainStyle: among(t, domainStyles...), rights: among(t, rightStyles...), denies: among(t, true, false)}
	m.columns = among(t, []string{"sub", "dom", "obj", "act"}, []string{"obj", "act", "sub", "dom"})
	request, roles, effect := "sub, dom, obj, act", "_, _, _", AllowEffect
	if !strings.Contains(m.matcher, "dom") {
		request, roles = "sub, obj, act", "_, _"
		m.columns = slices.DeleteFunc(slices.Clone(m.columns), is("dom"))
	}
	super := among(t, `r.sub == "user:3"`, m.role)
	if m.denies {
		m.columns, effect = append(slices.Clone(m.columns), "eft"), AllowEffect+" && !some(where (p.eft == deny))"
		super += among(t, "", ` && p.eft == "allow"`, ` && p.eft == "allow"`)
	}
	matcher := m.matcher + " && " + m.rights.matcher + among(t, "", "", " || "+super, " || "+super+" && r.obj == p.obj")
	m.text = fmt.Sprintf("[request_definition]\nr = %s\n[policy_definition]\np = %s\n[role_definition]\ng = %s\ng2 = _, _\n[policy_effect]\ne = %s\n[matchers]\nm = %s",
		request, strings.Join(m.columns, ", "), roles, effect, matcher)
	return m
}

func (m ordinaryModel) hasDomains() bool { return slices.Contains(m.columns, "dom") }

// reshape fits a row to the model, now and then with a pattern, a narrower domain, or a deny.
func (m ordinaryModel) reshape(t *rapid.T, row []string) []string {
	sometimes := func(usual string, others ...string) string { return among(t, usual, usual, usual, among(t, others...)) }
	domain := func(usual string) string {
		return sometimes(usual, usual, "folder:*", "doc*", "folder:2", "document:2")
	}
	if row[0] == "g" {
		return m.grant([]string{"g", row[1], row[2], domain(row[3])})
	}
	values := map[string]string{
		"sub": row[1], "dom": domain(row[2]), "obj": sometimes(row[3], m.rights.objects...), "act": sometimes(row[4], m.rights.actions...),
		"eft": sometimes("allow", "allow", "allow", "deny", "deny", "Deny"),
	}
	shaped := []string{"p"}
	for _, column := range m.columns {
		shaped = append(shaped, values[column])
	}
	return shaped
}

func (m ordinaryModel) grant(row []string) []string {
	if m.hasDomains() {
		return row
	}
	return row[:3]
}

// drawOrdinaryDrive draws a drive with such declarations as the model takes, and rows of its shape.
func drawOrdinaryDrive(t *rapid.T, m ordinaryModel) *driveWorld {
	w := &driveWorld{noLocal: !m.local, noGlobal: !m.global, denies: m.denies}
	w.draw(t, nil)
	drawn := w.policy
	for _, user := range slices.Repeat(driveSubjects[:4], 3) {
		role, right := among(t, "reader", "writer", "writer", "level:2"), among(t, driveRights...)
		domain := among(t, "*", among(t, driveDomains...), fmt.Sprint(right[0], ":", among(t, 1, 2, 3, 4)))
		drawn = append(drawn, []string{"g", user, role, domain}, []string{"p", among(t, role, role, user), domain, right[0], right[1]})
	}
	w.policy = [][]string{{"g2", "document", "papers"}, {"g2", among(t, "papers", "folder"), "things"}}
	for _, row := range drawn {
		if row = m.reshape(t, row); !slices.ContainsFunc(w.policy, func(other []string) bool { return slices.Equal(row, other) }) {
			w.policy = append(w.policy, row)
		}
	}
	for _, kind := range []string{"folder", "document"} { // or New would find that nothing can be allowed on one
		row := []string{"p"}
		for _, column := range m.columns {
			row = append(row, map[string]string{"sub": "nobody", "dom": kind + ":1", "obj": kind, "act": "none", "eft": "allow"}[column])
		}
		w.policy = append(w.policy, row)
	}
	return w
}

// plainEnforcer has a world's rows for one subject. To it, a table grant on a thing that is no domain is on "thing/" and the ref.
func (m ordinaryModel) plainEnforcer(w *driveWorld, subject string, brings bool) *casbin.Enforcer {
	e := Must(casbin.NewEnforcer(Must(model.NewModelFromString(m.text))))
	within := func(chain, domain string) bool { return slices.Contains(strings.Split(chain, " "), domain) }
	e.AddFunction("within", func(args ...any) (any, error) { return within(args[0].(string), args[1].(string)), nil })
	e.AddFunction("domainOf", func(args ...any) (any, error) {
		kind, id, _ := strings.Cut(args[0].(string), ":")
		chain := "*"
		for _, ref := range w.lineage(kind, int64(id[0]-'0')) {
			if chain += " thing/" + ref; strings.HasPrefix(ref, "workspace") || w.folderIsDomain && strings.HasPrefix(ref, "folder") {
				chain += " " + ref
			}
		}
		return chain, nil
	})
	if strings.Contains(m.text, "domainOf") {
		e.AddNamedDomainMatchingFunc("g", "within", within)
	} else if m.keyMatch {
		e.AddNamedDomainMatchingFunc("g", "KeyMatch", util.KeyMatch)
	}
	rows := slices.Clone(w.policy)
	for _, row := range slices.Concat(w.broughtRows(subject, brings), w.written) {
		rows = append(rows, m.grant(row), m.grant([]string{"g", row[1], row[2], "thing/" + row[3]}))
	}
	for _, row := range rows {
		if row[0] == "p" {
			Must(e.AddPolicy(row[1:]))
		} else {
			Must(e.AddNamedGroupingPolicy(row[0], row[1:]))
		}
	}
	return e
}

func TestEveryWayOfAskingAgreesUnderOrdinaryModels(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		DriveTables(db)
		storing, verdicts := Start(t, db, sekisho.Config{}), map[bool]int{}
		seeded(t, 40, func(t *rapid.T) {
			m := drawOrdinaryModel(t)
			w := drawOrdinaryDrive(t, m)
			t.Log(m.text, w.policy)
			read := sekisho.Define("read", w.document).Needs("document", "read")
			sign := sekisho.Define("sign", w.document).Needs("document", "read").AlsoNeeds("document", "sign")
			arrange := sekisho.Define("arrange", w.folder).Needs("folder", "write")
			discard := sekisho.Delegate("discard", w.document, arrange)
			config := w.config(read, sign, arrange, discard)
			if config.Model = m.text; m.keyMatch {
				config.DomainMatching = map[string]func(string, string) bool{"g": util.KeyMatch}
			}
			w.store(t, db, storing)
			ctx, authz := w.open(t, db, config)

			enforcers := map[string]*casbin.Enforcer{}
			holds := func(object, action string) driveReference {
				return func(subject string, brings bool, lineage []string) bool {
					key := fmt.Sprint(subject, brings)
					if enforcers[key] == nil {
						enforcers[key] = m.plainEnforcer(w, subject, brings)
					}
					if !m.hasDomains() {
						return len(lineage) > 0 && Must(enforcers[key].Enforce(subject, object, action))
					}
					return len(lineage) > 0 && Must(enforcers[key].Enforce(subject, lineage[0], object, action))
				}
			}
			a := driveAsker{t, ctx, db, authz, verdicts}
			a.agree(w, read, holds("document", "read"))
			a.agree(w, arrange, holds("folder", "write"))
			a.agree(w, sign, func(subject string, brings bool, lineage []string) bool {
				return holds("document", "read")(subject, brings, lineage) && holds("document", "sign")(subject, brings, lineage)
			})
			a.agree(w, discard, func(subject string, brings bool, lineage []string) bool {
				return len(lineage) > 1 && holds("folder", "write")(subject, brings, lineage[1:])
			})
		})
		if t.Logf("verdicts: %v", verdicts); verdicts[true] < 500 || verdicts[false] < 500 {
			t.Errorf("the worlds are too one-sided to prove much: %v", verdicts)
		}
	})
}
