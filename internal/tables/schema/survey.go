package schema

import (
	"context"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// This file is for drafting declarations from tables that nobody has declared yet.

// Columns describes a table, whose name has passed [CheckColumn].
func Columns(ctx context.Context, from Querier, d dialect.Dialect, table string) ([]*Column, error) {
	return describe(ctx, from, d, table)
}

// Primary reports whether the column is the primary key, or a part of it.
func (c *Column) Primary() bool { return c.primary }

// Textual reports whether the column is for words.
func (c *Column) Textual() bool { return c.is(textType) || c.is(anyType) && c.typeName == "string" }

// NumberOrFlag reports whether the column is for numbers or truth values.
func (c *Column) NumberOrFlag() bool { return c.is(integerType, decimalType, booleanType, bitType) }

// Temporal reports whether the column is for dates or times.
func (c *Column) Temporal() bool { return c.is(timeType) }

// LikelyIDs returns the type of the IDs in a key column. It is not sure where only the rows could tell.
func (c *Column) LikelyIDs() (t KeyType, sure bool) {
	switch {
	case c.is(anyType) && (c.typeName == "uuid" || c.typeName == "guid"):
		return KeyType{Class: UUID}, true
	case c.is(anyType):
		return KeyType{Class: Text}, c.Textual()
	case c.is(binaryType) && strings.Contains(c.typeName, "(") && !strings.HasSuffix(c.typeName, "(16)"):
		return KeyType{Class: Text}, true
	default:
		return c.keyType(), !c.is(binaryType) || c.typeName == "binary(16)"
	}
}
