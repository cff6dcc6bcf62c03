package middleware

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin/binding"

	"github.com/sekisho-go/sekisho/internal/fault"
)

// scanner returns the step of a screenedBody for one format.
type scanner func(body io.Reader) (step func() error)

// scannerFor returns nil for a body in which ShouldBind finds no fields by name.
func (e echo) scannerFor(req *request) scanner {
	switch req.format() {
	case formatJSON:
		return func(body io.Reader) func() error { return (&jsonScanner{echo: e, body: body}).step }
	case formatMultipart:
		_, params, _ := mime.ParseMediaType(req.c.GetHeader("Content-Type"))
		return e.scanParts(params["boundary"])
	}
	binder, ok := binding.Default(http.MethodPost, req.c.ContentType()).(binding.BindingBody)
	switch {
	case !ok, binder == binding.ProtoBuf:
		return nil
	case binder == binding.XML:
		return e.scanXML
	}
	return e.scanWhole(binder)
}

func (e echo) scanParts(boundary string) scanner {
	return func(body io.Reader) func() error {
		parts := multipart.NewReader(body, boundary)
		var rest io.Reader // of a part that does not matter
		return func() error {
			if rest != nil {
				if _, err := io.CopyN(io.Discard, rest, lookahead/4); err != nil {
					rest = nil // NextPart meets a real failure again
				}
				return nil
			}
			if boundary == "" { // no binder can read it either
				return io.EOF
			}
			part, err := parts.NextPart()
			if err != nil {
				return malformedParts(err)
			}
			if part.FileName() != "" || !e.names(part.FormName()) {
				rest = part
				return nil
			}
			value, err := io.ReadAll(part)
			if err != nil {
				return malformedParts(err)
			}
			return e.judge(part.FormName(), string(value))
		}
	}
}

// malformedParts fails closed, as Gin's binders have other limits than the scanner.
func malformedParts(cause error) error {
	if errors.Is(cause, io.EOF) {
		return io.EOF
	}
	return fault.Invalid("the form is malformed: %.128s", cause.Error())
}

// maxScannedKey is longer than any spelling of a name that a JSON binder would match.
const maxScannedKey = 4 << 10

// jsonScanner follows the keys of the outermost object. Unlike a json.Decoder
// it keeps no other value in memory, so the body may hold a file.
type jsonScanner struct {
	echo
	body  io.Reader
	chunk [lookahead / 4]byte

	depth           int
	quoted, escaped bool
	text            []byte // the last string
	key             string // while its value is being kept
	value           []byte
}

func (s *jsonScanner) step() error {
	n, readErr := s.body.Read(s.chunk[:])
	for _, char := range s.chunk[:n] {
		if err := s.take(char); err != nil {
			return err
		}
	}
	return readErr
}

func (s *jsonScanner) take(char byte) error {
	if s.key != "" {
		if !s.quoted && s.depth == 1 && (char == ',' || char == '}') {
			if err := s.judgeValue(); err != nil {
				return err
			}
		} else if s.value = append(s.value, char); int64(len(s.value)) > s.limit {
			return tooLarge("%.64q in the body has at least %d bytes; the limit is %d", s.key, len(s.value), s.limit)
		}
	}
	switch {
	case s.quoted:
		if len(s.text) < maxScannedKey {
			s.text = append(s.text, char)
		}
		s.quoted, s.escaped = s.escaped || char != '"', !s.escaped && char == '\\'
	case s.depth == 0 && !strings.ContainsRune("{ \t\r\n", rune(char)): // no object, and so no keys
		return io.EOF
	case char == '"':
		s.quoted, s.text = true, append(s.text[:0], char)
	case char == '{', char == '[':
		s.depth++
	case char == '}', char == ']':
		if s.depth--; s.depth == 0 {
			return io.EOF
		}
	case char == ':' && s.depth == 1:
		var key string
		if json.Unmarshal(s.text, &key) == nil && s.names(key) {
			s.key, s.value = key, nil
		}
	}
	return nil
}

// judgeValue passes what no binder takes for an ID: null, a boolean or an object.
func (s *jsonScanner) judgeValue() error {
	key, items := s.key, []json.RawMessage(nil)
	s.key = ""
	if value := bytes.TrimSpace(s.value); json.Unmarshal(value, &items) != nil && len(value) > 0 {
		items = []json.RawMessage{value}
	}
	for _, item := range items {
		if text, ok := jsonID(item, true); ok {
			if err := s.judge(key, text); err != nil {
				return err
			}
		}
	}
	return nil
}

// scanXML reads the root's attributes and children. Where it fails, so does the binder, which has the same decoder.
func (e echo) scanXML(body io.Reader) func() error {
	decoder, depth := xml.NewDecoder(body), 0
	return func() error {
		token, err := decoder.Token()
		if err != nil {
			return io.EOF
		}
		switch element := token.(type) {
		case xml.EndElement:
			depth--
		case xml.StartElement:
			if depth == 1 && e.names(element.Name.Local) {
				var text string
				if decoder.DecodeElement(&text, &element) != nil {
					return io.EOF
				}
				return e.judge(element.Name.Local, text)
			}
			for _, attribute := range element.Attr {
				if depth == 0 && e.names(attribute.Name.Local) && e.judge("", attribute.Value) != nil {
					return e.ambiguous(attribute.Name.Local)
				}
			}
			depth++
		}
		return nil
	}
}

// scanWhole has Gin's own binder read YAML, TOML, MessagePack or BSON. These spell
// one number in many ways, so the name is refused whatever its value.
func (e echo) scanWhole(binder binding.BindingBody) scanner {
	return func(body io.Reader) func() error {
		return func() error {
			whole, err := io.ReadAll(body)
			if err != nil {
				return err
			}
			var fields map[string]any
			if len(whole) > 0 && binder.BindBody(whole, &fields) != nil && binder.BindBody(whole, new([]any)) != nil {
				return fault.Invalid("the body is not a valid %s object or list", binder.Name())
			}
			for key := range fields {
				if e.names(key) {
					return e.ambiguous(key)
				}
			}
			return io.EOF
		}
	}
}
