package middleware

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/strictjson"
)

const (
	// The standard library's own limits, which bind Gin's binders too.
	maxURLFields      = 10_000
	maxMultipartParts = 1_000

	// maxDrain bounds how much of an oversized body is read and dropped. That
	// gives its size, and a client that is still sending sees the 413, not a reset.
	maxDrain = 16 << 20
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

// request reads one request for one rule. It refuses whatever Gin's binders
// could read differently, and leaves the body for them to read again.
type request struct {
	c      *gin.Context
	config *Config

	bodyRead bool
	bytes    []byte
	parsed   jsonObject
}

func (r *request) format() format {
	values := r.c.Request.Header.Values("Content-Type")
	if len(values) == 0 {
		return formatOther
	}
	// net/http reads a form even if the type's parameters are malformed, so this must too.
	mediaType, _, _ := mime.ParseMediaType(values[0])
	switch {
	case mediaType == gin.MIMEJSON, r.c.ContentType() == gin.MIMEJSON, // Gin does not parse the parameters
		strings.HasPrefix(mediaType, "application/") && strings.HasSuffix(mediaType, "+json"):
		return formatJSON
	case mediaType == gin.MIMEPOSTForm:
		return formatURLEncoded
	case mediaType == gin.MIMEMultipartPOSTForm:
		return formatMultipart
	}
	return formatOther
}

func (r *request) query() (url.Values, error) {
	values, err := url.ParseQuery(r.c.Request.URL.RawQuery)
	if err != nil {
		return nil, malformedFields("query", r.c.Request.URL.RawQuery, err)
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
	// ShouldBindBodyWith prefers this copy to the stream, so the two must be one.
	kept, _ := r.c.Get(gin.BodyBytesKey)
	body, _ := kept.([]byte)
	if body == nil {
		var err error
		if body, err = readBody(r.c.Request, r.config.MaxBody); err != nil {
			return nil, err
		}
		r.c.Set(gin.BodyBytesKey, body)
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
	header := r.c.Request.Header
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

func readBody(req *http.Request, limit int64) ([]byte, error) {
	if req.Body == nil {
		return []byte{}, nil
	}
	if req.ContentLength > limit && (req.ContentLength-limit > maxDrain || req.Header.Get("Expect") != "") {
		return nil, bodyTooLarge(req.ContentLength, limit)
	}
	body, err := io.ReadAll(io.LimitReader(req.Body, min(limit, math.MaxInt64-1)+1))
	if err != nil {
		return nil, unreadable(err)
	}
	if int64(len(body)) <= limit {
		return body, nil
	}
	rest, err := io.CopyN(io.Discard, req.Body, maxDrain)
	size := int64(len(body)) + rest
	if !errors.Is(err, io.EOF) && size > req.ContentLength {
		return nil, tooLarge("the body has at least %d bytes; the limit is %d", size, limit)
	}
	return nil, bodyTooLarge(max(size, req.ContentLength), limit)
}

func unreadable(cause error) error {
	if _, hostLimit := errors.AsType[*http.MaxBytesError](cause); hostLimit {
		return cause
	}
	return fault.Invalid("the body could not be read to its end")
}

func bodyTooLarge(size, limit int64) error {
	return tooLarge("the body has %d bytes; the limit is %d", size, limit)
}

func (r *request) rewind() {
	if r.bodyRead {
		r.c.Request.Body = io.NopCloser(bytes.NewReader(r.bytes))
	}
}

// replaceBody gives the handler another body than the one that was read.
func (r *request) replaceBody(body []byte) {
	r.bytes, r.parsed = body, nil
	r.c.Set(gin.BodyBytesKey, body)
	r.c.Request.ContentLength = int64(len(body))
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
	if r.c.ContentType() != gin.MIMEJSON {
		// ShouldBind knows no other spelling: it would ignore the body and bind the query.
		r.c.Request.Header.Set("Content-Type", gin.MIMEJSON)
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
		return nil, r.wrongType(gin.MIMEJSON)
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
		return nil, r.wrongType(gin.MIMEPOSTForm + " or " + gin.MIMEMultipartPOSTForm)
	}
	// ShouldBindJSON ignores the Content-Type, and one body can be both a form and JSON.
	if start := bytes.TrimSpace(body); len(start) > 0 && (start[0] == '{' || start[0] == '[') {
		return nil, r.wrongType(gin.MIMEJSON + " for a body that starts like JSON")
	}
	if _, err := r.query(); err != nil {
		return nil, err
	}
	defer r.rewind()
	req := r.c.Request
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
	return fault.Invalid("the Content-Type must be %s, not %.64q", want, r.c.GetHeader("Content-Type"))
}
