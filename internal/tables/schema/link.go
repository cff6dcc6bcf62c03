package schema

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// Link is how a kind's rows name their parents.
type Link struct {
	// Reference is the child's column, and Target the parent's whose value it holds.
	// Either lacks its Column where that kind comes from a function.
	Reference, Target Key

	parent *Kind
}

// newLink takes a nil reference for a kind that comes from a function, and a nil target for the parent's key.
func newLink(reference *Column, parent *Kind, target *Column) (*Link, error) {
	l := &Link{Target: parent.Key, parent: parent}
	if target != nil && target != parent.Key.Column {
		if l.Target = (Key{target, target.keyType()}); !l.Target.suits() {
			return nil, fault.Misuse("no reference can name a row by %s", target)
		}
		parent.keyless = !parent.Key.required && !parent.Key.primary
	}
	l.Reference = Key{reference, l.Target.KeyType}
	if l.Target.Column != nil && l.Target.is(uuidType) {
		l.Reference.Class = UUID
	}
	if reference != nil && !l.fits() {
		if l.Target.Column == nil {
			return nil, fault.Misuse("its column %s, cannot hold the ID of a %s", reference, parent.Name)
		}
		return nil, fault.Misuse("its column %s, cannot hold %s; if it holds another column of the parent, name that with References", reference, l.Target.Column)
	}
	return l, nil
}

// keyType is that of the values in a column that no Go type describes.
func (c *Column) keyType() KeyType {
	switch {
	case c.is(decimalType), c.is(integerType) && c.unsigned():
		return KeyType{Unsigned, 64}
	case c.is(integerType):
		return KeyType{Signed, 64}
	case c.is(uuidType, binaryType):
		return KeyType{Class: UUID}
	default:
		return KeyType{Class: Text}
	}
}

func (l *Link) fits() bool {
	reference, target := l.Reference, l.Target
	switch {
	case reference.is(floatType, booleanType, bitType):
		return false
	case target.Column == nil:
		return true
	case reference.is(binaryType) && reference.dialect == dialect.Postgres: // which fails on bytes that are no text
		return reference.Class == UUID || target.is(binaryType)
	case reference.is(integerType, decimalType):
		return target.Numeric()
	case reference.is(uuidType):
		return !target.Numeric()
	default:
		return reference.is(textType, enumType, binaryType, anyType, target.family)
	}
}

// Parent returns the kind that the reference names.
func (l *Link) Parent() *Kind { return l.parent }

// ByKey reports whether the reference holds the parent's ID.
func (l *Link) ByKey() bool { return l.Target.Column == l.parent.Key.Column }

// Native reports whether the database's own comparison of the two columns is the right one.
func (l *Link) Native() bool {
	reference, target := l.Reference, l.Target
	switch {
	case target.is(integerType, decimalType):
		return reference.is(integerType, decimalType)
	case target.is(textType):
		return reference.is(textType) && reference.collation == target.collation && (target.padded() || !reference.padded())
	case target.is(binaryType, uuidType):
		return reference.family == target.family
	default: // PostgreSQL has no equality for some of these, and MySQL's is lax
		return target.is(anyType) && reference.typeName == target.typeName
	}
}

// On is the test that one row is the parent of another. It can use an index of the target.
// Text finds its parent by the parent's collation, as a foreign key would.
func (l *Link) On(parent, child string) string {
	if l.Native() {
		return l.Target.In(parent) + " = " + l.Reference.In(child)
	}
	return l.converted(parent, child)
}

// converted is On by way of the reference's text.
func (l *Link) converted(parent, child string) string {
	reference, target, d := l.Reference, l.Target, l.Target.dialect
	chars := reference.chars(child)
	same := target.Exact(parent) + " = " + bytewise(d, chars)
	switch {
	case target.byText():
		return same
	case target.is(textType):
		found := target.In(parent) + " = " + target.collated(chars)
		switch {
		case reference.is(binaryType) || strings.HasSuffix(reference.collation, "_bin"):
			return found + " AND " + same
		case d == dialect.MySQL && target.charset() != "utf8mb4": // where a character may have become a '?'
			return found + " AND " + bytewise(d, "CONVERT("+target.collated(chars)+" USING utf8mb4)") + " = " + bytewise(d, chars)
		}
		return found
	case reference.Class == UUID:
		return target.In(parent) + " IN (" + strings.Join(target.uuidForms(chars), ", ") + ")"
	case target.Numeric() && !target.is(anyType):
		return target.In(parent) + " = " + target.number(chars) + " AND " + same
	case d == dialect.SQLite:
		return target.In(parent) + " IN (" + strings.Join(target.Forms(chars), ", ") + ") AND " + same
	default:
		return target.In(parent) + " = " + target.Forms(chars)[0]
	}
}

// number converts any text without an error. For text that is no integer, the result means nothing.
func (k Key) number(chars string) string {
	switch k.dialect {
	case dialect.SQLite:
		return "CAST(" + chars + " AS INTEGER)"
	case dialect.MySQL: // in whose recursive queries a warning is an error
		return "CAST(IF(" + chars + " REGEXP '^-{0,1}[0-9]{1,65}$', " + chars + ", NULL) AS DECIMAL(65))"
	}
	number := "CAST(" + chars + " AS numeric)"
	if k.is(integerType) {
		number = "CAST(LEAST(GREATEST(" + number + ", -9223372036854775808), 9223372036854775807) AS bigint)"
	}
	return "CASE WHEN " + bytewise(k.dialect, chars) + " ~ '^-{0,1}[0-9]{1,20}$' THEN " + number + " END"
}

