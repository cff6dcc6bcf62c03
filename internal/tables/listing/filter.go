package listing

import (
	"slices"
	"strconv"
	"time"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// aliasPrefix starts the aliases in our subqueries.
const aliasPrefix = "sekisho_level_"

// regularLists is how many lists a filter may have, and still be one of a bounded number of texts.
const regularLists = 6

// Filter is the steps of a decision, for all the things of one kind at once.
type Filter struct {
	Dialect dialect.Dialect
	// Levels is the kind, then its ancestors. All have tables.
	Levels     []*schema.Kind
	Conditions []*schema.Condition
	// Anchor is a level at which each thing must have an ancestor.
	Anchor int
	Within []Thing
	Reach  *Reach
	// Also has the reach of each further permission.
	Also []*Reach
	// Except has, for each permission, where a row denies it.
	Except []*Reach
	// Now is the time for the windows of table grants.
	Now time.Time

	// tables has the statistics of each level, where they matter.
	tables []statistics
	tally  *tally // or nil
}

// ReadsGrants reports whether the filter's SQL may read table grants, and so must not run on a replica.
func (f *Filter) ReadsGrants() bool {
	return slices.ContainsFunc(f.Levels[f.Anchor:], func(kind *schema.Kind) bool { return kind.TableGranted })
}

// Thing is a storable ID at some level.
type Thing struct {
	Level int
	ID    string
}

// where returns the condition on the kind's table, which the statement knows as alias.
// It wants so many rows, or all if 0. If reused, the text is as far as possible the same for other IDs; unique says that it is not.
func (f *Filter) where(alias string, wanted int, reused bool) (condition Text, unique bool) {
	reaches := append([]*Reach{f.Reach}, f.Also...)
	if slices.ContainsFunc(reaches, (*Reach).nowhere) || slices.ContainsFunc(f.Except, func(r *Reach) bool { return r.everywhere }) {
		return never(), false
	}
	excepted, unique := f.excepted(alias, wanted, reused)
	if f.Levels[0].InNest() || f.gathers(wanted) {
		w := f.writer(alias, wanted, reused)
		condition = always(and(w.writeNested(), excepted))
		return condition, unique || w.unique
	}
	for i, reach := range reaches {
		if i > 0 && reach.everywhere {
			continue
		}
		one := *f
		one.Reach = reach
		w := one.writer(alias, wanted, reused)
		w.approach, w.scan = one.cheapest(wanted)
		w.depth = max(w.depth, reach.depth())
		condition = and(condition, w.write())
		unique = unique || w.unique
	}
	return always(and(condition, excepted)), unique
}

// lists counts the filter's lists of IDs.
func (f *Filter) lists() int {
	lists := f.Reach.lists + len(f.Within)
	for _, reach := range slices.Concat(f.Also, f.Except) {
		lists += reach.lists
	}
	return lists
}

func (f *Filter) writer(alias string, wanted int, reused bool) *writer {
	w := &writer{Filter: f, target: alias, wanted: wanted, depth: f.Anchor}
	w.speller = speller{dialect: f.Dialect, reused: reused, crowded: f.lists() > regularLists}
	for _, condition := range f.Conditions {
		w.depth = max(w.depth, slices.Index(f.Levels, condition.Kind))
	}
	for _, thing := range f.Within {
		w.depth = max(w.depth, thing.Level)
	}
	return w
}

// writer adds no join to the caller's statement, whose columns and row count so stay as they are.
type writer struct {
	*Filter
	speller
	target   string
	wanted   int // rows, or 0 for all
	approach approach
	// depth is the level up to which no parent may be null.
	depth   int
	aliases int // given out so far
	// seeking says that the target's rows should be found by an index.
	seeking bool
}

func (w *writer) write() Text {
	// Tests that the target's own row can answer are near; the others need its ancestors' rows.
	near, far := []Text{w.alive(0)}, []Text{}
	for _, condition := range w.Conditions {
		if level := slices.Index(w.Levels, condition.Kind); level == 0 {
			near = append(near, w.meets(condition, level))
		} else {
			far = append(far, w.meets(condition, level))
		}
	}
	narrowed := false
	for _, thing := range w.Within {
		test := w.has(w.id(thing.Level, false), newKeys(w.Levels[thing.Level], []string{thing.ID}))
		if w.isNear(thing.Level) {
			near = append(near, test)
		} else {
			far, narrowed = append(far, test), true
		}
	}

	// One union in the subquery can start from the ancestors' indexes. Only what needs no parent must stay outside.
	anyFar := slices.ContainsFunc(w.Reach.terms, func(t term) bool { return !w.isNear(len(t) - 1) })
	if w.Dialect == dialect.Postgres && w.Reach.ids <= shortList && (w.approach == sought || w.approach == collected) {
		anyFar = true // or it would look up the parent of each row before it sorts them
	}
	var nearTerms, farTerms []term
	for _, t := range w.Reach.terms {
		if anyFar && len(t) > 1 {
			farTerms = append(farTerms, t)
		} else {
			nearTerms = append(nearTerms, t)
		}
	}
	allowed := w.mixedTerms(w.Reach)
	if len(nearTerms) > 0 {
		allowed = slices.Insert(allowed, 0, w.union(nearTerms, false))
	}
	if w.Dialect == dialect.Postgres && w.approach != probed {
		w.scan = false // the parents are gathered once, and best by an index
	}
	switch {
	case w.Reach.everywhere:
	case len(farTerms) == 0:
		near = append(near, or(allowed...))
	case len(allowed) == 0:
		far, narrowed = append(far, w.union(farTerms, true)), true
	default:
		near = append(near, or(append(allowed, w.ancestors(w.union(farTerms, true), true))...))
	}

	if len(w.Levels) == 1 {
		return and(near...)
	}
	if w.depth == 0 {
		return and(append(near, w.notOrphaned())...)
	}
	return and(append(near, w.ancestors(and(far...), narrowed))...)
}

// notOrphaned tests that the target names no parent, or has all its ancestors.
//
// A reference of 0 names no parent unless a parent has that ID, even a deleted one. A subquery to ask that
// takes a twentieth of a page's time to plan. So where it can, the lookup of the parent finds deleted rows too, and tells.
func (w *writer) notOrphaned() Text {
	link := w.Levels[0].Link
	if w.wanted == 0 || !link.Single() {
		return or(w.unset(0), w.ancestors(Text{}, false))
	}
	joins, sound := w.aboveParent(false)
	return always(sound).between("COALESCE((SELECT CASE WHEN ", " THEN 1 ELSE 0 END FROM "+w.table(1)+joins+" WHERE "+w.parentOf(0).SQL+
		"), CASE WHEN "+link.NullOrZero(w.target)+" THEN 1 ELSE 0 END) <> 0")
}

// aboveParent joins a parent's ancestors to it, and tests that it is live and that each parent named from there on exists.
func (w *writer) aboveParent(narrowed bool) (joins string, sound Text) {
	tests := []Text{w.alive(1)}
	for level := 2; level < len(w.Levels); level++ {
		link, alive := w.Levels[level-1].Link, w.alive(level)
		found, noneFound := raw(w.named(level)+" IS NOT NULL"), raw(link.NullOrZero(w.alias(level-1)))
		unset := noneFound
		if alive.SQL != "" {
			unset = w.unset(level - 1)
		}
		on := and(w.parentOf(level-1), alive)
		switch {
		case !narrowed && w.worthCollecting(level):
			return joins, and(append(tests, or(unset, w.amongAll(level, w.alias(level-1))))...)
		case level <= w.depth:
			joins += " JOIN " + w.table(level) + " ON " + on.SQL
			continue
		case alive.SQL != "" && link.Single(): // as in notOrphaned
			on, tests = w.parentOf(level-1), append(tests, or(and(found, alive), and(raw(w.named(level)+" IS NULL"), noneFound)))
		default:
			tests = append(tests, or(found, unset))
		}
		joins += " LEFT JOIN " + w.table(level) + " ON " + on.SQL
	}
	return joins, and(tests...)
}

// ancestors tests that the target's parent exists, that so does each parent named
// from there on, and that together they pass a test, which may narrow them to some domains.
func (w *writer) ancestors(test Text, narrowed bool) Text {
	approach, link := w.approach, w.Levels[0].Link
	if !narrowed && w.wanted > 0 || approach == collected && !link.Native() {
		approach = probed // or every parent would be collected, for one page
	}
	joins, sound := w.aboveParent(narrowed)
	test = and(sound, test)
	from := " FROM " + w.table(1) + joins + " WHERE "
	parent, parents := and(w.parentOf(0), test), test.between("(SELECT "+w.named(1)+from, ")")

	switch {
	case w.Dialect == dialect.MySQL && !link.Native() && link.Reference.Lax():
		// MariaDB remembers a subquery's results by the child's collation, and would give 'ABC' that of 'abc'. RAND stops it.
		// It is not worth using for speed: that gained 4 to 7% on MariaDB, and nothing on MySQL.
		return parent.between("(SELECT RAND(0)"+from, ") IS NOT NULL")
	case approach == probed:
		return parent.between("(SELECT 1"+from, ") IS NOT NULL")
	case approach == collected && w.Dialect == dialect.Postgres:
		return hashed(w.link(0), parents)
	case approach == collected: // IS TRUE keeps MariaDB from making a join of it, and the hint MySQL
		// For 5 departments, at offset 1,000, the hint gains 13× on MySQL (see costs for the method).
		return test.between("("+w.link(0)+" IN (SELECT /*+ SUBQUERY(MATERIALIZATION) */ "+w.named(1)+from, ")) IS TRUE")
	case approach == sought && w.Dialect == dialect.Postgres && link.Native() && w.share()*w.tables[1].rows > fewIDs:
		// For more than a few parents, it thinks a pass over the table cheaper than the index.
		return indexed(w.link(0), parents)
	case w.Dialect != dialect.SQLite || !narrowed || w.Reach.namesTargets() || !link.Native():
		return parent.between("EXISTS (SELECT 1"+from, ")")
	case link.Target.Numeric(): // SQLite starts from an IN, but never from an EXISTS
		return parents.between(w.link(0)+" IN ", "")
	default: // and would compare text by the collation of the child's column, where a check takes the parent's
		child := *w
		child.target = aliasPrefix + "0"
		key := w.Levels[0].Key
		return and(child.alive(0), test).between(key.In(w.target)+" IN (SELECT "+key.In(child.target)+" FROM "+w.table(1)+joins+
			" JOIN "+child.table(0)+" ON "+child.parentOf(0).SQL+" WHERE ", ")")
	}
}

// worthCollecting reports whether a level is the top one, need only exist, and has so few
// rows that the server gathers their keys sooner than it looks one up for each row of the page.
func (w *writer) worthCollecting(level int) bool {
	if level != len(w.tables)-1 || level <= w.depth || !w.inChild(level) || w.tables[level].rows < 1 {
		return false
	}
	cost := w.costs()
	return cost.collect*w.tables[level].rows < cost.topProbe*float64(w.wanted)
}

// amongAll tests that a child names any live row of a level.
func (w *writer) amongAll(level int, child string) Text {
	return always(w.alive(level)).between(w.Levels[level-1].Link.Reference.In(child)+" IN (SELECT "+w.named(level)+" FROM "+w.table(level)+" WHERE ", ")")
}

func (w *writer) meets(condition *schema.Condition, level int) Text {
	return raw(condition.SQL(w.alias(level)))
}

func (w *writer) alive(level int) Text {
	test := raw(w.Levels[level].Alive(w.alias(level)))
	if level == 0 && test.SQL != "" && len(w.tables) > 0 && w.tables[0].unanalysed {
		// PostgreSQL would expect one row in 200 to pass, plan to read them all, and spend a tenth of a second compiling that.
		// For a subject who sees all of 100,000 episodes, hiding the test gains 12× (see costs for the method).
		return test.between("CASE WHEN ", " THEN 1 END IS NOT NULL")
	}
	return test
}

// parentOf tests that the next level's row is the parent of this level's.
func (w *writer) parentOf(level int) Text {
	return raw(w.Levels[level].Link.On(w.alias(level+1), w.alias(level)))
}

// unset tests that a level's row names no parent.
func (w *writer) unset(level int) Text { return w.namesNone(w.Levels[level].Link, w.alias(level)) }

// id is the column that has a level's ID. Where it can it is the child's, whose index then serves.
func (w *writer) id(level int, inSubquery bool) column {
	if level > 0 && w.inChild(level) && (level > 1 || !inSubquery) {
		return column{w.Levels[level-1].Link.Reference, w.alias(level - 1)}
	}
	return w.key(level)
}

// inChild reports whether a level's ID can be read from its child. Only an integer can, since
// the child may spell text in another case, and not where 0 is sought, which may be no parent.
func (f *Filter) inChild(level int) bool {
	link := f.Levels[level-1].Link
	return link.ByKey() && link.Target.Integer() && link.Reference.Integer() &&
		!f.Reach.zero && !slices.Contains(f.Within, Thing{level, "0"})
}

// isNear reports whether the target's own row has a level's ID.
func (f *Filter) isNear(level int) bool { return level == 0 || level == 1 && f.inChild(1) }

func (w *writer) key(level int) column { return column{w.Levels[level].Key, w.alias(level)} }

// link is the column by which a level's row names its parent, and named the one by which its children name it.
func (w *writer) link(level int) string  { return w.Levels[level].Link.Reference.In(w.alias(level)) }
func (w *writer) named(level int) string { return w.Levels[level-1].Link.Target.In(w.alias(level)) }

func (w *writer) table(level int) string {
	return w.Dialect.Quote(w.Levels[level].Table) + " " + w.alias(level)
}

func (w *writer) alias(level int) string {
	if level == 0 {
		return w.target
	}
	return aliasPrefix + strconv.Itoa(level)
}
