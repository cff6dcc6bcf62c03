package lint

import (
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
)

// column is one place where a sort of name stands.
type column struct {
	rows  []*adapter.Row
	field int
}

// vocabulary is the names that should be spelled alike.
type vocabulary struct {
	// finding is the message for a name and the one that it is near.
	finding string
	columns []column
	// prefixes compares only what comes before the colon.
	prefixes bool
	// slips also reports names one letter apart. People's names often are.
	slips bool
	// declared are right, however few rows use them.
	declared []string
}

func (l *linter) nearMisses(grants, permissions []*adapter.Row) {
	subjects := []column{{permissions, 0}, {grants, 1}, {grants, 0}}
	domains := []column{{permissions, 1}, {grants, 2}}
	roles, prefixes := l.declaredNames()
	const nearly = " %q is nearly %q, and names compare exactly"
	for _, v := range []vocabulary{
		{finding: "the action" + nearly, columns: []column{{permissions, 3}}, slips: true},
		{finding: "the object" + nearly, columns: []column{{permissions, 2}}, slips: true},
		{finding: "the kind" + nearly, columns: domains, prefixes: true, slips: true},
		{finding: "the prefix" + nearly, columns: subjects, prefixes: true, slips: true, declared: prefixes},
		{finding: "the domain" + nearly, columns: domains},
		{finding: "the name" + nearly, columns: subjects, declared: roles},
	} {
		l.compare(v)
	}
}

// each passes over the look-alikes, which have a finding already.
func (v vocabulary) each(userPrefix string, use func(name string, row *adapter.Row)) {
	for _, c := range v.columns {
		for _, row := range c.rows {
			name := row.WithoutEnd().Values[c.field]
			if (row.Type != "p" || c.field < 2) && Respelled(name, userPrefix) != name {
				continue
			}
			if v.prefixes {
				name = kindOf(name)
			}
			if name != "" {
				use(name, row)
			}
		}
	}
}

func sameID(a, b string) bool {
	_, x, ok := strings.Cut(a, ":")
	_, y, _ := strings.Cut(b, ":")
	return ok && x == y
}

// compare reports each name that is near one in wider use.
func (l *linter) compare(v vocabulary) {
	var all numbering
	var uses []int
	v.each(l.userPrefix, func(name string, _ *adapter.Row) {
		n := all.of(name)
		if int(n) == len(uses) {
			uses = append(uses, 0)
		}
		uses[n]++
	})
	order := make([]int, len(uses))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		if uses[a] != uses[b] {
			return uses[b] - uses[a]
		}
		return a - b
	})

	known := newSpeller(v.slips)
	for _, name := range v.declared {
		known.add(name)
	}
	var misses [][2]string
	rows := map[string][]adapter.Row{}
	for _, n := range order {
		name := all.names[n]
		meant, ok := known.near(name)
		switch {
		case !ok || slices.Contains(v.declared, name):
			known.add(name)
		case !v.slips && sameID(name, meant): // the finding about its prefix covers it
		default:
			misses = append(misses, [2]string{name, meant})
			rows[name] = nil
		}
	}
	if len(misses) == 0 {
		return
	}
	v.each(l.userPrefix, func(name string, row *adapter.Row) {
		if found, ok := rows[name]; ok {
			rows[name] = append(found, *row)
		}
	})
	for _, miss := range misses {
		l.report(NearName, rows[miss[0]], v.finding, miss[0], miss[1])
	}
}
