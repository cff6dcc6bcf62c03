package rules

import (
	"errors"
	"io"
	"math"
	"net/http"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// maxDrain bounds how much of an oversized body is read and dropped. That
// gives its size, and a client that is still sending sees the 413, not a reset.
const maxDrain = 16 << 20

// ReadBody returns a whole body of at most limit bytes. Its errors are a 400 or a 413.
func ReadBody(req *http.Request, limit int64) ([]byte, error) {
	if req.Body == nil {
		return []byte{}, nil
	}
	if req.ContentLength > limit && (req.ContentLength-limit > maxDrain || req.Header.Get("Expect") != "") {
		return nil, bodyTooLarge(req.ContentLength, limit)
	}
	body, err := io.ReadAll(io.LimitReader(req.Body, min(limit, math.MaxInt64-1)+1))
	if err != nil {
		return nil, Unreadable(err)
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

// Unreadable blames a body that breaks off on the caller.
func Unreadable(cause error) error {
	if _, hostLimit := errors.AsType[*http.MaxBytesError](cause); hostLimit {
		return cause
	}
	return fault.Invalid("the body could not be read to its end")
}

func bodyTooLarge(size, limit int64) error {
	return tooLarge("the body has %d bytes; the limit is %d", size, limit)
}
