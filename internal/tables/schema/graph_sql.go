package schema

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// A graph's statement takes as few branches as it can, since for one ID each costs a database more than its rows do.
// A branch starts at the first level and at each nest, and the levels above are joined to it. So is one table
// grant: a second would multiply the rows of the first. Any other grant has a branch of its own.
//
// Many IDs tend to share their ancestors. So where they need a nest or another table, each level is apart: a set of distinct things.

// maxJoinedLevels keeps a branch well within the 61 tables that MySQL joins.
const maxJoinedLevels = 15

// graphKey is all in which the statements for a part's graph can differ, apart from their blanks.
type graphKey struct {
	session
	rows bool
	// picked has a byte for each of the catalog's grants, which says whether its subject is among those asked about.
	// It is empty if no grants are wanted.
	picked string
	single bool // for one ID
}

// graphs keeps a part's statements. One is nil where the plain join will do.
type graphs struct {
	mutex sync.RWMutex
	kept  map[graphKey]*union
}

// graphOf returns the statement for a question, or nil if the part's plain join will do.
func (p *Plan) graphOf(via Via, part *part, q *question) *union {
	picked := make([]byte, len(q.subjects))
	for i, values := range q.subjects {
		picked[i] = byte(min(len(values), 1))
	}
	key := graphKey{p.catalog.sessionOf(via, part.levels[0].Table), via.Rows, string(picked), len(q.ids) == 1}
	part.graphs.mutex.RLock()
	s, known := part.graphs.kept[key]
	part.graphs.mutex.RUnlock()
	if known {
		return s
	}
	s = p.writeGraph(via, part, key, q)
	part.graphs.mutex.Lock()
	defer part.graphs.mutex.Unlock()
	if part.graphs.kept == nil {
		part.graphs.kept = map[graphKey]*union{}
	}
	if len(part.graphs.kept) < maxKept {
		part.graphs.kept[key] = s
	}
	return s
}

// graphWriter writes one statement.
type graphWriter struct {
	*union
	*part
	plan  *Plan
	picks grantPicks
	apart bool
	sets  int // how many levels have theirs
}

// writeGraph takes from the question only what the key says of it.
func (p *Plan) writeGraph(via Via, part *part, key graphKey, q *question) *union {
	c := p.catalog
	w := &graphWriter{union: c.newUnion(via, part.levels[0].Table), part: part, plan: p, picks: grantPicks{follow: true, unmapped: true, subjects: q.subjects}}
	w.session = key.session // which another goroutine may have made wary since
	var grants []*TableGrant
	if key.picked != "" {
		grants = slices.DeleteFunc(slices.Clone(c.Grants), func(g *TableGrant) bool {
			return g.Domain != nil && !slices.Contains(part.levels, g.Domain) || len(w.grantTests(g, "g", w.picks)) == 0
		})
	}
	if len(grants) == 0 && !part.nests() {
		return nil
	}
	needsJoin := func(g *TableGrant) bool { return g.Domain != nil && !g.inRow() }
	w.apart = !key.single && (part.nests() || slices.ContainsFunc(grants, needsJoin)) || len(part.levels) > maxJoinedLevels

	var b *branch
	for level, kind := range part.levels {
		t := thing{level, "t" + strconv.Itoa(level), w.apart || kind.Nest != nil}
		switch {
		case t.inSet:
			b = w.newBranch(fragment{sql: w.set(level) + " " + t.alias}, fragment{})
		case level == 0:
			b = w.newBranch(fragment{sql: c.Dialect.Quote(kind.Table) + " " + t.alias}, w.askedFor(t.alias))
		default:
			b.leftJoin(kind.Table, t.alias, reaching(part.levels[level-1].Link, t.alias, "t"+strconv.Itoa(level-1)))
		}
		w.selectThing(b, t)
		for _, g := range grants {
			if g.Domain == kind {
				w.selectGrantsOn(b, t, g)
			}
		}
	}
	for _, g := range grants {
		if g.Domain == nil {
			w.selectGrants(g, w.picks, "", nil, fragment{})
		}
	}
	if w.apart { // in a branch with many rows it would be sent with each
		w.addToken()
	} else {
		w.branches[0].selectToken()
	}
	if first := part.levels[0]; key.rows && !w.apart && first.Nest == nil {
		w.loading, w.loaded = w.branches[0], first
	} else if key.rows {
		w.selectRows(first)
	}
	return w.finish()
}

// thing is a level's things as one branch has them: from its table, or from its set.
type thing struct {
	level int
	alias string
	inSet bool
}

