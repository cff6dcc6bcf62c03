package rules

import (
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/strictjson"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// Source is the one place in a request where a rule finds IDs.
type Source struct {
	place place
	name  string
	split bool
}

type place string

const (
	inPath  place = "path parameter"
	inQuery place = "query parameter"
	inForm  place = "form field"
	inJSON  place = "JSON field"
)

// Path is a path parameter.
func Path(param string) Source { return Source{place: inPath, name: param} }

// Query is a query parameter.
func Query(param string) Source { return Source{place: inQuery, name: param} }

// Form is a field of a form.
func Form(field string) Source { return Source{place: inForm, name: field} }

// JSON is a field of a JSON body.
func JSON(field string) Source { return Source{place: inJSON, name: field} }

// CommaSeparated splits each value at its commas.
func (s Source) CommaSeparated() Source {
	s.split = true
	return s
}

// pieces yields the IDs in some values.
func (s Source) pieces(values []string) iter.Seq[string] {
	if !s.split || len(values) == 0 {
		return slices.Values(values)
	}
	return strings.SplitSeq(strings.Join(values, ","), ",")
}

func (s Source) describe() string { return fmt.Sprintf("the %s %q", s.place, s.name) }

// read returns at least one ID, as the request spells it.
func (s Source) read(req *request, kind matcher.AnyKind) (texts []string, err error) {
	switch s.place {
	case inPath:
		texts = make([]string, 1)
		texts[0], err = req.Param(s.name)
	case inQuery:
		texts, err = s.readQuery(req)
	case inForm:
		texts, err = s.readForm(req)
	case inJSON:
		texts, err = s.readJSON(req, schema.Of(kind).Numeric())
	}
	if s.split {
		texts = slices.Collect(s.pieces(texts))
	}
	switch {
	case err != nil:
		return nil, err
	case len(texts) == 0:
		return nil, fault.Invalid("%s is missing or empty", s.describe())
	case len(texts) > req.config.MaxIDs:
		return nil, tooLarge("%s has %d IDs; the limit is %d", s.describe(), len(texts), req.config.MaxIDs)
	}
	return texts, nil
}

func (s Source) readQuery(req *request) ([]string, error) {
	query, err := req.query()
	if err != nil {
		return nil, err
	}
	return query[s.name], spelledExactly(s.name, maps.Keys(query))
}

func (s Source) readForm(req *request) ([]string, error) {
	form, err := req.form()
	if err != nil {
		return nil, err
	}
	query, err := req.query()
	if err != nil {
		return nil, err
	}
	if err := s.absentFrom(maps.Keys(query), "query"); err != nil {
		return nil, err
	}
	if err := s.absentFrom(maps.Keys(form.File), "files"); err != nil {
		return nil, err
	}
	return form.Value[s.name], spelledExactly(s.name, maps.Keys(form.Value))
}

// absentFrom refuses the source's name in a second place that a form binder merges with the first.
func (s Source) absentFrom(keys iter.Seq[string], where string) error {
	want := skeleton(s.name)
	for key := range keys {
		if skeleton(key) == want {
			return fault.Invalid("%.64q in the %s is ambiguous: IDs belong in %s alone", key, where, s.describe())
		}
	}
	return nil
}

func (s Source) readJSON(req *request, numeric bool) ([]string, error) {
	object, err := req.object()
	if err != nil {
		return nil, err
	}
	values, err := s.descend(object, strings.Split(s.name, "."), nil)
	if err != nil {
		return nil, err
	}
	texts := make([]string, len(values))
	for i, value := range values {
		var ok bool
		switch texts[i], ok = jsonID(value, numeric); {
		case !ok && numeric:
			return nil, fault.Invalid("%s must hold integers, not %.64s", s.describe(), value)
		case !ok:
			return nil, fault.Invalid("%s must hold strings, not %.64s", s.describe(), value)
		}
	}
	return texts, nil
}

// jsonID returns a string's text, or a number as it is written, and never through a float.
func jsonID(value json.RawMessage, numeric bool) (text string, ok bool) {
	if first := value[0]; first == '-' || '0' <= first && first <= '9' {
		return string(value), numeric
	}
	ok = value[0] == '"' && json.Unmarshal(value, &text) == nil
	return text, ok
}

// descend appends to found the values at the end of path. Every branch must
// yield one: the handler would act on an item that was skipped, with a zero ID
// or an empty list.
func (s Source) descend(object jsonObject, path []string, found []json.RawMessage) ([]json.RawMessage, error) {
	if err := spelledExactly(path[0], maps.Keys(object)); err != nil {
		return nil, err
	}
	var items []json.RawMessage
	if value := object[path[0]]; value != nil && json.Unmarshal(value, &items) != nil {
		items = []json.RawMessage{value}
	}
	if len(items) == 0 {
		return nil, fault.Invalid("%s is missing or empty", s.describe())
	}
	if len(path) == 1 {
		return append(found, items...), nil
	}
	for _, item := range items {
		var inner jsonObject
		if json.Unmarshal(item, &inner) != nil {
			return nil, fault.Invalid("%s cannot be read: %q must hold objects", s.describe(), path[0])
		}
		var err error
		if found, err = s.descend(inner, path[1:], found); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// spelledExactly refuses a key that some binder would take for name while another would not.
func spelledExactly(name string, keys iter.Seq[string]) error {
	want := skeleton(name)
	var near []string
	for key := range keys {
		if key != name && skeleton(key) == want {
			near = append(near, key)
		}
	}
	if len(near) > 0 {
		return fault.Invalid("%.64q is ambiguous: the name is spelled %q", slices.Min(near), name)
	}
	return nil
}

// skeleton drops what binders and naming styles disagree on: case, word separators and a list's brackets.
func skeleton(key string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' {
			return -1
		}
		return r
	}, strictjson.Fold(strings.TrimSuffix(key, "[]")))
}
