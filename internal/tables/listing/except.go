package listing

// excepted tests that a row lies in none of the filter's exceptions. It has a subquery for each
// level that it passes, since the quicker forms rest on what else an allowed row must be.
func (f *Filter) excepted(alias string, wanted int, reused bool) (condition Text, unique bool) {
	for _, reach := range f.Except {
		if reach.nowhere() {
			continue
		}
		one := *f
		one.Reach = reach
		w := one.writer(alias, wanted, reused)
		w.crowded = f.lists() > regularLists
		// A test on a null is neither true nor false, and so would its NOT be. Nor will "= 0" do: PostgreSQL
		// expects one row in 200 to pass that, and plans and compiles a page as if it read the whole table.
		condition = and(condition, w.byLevels(reach).between("CASE WHEN ", " THEN NULL ELSE 1 END IS NOT NULL"))
		unique = unique || w.unique
	}
	return condition, unique
}
