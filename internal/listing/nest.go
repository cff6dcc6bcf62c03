package listing

import (
	"strconv"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// This file tests a chain one level at a time, each in a subquery. That suits
// any chain, and is the only way for one with a kind that nests.

// probedDepth is how far up a nest a page looks from each row on MariaDB, which has no recursive query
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
	tests := []Text{w.alive(0)}
	for _, reach := range append([]*Reach{w.Reach}, w.Also...) {
		if !reach.everywhere {
			tests = append(tests, w.byLevels(reach))
		}
	}
	for _, thing := range w.Within {
		tests = append(tests, w.chosen(choice{level: thing.Level, ids: newKeys(w.Levels[thing.Level], []string{thing.ID})}))
	}
	return and(append(tests, w.admitted(0, w.target, w.wanted > 0 && w.wanted <= longestProbedPage))...)
}

// byLevels tests for a reach that is not everywhere.
func (w *writer) byLevels(reach *Reach) Text {
	tests := w.mixedTerms(reach)
	for _, t := range reach.terms {
		tests = append(tests, w.mixed(mixedTerm{term: t}))
	}
	return or(tests...)
}

// through tests the nearest thing of a later level, in the chain of a row.
func (w *writer) through(level int, alias string, later int, test rowTest) Text {
	if level == later {
		return test(alias)
	}
	return w.byNearest(level, alias, func(child string) Text {
		return w.linked(w.Levels[level].Link, child, false, func(parent string) Text { return w.through(level+1, parent, later, test) })
	})
}

// byNearest applies a test to a row or, if it nests and names no parent of the next kind, to the nearest above that does.
func (w *writer) byNearest(level int, alias string, test rowTest) Text {
	kind := w.Levels[level]
	if kind.Nest == nil {
		return test(alias)
	}
	return w.descent(kind, alias, schema.MaxNesting, test, func(child string) Text { return w.namesNone(kind.Link, child) })
}

// atOrUnder tests that a row passes a test or, if it nests, that any above it does.
func (w *writer) atOrUnder(level int, alias string, test rowTest) Text {
	if kind := w.Levels[level]; kind.Nest != nil {
		return w.descent(kind, alias, schema.MaxNesting, test, nil)
	}
	return test(alias)
}

// descent tests that a row is among those that pass start, or lies under one within a depth, by rows that pass step.
func (w *writer) descent(kind *schema.Kind, alias string, depth int, start, step rowTest) Text {
	set, first, next := w.freshAlias(), w.freshAlias(), w.freshAlias()
	table := w.Dialect.Quote(kind.Table)
	columns := func(alias string) string {
		list := kind.Key.In(alias) + " AS " + w.Dialect.Quote(kind.Key.Name)
		if target := kind.Nest.Target; !kind.Nest.ByKey() {
			list += ", " + target.In(alias) + " AS " + w.Dialect.Quote(target.Name)
		}
		return list
	}
	further := and(raw(set+".sekisho_depth < "+strconv.Itoa(depth)), raw(kind.LikelyAlive(next)))
	if step != nil {
		further = and(further, step(next))
	}
	verb := ") SELECT "
	if w.Dialect == dialect.Postgres { // it then expects few rows, and so hashes them however many there are
		verb += "DISTINCT "
	}
	return join(" UNION ", []Text{
		and(raw(kind.LikelyAlive(first)), start(first)).between("SELECT "+columns(first)+", 1 AS sekisho_depth FROM "+table+" "+first+" WHERE ", ""),
		further.between("SELECT "+columns(next)+", "+set+".sekisho_depth + 1 FROM "+set+" JOIN "+table+" "+next+" ON "+kind.Nest.On(set, next)+" WHERE ", ""),
	}).between(kind.Key.Operand(alias)+" IN (WITH RECURSIVE "+set+" AS (", verb+kind.Key.Operand(set)+" FROM "+set+")")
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
	ascends := probe && w.Dialect != dialect.MySQL
	parentPasses := func(child string) Text {
		return w.linked(kind.Link, child, probe, func(parent string) Text { return w.admitted(level+1, parent, ascends || probe && kind.Nest == nil) })
	}
	top := func(alias string) Text { return w.namesNone(kind.Nest, alias) }
	inherits := func(alias string) Text { return w.namesNone(kind.Link, alias) }
	placed := func(alias string) Text {
		switch {
		case !optional:
			return parentPasses(alias)
		case kind.Nest == nil:
			return or(inherits(alias), parentPasses(alias))
		default:
			return or(and(inherits(alias), top(alias)), parentPasses(alias))
		}
	}
	switch {
	case kind.Nest == nil && kind.Parent == nil:
		return Text{}
	case kind.Nest == nil:
		return placed(alias)
	case ascends:
		return w.ascent(kind, alias, optional, parentPasses)
	}

	steps := 0
	if probe {
		steps = probedDepth
	}
	rooted := w.climb(kind, alias, steps, schema.MaxNesting, top, nil)
	if kind.Parent == nil {
		return rooted
	}
	return and(rooted, w.climb(kind, alias, steps, schema.MaxNesting, placed, inherits))
}

// ascent goes up from a row. It must reach the top, and the first row on the way
// that names a parent must pass the test. If that is optional, there need be none.
func (w *writer) ascent(kind *schema.Kind, alias string, optional bool, test rowTest) Text {
	set, next := w.freshAlias(), w.freshAlias()
	columns := func(alias string) (list string) {
		for _, link := range []*schema.Link{kind.Nest, kind.Link} {
			if link != nil {
				list += link.Reference.In(alias) + " AS " + w.Dialect.Quote(link.Reference.Name) + ", "
			}
		}
		return list
	}
	step := "SELECT " + columns(next) + set + ".sekisho_depth + 1 FROM " + set + " JOIN " + w.Dialect.Quote(kind.Table) + " " + next + " ON " +
		and(raw(kind.Nest.On(next, set)), raw(kind.LikelyAlive(next)), raw(set+".sekisho_depth < "+strconv.Itoa(schema.MaxNesting))).SQL
	if w.Dialect == dialect.Postgres {
		// It would expect ten rows for each step, and at that cost spend a second on compiling the statement.
		step = "(" + step + " LIMIT 1)"
	}
	verdict := w.namesNone(kind.Nest, set).between("EXISTS (SELECT 1 FROM "+set+" WHERE ", ")")
	if kind.Link != nil {
		nearest := "(SELECT * FROM " + set + " WHERE NOT " + w.namesNone(kind.Link, set).SQL + " ORDER BY sekisho_depth LIMIT 1) " + next
		verdict = and(verdict, test(next).between("COALESCE((SELECT ", " FROM "+nearest+"), "+map[bool]string{true: "1 = 1", false: "1 = 0"}[optional]+")"))
	}
	return verdict.between("(WITH RECURSIVE "+set+" AS (SELECT "+columns(alias)+"1 AS sekisho_depth UNION ALL "+step+") SELECT ", ")")
}

// climb is descent, but first takes some steps up from the row.
func (w *writer) climb(kind *schema.Kind, alias string, steps, depth int, start, step rowTest) Text {
	if steps == 0 {
		return w.descent(kind, alias, depth, start, step)
	}
	above := w.linked(kind.Nest, alias, true, func(parent string) Text { return w.climb(kind, parent, steps-1, depth-1, start, step) })
	if step != nil {
		above = and(step(alias), above)
	}
	return or(start(alias), above)
}
