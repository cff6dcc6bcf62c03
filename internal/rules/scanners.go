package rules

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// scanner returns the step of a screenedBody for one format.
type scanner func(body io.Reader) (step func() error)

// Binder is how the handlers of a framework read one request's body, beyond JSON and forms.
type Binder struct {
	// IgnoresType says that they decode JSON whatever the Content-Type is.
	IgnoresType bool
	XML         bool
	// Decode reads any other format whose fields have names. Format is its name.
	Decode func(body []byte, into any) error
	Format string
}

// scannerFor returns nil for a body in which no binder finds fields by name.
func (e echo) scannerFor(req *request) scanner {
	binder, format := req.Binder(), req.format()
	var scan scanner
	switch {
	case format == formatJSON:
		return e.scanJSON
	case binder.XML:
		scan = e.scanXML
	case binder.Decode != nil:
		scan = e.scanWhole(binder)
	case format == formatMultipart || binder.IgnoresType:
		// MultipartReader also takes multipart/mixed. With no boundary, no binder can read the parts.
		mediaType, params, _ := mime.ParseMediaType(req.Request().Header.Get("Content-Type"))
		if strings.HasPrefix(mediaType, "multipart/") && params["boundary"] != "" {
			scan = e.scanParts(params["boundary"])
		}
	}
	switch {
	case !binder.IgnoresType:
		return scan
	case scan == nil:
		return e.scanJSON
	}
	return refuseJSON(scan)
}

// refuseJSON is for formats that let any text come first, so that one body can also be a JSON object.
func refuseJSON(scan scanner) scanner {
	return func(body io.Reader) func() error {
		var first []byte
		step := scan(readerFunc(func(p []byte) (int, error) {
			n, err := body.Read(p)
			if rest := bytes.TrimSpace(p[:n]); first == nil && len(rest) > 0 {
				first = []byte{rest[0]}
			}
			return n, err
		}))
		return func() error {
			err := step()
			if string(first) == "{" {
				return fault.Invalid("the Content-Type must be %s for a body that starts like JSON", typeJSON)
			}
			return err
		}
	}
}

func (e echo) scanJSON(body io.Reader) func() error { return (&jsonScanner{echo: e, body: body}).step }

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

// malformedParts fails closed, as binders have other limits than the scanner.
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

// scanWhole has the framework's own binder read YAML, TOML, MessagePack or BSON. These spell
// one number in many ways, so the name is refused whatever its value.
func (e echo) scanWhole(binder Binder) scanner {
	return func(body io.Reader) func() error {
		return func() error {
			whole, err := io.ReadAll(body)
			if err != nil {
				return err
			}
			var fields map[string]any
			if len(whole) > 0 && binder.Decode(whole, &fields) != nil && binder.Decode(whole, new([]any)) != nil {
				return fault.Invalid("the body is not a valid %s object or list", binder.Format)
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
