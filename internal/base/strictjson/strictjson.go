// Package strictjson refuses JSON that two readers could understand differently.
package strictjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// MaxDepth is how deep objects and arrays may nest.
const MaxDepth = 64

// Check accepts exactly one well-formed JSON value in UTF-8 in which no object
// has two keys that a binder would take as one. Its errors are fault.ErrInvalid.
func Check(body []byte) error {
	switch {
	case len(bytes.TrimSpace(body)) == 0:
		return fault.Invalid("the body is empty")
	case !utf8.Valid(body):
		return fault.Invalid("the body is not valid UTF-8")
	case !json.Valid(body):
		var syntax *json.SyntaxError
		if errors.As(json.Unmarshal(body, new(json.RawMessage)), &syntax) {
			return fault.Invalid("the body is not valid JSON: %s at byte %d", syntax.Error(), syntax.Offset)
		}
		return fault.Invalid("the body is not valid JSON")
	}
	return scan(body)
}

// scan may assume valid JSON, so it need only follow brackets and strings.
// json.Decoder.Token would hide broken surrogates, and allocates for every value.
func scan(body []byte) error {
	var open []map[string]string // for each open bracket, its keys by their folded form
	var lastString []byte
	for i := 0; i < len(body); i++ {
		switch body[i] {
		case '{', '[':
			if len(open) == MaxDepth {
				return fault.Invalid("the body nests deeper than %d levels", MaxDepth)
			}
			open = append(open, nil)
		case '}', ']':
			open = open[:len(open)-1]
		case '"':
			end, err := closingQuote(body, i)
			if err != nil {
				return err
			}
			lastString, i = body[i:end+1], end
		case ':':
			top := len(open) - 1
			if open[top] == nil {
				open[top] = map[string]string{}
			}
			if err := addKey(open[top], lastString); err != nil {
				return err
			}
		}
	}
	return nil
}

func addKey(keys map[string]string, quoted []byte) error {
	var key string
	if err := json.Unmarshal(quoted, &key); err != nil {
		return fault.Invalid("the body has a malformed key")
	}
	folded := Fold(key)
	earlier, seen := keys[folded]
	switch {
	case !seen:
		keys[folded] = key
		return nil
	case earlier == key:
		return fault.Invalid("the body has the key %.64q twice", key)
	default:
		return fault.Invalid("the body has the keys %.64q and %.64q, which differ only in case", earlier, key)
	}
}

// closingQuote finds the end of the string that starts at start. It refuses
// half a surrogate pair, which decoders repair in different ways.
func closingQuote(body []byte, start int) (int, error) {
	const escape = len(`\u0000`)
	i := start + 1
	for body[i] != '"' {
		switch r := escapedRune(body[i:]); {
		case utf16.IsSurrogate(r):
			if utf16.DecodeRune(r, escapedRune(body[i+escape:])) == unicode.ReplacementChar {
				return 0, fault.Invalid("the body has half a surrogate pair at byte %d", i)
			}
			i += 2 * escape
		case body[i] == '\\':
			i += 2
		default:
			i++
		}
	}
	return i, nil
}

// escapedRune reads a \uXXXX at the start of text, or returns 0.
func escapedRune(text []byte) rune {
	if text[0] != '\\' || text[1] != 'u' {
		return 0
	}
	code, _ := strconv.ParseUint(string(text[2:6]), 16, 16) // valid JSON has four hex digits here
	return rune(code)
}

// Fold maps keys that encoding/json matches to one field onto one string.
// That takes in more than ASCII: "ſ" is an "s", and the Kelvin sign a "k".
func Fold(key string) string {
	return strings.Map(func(r rune) rune {
		least := r
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			least = min(least, other)
		}
		return least
	}, key)
}
