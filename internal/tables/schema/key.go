package schema

import (
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// Key is a column that holds IDs of some type. It writes the SQL that turns the
// column into an ID's one spelling, and an ID into what the column stores.
type Key struct {
	*Column
	KeyType
}

// suits refuses the pairs that a database would convert silently, as MySQL takes '11abc' for 11.
func (k Key) suits() bool {
	switch {
	case k.Numeric():
		return k.is(integerType, decimalType, anyType)
	case k.Class == UUID:
		return k.is(textType, uuidType, binaryType, anyType)
	default:
		return !k.is(integerType, decimalType, floatType, booleanType, bitType)
	}
}

// Storable reports whether id is canonical and the column could hold it.
// Any other ID matches no row, and some would make a query fail.
func (k Key) Storable(id string) bool {
	switch {
	case k.problem(id) != "":
		return false
	case k.Column == nil: // the things come from a function
		return true
	case k.Class == Unsigned && k.dialect != dialect.MySQL && !k.postgresDecimal():
		return fitsInt64(id)
	case k.Class == Signed && id[0] == '-':
		return k.dialect != dialect.MySQL || !k.unsigned()
	case k.Class == Text && k.is(uuidType):
		return isUUID(id)
	case k.dialect == dialect.MySQL && (k.charset() == "utf8mb3" || k.charset() == "utf8"):
		return !strings.ContainsFunc(id, func(r rune) bool { return r > 0xffff })
	default:
		return true
	}
}

// InChain reports whether a chain can name an ancestor so. It takes that from the
// column, which may hold more than the Go type does, such as a UUID in capitals.
func (k Key) InChain(id string) bool {
	switch {
	case k.Column != nil && k.Numeric() && strings.HasPrefix(id, "-"):
		k.KeyType = KeyType{Signed, 64}
	case k.Column != nil && k.Numeric():
		k.KeyType = KeyType{Unsigned, 64}
	case k.Column != nil && k.is(textType):
		k.Class = Text
	}
	return k.Storable(id)
}

// MayBeEmpty reports whether a row could have the key "". No request can name it, but a reference to another of its columns can.
func (k Key) MayBeEmpty() bool {
	return k.Column != nil && k.Class == Text && k.is(textType, binaryType, anyType)
}

func (k Key) postgresDecimal() bool { return k.dialect == dialect.Postgres && k.is(decimalType) }

// Integer reports whether the column is an integer's, and so is its own ID in any expression.
func (k Key) Integer() bool { return k.Numeric() && k.is(integerType) }

// byText reports whether the column is compared as text, which no index serves. These
// types refuse an ID that they cannot read with an error, or take it for another value.
func (k Key) byText() bool { return k.is(enumType, timeType, otherType) }

// packed reports whether the column may hold a UUID as its 16 bytes.
func (k Key) packed() bool { return k.Class == UUID && k.is(binaryType, anyType) }

// Lax reports whether the column's own comparison can find another ID than the one asked for.
func (k Key) Lax() bool {
	return k.is(textType, anyType) || k.dialect == dialect.SQLite && k.is(binaryType)
}

// Operand is what IDs are compared with, and ordered by.
func (k Key) Operand(alias string) string {
	if k.byText() {
		return k.Exact(alias)
	}
	return k.In(alias)
}

// Read is what a query selects, to get an integer or the ID's text.
func (k Key) Read(alias string) string {
	if k.is(integerType, textType, uuidType) || k.is(binaryType) && k.Class == Text {
		return k.In(alias)
	}
	return k.chars(alias)
}

// chars is the ID as a string of characters. It is null where the column is.
func (k Key) chars(alias string) string {
	column := k.In(alias)
	switch d := k.dialect; {
	case k.packed():
		return unpacked(d, column)
	case d == dialect.SQLite:
		return "CAST(" + column + " AS TEXT)"
	case d == dialect.Postgres && k.is(decimalType):
		return "CAST(CASE WHEN " + column + " = trunc(" + column + ") THEN trunc(" + column + ") ELSE " + column + " END AS TEXT)"
	case d == dialect.Postgres && k.is(otherType): // as a driver reads it; a cast adds "/32" to an address
		return "CASE WHEN " + column + " IS NOT NULL THEN concat(" + column + ") END"
	case d == dialect.Postgres:
		return "CAST(" + column + " AS TEXT)"
	case k.is(decimalType):
		whole := "TRUNCATE(" + column + ", 0)"
		return "CONVERT(IF(" + column + " = " + whole + ", CONCAT(" + whole + "), CONCAT(" + column + ")) USING utf8mb4)"
	case k.is(integerType): // the cast drops the zeros of ZEROFILL
		return "CONVERT(CAST(" + column + " AS DECIMAL(20)) USING utf8mb4)"
	default:
		return "CONVERT(" + column + " USING utf8mb4)"
	}
}

// unpacked spells 16 bytes as a UUID, and takes anything else for text.
func unpacked(d dialect.Dialect, column string) string {
	switch d {
	case dialect.MySQL:
		return "CONVERT(IF(LENGTH(" + column + ") = 16, INSERT(INSERT(INSERT(INSERT(LOWER(HEX(" + column +
			")), 9, 0, '-'), 14, 0, '-'), 19, 0, '-'), 24, 0, '-'), " + column + ") USING utf8mb4)"
	case dialect.Postgres:
		return "CASE WHEN length(" + column + ") = 16 THEN encode(" + column + ", 'hex')::uuid::text ELSE encode(" + column + ", 'escape') END"
	}
	var groups []string
	for _, span := range []string{"1, 8", "9, 4", "13, 4", "17, 4", "21"} {
		groups = append(groups, "substr(hex("+column+"), "+span+")")
	}
	return "CASE WHEN typeof(" + column + ") = 'blob' AND length(" + column + ") = 16 THEN lower(" +
		strings.Join(groups, " || '-' || ") + ") ELSE CAST(" + column + " AS TEXT) END"
}

// Exact is the ID as a check reads it, to be compared with text byte by byte.
func (k Key) Exact(alias string) string {
	switch {
	case k.is(binaryType) && k.Class == Text && k.dialect != dialect.SQLite:
		return k.In(alias)
	case k.padded(): // a cast would trim it
		return bytewise(k.dialect, "concat("+k.In(alias)+")")
	default:
		return bytewise(k.dialect, k.chars(alias))
	}
}

func bytewise(d dialect.Dialect, chars string) string {
	switch d {
	case dialect.MySQL:
		return "CAST(" + chars + " AS BINARY)"
	case dialect.Postgres:
		return "(" + chars + ` COLLATE "C")`
	default:
		return "(" + chars + " COLLATE BINARY)"
	}
}

// Word is an integer ID in digits, and any other ID's bytes in lower-case hexadecimal.
func (k Key) Word(alias string) string {
	switch {
	case k.Integer() && !strings.Contains(k.typeName, "zerofill"):
		return k.In(alias)
	case k.Numeric():
		return k.Exact(alias)
	case k.dialect != dialect.Postgres:
		return "LOWER(HEX(" + k.Exact(alias) + "))"
	case k.is(binaryType) && k.Class == Text:
		return "encode(" + k.In(alias) + ", 'hex')"
	default:
		return "encode(convert_to(" + k.Exact(alias) + ", 'UTF8'), 'hex')"
	}
}

// Forms takes SQL that gives an ID, and returns each value as which the column may store
// it. Each names the ID once. A binary column may hold a UUID's bytes or its text, since
// that depends on the Go type that wrote it.
func (k Key) Forms(id string) []string {
	switch d := k.dialect; {
	case d == dialect.SQLite && k.packed():
		return []string{"unhex(" + digitsOf(id) + ")", id}
	case d == dialect.SQLite && k.is(binaryType):
		return []string{"CAST(" + id + " AS BLOB)", id}
	case d == dialect.SQLite && k.is(anyType) && k.Numeric():
		return []string{"CAST(" + id + " AS INTEGER)", "CAST(" + id + " AS TEXT)"}
	case d == dialect.Postgres && k.packed():
		return []string{"decode(" + digitsOf(id) + ", 'hex')", "convert_to(" + id + ", 'UTF8')"}
	case d == dialect.Postgres && k.is(binaryType):
		return []string{"convert_to(" + id + ", 'UTF8')"}
	case d == dialect.MySQL && k.packed():
		return []string{"UNHEX(" + digitsOf(id) + ")", "CAST(" + id + " AS BINARY)"}
	case d == dialect.MySQL && k.is(textType) && k.charset() != "utf8mb4":
		// MySQL would refuse the whole query for one character that the column lacks. This makes it a '?', which is Lax.
		return []string{k.collated("CONVERT(" + id + " USING utf8mb4)")}
	default:
		return []string{id}
	}
}

func digitsOf(uuid string) string { return "replace(" + uuid + ", '-', '')" }

// collated makes text compare by the column's character set and collation.
func (c *Column) collated(chars string) string {
	switch {
	case c.collation == "":
		return chars
	case c.dialect == dialect.MySQL:
		return "CONVERT(" + chars + " USING " + c.charset() + ") COLLATE " + c.collation
	default:
		return chars + " COLLATE " + c.collation
	}
}

// Plain reports whether an ID is compared as it is.
func (k Key) Plain() bool { return slices.Equal(k.Forms("?"), []string{"?"}) }

// AsText returns the key of the column's Exact text.
func (k Key) AsText() Key {
	return Key{&Column{dialect: k.dialect, family: otherType}, KeyType{Class: Text}}
}
