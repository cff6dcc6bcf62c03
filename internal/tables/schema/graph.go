package schema

import (
	"context"

	"github.com/sekisho-go/sekisho/internal/base/chain"
)

// Where a kind nests, or table grants are wanted, a part is read as a graph: the things of
// each level, each with the IDs of its parents, and beside them the grants on those things.

// MaxNesting is how many things of a kind that nests may lie in one chain.
const MaxNesting = 100

// thingColumns says where a branch has a thing.
type thingColumns struct {
	level         int
	id, alive     column
	above, parent reachColumns
	met           []metColumn
	// asked is the value that was looked up. In a nest it was so only where the depth is 1.
	asked, depth column
}

type reachColumns struct {
	id, unset column
	// number says that the ID is an integer, which tells by itself whether it is unset.
	number bool
}

type metColumn struct {
	bit int
	met column
}

// node is a thing of the graph.
type node struct {
	above, parent reach
	met           uint64
	// deleted says that the row was reached, and is no thing.
	deleted bool
}

// reach is where one of a thing's references leads. If it is both found and unset it is zero, and names only a row that exists.
type reach struct {
	id           string
	found, unset bool
}

// graph holds a part's things, by level and ID.
type graph struct {
	part  *part
	nodes map[levelID]node
}

type levelID struct {
	level int
	id    string
}

// graphReader files the rows of one statement.
type graphReader struct {
	graph
	resolved *Resolved
	grants   grantReader
	asked    map[int]string // the IDs, by position in resolved
	strays   bool
}

// queryGraph is Plan.query for a graph. It reports false if the plain join will do.
func (p *Plan) queryGraph(ctx context.Context, via Via, part *part, ids []string, r *Resolved) (read, strays bool, err error) {
	if !p.ReadsGrants() {
		via.Grants = nil
	}
	if via.Grants == nil && !part.nests() {
		return false, false, nil
	}
	q := p.catalog.newQuestion(via, ids, via.Grants)
	u := p.graphOf(via, part, q)
	if u == nil {
		return false, false, nil
	}
	strays, err = readGraph(ctx, via, u, part, q, r)
	return true, strays, err
}

// tryNests has the database read both forms of a part's recursive query.
func (p *Plan) tryNests(ctx context.Context, part *part) error {
	if !part.nests() {
		return nil
	}
	// Every class of key can hold one of these.
	q := p.catalog.newQuestion(Via{}, prepare(part.asked, []string{"0", nilUUID}).ids[:1], nil)
	q.irregular = true
	for _, single := range []bool{true, false} {
		key := graphKey{session: p.catalog.sessionOf(Via{}, part.levels[0].Table), single: single}
		if _, err := p.writeGraph(Via{}, part, key, q).run(ctx, Via{}, q, func(*unionRow) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

func readGraph(ctx context.Context, via Via, u *union, part *part, q *question, r *Resolved) (strays bool, err error) {
	g := &graphReader{
		graph: graph{part, map[levelID]node{}}, resolved: r,
		grants: grantReader{limit: GrantRowsFor(len(q.ids)), seen: map[GrantRow]bool{}}, asked: make(map[int]string, len(q.ids)),
	}
	token, err := u.run(ctx, via, q, g.take)
	if err != nil {
		return false, err
	}
	// With none of the things, no row may have said whether the session can be trusted. Nor is any grant needed.
	if len(g.asked) == 0 {
		return g.strays, nil
	}
	for at, id := range g.asked {
		r.lineages[at] = g.lineage(id)
	}
	r.Token, r.Grants = token, append(r.Grants, g.grants.rows...)
	return g.strays, nil
}

func (g *graphReader) take(row *unionRow) error {
	for i := range row.things {
		if err := g.takeThing(row, &row.things[i]); err != nil {
			return err
		}
	}
	if row.rowID != 0 {
		return g.resolved.takeRow(g.part, row)
	}
	return g.grants.take(row)
}

func (g *graphReader) takeThing(row *unionRow, t *thingColumns) error {
	if row.null(t.id) {
		return nil
	}
	id := row.text(t.id)
	key := levelID{t.level, id}
	if t.alive != 0 && !row.flag(t.alive) {
		if _, known := g.nodes[key]; !known { // a live row with the same ID counts
			g.nodes[key] = node{deleted: true}
		}
		return nil
	}
	n := node{above: t.above.of(row), parent: t.parent.of(row)}
	for _, condition := range t.met {
		if row.flag(condition.met) {
			n.met |= 1 << condition.bit
		}
	}
	if twin, known := g.nodes[key]; known && !twin.deleted && twin != n {
		return errNotUnique(g.part)
	}
	if g.nodes[key] = n; row.null(t.asked) || t.depth != 0 && !row.flag(t.depth) {
		return nil
	}
	at := g.resolved.position(row.text(t.asked))
	switch _, twice := g.asked[at]; {
	case twice && !row.repeats:
		return errNotUnique(g.part)
	case at < 0:
		g.strays = true
	case !twice && g.part.levels[0].Key.Storable(id):
		if g.asked[at] = id; row.branch == row.union.loading {
			row.keep(g.resolved, at)
		}
	}
	return nil
}

// of reads a reference that the branch lacks as unset.
func (c reachColumns) of(row *unionRow) reach {
	r := reach{row.text(c.id), !row.null(c.id), c.unset == 0 || row.flag(c.unset)}
	if c.number {
		r.unset = !r.found || r.id == "0"
	}
	return r
}

// namesNone reports whether a reference to a level names no row there.
func (g *graph) namesNone(r reach, level int) bool {
	if !r.unset || !r.found || level == len(g.part.levels) {
		return r.unset
	}
	_, exists := g.nodes[levelID{level, r.id}]
	return !exists
}

// lineage goes up from a thing of the first level. Within a nest, conditions
// test the nearest thing, and the nearest that names a parent gives it.
func (g *graph) lineage(id string) (l Lineage) {
	if g.part.levels[0].Nest != nil {
		l.nest = g
	}
	room := min(len(g.nodes), 16)
	l.IDs, l.kinds = make([]string, 0, room), make([]*Kind, 0, room)
	for level, kind := range g.part.levels {
		parent := reach{unset: true}
		for depth := 0; ; depth++ {
			n, exists := g.nodes[levelID{level, id}]
			if !exists || n.deleted || depth == MaxNesting || !chain.Encodable(id) { // a cycle is too deep, like any endless nest
				return Lineage{}
			}
			if l.IDs, l.kinds = append(l.IDs, id), append(l.kinds, kind); depth == 0 {
				l.met |= n.met
			}
			if g.namesNone(parent, level+1) {
				parent = n.parent
			}
			if g.namesNone(n.above, level) {
				break
			}
			if id = n.above.id; !n.above.found {
				return Lineage{}
			}
		}
		switch {
		case level == len(g.part.levels)-1 && parent.found: // for the next part to find
			l.IDs = append(l.IDs, parent.id)
		case g.namesNone(parent, level+1):
			return l
		case !parent.found:
			return Lineage{}
		}
		id = parent.id
	}
	return l
}

// Inherits reports whether the thing nests, and itself names no parent of the next kind.
func (l Lineage) Inherits() bool {
	return l.nest != nil && l.nest.namesNone(l.nest.nodes[levelID{0, l.IDs[0]}].parent, 1)
}

// Above returns the lineage of what a thing that nests lies in. It may go on to another parent than the thing's own does.
func (l Lineage) Above() Lineage {
	if len(l.IDs) < 2 || l.nest == nil || l.kinds[1] != l.kinds[0] {
		return Lineage{}
	}
	return l.nest.lineage(l.IDs[1])
}
