package schema

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"math/big"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
)

// Sent is a request's value for a column.
type Sent struct {
	// Value is nil, a bool, a string, an int64, a json.Number or a json.RawMessage.
	Value any
	// InForm says that it came in a form, which has text for every type.
	InForm bool
}

// equals compares with a driver's value from a column of that type. In doubt it is false.
func (s Sent) equals(stored any, columnType string) bool {
	if stored == nil || s.Value == nil {
		return stored == nil && (s.Value == nil || s.InForm && s.Value == "")
	}
	switch value := stored.(type) {
	case bool:
		truth, ok := s.truth()
		return ok && truth == value
	case int64:
		return s.equalsNumber(strconv.FormatInt(value, 10), columnType)
	case uint64:
		return s.equalsNumber(strconv.FormatUint(value, 10), columnType)
	case float32:
		return s.equalsFloat(float64(value), 32)
	case float64:
		if columnType == "FLOAT4" { // which PostgreSQL's driver widens
			return s.equalsFloat(value, 32)
		}
		return s.equalsFloat(value, 64)
	case time.Time:
		return s.equalsTime(value, columnType)
	case []byte:
		return s.equalsText(string(value), columnType)
	case string:
		return s.equalsText(value, columnType)
	}
	return false
}

func (s Sent) truth() (truth, ok bool) {
	switch value := s.Value.(type) {
	case bool:
		return value, true
	case int64:
		return value == 1, value == 0 || value == 1
	case string:
		truth, err := strconv.ParseBool(value) // as Gin's form binder does
		return truth, err == nil && s.InForm
	}
	return false, false
}

// numeral is a JSON number, short enough that its exact value is cheap to find.
var numeral = regexp.MustCompile(`^-?(0|[1-9]\d{0,399})(\.\d{1,400})?([eE][-+]?\d{1,3})?$`)

// number takes one in quotes too, as decimals and 64-bit integers are sent.
func (s Sent) number() (text string, ok bool) {
	switch value := s.Value.(type) {
	case int64:
		text = strconv.FormatInt(value, 10)
	case json.Number:
		text = string(value)
	case string:
		text = value
	}
	return text, numeral.MatchString(text)
}

// equalsNumber takes an integer or a decimal. Either may stand for a boolean: GORM's is NUMERIC on SQLite.
func (s Sent) equalsNumber(stored, columnType string) bool {
	text, ok := s.number()
	switch {
	case !ok:
		truth, ok := s.truth()
		return ok && (truth && stored == "1" || !truth && stored == "0")
	case !isFractional(columnType) || !numeral.MatchString(stored):
		return text == stored
	}
	a, _ := new(big.Rat).SetString(text) // cannot fail on a numeral
	b, _ := new(big.Rat).SetString(stored)
	return a.Cmp(b) == 0
}

func isFractional(columnType string) bool {
	return strings.Contains(columnType, "DECIMAL") || strings.HasPrefix(columnType, "NUMERIC")
}

func (s Sent) equalsFloat(stored float64, bits int) bool {
	text, ok := s.number()
	sent, err := strconv.ParseFloat(text, bits)
	return ok && err == nil && sent == stored
}

func (s Sent) equalsTime(stored time.Time, columnType string) bool {
	text, _ := s.Value.(string)
	if columnType == "DATE" && text == stored.Format(time.DateOnly) { // SQLite's DATE can hold a time of day too
		return stored.Format("15:04:05.999999999") == "00:00:00"
	}
	sent, err := time.Parse(time.RFC3339Nano, text)
	return err == nil && sent.Equal(stored)
}

// equalsText takes all that drivers give as text or bytes.
func (s Sent) equalsText(stored, columnType string) bool {
	switch {
	case columnType == "BIT" && len(stored) == 1 && stored[0] <= 1: // MySQL's other boolean
		return s.equalsNumber(strconv.Itoa(int(stored[0])), columnType)
	case isFractional(columnType), strings.HasSuffix(columnType, "INT"):
		return s.equalsNumber(stored, columnType)
	}
	switch value := s.Value.(type) {
	case json.RawMessage:
		return sameJSON(value, []byte(stored))
	case int64:
		return strconv.FormatInt(value, 10) == stored
	case string:
		binary := strings.HasSuffix(columnType, "BLOB") || strings.HasSuffix(columnType, "BINARY") || columnType == "BYTEA"
		return value == stored || binary && spellsBytes(value, []byte(stored))
	}
	return false
}

// spellsBytes knows how encoding/json writes a []byte and a UUID.
func spellsBytes(text string, stored []byte) bool {
	id, err := uuid.FromBytes(stored)
	return err == nil && id.String() == text || base64.StdEncoding.EncodeToString(stored) == text
}

// sameJSON passes over spaces and the order of keys, which servers do not keep.
func sameJSON(sent, stored []byte) bool {
	var values [2]any
	for i, text := range [][]byte{sent, stored} {
		decoder := json.NewDecoder(bytes.NewReader(text))
		if decoder.UseNumber(); !json.Valid(text) || decoder.Decode(&values[i]) != nil {
			return false
		}
	}
	return reflect.DeepEqual(values[0], values[1])
}
