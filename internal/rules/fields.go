package rules

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// envelope is the keys that lead to the change in a body. It is empty if the body is the change.
type envelope []string

// jsonName spells a key of the envelope's object as a JSON source would.
func (e envelope) jsonName(key string) string {
	return strings.Join(slices.Concat(e, []string{key}), ".")
}

// formName spells it as a form does: article[title].
func (e envelope) formName(key string) string {
	if len(e) == 0 {
		return key
	}
	return e[0] + "[" + strings.Join(slices.Concat(e[1:], []string{key}), "][") + "]"
}

// keyIn reverses formName.
func (e envelope) keyIn(formName string) (key string, inside bool) {
	if len(e) == 0 {
		return formName, true
	}
	key, inside = strings.CutPrefix(formName, strings.TrimSuffix(e.formName(""), "]"))
	key, closed := strings.CutSuffix(key, "]")
	return key, inside && closed
}

// holds reports whether a JSON source lies in the envelope's object, or in one on the way there.
func (e envelope) holds(source Source) bool {
	path := strings.Split(source.name, ".")
	path = path[:len(path)-1]
	return len(path) <= len(e) && slices.Equal(path, e[:len(path)])
}

func (e envelope) stray(name string) error {
	return fault.Invalid("%.64q is not allowed here: the change belongs in %q", name, strings.Join(e, "."))
}

// bodyFields returns the fields where the change lies, and refuses unexpected ones elsewhere.
func (r Rule) bodyFields(req *request) (map[string]any, error) {
	switch format := req.format(); {
	case format.isForm():
		return r.formFields(req)
	case format == formatOther && len(req.bytes) > 0:
		return nil, req.wrongType(typeJSON + " or that of a form")
	}
	object, err := req.object()
	if err != nil {
		return nil, err
	}
	for depth, next := range r.envelope {
		for _, key := range slices.Sorted(maps.Keys(object)) {
			name := r.envelope[:depth].jsonName(key)
			if key != next && !r.reads(name, inJSON) && (!slices.Contains(r.besides, key) || skeleton(key) == skeleton(next)) {
				return nil, r.envelope.stray(name)
			}
		}
		inner := object[next]
		if object = nil; json.Unmarshal(inner, &object) != nil || object == nil {
			return nil, fault.Invalid("the body must have the change as an object in %q", strings.Join(r.envelope, "."))
		}
	}
	fields := make(map[string]any, len(object))
	for key, raw := range object {
		if r.isSettable(key) || !r.expects(key) && !r.reads(r.envelope.jsonName(key), inJSON) {
			fields[key] = jsonValue(r.unquoteParent(key, raw))
		}
	}
	return fields, nil
}

func (r Rule) formFields(req *request) (map[string]any, error) {
	form, err := req.form()
	if err != nil {
		return nil, err
	}
	for name := range form.File {
		if key, inside := r.envelope.keyIn(name); !r.expects(name) && (!inside || !r.expects(key)) {
			return nil, fault.Invalid("the file %.64q is not allowed here", name)
		}
	}
	fields := make(map[string]any, len(form.Value))
	for _, name := range slices.Sorted(maps.Keys(form.Value)) {
		key, inside := r.envelope.keyIn(name)
		switch values := form.Value[name]; {
		case len(values) == 0:
		case (!inside || !r.isSettable(key)) && (r.expects(name, inForm) || inside && r.expects(key)):
		case !inside:
			return nil, r.envelope.stray(name)
		case len(values) > 1 && r.inRecord(key): // binders give the first value to a struct, and the last to a map
			return nil, fault.Invalid("the body sets %.64q twice", name)
		default:
			fields[key] = values[0]
		}
	}
	return fields, nil
}

// dropFields takes fields of the change out of all that a binder reads.
func (r Rule) dropFields(req *request, keys []string) error {
	if len(keys) == 0 {
		return nil
	}
	if !req.format().isForm() {
		body, err := withoutKeys(req.bytes, r.envelope, keys)
		if err == nil {
			req.replaceBody(body)
		}
		return err
	}
	request := req.Request()
	for _, key := range keys {
		name := r.envelope.formName(key)
		delete(request.Form, name)
		delete(request.PostForm, name)
		if request.MultipartForm != nil { // once it is parsed, net/http reads the body no more
			delete(request.MultipartForm.Value, name)
		}
	}
	if req.format() == formatURLEncoded {
		req.replaceBody([]byte(request.PostForm.Encode()))
	}
	return nil
}

func withoutKeys(raw json.RawMessage, path envelope, keys []string) (json.RawMessage, error) {
	var object jsonObject
	err := json.Unmarshal(raw, &object)
	if len(path) == 0 {
		maps.DeleteFunc(object, func(key string, _ json.RawMessage) bool { return slices.Contains(keys, key) })
	} else if err == nil {
		object[path[0]], err = withoutKeys(object[path[0]], path[1:], keys)
	}
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err = encoder.Encode(object)
	return bytes.TrimSpace(text.Bytes()), err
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
