package middleware

import (
	"github.com/sekisho-go/sekisho/internal/rules"
)

// Source is the one place in a request where a rule finds IDs. IDs anywhere else are not checked.
//
// These requests get a 400, because the rule and a binder could read them differently:
//
//   - no IDs: [], null, or an absent field
//   - another spelling of an ID, such as 011, +11, 11abc or 11.0, or a number outside the type's range
//   - another spelling of the name, such as ID or id[] for id, or DocumentIDs for document_ids
//   - JSON with one key twice, in any case and at any depth
//   - JSON with trailing data, invalid UTF-8, or more than 64 levels
//   - a body that is compressed, or is not what its Content-Type says
type Source struct{ source rules.Source }

// Path takes one ID from a path parameter: "id" for /documents/:id.
func Path(param string) Source { return Source{rules.Path(param)} }

// Query takes IDs from a query parameter, which may repeat: ?id=1&id=2.
//
// ShouldBind prefers the body to the query. So the rule also looks for that name among the body's outermost fields.
// A form, JSON or XML may repeat the checked IDs there, and any other ID is a 400.
// YAML, TOML, MessagePack and BSON may not have the name at all.
// Protocol Buffers have no names, so the rule does not look in them.
//
// A multipart, JSON or XML body may be larger than Config.MaxBody. The rest is then checked as the handler reads it.
// Another ID there makes the read fail, with an error that [Guard.Refuse] turns into a 400.
func Query(param string) Source { return Source{rules.Query(param)} }

// Form takes IDs from a field of a URL-encoded or multipart body. The field may repeat.
// A query parameter of the same name is a 400.
func Form(field string) Source { return Source{rules.Form(field)} }

// JSON takes one ID, or an array of them, from a field of the body. Dots lead into objects and through arrays.
// So "items.id" reads both IDs of {"items": [{"id": 1}, {"id": 2}]}, and every item must have one.
// An integer ID may be a number or a string, since JavaScript has to send 64-bit IDs as strings.
//
// The Content-Type must be application/json or application/…+json.
// The rule rewrites the second to the first, which is the only one that ShouldBind knows.
func JSON(field string) Source { return Source{rules.JSON(field)} }

// CommaSeparated returns the source with each value split at its commas, as in
// /episodes/11,12 or ?ids=11,12. An ID that holds a comma cannot then be named.
func (s Source) CommaSeparated() Source {
	return Source{s.source.CommaSeparated()}
}
