package schema

import (
	"reflect"
	"strconv"

	"github.com/google/uuid"
)

// FormatID gives an ID its one spelling. The ID is an integer, a string or an array of 16 bytes.
// It goes by the value alone: a String method on the ID's type is for people, and may change.
func FormatID[T comparable](id T) string {
	switch v := reflect.ValueOf(&id).Elem(); {
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.Kind() == reflect.String:
		return v.String()
	default:
		return uuid.UUID(v.Bytes()).String()
	}
}
