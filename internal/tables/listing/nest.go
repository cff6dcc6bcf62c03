package listing

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// This file tests a chain one level at a time, each in a subquery. That suits
// any chain, and is the only way for one with a kind that nests.

// probedDepth is how many things of a nest a page looks up from each row on MariaDB, which has no recursive query
// that starts from the outer row. Only a row that lies deeper makes it read the whole nest from the top.
const probedDepth = 8

// longestProbedPage is the most rows for which looking up from each beats reading the nest once. Past it,
// PostgreSQL's estimate makes it compile the statement: 230 ms on seven folders, against 10 ms.
const longestProbedPage = 1000

// rowTest writes a test on the row that has an alias.
type rowTest func(alias string) Text

func (w *writer) freshAlias() string {
	w.aliases++
	return aliasPrefix + "s" + strconv.Itoa(w.aliases)
}

// writeNested is write, for levels of which some nest. It covers each of the filter's reaches.
func (w *writer) writeNested() Text {
	tests, gathers := []Text{w.alive(0)}, w.gathers(w.wanted)
	for i, reach := range append([]*Reach{w.Reach}, w.Also...) {
		if i == 0 && gathers {
			tests = append(tests, w.gathered())
		} else if !reach.everywhere {
			tests = append(tests, w.byLevels(reach))
		}
	}
	for _, thing := range w.Within {
		tests = append(tests, w.chosen(choice{level: thing.Level, ids: newKeys(w.Levels[thing.Level], []string{thing.ID})}))
	}
	return and(append(tests, w.admitted(0, w.target, gathers || w.wanted > 0 && w.wanted <= longestProbedPage))...)
}

// byLevels tests for a reach that is not everywhere.
func (w *writer) byLevels(reach *Reach) Text {
	tests := w.mixedTerms(reach)
	for _, t := range reach.terms {
		tests = append(tests, w.mixed(mixedTerm{term: t}))
	}
	return or(tests...)
}

// descent tests that a row is in a set that goes down a nest. The set has each row that passes whole, if that is
// not nil, with all under it. It also has each that passes one of nearest, with those under it that name no parent of the next kind.
func (w *writer) descent(kind *schema.Kind, alias string, whole rowTest, nearest ...rowTest) Text {
	set, first, next := w.freshAlias(), w.freshAlias(), w.freshAlias()
	table := w.Dialect.Quote(kind.Table)
	columns := func(alias string) string {
		list := kind.Key.In(alias) + " AS " + w.Dialect.Quote(kind.Key.Name)
		if target := kind.Nest.Target; !kind.Nest.ByKey() {
			list += ", " + target.In(alias) + " AS " + w.Dialect.Quote(target.Name)
		}
		return list
	}
	var parts []Text
	start := func(test rowTest, whole string) {
		parts = append(parts, and(raw(kind.LikelyAlive(first)), test(first)).
			between("SELECT "+columns(first)+", 1 AS sekisho_depth, "+whole+" AS sekisho_whole FROM "+table+" "+first+" WHERE ", ""))
	}
	if whole != nil {
		start(whole, "1")
	}
	for _, test := range nearest {
		start(test, "0")
	}
	further := and(raw(set+".sekisho_depth < "+strconv.Itoa(schema.MaxNesting)), raw(kind.LikelyAlive(next)))
	if len(nearest) > 0 {
		further = and(further, or(raw(set+".sekisho_whole = 1"), w.namesNone(kind.Link, next)))
	}
	parts = append(parts, further.between("SELECT "+columns(next)+", "+set+".sekisho_depth + 1, "+set+".sekisho_whole FROM "+set+
		" JOIN "+table+" "+next+" ON "+kind.Nest.On(set, next)+" WHERE ", ""))
	verb := ") SELECT "
	if w.Dialect == dialect.Postgres { // it then expects few rows, and so hashes them however many there are
		verb += "DISTINCT "
	}
	return join(" UNION ", parts).between(kind.Key.Operand(alias)+" IN (WITH RECURSIVE "+set+" AS (", verb+kind.Key.Operand(set)+" FROM "+set+")")
}

// linked tests that the row which a child names is live, and passes a test. A probe looks it up for each child.
func (w *writer) linked(link *schema.Link, child string, probe bool, test rowTest) Text {
	parent := w.freshAlias()
	from := " FROM " + w.Dialect.Quote(link.Parent().Table) + " " + parent + " WHERE "
	passes := and(raw(link.Parent().LikelyAlive(parent)), test(parent))
	found := and(raw(link.On(parent, child)), passes)
	switch {
	case w.Dialect == dialect.MySQL && !link.Native() && link.Reference.Lax(): // as in ancestors
		return found.between("(SELECT RAND(0)"+from, ") IS NOT NULL")
	case probe:
		return found.between("(SELECT 1"+from, ") IS NOT NULL")
	case w.Dialect == dialect.Postgres && w.seeking && child == w.target && link.Native(): // or it may pass over the whole table
		return always(passes).between(link.Reference.In(child)+" = ANY(ARRAY(SELECT "+link.Target.In(parent)+from, "))")
	case w.Dialect == dialect.Postgres && !link.Parent().InNest(): // which would search a long IN anew for each row
		return found.between("EXISTS (SELECT 1"+from, ")")
	case link.Native() && (link.Target.Numeric() || w.Dialect != dialect.SQLite):
		return always(passes).between(link.Reference.In(child)+" IN (SELECT "+link.Target.In(parent)+from, ")")
	default:
		return found.between("EXISTS (SELECT 1"+from, ")")
	}
}

