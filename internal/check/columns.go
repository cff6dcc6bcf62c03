package check

import (
	"database/sql/driver"
	"maps"
	"reflect"
	"slices"
	"strconv"

	"github.com/google/uuid"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Column is one that an operation may set. Object and Action are the further
// permission that it needs, or both empty.
type Column struct{ Name, Object, Action string }

// FindColumn returns the column that a key names.
func FindColumn(columns []Column, key string) (Column, bool) {
	for _, column := range columns {
		if schema.SameColumn(column.Name, key) {
			return column, true
		}
	}
	return Column{}, false
}

// update is what a change demands beyond its operation.
type update struct {
	protected []Column
	// parent is the reference to the next kind, and above the one within a nest.
	parent, above reference
}

// reference is what a change sets a column to that names another thing.
type reference struct {
	given bool
	// to is the value, unless that is null or is a zero that nothing has.
	to *string
}

// CheckSet says why a change is not one that the operation takes, or returns nil.
func (op *Operation) CheckSet(set map[string]any) error {
	_, err := op.update(set)
	return err
}

// update reads a change. A nil one sets nothing, and so demands nothing.
func (op *Operation) update(set map[string]any) (u update, err error) {
	if set == nil {
		return u, nil
	}
	if len(set) == 0 {
		return u, fault.Invalid("the change sets nothing")
	}
	spelled := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(set)) {
		column, ok := FindColumn(op.Columns, key)
		if !ok {
			return u, fault.Invalid("%.60q cannot be set", key)
		}
		if other, twice := spelled[column.Name]; twice {
			return u, fault.Invalid("%.60q and %.60q both set %s", other, key, column.Name)
		}
		spelled[column.Name] = key
		if column.Object != "" {
			u.protected = append(u.protected, column)
		}
		if op.Kind.Parent != nil && schema.SameColumn(column.Name, op.Kind.ParentColumn) {
			u.parent.given = true
			u.parent.to, err = referenceOf(op.Kind.Link, key, set[key])
		} else if op.Kind.Nest != nil && schema.SameColumn(column.Name, op.Kind.NestColumn) {
			u.above.given = true
			u.above.to, err = referenceOf(op.Kind.Nest, key, set[key])
		}
		if err != nil {
			return u, err
		}
	}
	return u, nil
}

// referenceOf reads a value as a driver would, so that the check and the write see one parent. It is nil for null.
func referenceOf(link *schema.Link, key string, value any) (*string, error) {
	target, name := link.Target, "ID"
	if !link.ByKey() {
		name = target.Name
	}
	refused := fault.Invalid("%s must be null or the %s of a %s", key, name, link.Parent().Name)
	v := reflect.ValueOf(value)
	if v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, nil
	}
	if valuer, ok := value.(driver.Valuer); ok {
		stored, err := valuer.Value()
		if err != nil {
			return nil, refused
		}
		v = reflect.ValueOf(stored)
	} else if v.Kind() == reflect.Pointer {
		return referenceOf(link, key, v.Elem().Interface())
	}

	var text string
	switch {
	case !v.IsValid():
		return nil, nil
	case v.CanInt() && target.Numeric():
		text = strconv.FormatInt(v.Int(), 10)
	case v.CanUint() && target.Numeric():
		text = strconv.FormatUint(v.Uint(), 10)
	case v.Kind() == reflect.String: // json.Number too
		text = v.String()
	case v.Kind() == reflect.Array && v.CanConvert(reflect.TypeFor[uuid.UUID]()):
		text = v.Convert(reflect.TypeFor[uuid.UUID]()).Interface().(uuid.UUID).String()
	case target.Class == schema.UUID && v.CanConvert(reflect.TypeFor[uuid.UUID]()) && v.Len() == len(uuid.Nil):
		text = uuid.UUID(v.Bytes()).String()
	default: // a float may have lost digits already
		return nil, refused
	}
	return &text, link.Parse(text)
}
