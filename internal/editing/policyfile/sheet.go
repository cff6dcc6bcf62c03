package policyfile

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// sheetMark starts an export for spreadsheets. Only below it is an apostrophe
// a guard: in any other file it is part of the name.
const sheetMark = "# Sekisho policy for spreadsheets"

const sheetHead = byteOrderMark + sheetMark + ". Keep this line: it marks the apostrophes that guard cells as no part of the names.\r\n"

const (
	sheetColumns = "ptype,v0,v1,v2,v3,v4,v5\r\n"
	// Beside v0, the first release would drop the last column, and grant for good. It refuses this header's rows.
	sheetColumnsWithEnd = "ptype,value 1,value 2,value 3,value 4,value 5,value 6,until\r\n"
)

// escapeCell puts an apostrophe wherever a spreadsheet could start a formula or
// change the value. That includes the places after a separator inside the
// value, since a spreadsheet set to another separator starts a cell there.
func escapeCell(value string) string {
	guarded := eachInnerPart(value, func(part string) string {
		if startsFormula(part) {
			return "'" + part
		}
		return part
	})
	if needsEscape(value) {
		return "'" + guarded
	}
	return guarded
}

// unescapeCell undoes escapeCell, and leaves an apostrophe that escapeCell would not have put.
func unescapeCell(c cell) string {
	value := c.text()
	// Spreadsheets do not quote a trailing space, so a guarded cell keeps it.
	if rest, ok := strings.CutPrefix(strings.TrimLeftFunc(c.raw, isPadding), "'"); ok && needsEscape(rest) {
		value = rest
	}
	return eachInnerPart(value, func(part string) string {
		if rest, ok := strings.CutPrefix(part, "'"); ok && startsFormula(rest) {
			return rest
		}
		return part
	})
}

// eachInnerPart changes every stretch of value that follows a separator.
func eachInnerPart(value string, change func(string) string) string {
	const separators = ",;" // no value holds a tab
	at := strings.IndexAny(value, separators)
	if at < 0 {
		return value
	}
	var out strings.Builder
	out.WriteString(value[:at])
	for rest := value[at:]; rest != ""; {
		end := 1 + strings.IndexAny(rest[1:], separators)
		if end == 0 {
			end = len(rest)
		}
		out.WriteByte(rest[0])
		out.WriteString(change(rest[1:end]))
		rest = rest[end:]
	}
	return out.String()
}

func startsFormula(text string) bool {
	text = strings.TrimLeftFunc(text, func(r rune) bool { return isPadding(r) || r == '"' || r == '\'' })
	first, _ := utf8.DecodeRuneInString(text)
	return strings.ContainsRune("=+-@＝＋－＠", first)
}

// needsEscape is true of all but "*" and plain words. Besides formulas that
// covers what spreadsheets rewrite: 007, 1e5, 3-4, true and Mar-1.
func needsEscape(value string) bool {
	if value == "*" || value == "" {
		return false
	}
	first, _ := utf8.DecodeRuneInString(value)
	if !unicode.IsLetter(first) || value != trim(value) {
		return true
	}
	return strings.EqualFold(value, "true") || strings.EqualFold(value, "false") || readsAsDate(value)
}

func readsAsDate(value string) bool {
	word := strings.TrimRight(value, "0123456789-/. ")
	if len(word) == len(value) || len(word) < 3 || len(word) > len("september") {
		return false
	}
	const months = " january february march april may june july august september october november december"
	return strings.Contains(months, " "+strings.ToLower(word))
}