// namesNone tests that a child's reference names nothing.
func (w *writer) namesNone(link *schema.Link, child string) Text {
	return raw(link.Unset(child, aliasPrefix+"zero"))
}

// admitted tests that a live row, the nearest of its level, meets the conditions from there on, and does not count as missing.
func (w *writer) admitted(level int, alias string, probe bool) Text {
	var tests []Text
	for _, condition := range w.Conditions {
		if condition.Kind == w.Levels[level] {
			tests = append(tests, raw(condition.SQL(alias)))
		}
	}
	return and(append(tests, w.admittedAbove(level, alias, probe))...)
}

func (w *writer) admittedAbove(level int, alias string, probe bool) Text {
	kind, optional := w.Levels[level], level >= w.depth
	parentPasses := func(child string) Text {
		if probe && w.worthCollecting(level+1) && w.Levels[level+1].Nest == nil {
			return w.amongAll(level+1, child)
		}
		return w.linked(kind.Link, child, probe, func(parent string) Text { return w.admitted(level+1, parent, probe) })
	}
	// placed is for the nearest row that names a parent of the next kind, or for any if none does.
	placed := func(alias string) Text {
		switch {
		case kind.Parent == nil:
			return Text{}
		case optional:
			return or(w.namesNone(kind.Link, alias), parentPasses(alias))
		default:
			return parentPasses(alias)
		}
	}
	switch {
	case kind.Nest == nil:
		return placed(alias)
	case probe && w.Dialect == dialect.MySQL:
		return w.climb(kind, alias, placed, func(alias string) Text { return w.admittedAbove(level, alias, false) })
	case probe:
		return w.ascent(kind, alias, placed)
	}

	top := func(alias string) Text { return w.namesNone(kind.Nest, alias) }
	rooted := w.descent(kind, alias, top)
	if kind.Parent == nil {
		return rooted
	}
	return and(rooted, w.descent(kind, alias, nil, func(alias string) Text {
		if optional {
			return or(and(w.namesNone(kind.Link, alias), top(alias)), parentPasses(alias))
		}
		return parentPasses(alias)
	}))
}

// ascent goes up from a row, and must reach the top. It carries along the first reference to the next kind that it meets, for placed.
func (w *writer) ascent(kind *schema.Kind, alias string, placed rowTest) Text {
	set, next := w.freshAlias(), w.freshAlias()
	nest := kind.Nest.Reference
	first, step := nest.In(alias)+" AS "+w.Dialect.Quote(nest.Name), nest.In(next)
	if kind.Link != nil {
		link := kind.Link.Reference
		first += ", " + link.In(alias) + " AS " + w.Dialect.Quote(link.Name)
		step += ", CASE WHEN " + w.namesNone(kind.Link, set).SQL + " THEN " + link.In(next) + " ELSE " + link.In(set) + " END"
	}
	step = "SELECT " + step + ", " + set + ".sekisho_depth + 1 FROM " + set + " JOIN " + w.Dialect.Quote(kind.Table) + " " + next + " ON " +
		and(raw(kind.Nest.On(next, set)), raw(kind.LikelyAlive(next)), raw(set+".sekisho_depth < "+strconv.Itoa(schema.MaxNesting))).SQL
	if w.Dialect == dialect.Postgres {
		// It would expect ten rows for each step, and at that cost spend a second on compiling the statement.
		step = "(" + step + " LIMIT 1)"
	}
	return always(placed(set)).between("(WITH RECURSIVE "+set+" AS (SELECT "+first+", 1 AS sekisho_depth UNION ALL "+step+") SELECT CASE WHEN ",
		" THEN 1 END FROM "+set+" WHERE "+w.namesNone(kind.Nest, set).SQL+") IS NOT NULL")
}

// climb is ascent by a fixed number of joins. A row that lies deeper than those reach must pass deep.
func (w *writer) climb(kind *schema.Kind, alias string, placed, deep rowTest) Text {
	table, key := " "+w.Dialect.Quote(kind.Table)+" ", kind.Key.Operand
	on := func(alias, test string) string {
		return table + alias + " ON " + and(raw(test), raw(kind.Alive(alias))).SQL
	}
	own, top, nearest := w.freshAlias(), w.freshAlias(), w.freshAlias()
	row, from, highest, naming := own, table+own, []string{}, ""
	for range probedDepth {
		highest = slices.Insert(highest, 0, key(row))
		if kind.Link != nil {
			naming += " WHEN NOT " + w.namesNone(kind.Link, row).SQL + " THEN " + key(row)
		}
		above := w.freshAlias()
		row, from = above, from+" LEFT JOIN"+on(above, kind.Nest.On(above, row))
	}
	from += " STRAIGHT_JOIN" + on(top, key(top)+" = COALESCE("+strings.Join(highest, ", ")+")")
	if kind.Link != nil {
		from += " STRAIGHT_JOIN" + on(nearest, key(nearest)+" = CASE"+naming+" ELSE "+key(own)+" END")
	}
	verdict := join(" ELSE ", []Text{and(w.namesNone(kind.Nest, top), placed(nearest)), deep(own)}).between("CASE WHEN "+key(row)+" IS NULL THEN ", " END")
	return and(raw(key(own)+" = "+key(alias)), raw(kind.Alive(own)), verdict).between("(SELECT 1 FROM"+from+" WHERE ", ") IS NOT NULL")
}
