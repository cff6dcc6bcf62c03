package schema

import (
	"context"
	"database/sql"
	"regexp"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// family is a group of column types that compare alike.
type family int

const (
	// otherType is compared by its text: JSON, an address, an array.
	otherType family = iota
	integerType
	decimalType
	floatType
	booleanType
	bitType
	textType
	enumType
	uuidType
	binaryType
	timeType
	// anyType is on SQLite, where a column with no type that we know may hold any value.
	anyType
)

// Column is a column of the host's, as the database described it at start-up.
// Every comparison derives from this, so that none is left to the server's coercion.
type Column struct {
	Name string

	dialect  dialect.Dialect
	table    string
	typeName string // in lower case
	family   family
	// collation is as SQL spells it, or "" if the type has none or the database does not tell.
	collation string
	primary   bool
	required  bool           // NOT NULL
	fallback  sql.NullString // the default, unless that is null
}

// In spells the column of the table that a query knows as alias.
func (c *Column) In(alias string) string { return alias + "." + c.dialect.Quote(c.Name) }

// String describes the column for an error.
func (c *Column) String() string {
	if c.typeName == "" {
		return c.table + "." + c.Name + ", which has no type"
	}
	return c.table + "." + c.Name + ", which is " + c.typeName
}

func (c *Column) is(families ...family) bool { return slices.Contains(families, c.family) }

func (c *Column) unsigned() bool { return strings.Contains(c.typeName, "unsigned") }

// padded reports whether the column's text is read with blanks up to its length.
func (c *Column) padded() bool { return c.typeName == "bpchar" }

// charset is MySQL's character set, which starts the name of each of its collations.
func (c *Column) charset() string {
	name, _, _ := strings.Cut(c.collation, "_")
	return name
}

var enumLabel = regexp.MustCompile(`'((?:[^']|'')*)'`)

// labels returns the values of a MySQL enum in lower case, in their order.
func (c *Column) labels() (labels []string) {
	for _, match := range enumLabel.FindAllStringSubmatch(c.typeName, -1) {
		labels = append(labels, strings.NewReplacer("''", "'", `\\`, `\`).Replace(match[1]))
	}
	return labels
}

// postgresColumns follows each domain down to its base type.
const postgresColumns = `WITH RECURSIVE c AS (
	SELECT a.attnum, a.attname, a.atttypid, a.attnotnull, a.attcollation, pg_get_expr(d.adbin, d.adrelid) AS fallback
	FROM pg_catalog.pg_attribute a LEFT JOIN pg_catalog.pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
	WHERE a.attrelid = to_regclass($1) AND NOT a.attisdropped
	UNION ALL SELECT c.attnum, c.attname, t.typbasetype, c.attnotnull OR t.typnotnull, c.attcollation, c.fallback
	FROM c JOIN pg_catalog.pg_type t ON t.oid = c.atttypid AND t.typtype = 'd')
SELECT c.attname,
	CASE WHEN t.typtype = 'e' THEN 'enum ' WHEN t.typtype = 'b' AND t.typcategory <> 'A' AND t.typnamespace <> 'pg_catalog'::regnamespace
		THEN 'extension ' ELSE '' END || t.typname,
	(SELECT collnamespace::regnamespace || '.' || quote_ident(collname) FROM pg_catalog.pg_collation WHERE oid = c.attcollation),
	c.attnotnull, c.fallback,
	EXISTS (SELECT 1 FROM pg_catalog.pg_index i WHERE i.indrelid = to_regclass($1) AND i.indisprimary AND c.attnum = ANY(i.indkey))
FROM c JOIN pg_catalog.pg_type t ON t.oid = c.atttypid AND t.typtype <> 'd'`

const sqliteColumns = `SELECT name, type, NULL, "notnull", dflt_value, pk > 0 FROM pragma_table_xinfo(?, ?)
UNION ALL SELECT 'rowid', 'integer', NULL, 1, NULL, 0`

// describe reads a table's columns.
func describe(ctx context.Context, from Querier, d dialect.Dialect, table string) (columns []*Column, err error) {
	var rows *sql.Rows
	switch database, name, qualified := strings.Cut(table, "."); {
	case d == dialect.MySQL:
		rows, err = from.QueryContext(ctx, "SHOW FULL COLUMNS FROM "+d.Quote(table))
	case d == dialect.Postgres:
		rows, err = from.QueryContext(ctx, postgresColumns, d.Quote(table))
	case qualified:
		rows, err = from.QueryContext(ctx, sqliteColumns, name, database)
	default:
		rows, err = from.QueryContext(ctx, strings.Replace(sqliteColumns, "?, ?", "?", 1), table)
	}
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		c := &Column{dialect: d, table: table}
		var collation, nullable, key, unused sql.NullString
		if d == dialect.MySQL {
			err = rows.Scan(&c.Name, &c.typeName, &collation, &nullable, &key, &c.fallback, &unused, &unused, &unused)
			c.required, c.primary = nullable.String == "NO", key.String == "PRI"
		} else {
			err = rows.Scan(&c.Name, &c.typeName, &collation, &c.required, &c.fallback, &c.primary)
		}
		if err != nil {
			return nil, err
		}
		c.typeName, c.collation = strings.ToLower(c.typeName), collation.String
		c.family = familyOf(d, c.typeName)
		c.fallback.Valid = c.fallback.Valid && !strings.HasPrefix(strings.ToLower(c.fallback.String), "null")
		columns = append(columns, c)
	}
	return columns, rows.Err()
}

func familyOf(d dialect.Dialect, typeName string) family {
	if d == dialect.SQLite {
		return sqliteFamily(typeName)
	}
	switch base, _, _ := strings.Cut(strings.ReplaceAll(typeName, "(", " "), " "); base {
	case "tinyint", "smallint", "mediumint", "int", "bigint", "year", "int2", "int4", "int8":
		return integerType
	case "decimal", "numeric":
		return decimalType
	case "float", "double", "float4", "float8":
		return floatType
	case "bool":
		return booleanType
	case "bit":
		return bitType
	// The types of PostgreSQL's extensions, such as citext and ltree, read their own values from text.
	case "char", "varchar", "tinytext", "text", "mediumtext", "longtext", "bpchar", "name", "extension":
		return textType
	case "enum":
		return enumType
	case "uuid":
		return uuidType
	case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob", "bytea":
		return binaryType
	case "date", "datetime", "timestamp", "timestamptz", "time", "timetz":
		return timeType
	default:
		return otherType
	}
}

// sqliteFamily goes by parts of the name, as SQLite does.
func sqliteFamily(typeName string) family {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(typeName, part) })
	}
	switch {
	case has("int"):
		return integerType
	case has("char", "clob", "text"):
		return textType
	case has("blob", "binary", "bytea"):
		return binaryType
	case has("real", "floa", "doub"): //nolint:misspell // SQLite looks for these four letters
		return floatType
	case has("bool"):
		return booleanType
	case has("date", "time"):
		return timeType
	case has("numeric", "decimal"):
		return decimalType
	default:
		return anyType
	}
}
