package schema

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// The tests on a table grant's rows, which checks and lists share. Each can stand beside AND.

// Holds tests that a row is live, meets the conditions, and is within its window. It may be "".
func (g *TableGrant) Holds(alias string, now time.Time) (test string, args []any) {
	filled := g.holds(alias).fill(&question{now: now})
	return filled.sql, filled.args
}

// holds has a blank for each end of the window.
func (g *TableGrant) holds(alias string) fragment {
	return g.meets(alias).join(" AND ", g.begun(alias)).join(" AND ", g.unended(alias))
}

// meets is holds without the window.
func (g *TableGrant) meets(alias string) (test fragment) {
	var living []string
	for _, kind := range g.living {
		living = append(living, kind.undeleted(alias))
	}
	if len(living) > 0 && !slices.Contains(living, "") {
		test.sql = "(" + strings.Join(living, " OR ") + ")"
	}
	for _, condition := range g.Where {
		test = test.and(condition.test(alias))
	}
	return test
}

func (g *TableGrant) begun(alias string) fragment   { return boundTest(g.from, alias, "<=", 0) }
func (g *TableGrant) unended(alias string) fragment { return boundTest(g.until, alias, ">", 1) }

// boundTest compares a column, unless it is nil, with one of the moments of the question's window.
func boundTest(bound *Column, alias, operator string, moment int) fragment {
	if bound == nil {
		return fragment{}
	}
	return blank(func(q *question) fragment {
		test, args := bound.compare(alias, operator, q.window.moments(q.now)[moment])
		return fragment{test, args}
	}).fragment()
}

// Maps tests that a row's value is mapped to one of the roles, of which the map has at least one.
func (g *TableGrant) Maps(alias string, roles []string) string {
	var tests []string
	for _, m := range g.Mapped {
		if slices.Contains(roles, m.Role) {
			tests = append(tests, m.test(alias))
		}
	}
	return "(" + strings.Join(tests, " OR ") + ")"
}

// test is exact, since a collation would map values that the declaration does not.
func (m Mapping) test(alias string) string {
	test, column, v := m.Value.test(alias), m.Value.column, m.Value.values[0]
	if column.is(textType) || column.is(enumType, anyType) && v.sort == textValue {
		test += " AND " + bytewise(column.dialect, Key{Column: column}.chars(alias)) + " = " + column.dialect.Literal(v.text)
	}
	return test
}

// mapping is the place in the map of a row's value, or 0.
func (g *TableGrant) mapping(alias string) string {
	if len(g.Mapped) == 0 {
		return "0"
	}
	cases := "CASE"
	for i, m := range g.Mapped {
		cases += " WHEN " + m.test(alias) + " THEN " + strconv.Itoa(i)
	}
	return cases + " END"
}

// On tests that a row names a thing as its domain, spelled as a policy row would have to spell it.
func (g *TableGrant) On(thing, alias string) string {
	l := g.Link
	test := l.On(thing, alias)
	if l.ByKey() && !g.Own && l.Native() && l.Target.typeName == "" { // one column may hold 7, and the other '7'
		test = "(" + test + " OR " + l.converted(thing, alias) + ")"
	}
	if !g.Plain() && l.ByKey() && !l.Target.Numeric() && (!l.Target.is(binaryType) || l.Target.packed()) {
		test += " AND " + bytewise(l.Target.dialect, l.Target.chars(thing)) + " = " + bytewise(l.Target.dialect, l.Reference.chars(alias))
	}
	if g.Own {
		return test
	}
	return test + " AND " + g.NamesDomain(alias)
}

// Plain reports whether On is the equality of the two columns, and NamesDomain.
func (g *TableGrant) Plain() bool { return g.Link.Native() && !g.Link.Target.Lax() }

// NamesDomain tests that a row's domain is not a zero ID.
func (g *TableGrant) NamesDomain(alias string) string { return "NOT (" + g.Link.zero(alias) + ")" }

// bytes is the ID in a type that every key can share in a UNION.
func (k Key) bytes(alias string) string {
	if k.dialect != dialect.Postgres || k.is(binaryType) && k.Class == Text {
		return k.Exact(alias)
	}
	return "convert_to(" + k.Exact(alias) + ", 'UTF8')"
}

// among tests a column against some storable values, at least one. It may find more by a lax collation.
func (k Key) among(alias string, values []string, reusable bool) (test string, args []any, regular bool) {
	var list List
	shape := noShape
	if k.dialect == dialect.MySQL && len(values) > listShapes[len(listShapes)-1] { // a statement has only so many arguments
		list = k.Literals(values)
	} else {
		list, shape = k.list(values, reusable)
	}
	return k.Operand(alias) + list.SQL, list.Args, shape != noShape
}

// findsEqual reports whether the database's own comparison finds every value that is spelled the same.
// It does not where one column may hold a UUID's bytes, and the other its text.
func (l *Link) findsEqual() bool {
	return l.Native() && (!l.Reference.packed() && !l.Target.packed() || l.Reference.typeName == "binary(16)" && l.Target.typeName == "binary(16)")
}
