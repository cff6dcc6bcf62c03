package schema

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/chain"
	"github.com/sekisho-go/sekisho/internal/dialect"
)

// Where a kind nests, or table grants are wanted, a part is read as a graph: a set of things for
// each level, each with the IDs of its parents, and beside them the grants on those things.

// MaxNesting is how many things of a kind that nests may lie in one chain.
const MaxNesting = 100

// The texts and numbers of a thing's row. A number for each condition follows.
const (
	idText, aboveText, parentText, askedText = 0, 1, 2, 3
	topNumber, rootNumber, firstMet          = 0, 1, 2
)

// graphOf writes the statement for some IDs. It returns nil if the part's plain join will do.
func (p *Plan) graphOf(via Via, part *part, ids []string) *union {
	c := p.catalog
	wanted := via.Grants != nil && p.ReadsGrants()
	if !wanted && !part.nests() {
		return nil
	}
	u := c.newUnion(via, part.levels[0].Table)
	u.numbers += len(part.bits)
	for i := 0; wanted && i < len(c.Grants); i++ {
		if g := c.Grants[i]; g.Domain == nil {
			u.selectGrants(i, via.Grants, "", "", fragment{})
		} else if level := slices.Index(part.levels, g.Domain); level >= 0 {
			u.selectGrants(i, via.Grants, levelName(level)+" d"+firstJoin(c.Dialect, g.Link), g.Domain.Key.bytes("d"), fragment{})
		}
	}
	if len(u.selects) == 0 && !part.nests() {
		return nil
	}
	for level := range part.levels {
		p.gather(u, part, level, ids)
		p.selectThings(u, part, level)
	}
	if via.Rows {
		u.selectRows(part.levels[0], ids)
	}
	return u
}

func levelName(level int) string { return "sekisho_" + strconv.Itoa(level) }

// firstJoin makes the database start from the few things of a check, and not from all that their subject owns.
func firstJoin(d dialect.Dialect, link *Link) string {
	switch {
	case !link.Native() || d == dialect.Postgres:
		return " JOIN "
	case d == dialect.MySQL:
		return " STRAIGHT_JOIN "
	default:
		return " CROSS JOIN "
	}
}

// gather names the set of a level's things: those asked for, or the parents of the level below, and all above them in a nest.
func (p *Plan) gather(u *union, part *part, level int, ids []string) {
	kind, name := part.levels[level], levelName(level)
	table := p.catalog.Dialect.Quote(kind.Table) + " t"
	names, values := p.carried(part, level)
	carried, columns := strings.Join(names, ", "), strings.Join(values, ", ")

	from, test := table, fragment{}
	if level > 0 {
		from = levelName(level-1) + " c JOIN " + table + " ON " + part.levels[level-1].Link.On("t", "c")
	} else {
		list, shape := part.asked.list(ids, p.catalog.reusable(u.via) || p.catalog.Dialect == dialect.SQLite)
		test, u.irregular = fragment{part.asked.Operand("t") + list.SQL, list.Args}, u.irregular || shape == noShape
	}
	test = test.and(kind.LikelyAlive("t"))
	if kind.Nest == nil {
		first := test.where([]string{"SELECT ", "SELECT DISTINCT "}[min(level, 1)] + columns + " FROM " + from)
		u.with = append(u.with, fragment{name + " AS (" + first.sql + u.locking() + ")", first.args})
		return
	}
	first := test.where("SELECT " + columns + ", 1 AS sekisho_depth FROM " + from)
	next := fragment{sql: "c.sekisho_depth < " + strconv.Itoa(MaxNesting)}.and(kind.LikelyAlive("t")).
		where("SELECT " + columns + ", c.sekisho_depth + 1 FROM " + name + "_up c JOIN " + table + " ON " + kind.Nest.On("t", "c"))
	u.with = append(u.with,
		fragment{name + "_up AS (" + u.operand(first.sql) + " UNION " + u.operand(next.sql) + ")", first.args},
		fragment{sql: name + " AS (SELECT DISTINCT " + carried + ", CASE WHEN sekisho_depth = 1 THEN 1 ELSE 0 END AS sekisho_asked FROM " + name + "_up)"})
}

// carried returns the names of the columns in a level's set, and how to select them from the table t.
func (p *Plan) carried(part *part, level int) (names, values []string) {
	kind := part.levels[level]
	keys := []Key{kind.Key}
	if level == 0 {
		keys = append(keys, part.asked)
	}
	for _, link := range []*Link{kind.Link, kind.Nest} {
		if link != nil {
			keys = append(keys, link.Reference)
		}
	}
	for _, g := range p.catalog.Grants {
		if g.Domain == kind {
			keys = append(keys, g.Link.Target)
		}
	}
	for _, key := range keys {
		if name := p.catalog.Dialect.Quote(key.Name); !slices.Contains(names, name) {
			names, values = append(names, name), append(values, key.In("t")+" AS "+name)
		}
	}
	for _, bit := range part.bits {
		if condition := p.conditions[bit]; condition.Kind == kind {
			name := metName(bit)
			names, values = append(names, name), append(values, flag(condition.SQL("t"))+" AS "+name)
		}
	}
	return names, values
}

func metName(bit int) string { return "sekisho_met_" + strconv.Itoa(bit) }

func flag(test string) string { return "CASE WHEN " + test + " THEN 1 ELSE 0 END" }

