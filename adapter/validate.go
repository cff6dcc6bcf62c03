package adapter

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Limits, in characters. The first is the width of gorm-adapter's columns.
const (
	maxValueLength  = 100
	maxAuthorLength = 255
	maxReasonLength = 4000
)

func blank(field string) bool { return strings.TrimSpace(field) == "" }

// hasBlank reports whether the type, the first value or any value before the last is blank.
func (r Row) hasBlank() bool {
	plain := r.WithoutEnd()
	return r.Values[0] == "" || slices.ContainsFunc(plain.Fields(), blank) || plain != r && plain.Values[1] == ""
}

// plainText reports whether every database takes text as a parameter.
func plainText(text string) bool {
	return utf8.ValidString(text) && !strings.Contains(text, "\x00")
}

// textFault says why text cannot be stored, or returns nil.
func textFault(text string, limit int) error {
	if !plainText(text) {
		return fault.Invalid("holds a NUL or is not valid UTF-8")
	}
	if n := utf8.RuneCountInString(text); n > limit {
		return fault.Invalid("has %d characters, and the limit is %d", n, limit)
	}
	return nil
}

// checkNew judges a row that is not stored yet. One that another program stored is taken as it is.
func checkNew(row Row) error {
	if row.hasBlank() {
		return blankField(row)
	}
	if ending.Has(row.Values) && row.isPermission() {
		return fault.Invalid("the row %.300s is a permission, and only a grant can end", row)
	}
	for i, field := range row.WithoutEnd().Fields() {
		if err := textFault(field, maxValueLength); err != nil {
			return fault.Invalid("field %d of the row %.300s %w", i+1, row, err)
		}
		if strings.ContainsFunc(field, unicode.IsControl) { // Casbin's files have one row a line
			return fault.Invalid("field %d of the row %.300s holds a control character", i+1, row)
		}
	}
	if n, limit := utf8.RuneCountInString(row.WithoutEnd().Values[1]), maxValueLength-ending.Before; n > limit && ending.Has(row.Values) {
		return fault.Invalid("the grant %.300s cannot have an end: its role has %d characters, and with an end the limit is %d", row.WithoutEnd(), n, limit)
	}
	if section := strings.TrimRight(row.Type, "0123456789"); section != "p" && section != "g" {
		return fault.Invalid("the type of the row %.300s must be p or g, or one of them with a number", row)
	}
	return nil
}

func blankField(row Row) error {
	return fault.Invalid("the row %.300s has a blank field", row)
}

func (c Change) validate() error {
	if err := textFault(c.Author, maxAuthorLength); err != nil {
		return fault.Invalid("the author %w", err)
	}
	if err := textFault(c.Reason, maxReasonLength); err != nil {
		return fault.Invalid("the reason %w", err)
	}
	for _, f := range c.RemoveWhere {
		if blank(f.Type) || blank(f.Value) {
			return fault.Invalid("a filter's type and value must not be blank")
		}
		if n := len(Row{}.Values); f.Field < 0 || f.Field >= n {
			return fault.Invalid("a filter's field is %d, and must be from 0 to %d", f.Field, n-1)
		}
	}
	return nil
}
