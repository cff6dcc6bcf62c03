// Package fill has GORM put rows that were read earlier into the host's model.
package fill

import (
	"cmp"
	"context"
	"fmt"
	"reflect"

	"gorm.io/gorm"
	"gorm.io/gorm/callbacks"
	"gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Renamer is a dialector whose models do not follow GORM's names.
type Renamer interface {
	// Rename returns, for each column, the name under which GORM knows its field.
	Rename(model *schema.Schema, columns []string) []string
}

// Destination is a pointer to a model, or to a slice of them.
type Destination struct{ db *gorm.DB }

// Into checks dest. Its hooks will get ctx, and db's connection.
func Into(ctx context.Context, db *gorm.DB, dest any) (*Destination, error) {
	value := reflect.ValueOf(dest)
	if value.Kind() != reflect.Pointer || value.IsNil() || !holdsModels(value.Type().Elem()) {
		return nil, fault.Misuse("rows are loaded into a pointer to a GORM model, or to a slice of them, and not into a %T", dest)
	}
	db = db.Session(&gorm.Session{NewDB: true, Initialized: true})
	statement := db.Statement
	statement.Context, statement.Model, statement.Dest, statement.ReflectValue = ctx, dest, dest, value.Elem()
	if err := statement.Parse(dest); err != nil {
		return nil, fault.Misuse("GORM cannot read the model of a %T: %w", dest, err)
	}
	return &Destination{db}, nil
}

func holdsModels(t reflect.Type) bool {
	if t.Kind() == reflect.Slice {
		if t = t.Elem(); t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
	}
	return t.Kind() == reflect.Struct
}

// Model returns what GORM knows of the model.
func (d *Destination) Model() *schema.Schema { return d.db.Statement.Schema }

// Single reports whether the destination has room for only one row.
func (d *Destination) Single() bool { return d.db.Statement.ReflectValue.Kind() == reflect.Struct }

// Fill replaces what the destination holds by some rows, and calls their AfterFind. If that fails, it holds nothing.
func (d *Destination) Fill(through *Replayer, columns []string, rows [][]any) error {
	value := d.db.Statement.ReflectValue
	value.SetZero()
	if !d.Single() {
		value.Set(reflect.MakeSlice(value.Type(), 0, len(rows)))
	}
	err := d.scan(through, columns, rows)
	if err == nil {
		callbacks.AfterQuery(d.db)
		err = d.db.Error
	}
	if err != nil {
		value.SetZero()
		return fmt.Errorf("loading rows into a %s: %w", d.Model().Name, err)
	}
	return nil
}

func (d *Destination) scan(through *Replayer, columns []string, rows [][]any) error {
	if renamer, ok := d.db.Dialector.(Renamer); ok {
		columns = renamer.Rename(d.Model(), columns)
	}
	replayed, err := through.replay(columns, rows)
	if err != nil {
		return err
	}
	defer replayed.Close()
	gorm.Scan(replayed, d.db, 0)
	return cmp.Or(d.db.Error, replayed.Err())
}
