package rules

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// field is a column's value, and the key under which the body has it.
type field struct {
	key   string
	value any
}

// readColumns returns the columns that the body has, without the key, or nil if the request is no update.
func (r Rule) readColumns(req *request, ids []string) (map[string]field, error) {
	if len(r.operation.Columns()) == 0 {
		return nil, nil
	}
	body, err := req.body()
	if err != nil {
		return nil, err
	}
	method := req.Request().Method
	hasBody := len(body) > 0 || req.Request().MultipartForm != nil // earlier middleware may have parsed and drained it
	update := hasBody || method != http.MethodGet && method != http.MethodHead && method != http.MethodDelete
	if err := r.refuseColumnsOutsideBody(req, update); err != nil || !update {
		return nil, err
	}
	fields, err := r.bodyFields(req)
	if err != nil {
		return nil, err
	}

	sent := make(map[string]field, len(fields))
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		column, known := r.recordColumn(key)
		switch _, twice := sent[column]; {
		case !known:
			return nil, fault.Invalid("%.64q cannot be set here; the columns are %s", key, r.columnList())
		case twice:
			return nil, fault.Invalid("the body sets %q twice", column)
		case !r.isKey(key):
			sent[column] = field{key, fields[key]}
		default:
			if err := repeatsKey(key, fields[key], ids); err != nil {
				return nil, err
			}
		}
	}
	if r.changeIn(sent) == nil {
		return nil, fault.Invalid("the body is empty of changes; the columns are %s", r.columnList())
	}
	return sent, nil
}

// changeIn returns the values of the operation's own columns, or nil if there are none.
func (r Rule) changeIn(sent map[string]field) (change map[string]any) {
	for column, field := range sent {
		if !r.isSettable(column) {
			continue
		}
		if change == nil {
			change = make(map[string]any, len(sent))
		}
		change[column] = field.value
	}
	return change
}

func (r Rule) isSettable(key string) bool {
	_, ok := r.operation.Column(key)
	return ok
}

// couldSet reports whether a binder could take a column from a parameter or header of this name.
func (r Rule) couldSet(name string) bool {
	key, inside := r.envelope.keyIn(name)
	return r.isSettable(name) || inside && r.isSettable(key) || len(r.envelope) > 0 && skeleton(name) == skeleton(r.envelope[0])
}

func (r Rule) columnList() string { return strings.Join(r.operation.Columns(), ", ") }

// expects reports whether key is a field that Besides names, or holds IDs in one of the places.
func (r Rule) expects(key string, places ...place) bool {
	return slices.Contains(r.besides, key) || r.reads(key, places...)
}

func (r Rule) reads(name string, places ...place) bool {
	return slices.ContainsFunc(r.sources(), func(s Source) bool { return s.name == name && slices.Contains(places, s.place) })
}

func (r Rule) sources() []Source {
	sources := append(make([]Source, 0, 4), r.source) // on the stack
	for _, parent := range r.parents {
		sources = append(sources, parent.source)
	}
	return sources
}

// refuseColumnsOutsideBody closes the other ways into a bound struct. In an
// update any unknown query parameter is refused, as it may be a column that the
// operation does not declare, and form binders merge it with the body.
func (r Rule) refuseColumnsOutsideBody(req *request, update bool) error {
	query, err := req.query()
	if err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(query)) {
		if (update || r.couldSet(key)) && !r.expects(key, inQuery) {
			return fault.Invalid("the query parameter %.64q is not allowed here: a change belongs in the body", key)
		}
	}
	for name := range req.Request().Header {
		if r.couldSet(name) && !standardHeader(name) {
			return fault.Invalid("the header %.64q is not allowed here: a change belongs in the body", name)
		}
	}
	return nil
}

// standardHeader knows the one-word headers that clients and proxies send
// unasked, so that a column named "priority" or "date" does not refuse them all.
func standardHeader(name string) bool {
	switch name {
	case "Accept", "Authorization", "Baggage", "Connection", "Cookie", "Date", "Digest", "Expect", "Forwarded", "From",
		"Origin", "Pragma", "Prefer", "Priority", "Purpose", "Range", "Referer", "Signature", "Upgrade", "Via":
		return true
	}
	return false
}

// unquoteParent gives a move's destination to the handler as a number, however it was sent.
func (r Rule) unquoteParent(key string, raw json.RawMessage) json.RawMessage {
	link := r.kind.Link
	if link == nil || !link.Target.Numeric() || !schema.SameColumn(key, r.kind.ParentColumn) {
		return raw
	}
	if text, ok := jsonID(raw, false); ok && text != "" && link.Parse(text) == nil {
		return json.RawMessage(text)
	}
	return raw
}
