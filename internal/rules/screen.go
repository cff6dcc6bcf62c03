package rules

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// lookahead is more than any scanner has read and not yet judged.
const lookahead = 16 << 10

// echo is what a body may say under the name of a Query source. ShouldBind and
// FormValue prefer the body to the query, so it may only repeat IDs that were checked.
type echo struct {
	source  Source
	checked map[string]bool
	limit   int64 // of what a scanner keeps in memory
}

func (e echo) names(key string) bool { return skeleton(key) == skeleton(e.source.name) }

func (e echo) judge(key string, values ...string) error {
	for text := range e.source.pieces(values) {
		if !e.checked[text] {
			return e.ambiguous(key)
		}
	}
	return nil
}

func (e echo) ambiguous(key string) error {
	return fault.Invalid("%.64q in the body is ambiguous: IDs belong in %s alone", key, e.source.describe())
}

func (e echo) judgeForm(form map[string][]string) error {
	for _, key := range slices.Sorted(maps.Keys(form)) {
		if !e.names(key) {
			continue
		}
		if err := e.judge(key, form[key]...); err != nil {
			return err
		}
	}
	return nil
}

// screenBody refuses a body from which a handler would take other IDs than the query's.
// It reads up to MaxBody now. The rest of an upload is screened as the handler reads it.
func (s Source) screenBody(req *request, checked []string) error {
	e := echo{source: s, checked: make(map[string]bool, len(checked)), limit: req.config.MaxBody}
	for _, text := range checked {
		e.checked[text] = true
	}
	request := req.Request()
	switch format := req.format(); {
	case format == formatURLEncoded:
		form, err := req.form()
		if err != nil {
			return err
		}
		return e.judgeForm(form.Value)
	case format == formatMultipart && request.MultipartForm != nil: // earlier middleware has parsed it
		return e.judgeForm(request.MultipartForm.Value)
	}

	scan := e.scannerFor(req)
	body := req.KeptBody()
	if scan == nil || body == nil && (request.Body == nil || request.Body == http.NoBody) {
		return nil
	}
	screened := &screenedBody{ReadCloser: request.Body, limit: e.limit}
	if body != nil {
		screened.ReadCloser, screened.limit = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	} else {
		request.Body = screened
	}
	screened.step = scan(readerFunc(screened.fill))
	if err := screened.advance(screened.limit); err != nil || screened.held.Len() == 0 {
		return err
	}
	return req.refuseDisguise()
}

// screenedBody gives a handler the bytes that a scanner has passed.
type screenedBody struct {
	io.ReadCloser
	limit int64
	step  func() error // scans a little more; io.EOF says that the rest is harmless

	held    bytes.Buffer // read for the scanner, and not yet by the handler
	stepped int64        // bytes read in this step
	cleared bool
	err     error
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func (b *screenedBody) fill(p []byte) (int, error) {
	if b.stepped-lookahead > b.limit {
		b.err = tooLarge("the body has at least %d bytes that must be checked at once; the limit is %d", b.stepped, b.limit)
	}
	if b.err != nil {
		return 0, b.err
	}
	n, err := b.ReadCloser.Read(p[:min(len(p), lookahead/2)])
	b.held.Write(p[:n])
	if b.stepped += int64(n); err != nil && !errors.Is(err, io.EOF) {
		b.err = Unreadable(err)
	}
	return n, err
}

// advance scans until more than size bytes have passed, or all of them.
func (b *screenedBody) advance(size int64) error {
	for b.err == nil && !b.cleared && int64(b.held.Len())-lookahead <= size {
		b.stepped = 0
		err := b.step()
		if b.cleared = errors.Is(err, io.EOF); b.err == nil && !b.cleared {
			b.err = err
		}
	}
	return b.err
}

func (b *screenedBody) Read(p []byte) (int, error) {
	switch err := b.advance(0); {
	case err != nil:
		return 0, err
	case !b.cleared:
		return b.held.Read(p[:min(len(p), b.held.Len()-lookahead)])
	case b.held.Len() > 0:
		return b.held.Read(p)
	}
	return b.ReadCloser.Read(p)
}
