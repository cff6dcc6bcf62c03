package rules

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/strictjson"
)

const (
	// The standard library's own limits, which hold for every binder too.
	maxURLFields      = 10_000
	maxMultipartParts = 1_000

	typeJSON       = "application/json"
	typeURLEncoded = "application/x-www-form-urlencoded"
	typeMultipart  = "multipart/form-data"
)

type jsonObject = map[string]json.RawMessage

type format int

const (
	formatOther format = iota
	formatJSON
	formatURLEncoded
	formatMultipart
)

func (f format) isForm() bool { return f == formatURLEncoded || f == formatMultipart }

// request reads one request for one rule. It refuses whatever a handler's binder
// could read differently, and leaves the body to be read again.
type request struct {
	Exchange
	config *Config

	bodyRead bool
	bytes    []byte
	parsed   jsonObject
}

// BareType returns the Content-Type as far as Gin reads it: to the first space or semicolon.
func BareType(r *http.Request) string {
	text := r.Header.Get("Content-Type")
	if end := strings.IndexAny(text, " ;"); end >= 0 {
		return text[:end]
	}
	return text
}

func (r *request) format() format {
	values := r.Request().Header.Values("Content-Type")
	if len(values) == 0 {
		return formatOther
	}
	// net/http reads a form even if the type's parameters are malformed, so this must too.
	mediaType, _, _ := mime.ParseMediaType(values[0])
	switch {
	case mediaType == typeJSON, BareType(r.Request()) == typeJSON, // Gin does not parse the parameters
		strings.HasPrefix(mediaType, "application/") && strings.HasSuffix(mediaType, "+json"):
		return formatJSON
	case mediaType == typeURLEncoded:
		return formatURLEncoded
	case mediaType == typeMultipart:
		return formatMultipart
	}
	return formatOther
}

func (r *request) query() (url.Values, error) {
	values, err := url.ParseQuery(r.Request().URL.RawQuery)
	if err != nil {
		return nil, malformedFields("query", r.Request().URL.RawQuery, err)
	}
	return values, nil
}

func malformedFields(where, text string, cause error) error {
	if fields := strings.Count(text, "&") + 1; fields > maxURLFields {
		return tooLarge("the %s has %d fields; the limit is %d", where, fields, maxURLFields)
	}
	return fault.Invalid("the %s is malformed: %.128s", where, cause.Error())
}

func (r *request) body() ([]byte, error) {
	if r.bodyRead {
		return r.bytes, nil
	}
	if err := r.refuseDisguise(); err != nil {
		return nil, err
	}
	body := r.KeptBody()
	if body == nil {
		var err error
		if body, err = ReadBody(r.Request(), r.config.MaxBody); err != nil {
			return nil, err
		}
		r.KeepBody(body)
	}
	if size := int64(len(body)); size > r.config.MaxBody {
		return nil, bodyTooLarge(size, r.config.MaxBody)
	}
	r.bodyRead, r.bytes = true, body
	r.rewind()
	return body, nil
}

// refuseDisguise refuses a body that later middleware could read as something else.
func (r *request) refuseDisguise() error {
	header := r.Request().Header
	if len(header.Values("Content-Type")) > 1 {
		return fault.Invalid("the request has more than one Content-Type")
	}
	for _, encoding := range header.Values("Content-Encoding") {
		if encoding != "" && !strings.EqualFold(encoding, "identity") {
			return fault.Invalid("a body with the Content-Encoding %.32q cannot be checked", encoding)
		}
	}
	return nil
}

func (r *request) rewind() {
	if r.bodyRead {
		r.Request().Body = io.NopCloser(bytes.NewReader(r.bytes))
	}
}

// replaceBody gives the handler another body than the one that was read.
func (r *request) replaceBody(body []byte) {
	r.bytes, r.parsed = body, nil
	r.KeepBody(body)
	r.Request().ContentLength = int64(len(body))
	r.rewind()
}

// holdBody keeps the body for a validator and then the handler to read.
func (r *request) holdBody() error {
	body, err := r.body()
	if err != nil || len(body) == 0 || r.parsed != nil || r.format() != formatJSON {
		return err
	}
	return r.checkJSON(body)
}

func (r *request) checkJSON(body []byte) error {
	if BareType(r.Request()) != typeJSON {
		// ShouldBind knows no other spelling: it would ignore the body and bind the query.
		r.Request().Header.Set("Content-Type", typeJSON)
	}
	return strictjson.Check(body)
}

func (r *request) object() (jsonObject, error) {
	if r.parsed != nil {
		return r.parsed, nil
	}
	body, err := r.body()
	if err != nil {
		return nil, err
	}
	if len(body) > 0 && r.format() != formatJSON {
		return nil, r.wrongType(typeJSON)
	}
	if err := r.checkJSON(body); err != nil {
		return nil, err
	}
	var object jsonObject
	if json.Unmarshal(body, &object) != nil || object == nil {
		return nil, fault.Invalid("the body must be a JSON object")
	}
	r.parsed = object
	return object, nil
}

// form has net/http parse the form, so the binders get the very values that it returns.
func (r *request) form() (*multipart.Form, error) {
	body, err := r.body()
	if err != nil {
		return nil, err
	}
	format := r.format()
	if !format.isForm() {
		return nil, r.wrongType(typeURLEncoded + " or " + typeMultipart)
	}
	// A JSON decoder ignores the Content-Type, and one body can be both a form and JSON.
	if start := bytes.TrimSpace(body); len(start) > 0 && (start[0] == '{' || start[0] == '[') {
		return nil, r.wrongType(typeJSON + " for a body that starts like JSON")
	}
	if _, err := r.query(); err != nil {
		return nil, err
	}
	defer r.rewind()
	req := r.Request()
	req.Body = http.MaxBytesReader(nil, req.Body, r.config.MaxBody) // lifts ParseForm's own 10 MB
	if err := req.ParseForm(); err != nil {
		return nil, malformedFields("form", string(body), err)
	}
	if format == formatURLEncoded {
		return &multipart.Form{Value: req.PostForm}, nil
	}
	switch err := req.ParseMultipartForm(int64(len(body))); {
	case errors.Is(err, multipart.ErrMessageTooLarge):
		return nil, tooLarge("the form has more than %d parts, or too many headers; the limit is %[1]d parts", maxMultipartParts)
	case err != nil:
		return nil, fault.Invalid("the form is malformed: %.128s", err.Error())
	}
	return req.MultipartForm, nil
}

func (r *request) wrongType(want string) error {
	return fault.Invalid("the Content-Type must be %s, not %.64q", want, r.Request().Header.Get("Content-Type"))
}