// inRow reports whether a join to a level's table already has the row of a grant on it.
func (g *TableGrant) inRow() bool { return g.Own && g.Link.ByKey() && g.Domain.Nest == nil }

// byNumber reports whether the rows name their domains by integers alone.
func (g *TableGrant) byNumber() bool {
	return g.Domain != nil && g.Domain.Fetch == nil && !g.Own && g.Link.direct() && g.Link.Target.asNumber()
}

// reaches is On, but leaves it to the reader that 0 names no domain. MySQL would weigh an index for that test at each run.
func (g *TableGrant) reaches(thing, alias string) string {
	if g.byNumber() {
		return g.Link.On(thing, alias)
	}
	return g.On(thing, alias)
}

// selectGrantsOn reads a table grant's rows for the things that were last added to a branch.
func (w *graphWriter) selectGrantsOn(b *branch, t thing, g *TableGrant) {
	id := b.things[len(b.things)-1].id
	if g.inRow() && !t.inSet {
		for _, test := range w.grantTests(g, t.alias, w.picks) {
			b.selectGrant(g, t.alias, id, fragment{sql: g.Domain.Key.In(t.alias) + " IS NOT NULL"}.and(w.alive(t)).join(" AND ", test))
		}
		return
	}
	for _, test := range w.grantTests(g, "g", w.picks) {
		// Repeated rows would hide that two things share an ID, unless the table rules that out.
		if !t.inSet && !b.repeats && (b != w.branches[0] || w.levels[0].keyedBy(w.asked.Column)) {
			b.repeats = true
			b.leftJoin(g.Table(), "g", fragment{sql: g.reaches(t.alias, "g")}.and(w.alive(t)).join(" AND ", test))
			b.selectGrant(g, "g", id, fragment{sql: g.Link.Reference.In("g") + " IS NOT NULL"})
			continue
		}
		from := w.set(t.level) + " d" + firstJoin(w.catalog.Dialect, g.Link) + w.catalog.Dialect.Quote(g.Table()) + " g ON " + g.reaches("d", "g")
		own := w.newBranch(fragment{sql: from}, fragment{sql: w.alive(thing{t.level, "d", true})}.join(" AND ", test))
		own.selectGrant(g, "g", own.id(g.Domain.Key, "d"), fragment{})
	}
}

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

// askedFor tests the first level's table.
func (w *graphWriter) askedFor(alias string) fragment {
	key := w.asked
	return blank(func(q *question) fragment {
		list, shape := key.list(q.ids, q.reusable)
		q.irregular = q.irregular || shape == noShape
		return fragment{key.Operand(alias) + list.SQL, list.Args}
	}).fragment().and(w.levels[0].LikelyAlive(alias))
}

// direct reports whether a reference is itself the parent's ID, so that no join needs to find how that is spelled.
func (l *Link) direct() bool { return l.ByKey() && l.Target.Integer() && l.Reference.Integer() }

// reaching tests that a row is another's parent. A direct link reaches deleted rows too, which
// saves a subquery: the graph then tells whether a reference of 0 names a row.
func reaching(link *Link, parent, child string) fragment {
	if link.direct() {
		return fragment{sql: link.On(parent, child)}
	}
	return fragment{sql: link.On(parent, child)}.and(link.parent.LikelyAlive(parent))
}

// alive tests that a row is a thing. It is "" if each is.
func (w *graphWriter) alive(t thing) string {
	kind := w.levels[t.level]
	switch test := kind.LikelyAlive(t.alias); {
	case test == "" || (kind.Nest == nil || !kind.Nest.direct()) && (t.level == 0 || !w.levels[t.level-1].Link.direct()):
		return ""
	case t.inSet:
		return t.alias + ".sekisho_alive = 1"
	default:
		return test
	}
}

// set returns the name of a level's set. The statement defines it, and those below, only once it is needed.
func (w *graphWriter) set(level int) string {
	for ; w.sets <= level; w.sets++ {
		w.gather(w.sets)
	}
	return setName(level)
}

func setName(level int) string { return "sekisho_" + strconv.Itoa(level) }

