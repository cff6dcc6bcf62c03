package httpauthzen

import (
	"bytes"
	"encoding/json"
	"fmt"
	"mime"
	"net/http"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/strictjson"
	"github.com/sekisho-go/sekisho/internal/rules"
)

// maxText bounds a type, an ID or a name. A batch repeats its defaults for every
// item, so without it one long value would be hashed, logged and echoed a thousand times.
const maxText = 1024

// object is a JSON object, with numbers kept as text. It is not a struct because
// encoding/json would read "SUBJECT", an unknown field to be ignored, as "subject".
// A member that is null counts as absent.
type object map[string]any

func readObject(r *http.Request, limit int64) (object, error) {
	if mediaType, _, err := mime.ParseMediaType(r.Header.Get("Content-Type")); err != nil || mediaType != "application/json" {
		return nil, fault.Invalid("the Content-Type must be application/json")
	}
	data, err := rules.ReadBody(r, limit)
	if err != nil {
		return nil, err
	}
	if err := strictjson.Check(data); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var body object
	if err := decoder.Decode(&body); err != nil || body == nil {
		return nil, fault.Invalid("the body must be a JSON object")
	}
	return body, nil
}

func tooLarge(format string, args ...any) error {
	return &rules.Problem{Status: http.StatusRequestEntityTooLarge, Detail: fmt.Sprintf(format, args...)}
}

// child returns an optional member, or nil. In messages, prefix comes before the key.
func (o object) child(prefix, key string) (object, error) {
	child, ok := o[key].(map[string]any)
	if !ok && o[key] != nil {
		return nil, fault.Invalid("%s%s must be an object", prefix, key)
	}
	return child, nil
}

// text returns a required member.
func (o object) text(prefix, key string) (string, error) {
	text, ok := o[key].(string)
	switch {
	case o[key] == nil:
		return "", fault.Invalid("%s%s is required", prefix, key)
	case !ok:
		return "", fault.Invalid("%s%s must be a string", prefix, key)
	case text == "":
		return "", fault.Invalid("%s%s is empty", prefix, key)
	case len(text) > maxText:
		return "", fault.Invalid("%s%s has %d bytes, and the limit is %d", prefix, key, len(text), maxText)
	}
	return text, nil
}
