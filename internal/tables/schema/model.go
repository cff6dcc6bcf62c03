package schema

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	gormschema "gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// readModel fills in what the declaration left to its GORM model, as db's naming strategy reads that.
func (k *Kind) readModel(db *gorm.DB) []error {
	if k.Fetch != nil {
		return []error{fault.Misuse("it comes from a function, so it cannot also have a model")}
	}
	model, err := k.parseModel(db)
	if err != nil {
		return []error{fault.Misuse("GORM cannot read its model %s: %w", k.Model, err)}
	}
	k.model, k.Table = model, model.Table
	if k.KeyColumn == "" {
		k.KeyColumn = primaryColumn(k.model)
	}
	return []error{k.readSoftDeletes(db), k.readParent()}
}

func (k *Kind) parseModel(db *gorm.DB) (*gormschema.Schema, error) {
	if k.Model == nil {
		return nil, nil
	}
	stmt := &gorm.Statement{DB: db}
	err := stmt.Parse(reflect.New(k.Model).Interface())
	return stmt.Schema, err
}

func primaryColumn(model *gormschema.Schema) string {
	if model == nil || len(model.PrimaryFields) != 1 {
		return ""
	}
	return model.PrimaryFields[0].DBName
}

// readSoftDeletes has each field add its condition to a query, as GORM does. That
// covers gorm.DeletedAt, the soft_delete plugin and a type of the host's own alike.
func (k *Kind) readSoftDeletes(db *gorm.DB) error {
	declared := k.Live
	for _, queryClause := range k.model.QueryClauses {
		stmt := db.Session(&gorm.Session{NewDB: true, Initialized: true}).Statement
		stmt.Schema, stmt.Table, stmt.Unscoped = k.model, k.Table, false
		stmt.AddClause(queryClause)
		where, _ := stmt.Clauses["WHERE"].Expression.(clause.Where)
		for _, expression := range where.Exprs {
			equal, _ := expression.(clause.Eq)
			column, ok := equal.Column.(clause.Column)
			switch {
			case !ok && len(declared) == 0:
				return fault.Misuse("a field of its model %s adds a condition to every query (%T); say which rows are live with SoftDelete or LiveWhere", k.Model, queryClause)
			case ok && !slices.ContainsFunc(declared, func(live Liveness) bool { return live.Column == column.Name }):
				k.Live = append(slices.Clip(k.Live), Liveness{Column: column.Name, Values: []any{equal.Value}})
			}
		}
	}
	return nil
}

// reference is a way in which a model's rows name those of another table.
type reference struct {
	target string // "" for the key
	// partial says that the column alone does not name the row: the association is polymorphic, or has several columns.
	partial bool
}

// references returns, by column, the associations that either model declares.
func (k *Kind) references() map[string]reference {
	found := map[string]reference{}
	add := func(from *gormschema.Schema, table string, types ...gormschema.RelationshipType) {
		from.Relationships.Mux.RLock()
		defer from.Relationships.Mux.RUnlock()
		for _, r := range from.Relationships.Relations {
			if r.Schema != from || r.FieldSchema.Table != table || !slices.Contains(types, r.Type) {
				continue
			}
			for _, pair := range r.References {
				if pair.PrimaryKey != nil {
					found[pair.ForeignKey.DBName] = reference{pair.PrimaryKey.DBName, len(r.References) > 1}
				}
			}
		}
	}
	if k.Parent.model != nil {
		add(k.Parent.model, k.Table, gormschema.HasOne, gormschema.HasMany)
	}
	add(k.model, k.Parent.Table, gormschema.BelongsTo)
	return found
}

// leadsElsewhere reports whether an association of the model has the field name a row of another table than the parent's.
func (k *Kind) leadsElsewhere(field *gormschema.Field) bool {
	return k.Parent.Table != "" && slices.ContainsFunc(k.model.Relationships.BelongsTo, func(r *gormschema.Relationship) bool {
		return r.FieldSchema.Table != k.Parent.Table &&
			slices.ContainsFunc(r.References, func(pair *gormschema.Reference) bool { return pair.ForeignKey.DBName == field.DBName })
	})
}

// readParent finds the column that names the parent, and the parent's column that it holds.
func (k *Kind) readParent() error {
	if k.Parent == nil || k.Parent.Table == "" && k.Parent.Fetch == nil {
		return nil
	}
	found := k.references()
	name := k.Parent.Name
	if k.Parent.model != nil {
		name = k.Parent.model.Name
	}
	for column, field := range k.model.FieldsByDBName { // a field such as ProjectID needs no association
		if _, known := found[column]; !known && SameColumn(field.Name, name+"ID") && (column == k.ParentColumn || !k.leadsElsewhere(field)) {
			found[column] = reference{target: primaryColumn(k.Parent.model)}
		}
	}

	if k.ParentColumn == "" {
		columns := slices.Sorted(maps.Keys(found))
		switch len(columns) {
		case 0:
			return fault.Misuse("its model %s has no field that names a %s; name the column with In", k.Model, k.Parent.Name)
		case 1:
			k.ParentColumn = columns[0]
		default:
			return fault.Misuse("its model %s names a %s by each of %s; choose one with In", k.Model, k.Parent.Name, strings.Join(columns, " and "))
		}
	}
	chosen := found[k.ParentColumn]
	if chosen.partial {
		return fault.Misuse("%s alone does not name a %s: the association is polymorphic, or has several columns", k.ParentColumn, k.Parent.Name)
	}
	if k.Referenced == "" && k.Parent.Fetch == nil {
		k.Referenced = chosen.target
	}
	return nil
}
