package listing

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Loose is something that a chain may have several of. It is a thing of a kind that nests,
// or with a Grant, any thing on which a row of that table gives the Subject the Role.
type Loose struct {
	Level         int
	ID            string
	Grant         *schema.TableGrant
	Subject, Role string
	// Alone leaves out what lies under it in its nest.
	Alone bool
}

// mixedTerm is a term, which may be empty, with further demands. Each is met by any one of its choices.
type mixedTerm struct {
	term
	demands [][]choice
}

// choice is some things of a level: those with the IDs, or those on which the grant has one of the rows.
type choice struct {
	level int
	ids   *keys
	grant *schema.TableGrant
	rows  []grantRows
	alone bool
}

// grantRows are those that give any of the subjects any of the roles. A constant subject has no keys.
type grantRows struct {
	subjects *keys
	roles    []string
}

// choicesOf gathers loose domains into as few lists as it can, in an order that depends on them alone.
func (r *Reach) choicesOf(levels []*schema.Kind, members []Loose, grants []*schema.TableGrant) []choice {
	slices.SortFunc(members, func(a, b Loose) int { return cmp.Compare(a.Role, b.Role) })
	return append(r.choicesAmong(levels, members, grants, false), r.choicesAmong(levels, members, grants, true)...)
}

func (r *Reach) choicesAmong(levels []*schema.Kind, members []Loose, grants []*schema.TableGrant, alone bool) (choices []choice) {
	members = slices.DeleteFunc(slices.Clone(members), func(m Loose) bool { return m.Alone != alone })
	for level, kind := range levels {
		var ids []string
		for _, m := range members {
			if m.Grant == nil && m.Level == level {
				ids = append(ids, m.ID)
			}
		}
		for _, g := range grants {
			if g.Domain != kind {
				continue
			}
			if rows := r.rowsOf(g, members); len(rows) > 0 {
				choices = append(choices, choice{level: level, grant: g, rows: rows, alone: alone})
			}
		}
		if len(ids) > 0 {
			choices = append(choices, choice{level: level, ids: r.keys(kind, ids), alone: alone})
		}
	}
	return choices
}

func (r *Reach) rowsOf(g *schema.TableGrant, members []Loose) (rows []grantRows) {
	rolesOf, subjectsOf := map[string][]string{}, map[string][]string{}
	for _, m := range members {
		if m.Grant == g {
			rolesOf[m.Subject] = append(rolesOf[m.Subject], m.Role)
		}
	}
	for subject, roles := range rolesOf {
		same := strings.Join(roles, "\x00")
		subjectsOf[same] = append(subjectsOf[same], subject)
	}
	for _, same := range slices.Sorted(maps.Keys(subjectsOf)) {
		these := grantRows{roles: strings.Split(same, "\x00")}
		if g.Subject.Column != "" {
			these.subjects = r.keys(nil, g.Subject.Values(subjectsOf[same]))
		}
		if _, prefixed := g.RolePrefix(); prefixed {
			r.lists++
		}
		rows = append(rows, these)
	}
	return rows
}

func (w *writer) mixedTerms(reach *Reach) []Text {
	tests := make([]Text, len(reach.mixed))
	for i, t := range reach.mixed {
		tests[i] = w.mixed(t)
	}
	slices.SortFunc(tests, func(a, b Text) int { return len(a.SQL) - len(b.SQL) }) // the cheap ones first
	return tests
}

// mixed tests the target for one term, with subqueries of its own.
func (w *writer) mixed(t mixedTerm) Text {
	defer func(scan bool) { w.scan = scan }(w.scan)
	w.scan = false // that is for the target's own table

	var tests []Text
	for level, k := range t.term {
		if k != nil {
			tests = append(tests, w.chosen(choice{level: level, ids: k}))
		}
	}
	for _, choices := range t.demands {
		tests = append(tests, w.chosen(choices...))
	}
	return and(tests...)
}

// chosen tests that the target's chain has one of the choices.
func (w *writer) chosen(choices ...choice) Text {
	var tests []Text
	for _, test := range w.waysTo(choices, 0) {
		tests = append(tests, test(w.target))
	}
	return or(tests...)
}