// uuidForms converts any text without an error. It takes a UUID in either case, with or without hyphens.
func (k Key) uuidForms(chars string) []string {
	id := "lower(" + chars + ")"
	switch {
	case k.dialect == dialect.Postgres:
		id = "lower(" + bytewise(k.dialect, chars) + ")"
		id = "CASE WHEN " + digitsOf(id) + " ~ '^[0-9a-f]{32}$' THEN " + id + " END"
	case k.dialect == dialect.MySQL && k.packed(): // UNHEX would warn, as in number
		id = "IF(" + digitsOf(id) + " REGEXP '^[0-9a-f]{32}$', " + id + ", NULL)"
	}
	if k.is(uuidType) {
		return []string{"CAST(" + digitsOf(id) + " AS uuid)"}
	}
	return k.Forms(id)
}

// zeros are the spellings of what GORM stores for a field that was never set.
func (l *Link) zeros() []string {
	if l.Target.Numeric() {
		return []string{"", "0"}
	}
	return []string{"", uuid.Nil.String()}
}

// IsZero reports whether a reference is 0, empty or the nil UUID. Like null it names no parent, unless a parent has that value.
func (l *Link) IsZero(value string) bool { return value == "" || value == l.zeros()[1] }

func (l *Link) zero(child string) string {
	switch reference := l.Reference; {
	case reference.is(integerType, decimalType) && reference.dialect != dialect.SQLite:
		return reference.In(child) + " = 0"
	case reference.is(integerType, decimalType):
		return reference.In(child) + " IN (0, '')"
	case reference.is(uuidType):
		return reference.In(child) + " = '" + uuid.Nil.String() + "'"
	case reference.padded():
		return bytewise(reference.dialect, reference.chars(child)) + " IN ('" + strings.Join(l.zeros(), "', '") + "')"
	default:
		return reference.Exact(child) + " IN ('" + strings.Join(l.zeros(), "', '") + "')"
	}
}

// NullOrZero is Unset, for a query that has looked for the parent among all rows, and found none.
func (l *Link) NullOrZero(child string) string {
	return "(" + l.Reference.In(child) + " IS NULL OR " + l.zero(child) + ")"
}

// Single reports whether a reference finds at most one row, even among deleted ones.
func (l *Link) Single() bool { return l.Native() && l.parent.keyedBy(l.Target.Column) }

// Unset is the test that a row names no parent. It may need a spare alias.
// A soft-deleted parent with a zero ID is still named, so its children are missing.
func (l *Link) Unset(child, spare string) string {
	reference, target, d := l.Reference.In(child), l.Target.In(spare), l.Target.dialect
	from := " FROM " + d.Quote(l.parent.Table) + " " + spare + " WHERE "
	unclaimed := "NOT EXISTS (SELECT 1" + from + l.On(spare, child) + ")"
	// Where it can, the subquery leaves out the child. The database then asks once, and not for
	// each row. PostgreSQL would count that into a nest's cost, and take a second to compile the statement.
	switch {
	case !l.Native():
	case l.Target.Numeric() && d != dialect.SQLite:
		unclaimed = "NOT EXISTS (SELECT 1" + from + target + " = 0)"
	case l.Target.is(uuidType) && d == dialect.Postgres:
		unclaimed = "NOT EXISTS (SELECT 1" + from + target + " = '" + uuid.Nil.String() + "')"
	case l.Target.is(textType) && d == dialect.Postgres:
		unclaimed = reference + " NOT IN (SELECT " + target + from + target + " IN ('" + strings.Join(l.zeros(), "', '") + "'))"
	}
	return "(" + reference + " IS NULL OR " + l.zero(child) + " AND " + unclaimed + ")"
}

// Parse says why a reference cannot be set to a value, or returns nil.
func (l *Link) Parse(value string) error {
	if value == "" && (l.Reference.Column == nil || !l.Reference.is(integerType, decimalType, uuidType)) {
		return nil
	}
	if l.ByKey() {
		return l.parent.Canonical(value)
	}
	if problem := l.Target.problem(value); problem != "" {
		return fault.Invalid("%.60q is not a valid %s of a %s: %s", value, l.Target.Name, l.parent.Name, problem)
	}
	return nil
}

// Unclaimed reports whether a value is zero and no parent has it, not even a soft-deleted one.
func (c *Catalog) Unclaimed(ctx context.Context, via Via, l *Link, value string) (unclaimed bool, err error) {
	if !l.IsZero(value) {
		return false, nil
	}
	if value != "" && !l.Target.Storable(value) || value == "" && (l.Target.Column == nil || !l.Target.is(textType)) {
		return true, nil
	}
	defer func() { err = fault.Unavailable("looking for a "+l.parent.Name+" with a zero ID", err) }()
	if l.parent.Fetch != nil {
		parents, err := l.parent.Fetch(ctx, []string{value})
		_, claimed := parents[value]
		return !claimed, err
	}
	list := l.Target.Bound([]string{value}, 1)
	rows, err := c.Reader(via, l.parent.Table).QueryContext(ctx, c.Dialect.Bind("SELECT 1 FROM "+c.Dialect.Quote(l.parent.Table)+" t WHERE "+l.Target.Operand("t")+list.SQL), list.Args...)
	if err != nil {
		return false, err
	}
	defer rows.Close()
	return !rows.Next(), rows.Err()
}
