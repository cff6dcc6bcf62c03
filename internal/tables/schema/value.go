package schema

import (
	"database/sql/driver"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
	"gorm.io/gorm"
	gormschema "gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// value is a constant of the host's, as a driver would be given it.
type value struct {
	sort valueSort
	text string // a boolean is "1" or "0"
}

type valueSort int

const (
	nullValue valueSort = iota
	booleanValue
	integerValue
	textValue
	uuidValue
)

// valueOf reads a value as a driver would: by its Value method first, so that an enum compares as it is stored.
func valueOf(given any) (value, error) {
	v := reflect.ValueOf(given)
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return value{}, nil
	}
	if v.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	addressed := reflect.New(v.Type()) // has the methods of both kinds of receiver
	addressed.Elem().Set(v)
	packed := v.Kind() == reflect.Array && v.CanConvert(reflect.TypeFor[uuid.UUID]())
	switch valuer := addressed.Interface().(type) {
	case gorm.Valuer, gormschema.SerializerValuerInterface:
		return value{}, fault.Misuse("only GORM knows how a %T is stored; give the stored value", given)
	case driver.Valuer:
		stored, err := valuer.Value()
		if err != nil {
			return value{}, fault.Misuse("the value %v cannot be stored: %v", given, err)
		}
		if v = reflect.ValueOf(stored); !v.IsValid() {
			return value{}, nil
		}
	}

	var text string
	switch {
	case v.Kind() == reflect.Bool && v.Bool():
		return value{booleanValue, "1"}, nil
	case v.Kind() == reflect.Bool:
		return value{booleanValue, "0"}, nil
	case v.CanInt():
		return value{integerValue, strconv.FormatInt(v.Int(), 10)}, nil
	case v.CanUint():
		return value{integerValue, strconv.FormatUint(v.Uint(), 10)}, nil
	case v.Kind() == reflect.String:
		text = v.String()
	case packed && v.CanConvert(reflect.TypeFor[uuid.UUID]()) && v.Len() == len(uuid.Nil):
		return value{uuidValue, v.Convert(reflect.TypeFor[uuid.UUID]()).Interface().(uuid.UUID).String()}, nil
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		if text = string(v.Bytes()); len(text) == len(uuid.Nil) && !isText(text) {
			return value{uuidValue, uuid.UUID(v.Bytes()).String()}, nil
		}
	default:
		return value{}, fault.Misuse("a value must be stored as a boolean, an integer, a string, a UUID or null, not %#v", given)
	}
	if !isText(text) {
		return value{}, fault.Misuse("a string must be UTF-8 without NUL characters, not %q", text)
	}
	return value{textValue, text}, nil
}

func isText(s string) bool { return utf8.ValidString(s) && chain.Encodable(s) }

func (v value) String() string {
	switch v.sort {
	case nullValue:
		return "null"
	case booleanValue:
		return strconv.FormatBool(v.text == "1")
	case integerValue:
		return v.text
	default:
		return strconv.Quote(v.text)
	}
}

func (v value) number() bool { return v.sort == booleanValue || v.sort == integerValue }

var (
	plainNumber = regexp.MustCompile(`^[-+]?\d+(\.\d+)?$`)
	moment      = regexp.MustCompile(`^(\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?|\d\d:\d\d:\d\d(\.\d+)?)$`)
)

// compared is what the column's literals are compared with.
func (c *Column) compared(alias string) string {
	switch {
	case !c.is(bitType):
		return c.In(alias)
	case c.dialect == dialect.Postgres:
		return "CAST(" + c.In(alias) + " AS bigint)"
	default:
		return "(" + c.In(alias) + " + 0)"
	}
}

// literals spells a value in the column's own type. It returns none if the column cannot hold the value.
func (c *Column) literals(v value) []string {
	d, quoted := c.dialect, []string{c.dialect.Literal(v.text)}
	only := func(ok bool, literals ...string) []string {
		if !ok {
			return nil
		}
		return literals
	}
	switch {
	case c.is(binaryType) && !v.number(), c.is(anyType) && v.sort == uuidValue:
		key := Key{c, KeyType{Class: Text}}
		if isUUID(v.text) {
			key.Class = UUID
		}
		return key.Forms(quoted[0])
	case c.is(textType) && v.number(): // as a driver would write it, and never as the number that a word converts to
		return only(d != dialect.Postgres, quoted...)
	case c.is(textType):
		return quoted
	case c.is(integerType, decimalType, floatType, bitType) && plainNumber.MatchString(v.text):
		return []string{v.text}
	case c.is(uuidType):
		parsed, err := uuid.Parse(v.text)
		return only(err == nil, d.Literal(parsed.String()))
	case c.is(enumType) && d == dialect.MySQL:
		return c.enumLiterals(v)
	case d == dialect.Postgres && c.is(booleanType): // which reads a quoted literal as the column's type, or refuses it
		return quoted
	case d == dialect.SQLite && v.number():
		return only(c.is(booleanType, timeType, anyType, binaryType), v.text)
	case d == dialect.SQLite: // which converts only text that is a number
		return only(!c.is(integerType, floatType), quoted...)
	case c.is(timeType) && d == dialect.MySQL:
		return only(moment.MatchString(v.text), quoted...)
	default:
		return only(c.is(enumType, timeType, otherType) && !v.number(), quoted...)
	}
}

// enumLiterals takes an integer for a label's position, as MySQL does when it stores one, unless it could as well be a label.
func (c *Column) enumLiterals(v value) []string {
	labels := c.labels()
	position, _ := strconv.Atoi(v.text)
	switch {
	case !v.number() && (!plainNumber.MatchString(v.text) || slices.Contains(labels, strings.ToLower(v.text))):
		return []string{c.dialect.Literal(v.text)}
	case v.sort == integerValue && position >= 1 && position <= len(labels) && !slices.ContainsFunc(labels, plainNumber.MatchString):
		return []string{v.text}
	default:
		return nil
	}
}
