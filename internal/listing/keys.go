package listing

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/schema"
)

const (
	// shortList is the length up to which any way of matching a list is quick.
	shortList = 256
	// maxPadded keeps the few lists of a regular filter within MySQL's 65,535 arguments.
	maxPadded = 1024
)

// keys is some storable IDs of one kind, at least one. It does not change once made.
type keys struct {
	kind   *schema.Kind
	ids    []string // sorted, so that one policy gives one text
	bits   func() *bitmap
	widest rune
}

func newKeys(kind *schema.Kind, ids []string) *keys {
	ids = slices.Clone(ids)
	slices.SortFunc(ids, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	return &keys{kind, ids, sync.OnceValue(func() *bitmap { return newBitmap(ids) }), widest(ids...)}
}

// widest returns the highest code point.
func widest(ids ...string) (highest rune) {
	for _, id := range ids {
		for _, r := range id {
			highest = max(highest, r)
		}
	}
	return highest
}

// speller writes the tests of one statement.
type speller struct {
	dialect dialect.Dialect
	// repertoires has the highest code point that a kind's key surely holds, where MySQL has told.
	repertoires map[*schema.Kind]rune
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
func (s *speller) has(column string, k *keys) Text {
	found := s.finds(column, k)
	if k.kind.Numeric() {
		return found
	}
	// The first test can use an index, but a lax collation lets it find 'acme' for 'Acme'.
	return and(found, s.spells(s.exact(column), k))
}

// exact is a column's text as a check reads it, to be compared byte by byte.
func (s *speller) exact(column string) string {
	switch s.dialect {
	case dialect.MySQL:
		return "CAST(CONVERT(" + column + " USING utf8mb4) AS BINARY)"
	case dialect.Postgres:
		return "concat(" + column + `) COLLATE "C"` // a cast would trim a char(n)
	default:
		return "CAST(" + column + " AS TEXT) COLLATE BINARY"
	}
}

// finds compares as the column's own type and collation do.
// It is no condition where MySQL might refuse the whole query, for an ID that the column's character set lacks.
func (s *speller) finds(column string, k *keys) Text {
	if s.dialect == dialect.MySQL && k.widest > max(s.repertoires[k.kind], unicode.MaxASCII) {
		return Text{}
	}
	if s.dialect != dialect.Postgres || s.crowded {
		return s.in(column, k)
	}
	if k.kind.Numeric() { // the cast lets an ID exceed a narrower column
		return inArray(column, "?::bigint[]", k)
	}
	if len(k.ids) <= shortList {
		return inArray(column, "?", k)
	}
	// The empty subquery lends the argument the column's type, which may be uuid or any text.
	typed := "(SELECT ARRAY[" + s.dialect.Quote(k.kind.KeyColumn) + "] FROM " + s.dialect.Quote(k.kind.Table) + " LIMIT 0)"
	return inArray(column, "COALESCE(?, "+typed+")", k)
}

// spells compares an expression that is text.
func (s *speller) spells(expression string, k *keys) Text {
	if s.dialect != dialect.Postgres || s.crowded {
		return s.in(expression, k)
	}
	return inArray(expression, "?::text[]", k)
}

func inArray(expression, array string, k *keys) Text {
	args := []any{k.kind.PostgresArray(k.ids)}
	if len(k.ids) <= shortList {
		return Text{expression + " = ANY(" + array + ")", args}
	}
	// A plan made for any argument would search the whole array for each row; a subquery is hashed.
	return Text{expression + " IN (SELECT unnest(" + array + "))", args}
}

func (s *speller) in(expression string, k *keys) Text {
	numeric, short := k.kind.Numeric(), len(k.ids) <= shortList
	switch {
	case s.crowded, numeric && !s.reused && (short || s.dialect == dialect.MySQL):
	case s.dialect == dialect.SQLite: // its driver binds n arguments in quadratic time
		value := "value"
		if numeric { // without a type, it would equal no number that a child stores as text
			value = "CAST(value AS INTEGER)"
		}
		return Text{expression + " IN (SELECT " + value + " FROM json_each(?))", []any{k.json()}}
	case short, s.reused && len(k.ids) <= maxPadded:
		return s.bound(expression, k)
	}
	s.unique = true
	scan := s.scan && !short
	if scan && numeric && k.bits() != nil {
		return k.bits().has(expression)
	}
	values := k.ids // the spelling of an integer is digits alone
	if !numeric {
		values = make([]string, len(k.ids))
		for i, id := range k.ids {
			values[i] = literal(s.dialect, id)
		}
	}
	test := raw(expression + " IN (" + strings.Join(values, ",") + ")")
	if scan { // MariaDB would make a join of a long list, and start from it
		return test.between("(", ") IS TRUE")
	}
	return test
}

// bound pads the list of a reused statement to a power of four, by repeating its last ID.
func (s *speller) bound(expression string, k *keys) Text {
	size := len(k.ids)
	if s.reused {
		for size = 1; size < len(k.ids); {
			size *= 4
		}
	}
	args := make([]any, size)
	for i := range args {
		args[i] = k.kind.Value(k.ids[min(i, len(k.ids)-1)])
	}
	return Text{expression + " IN (?" + strings.Repeat(",?", size-1) + ")", args}
}

func (k *keys) json() string {
	if k.kind.Numeric() {
		return "[" + strings.Join(k.ids, ",") + "]"
	}
	array, _ := json.Marshal(k.ids) // cannot fail on strings
	return string(array)
}