// gather names the set of a level's things: those asked for, or the parents of the level below, and all above them in a nest.
func (w *graphWriter) gather(level int) {
	kind, name := w.levels[level], setName(level)
	table := w.catalog.Dialect.Quote(kind.Table) + " t"
	names, values := w.carried(level)
	columns := strings.Join(values, ", ")

	from := fragment{sql: " FROM " + table}.then(" WHERE ", w.askedFor("t"))
	if level > 0 {
		from = fragment{sql: " FROM " + setName(level-1) + " c JOIN " + table}.then(" ON ", reaching(w.levels[level-1].Link, "t", "c"))
	}
	define := func(name string, query fragment) {
		w.with = append(w.with, fragment{name + " AS (" + query.sql + ")", query.args})
	}
	if kind.Nest == nil {
		verb := "SELECT "
		if level > 0 && w.apart {
			verb += "DISTINCT "
		}
		define(name, fragment{verb + columns + from.sql + w.locking(), from.args})
		return
	}
	walk := name
	if w.apart {
		walk += "_up"
	}
	// The walk goes one step past the limit, since a row there with the ID 0 makes the nest too deep.
	next := reaching(kind.Nest, "t", "c").and("c.sekisho_depth <= " + strconv.Itoa(MaxNesting))
	union := " UNION "
	if !w.apart && kind.Nest.direct() && kind.keyedBy(kind.Key.Column) { // the walk cannot fork
		union += "ALL "
	}
	define(walk, w.operand(fragment{"SELECT " + columns + ", 1 AS sekisho_depth" + from.sql, from.args}).
		then(union, w.operand(fragment{sql: "SELECT " + columns + ", c.sekisho_depth + 1 FROM " + walk + " c JOIN " + table + " ON " + next.sql})))
	if w.apart {
		define(name, fragment{sql: "SELECT DISTINCT " + strings.Join(names, ", ") + ", " + flag("sekisho_depth = 1") + " AS sekisho_depth FROM " + walk})
	}
}

// carried returns the names of the columns in a level's set, and how to select them from the table t.
func (w *graphWriter) carried(level int) (names, values []string) {
	kind := w.levels[level]
	carry := func(name, value string) {
		if !slices.Contains(names, name) {
			names, values = append(names, name), append(values, value+" AS "+name)
		}
	}
	keys := []Key{kind.Key}
	if level == 0 {
		keys = append(keys, w.asked)
	}
	for _, link := range []*Link{kind.Link, kind.Nest} {
		if link != nil {
			keys = append(keys, link.Reference)
		}
	}
	for _, g := range w.catalog.Grants {
		if g.Domain == kind {
			keys = append(keys, g.Link.Target)
		}
	}
	for _, key := range keys {
		carry(w.catalog.Dialect.Quote(key.Name), key.In("t"))
	}
	if alive := w.alive(thing{level, "t", false}); alive != "" {
		carry("sekisho_alive", flag(alive))
	}
	for _, bit := range w.bits {
		if condition := w.plan.conditions[bit]; condition.Kind == kind {
			carry(metName(bit), flag(condition.SQL("t")))
		}
	}
	return names, values
}

func metName(bit int) string { return "sekisho_met_" + strconv.Itoa(bit) }

func flag(test string) string { return "CASE WHEN " + test + " THEN 1 ELSE 0 END" }

func (w *graphWriter) selectThing(b *branch, t thing) {
	kind := w.levels[t.level]
	columns := thingColumns{level: t.level, id: b.id(kind.Key, t.alias)}
	follow := func(link *Link, prefix string) reachColumns {
		if link.direct() && link.Reference.asNumber() {
			return reachColumns{id: b.id(link.Reference, t.alias), number: true}
		}
		if link.direct() {
			return reachColumns{id: b.id(link.Reference, t.alias), unset: b.number(flag(link.NullOrZero(t.alias)))}
		}
		alias := prefix + t.alias
		b.leftJoin(link.parent.Table, alias, reaching(link, alias, t.alias))
		return reachColumns{id: b.id(link.parent.Key, alias), unset: b.number(flag(link.Unset(t.alias, "z")))}
	}
	if kind.Nest != nil {
		columns.above = follow(kind.Nest, "a")
	}
	if t.level+1 < len(w.levels) {
		columns.parent = follow(kind.Link, "p")
	} else if w.linked {
		columns.parent.id = b.id(kind.Link.Reference, t.alias)
	}
	if alive := w.alive(t); alive != "" {
		columns.alive = b.number(flag(alive))
	}
	if t.level == 0 {
		if columns.asked = columns.id; !w.byKey() {
			columns.asked = b.id(w.asked, t.alias)
		}
		if kind.Nest != nil {
			columns.depth = b.number(t.alias + ".sekisho_depth")
		}
	}
	for _, bit := range w.bits {
		if condition := w.plan.conditions[bit]; condition.Kind == kind && t.inSet {
			columns.met = append(columns.met, metColumn{bit, b.number(t.alias + "." + metName(bit))})
		} else if condition.Kind == kind {
			columns.met = append(columns.met, metColumn{bit, b.number(flag(condition.SQL(t.alias)))})
		}
	}
	b.things = append(b.things, columns)
}
