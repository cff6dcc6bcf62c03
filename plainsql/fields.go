package plainsql

import (
	"slices"
	"strings"

	gormschema "gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Rename makes the dialector a fill.Renamer. Left to itself, GORM ignores sqlx's db
// tags and some of sqlc's names, and such a field would stay zero without a word.
func (dialector) Rename(model *gormschema.Schema, columns []string) []string {
	const noField = "-"
	renamed := slices.Repeat([]string{noField}, len(columns))
	for _, name := range model.DBNames {
		field := model.FieldsByDBName[name]
		if at := columnOf(field, columns); at >= 0 && (renamed[at] == noField || field.Tag.Get("db") != "") {
			renamed[at] = name
		}
	}
	return renamed
}

// columnOf returns the index of a field's column, or -1.
func columnOf(field *gormschema.Field, columns []string) int {
	if tag, _, _ := strings.Cut(field.Tag.Get("db"), ","); tag != "" {
		return slices.IndexFunc(columns, func(column string) bool { return strings.EqualFold(column, tag) })
	}
	if at := slices.Index(columns, field.DBName); at >= 0 {
		return at
	}
	return slices.IndexFunc(columns, func(column string) bool { return schema.SameColumn(column, field.DBName) })
}
