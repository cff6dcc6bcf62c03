package middleware

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// readChange returns the columns that the request sets, or nil if it is no update.
func (r Rule) readChange(req *request) (map[string]any, error) {
	if len(r.operation.Columns()) == 0 {
		return nil, nil
	}
	body, err := req.body()
	if err != nil {
		return nil, err
	}
	method := req.c.Request.Method
	hasBody := len(body) > 0 || req.c.Request.MultipartForm != nil // earlier middleware may have parsed and drained it
	update := hasBody || method != http.MethodGet && method != http.MethodHead && method != http.MethodDelete
	if err := r.refuseColumnsOutsideBody(req, update); err != nil || !update {
		return nil, err
	}
	fields, err := r.bodyFields(req)
	if err != nil {
		return nil, err
	}

	change := make(map[string]any, len(fields))
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		column, declared := r.operation.Column(key)
		if !declared {
			if r.expects(key, inJSON, inForm) {
				continue
			}
			return nil, fault.Invalid("%.64q cannot be set here; the columns are %s", key, r.columnList())
		}
		if _, twice := change[column]; twice {
			return nil, fault.Invalid("the body sets %q twice", column)
		}
		change[column] = fields[key]
	}
	if len(change) == 0 {
		return nil, fault.Invalid("the body is empty of changes; the columns are %s", r.columnList())
	}
	return change, nil
}

func (r Rule) columnList() string { return strings.Join(r.operation.Columns(), ", ") }

// expects reports whether key is a field that Besides names, or holds IDs in one of the places.
func (r Rule) expects(key string, places ...place) bool {
	return slices.Contains(r.besides, key) || slices.ContainsFunc(r.sources(), func(s Source) bool {
		return s.name == key && slices.Contains(places, s.place)
	})
}

func (r Rule) sources() []Source {
	sources := []Source{r.source}
	for _, parent := range r.parents {
		sources = append(sources, parent.source)
	}
	return sources
}

// refuseColumnsOutsideBody closes the other ways into a bound struct. In an
// update any unknown query parameter is refused, as it may be a column that the
// operation does not declare, and Gin's form binder merges it with the body.
func (r Rule) refuseColumnsOutsideBody(req *request, update bool) error {
	query, err := req.query()
	if err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(query)) {
		if _, column := r.operation.Column(key); (update || column) && !r.expects(key, inQuery) {
			return fault.Invalid("the query parameter %.64q is not allowed here: a change belongs in the body", key)
		}
	}
	for name := range req.c.Request.Header {
		if _, column := r.operation.Column(name); column && !standardHeader(name) {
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

func (r Rule) bodyFields(req *request) (map[string]any, error) {
	switch format := req.format(); {
	case format == formatURLEncoded, format == formatMultipart:
		return r.formFields(req)
	case format == formatOther && len(req.bytes) > 0:
		return nil, req.wrongType(gin.MIMEJSON + " or that of a form")
	}
	object, err := req.object()
	if err != nil {
		return nil, err
	}
	fields := make(map[string]any, len(object))
	for key, raw := range object {
		fields[key] = jsonValue(r.unquoteParent(key, raw))
	}
	return fields, nil
}

// unquoteParent gives a move's destination to the handler as a number, however it was sent.
func (r Rule) unquoteParent(key string, raw json.RawMessage) json.RawMessage {
	kind := schema.Of(r.operation.kind())
	if kind.Parent == nil || !kind.Parent.Numeric() || !check.SameColumn(key, kind.ParentColumn) {
		return raw
	}
	if text, ok := jsonID(raw, false); ok && kind.Parent.Canonical(text) == nil {
		return json.RawMessage(text)
	}
	return raw
}

func (r Rule) formFields(req *request) (map[string]any, error) {
	form, err := req.form()
	if err != nil {
		return nil, err
	}
	for key := range form.File {
		if !slices.Contains(r.besides, key) {
			return nil, fault.Invalid("the file %.64q is not allowed here", key)
		}
	}
	fields := make(map[string]any, len(form.Value))
	for key, values := range form.Value {
		// Gin binds the first value to a struct, and the last to a map.
		if _, column := r.operation.Column(key); column && len(values) > 1 {
			return nil, fault.Invalid("the body sets %.64q twice", key)
		}
		if len(values) > 0 {
			fields[key] = values[0]
		}
	}
	return fields, nil
}

// jsonValue converts a valid JSON value without passing a number through a float.
func jsonValue(raw json.RawMessage) any {
	switch raw[0] {
	case 'n':
		return nil
	case 't', 'f':
		return raw[0] == 't'
	case '{', '[':
		return raw
	case '"':
		var text string
		_ = json.Unmarshal(raw, &text) // the whole body has been decoded once already
		return text
	}
	if n, err := strconv.ParseInt(string(raw), 10, 64); err == nil && string(raw) != "-0" {
		return n
	}
	return json.Number(raw)
}