// waysTo returns tests on a row of a level, of which one passes if its chain has one of the choices. They are
// kept apart so that each can start from an index. A nest gathers them in one set, so that a row is looked up once.
func (w *writer) waysTo(choices []choice, level int) (ways []rowTest) {
	kind := w.Levels[level]
	var alone, whole, later []choice
	for _, c := range choices {
		switch {
		case c.level > level:
			later = append(later, c)
		case c.alone || kind.Nest == nil:
			alone = append(alone, c)
		default:
			whole = append(whole, c)
		}
	}
	oneOf := func(choices []choice) rowTest {
		if choices == nil {
			return nil
		}
		return func(alias string) Text { return w.isOneOf(choices, alias) }
	}
	var above []rowTest
	if later != nil {
		for _, test := range w.waysTo(later, level+1) {
			above = append(above, func(child string) Text { return w.linked(kind.Link, child, false, test) })
		}
	}
	if level == 0 {
		for _, c := range alone {
			ways = append(ways, oneOf([]choice{c}))
		}
	} else if alone != nil {
		ways = append(ways, oneOf(alone))
	}
	if kind.Nest == nil || whole == nil && above == nil {
		return append(ways, above...)
	}
	return append(ways, func(alias string) Text { return w.descent(kind, alias, oneOf(whole), above...) })
}

func (w *writer) isOneOf(choices []choice, alias string) Text {
	tests := make([]Text, len(choices))
	for i, c := range choices {
		if c.grant == nil {
			tests[i] = w.has(column{w.Levels[c.level].Key, alias}, c.ids)
		} else {
			tests[i] = w.granted(c, alias)
		}
	}
	return or(tests...)
}

// granted tests that a row of a table grant names the thing, as a query written by hand would.
func (w *writer) granted(c choice, thing string) Text {
	g := c.grant
	if g.Own {
		return always(w.grantRow(c, thing))
	}
	alias := w.freshAlias()
	from, test := " FROM "+w.Dialect.Quote(g.Table())+" "+alias+" WHERE ", w.grantRow(c, alias)
	naming := and(raw(g.On(thing, alias)), test)
	found := naming.between("EXISTS (SELECT 1"+from, ")")
	// One subject's rows tend to be few, so start from them. PostgreSQL does that by itself, and would search a long IN anew for each row.
	if g.Plain() && g.Subject.Column != "" && w.Dialect != dialect.Postgres {
		found = and(test, raw(g.NamesDomain(alias))).between(g.Link.Target.In(thing)+" IN (SELECT "+g.Link.Reference.In(alias)+from, ")")
	}
	if w.Dialect != dialect.MySQL || w.wanted == 0 || thing != w.target || !w.Reach.hasAlternatives() {
		return found
	}
	// Beside an OR, MariaDB gathers all the rows that pass before it lists one: 2.2 s for a million, against 1 ms for looking each up.
	many := always(test).between("CASE WHEN (SELECT 1"+from, " LIMIT 1 OFFSET "+strconv.Itoa(fewGrantRows)+") IS NOT NULL")
	return join(" ", []Text{many, naming.between("THEN (SELECT 1"+from, " LIMIT 1) IS NOT NULL"), found.between("ELSE ", " END")})
}

// fewGrantRows is how many rows of a table grant MySQL may gather for one page.
const fewGrantRows = 2000

// hasAlternatives reports whether a row can be allowed in more than one way.
func (r *Reach) hasAlternatives() bool {
	return len(r.terms)+len(r.mixed) > 1 ||
		slices.ContainsFunc(r.mixed, func(t mixedTerm) bool {
			return slices.ContainsFunc(t.demands, func(c []choice) bool { return len(c) > 1 })
		})
}

func (w *writer) grantRow(c choice, alias string) Text {
	g := c.grant
	tests := make([]Text, len(c.rows))
	for i, rows := range c.rows {
		if rows.subjects != nil {
			tests[i] = w.has(column{g.Subject.Key, alias}, rows.subjects)
		}
		if _, prefixed := g.RolePrefix(); prefixed {
			tests[i] = and(tests[i], w.has(column{g.Role.Key, alias}, newKeys(nil, g.Role.Values(rows.roles))))
		} else if len(g.Mapped) > 0 {
			tests[i] = and(tests[i], raw(g.Maps(alias, rows.roles)))
		}
	}
	holds, args := g.Holds(alias, w.Now)
	return and(or(tests...), Text{holds, args})
}
