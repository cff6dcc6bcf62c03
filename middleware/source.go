package middleware

import (
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Source is the one place in a request where a rule finds IDs. None at all, a
// malformed one, or a near spelling of the name ("ID" or "id[]" for "id") is a 400.
type Source struct{ source rules.Source }

// Path takes one ID from a path parameter: "id" for /documents/:id.
func Path(param string) Source { return Source{rules.Path(param)} }

// Query takes IDs from a query parameter, which may repeat: ?id=1&id=2.
// A body may have a field of that name only to repeat those IDs.
func Query(param string) Source { return Source{rules.Query(param)} }

// Form takes IDs from a field, which may repeat, of a URL-encoded or multipart body.
func Form(field string) Source { return Source{rules.Form(field)} }

// JSON takes one ID or an array of them from a field of the body. Dots lead
// into objects and through arrays of objects: "items.id" reads both IDs of
// {"items": [{"id": 1}, {"id": 2}]}, and every item must have one. An ID is a
// string; an integer one may be a number too.
func JSON(field string) Source { return Source{rules.JSON(field)} }

// CommaSeparated returns the source with each value split at its commas, as in
// /episodes/11,12 or ?ids=11,12. An ID that holds a comma cannot then be named.
func (s Source) CommaSeparated() Source {
	return Source{s.source.CommaSeparated()}
}
