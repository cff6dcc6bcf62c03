package matcher

import (
	"reflect"
	"strconv"

	"github.com/google/uuid"

	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// ID is the type of a kind's IDs: an integer, a string, or a UUID such as uuid.UUID.
// Give each kind a type of its own, and an ID in the wrong place will not compile.
type ID interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~string | ~[16]byte
}

// Parse reads an ID from text. Each ID has one spelling, so "011", "+11" and a
// UUID in upper case are errors, which match sekisho.ErrInvalid.
func (k *Kind[T]) Parse(text string) (id T, err error) {
	if err := schema.Of(k).Canonical(text); err != nil {
		return id, err
	}
	return parse[T](text), nil
}

// Format spells an ID.
func (k *Kind[T]) Format(id T) string { return schema.FormatID(id) }

// Ref returns the name that policy rows use for a thing, such as "project:7".
func (k *Kind[T]) Ref(id T) string { return schema.Of(k).Ref(k.Format(id)) }

func keyTypeOf[T ID]() schema.KeyType {
	switch v := reflect.Zero(reflect.TypeFor[T]()); {
	case v.CanInt():
		return schema.KeyType{Class: schema.Signed, Bits: v.Type().Bits()}
	case v.CanUint():
		return schema.KeyType{Class: schema.Unsigned, Bits: v.Type().Bits()}
	case v.Kind() == reflect.String:
		return schema.KeyType{Class: schema.Text}
	default:
		return schema.KeyType{Class: schema.UUID}
	}
}

// parse takes text that is known to be canonical.
func parse[T ID](text string) (id T) {
	switch v := reflect.ValueOf(&id).Elem(); {
	case v.CanInt():
		n, _ := strconv.ParseInt(text, 10, 64)
		v.SetInt(n)
	case v.CanUint():
		n, _ := strconv.ParseUint(text, 10, 64)
		v.SetUint(n)
	case v.Kind() == reflect.String:
		v.SetString(text)
	default:
		parsed, _ := uuid.Parse(text)
		copy(v.Bytes(), parsed[:])
	}
	return id
}
