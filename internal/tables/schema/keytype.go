package schema

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/sekisho-go/sekisho/internal/base/chain"
)

// maxTextID bounds what one ID can make a query carry, in bytes.
const maxTextID = 1024

// Class is the sort of value that an ID is.
type Class int

// The classes of ID.
const (
	Text Class = iota
	Signed
	Unsigned
	UUID
)

// KeyType is the range and spelling of a kind's IDs.
type KeyType struct {
	Class Class
	Bits  int // of an integer
}

// Numeric reports whether the IDs are integers.
func (t KeyType) Numeric() bool { return t.Class == Signed || t.Class == Unsigned }

// problem says what keeps id from being canonical, or returns "". Databases
// take many spellings for one key ("11abc", "011"), and a check must take one.
func (t KeyType) problem(id string) string {
	switch t.Class {
	case Signed:
		if _, err := strconv.ParseInt(id, 10, t.Bits); err != nil || !isPlain(id) {
			return fmt.Sprintf("it must be a %d-bit integer in plain digits", t.Bits)
		}
	case Unsigned:
		if _, err := strconv.ParseUint(id, 10, t.Bits); err != nil || !isPlain(id) {
			return fmt.Sprintf("it must be an unsigned %d-bit integer in plain digits", t.Bits)
		}
	case UUID:
		if !isUUID(id) {
			return "it must be a UUID in lower case, with hyphens"
		}
	case Text:
		switch {
		case id == "":
			return "it is empty"
		case len(id) > maxTextID:
			return fmt.Sprintf("it has %d bytes, and the limit is %d", len(id), maxTextID)
		case !utf8.ValidString(id) || !chain.Encodable(id):
			return "it must be UTF-8 without NUL characters"
		}
	}
	return ""
}

// isPlain refuses a plus sign, leading zeros and "-0" in text that parses as an integer.
func isPlain(integer string) bool {
	first := strings.TrimPrefix(integer, "-")[0]
	return integer == "0" || first != '0' && first != '+'
}

func isUUID(id string) bool {
	parsed, err := uuid.Parse(id)
	return err == nil && parsed.String() == id
}

func fitsInt64(id string) bool {
	n, err := strconv.ParseUint(id, 10, 64)
	return err == nil && n <= math.MaxInt64
}