func (p *Plan) selectThings(u *union, part *part, level int) {
	kind, from := part.levels[level], levelName(level)+" c"
	var texts [4]string
	numbers := []string{topNumber: "1", rootNumber: "1"}
	follow := func(link *Link, alias string) (parent, unset string) {
		if link.ByKey() && link.Target.Integer() && link.Reference.Integer() {
			return link.Reference.bytes("c"), flag(link.Unset("c", "z"))
		}
		on := fragment{sql: link.On(alias, "c")}.and(link.parent.LikelyAlive(alias))
		from += " LEFT JOIN " + p.catalog.Dialect.Quote(link.parent.Table) + " " + alias + " ON " + on.sql
		return link.parent.Key.bytes(alias), flag(link.Unset("c", "z"))
	}
	texts[idText] = kind.Key.bytes("c")
	if kind.Nest != nil {
		texts[aboveText], numbers[topNumber] = follow(kind.Nest, "a")
	}
	if level+1 < len(part.levels) {
		texts[parentText], numbers[rootNumber] = follow(kind.Link, "p")
	} else if part.linked {
		texts[parentText] = kind.Link.Reference.bytes("c")
	}
	if level == 0 {
		if texts[askedText] = part.asked.bytes("c"); kind.Nest != nil {
			texts[askedText] = "CASE WHEN c.sekisho_asked = 1 THEN " + texts[askedText] + " END"
		}
	}
	for _, bit := range part.bits {
		met := "0"
		if p.conditions[bit].Kind == kind {
			met = "c." + metName(bit)
		}
		numbers = append(numbers, met)
	}
	u.selects = append(u.selects, fragment{sql: "SELECT " + u.columns(level+1, texts, numbers...) + " FROM " + from})
}

// node is a thing of the graph.
type node struct {
	above, parent reach
	met           uint64
}

// reach is where one of a thing's references leads.
type reach struct {
	id           string
	found, unset bool
}

// graph holds a part's things, by level and ID.
type graph struct {
	part  *part
	nodes []map[string]node
}

// readGraph is Plan.query for a graph.
func (c *Catalog) readGraph(ctx context.Context, u *union, part *part, ids int, r *Resolved) (strays bool, err error) {
	g := graph{part, make([]map[string]node, len(part.levels))}
	for level := range g.nodes {
		g.nodes[level] = map[string]node{}
	}
	asked := make(map[int]string, ids) // the IDs, by position in r
	grants := grantReader{catalog: c, limit: GrantRowsFor(ids)}
	token, err := u.run(ctx, 0, func(row *unionRow) error {
		if row.tag < 0 {
			return grants.take(row)
		}
		if row.tag == rowTag {
			return r.takeRow(part, row)
		}
		id, n := row.texts[idText].text(), g.nodeOf(row)
		if twin, known := g.nodes[row.tag-1][id]; known && twin != n {
			return errNotUnique(part)
		}
		if g.nodes[row.tag-1][id] = n; row.texts[askedText].null() {
			return nil
		}
		at := r.position(row.texts[askedText].text())
		if _, twice := asked[at]; twice {
			return errNotUnique(part)
		}
		if at < 0 {
			strays = true
		} else if part.levels[0].Key.Storable(id) {
			asked[at] = id
		}
		return nil
	})
	if err != nil {
		return false, err
	}
	for at, id := range asked {
		r.lineages[at] = g.lineage(id)
	}
	r.Token, r.Grants = token, append(r.Grants, grants.rows...)
	return strays, nil
}

func (g *graph) nodeOf(row *unionRow) (n node) {
	reachOf := func(text, number int) reach {
		return reach{row.texts[text].text(), !row.texts[text].null(), row.numbers[number] == 1}
	}
	n.above, n.parent = reachOf(aboveText, topNumber), reachOf(parentText, rootNumber)
	for i, bit := range g.part.bits {
		if row.numbers[firstMet+i] == 1 {
			n.met |= 1 << bit
		}
	}
	return n
}

// lineage goes up from a thing of the first level. Within a nest, conditions
// test the nearest thing, and the nearest that names a parent gives it.
func (g *graph) lineage(id string) (l Lineage) {
	if g.part.levels[0].Nest != nil {
		l.nest = g
	}
	for level, kind := range g.part.levels {
		parent := reach{unset: true}
		for depth := 0; ; depth++ {
			n, exists := g.nodes[level][id]
			if !exists || depth == MaxNesting || !chain.Spellable(id) { // a cycle is too deep, like any endless nest
				return Lineage{}
			}
			if l.IDs, l.kinds = append(l.IDs, id), append(l.kinds, kind); depth == 0 {
				l.met |= n.met
			}
			if parent.unset {
				parent = n.parent
			}
			if n.above.unset {
				break
			}
			if id = n.above.id; !n.above.found {
				return Lineage{}
			}
		}
		switch {
		case level == len(g.part.levels)-1 && parent.found: // for the next part to find
			l.IDs = append(l.IDs, parent.id)
		case parent.unset:
			return l
		case !parent.found:
			return Lineage{}
		}
		id = parent.id
	}
	return l
}

// Inherits reports whether the thing nests, and itself names no parent of the next kind.
func (l Lineage) Inherits() bool { return l.nest != nil && l.nest.nodes[0][l.IDs[0]].parent.unset }

// Above returns the lineage of what a thing that nests lies in. It may go on to another parent than the thing's own does.
func (l Lineage) Above() Lineage {
	if len(l.IDs) < 2 || l.nest == nil || l.kinds[1] != l.kinds[0] {
		return Lineage{}
	}
	return l.nest.lineage(l.IDs[1])
}
