package listing

import (
	"strconv"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Whole queries, for the packages that learn kinds at run time. Each selects a key and a label.

const ownAlias = "t"

// Page selects, in key order and without labels, the things after a storable ID, or after "" from the start.
func (f *Filter) Page(after string, limit int) Text {
	return f.query(false, Text{}, after, limit)
}

// One selects the thing with a storable ID.
func (f *Filter) One(id string) Text {
	s := speller{dialect: f.Dialect}
	return f.query(true, s.has(column{f.Levels[0].Key, ownAlias}, newKeys(f.Levels[0], []string{id})), "", 1)
}

func (f *Filter) query(labelled bool, test Text, after string, limit int) Text {
	d, kind := f.Dialect, f.Levels[0]
	if after != "" {
		later, args := kind.Key.After(ownAlias, after)
		test = and(test, Text{later, args})
	}
	allowed, _ := f.where(ownAlias, limit, false)
	return and(test, allowed).between(selectFrom(d, kind, labelled), " ORDER BY "+kind.Key.Operand(ownAlias)+" LIMIT "+strconv.Itoa(limit))
}

// Labels selects the things with some storable IDs, at least one, that are not soft-deleted.
// It leaves out the rest of the filter.
func (f *Filter) Labels(ids []string) Text {
	d, kind := f.Dialect, f.Levels[0]
	w := writer{Filter: f, speller: speller{dialect: d}, target: ownAlias}
	return and(w.has(w.key(0), newKeys(kind, ids)), w.alive(0)).between(selectFrom(d, kind, true), "")
}

func selectFrom(d dialect.Dialect, kind *schema.Kind, labelled bool) string {
	label := "NULL"
	if labelled && kind.LabelColumn != "" {
		label = ownAlias + "." + d.Quote(kind.LabelColumn)
	}
	return "SELECT " + kind.Key.Read(ownAlias) + ", " + label + " FROM " + d.Quote(kind.Table) + " " + ownAlias + " WHERE "
}
