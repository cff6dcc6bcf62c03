package listing

import (
	"slices"
	"strings"
	"sync"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

const (
	// shortList is the length up to which any way of matching a list is quick.
	shortList = 256
	// fewIDs is less than the ten that PostgreSQL expects in an array. It would find its plan for any
	// array dearer than that for such a one, and so plan each page anew.
	// For a subject who sees 5 comics, an argument for each ID gains 1.8× there (see costs for the method).
	fewIDs = 8
	// maxPadded keeps the few lists of a regular filter within MySQL's 65,535 arguments.
	maxPadded = 1024
)

// keys is some storable IDs of one kind, at least one. It does not change once made.
type keys struct {
	kind *schema.Kind // nil for the values of a table grant's column
	ids  []string     // sorted, so that one policy gives one text
	bits func() *bitmap
	// zero says that one of them is 0, which in a child's column may stand for no parent.
	zero bool
}

func newKeys(kind *schema.Kind, ids []string) *keys {
	ids = slices.Clone(ids)
	slices.SortFunc(ids, schema.CompareIDs)
	return &keys{kind, ids, sync.OnceValue(func() *bitmap { return newBitmap(ids) }), ids[0] == "0"}
}

// column is a column of IDs in a query.
type column struct {
	key   schema.Key
	alias string
}

// speller writes the tests of one statement.
type speller struct {
	dialect dialect.Dialect
	// reused says that the statement will be kept prepared, so that its text should not depend on the IDs.
	reused bool
	// crowded says that there are too many lists to give each an argument.
	crowded bool
	// scan says that rows are best read in order, and not through an index of a long list's column.
	scan bool
	// unique records that the text does depend on the IDs.
	unique bool
}

// has tests whether a column holds exactly one of the keys.
func (s *speller) has(c column, k *keys) Text {
	found := s.finds(c, k)
	if !c.key.Lax() {
		return found
	}
	// The first test can use an index, but a lax collation lets it find 'acme' for 'Acme'.
	return and(found, s.in(c.key.Exact(c.alias), c.key.AsText(), k))
}

// finds compares as the column's own type and collation do.
func (s *speller) finds(c column, k *keys) Text { return s.in(c.key.Operand(c.alias), c.key, k) }

func (s *speller) in(operand string, key schema.Key, k *keys) Text {
	test := func(list schema.List) Text { return Text{operand + list.SQL, list.Args} }
	short := len(k.ids) <= shortList
	switch {
	case s.crowded:
	case s.dialect == dialect.Postgres && len(k.ids) == 1:
		return test(key.Bound(k.ids, 1))
	case s.dialect == dialect.Postgres && len(k.ids) <= fewIDs:
		return test(key.Bound(k.ids, fewIDs))
	case s.dialect == dialect.Postgres && short:
		return test(key.Array(k.ids))
	case s.dialect == dialect.Postgres && s.scan && key.Integer() && k.bits() != nil:
		return k.bits().hasOnPostgres(operand)
	case s.dialect == dialect.Postgres && s.scan: // as a join, it may be searched from its start for each row
		list := key.Subquery(k.ids)
		return hashed(operand, Text{strings.TrimPrefix(list.SQL, " IN "), list.Args})
	case s.dialect == dialect.Postgres: // a plan made for any argument would search the whole array for each row; a subquery is hashed
		return test(key.Subquery(k.ids))
	case key.Numeric() && !s.reused && (short || s.dialect == dialect.MySQL):
	case s.dialect == dialect.SQLite: // its driver binds n arguments in quadratic time
		return test(key.Subquery(k.ids))
	case short, s.reused && len(k.ids) <= maxPadded:
		return test(key.Bound(k.ids, s.padded(len(k.ids))))
	}
	s.unique = true
	switch scan := s.scan && !short && s.dialect == dialect.MySQL; {
	case scan && key.Integer() && k.bits() != nil:
		return k.bits().hasOnMySQL(operand)
	case scan: // MariaDB would make a join of a long list, and start from it
		return test(key.Literals(k.ids)).between("(", ") IS TRUE")
	default:
		return test(key.Literals(k.ids))
	}
}

// hashed has PostgreSQL gather a subquery, which is in parentheses, once, and look each row up in it.
// The array hides its size: one that seems too large to hash would be searched anew for each row.
func hashed(operand string, subquery Text) Text {
	return subquery.between("("+operand+" IN (SELECT unnest(ARRAY", "))) IS TRUE")
}

// indexed has PostgreSQL gather a subquery, which is in parentheses, and find each value by the column's index. The second
// test is always true, and makes it expect next to no rows. Or it may read rows in order, and search the array for each.
// For one department of 100,000 episodes, after ID 90,000, that test gains 2× (see costs for the method).
func indexed(column string, subquery Text) Text {
	return subquery.between(column+" = ANY(ARRAY", ") AND ("+column+" IS NULL)::integer = 0")
}

// padded raises the length of a reused statement's list to a power of four.
func (s *speller) padded(length int) int {
	if !s.reused {
		return length
	}
	size := 1
	for size < length {
		size *= 4
	}
	return size
}
