// Package matcher describes your tables to Sekisho. A kind is a table of things that
// requests name. From the kinds, Sekisho finds an ID's chain: the domains that contain it.
//
//	Tenant   = matcher.Domain[TenantID]("tenant", "tenants")
//	Project  = matcher.Domain[ProjectID]("project", "projects").In(Tenant, "tenant_id")
//	Document = matcher.Resource[DocumentID]("document", "documents").In(Project, "project_id")
//
// A GORM model can supply the table, the key, the soft delete and the parent's column:
//
//	Document = matcher.ResourceOf[model.Document, uint]("document").BelongsTo(Project)
//
// A [TableGrant] makes the rows of your own tables count as grants.
//
// Declarations are values, and each method returns a changed copy. Methods take the names
// of columns, not of fields. Mistakes are reported at start-up, by sekisho.New or [Register].
package matcher

import (
	"context"
	"reflect"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Kind is a kind of thing whose IDs have the type T.
type Kind[T ID] struct{ kindHandle }

type kindHandle = schema.Handle

// AnyKind is a [Kind] of any ID type.
type AnyKind interface {
	schema.Holder
	Name() string
}

// Domain declares a kind on which rights can be granted. The table's key is the column "id".
func Domain[T ID](name, table string) *Kind[T] {
	return Resource[T](name, table).with(func(k *schema.Kind) { k.Domain = true })
}

// Resource declares a kind that takes its rights from the domains around it.
// The table's key is the column "id".
func Resource[T ID](name, table string) *Kind[T] {
	return &Kind[T]{schema.Hold(&schema.Kind{Name: name, Table: table, KeyColumn: "id", KeyType: keyTypeOf[T]()})}
}

// DomainOf is [Domain] for the GORM model M. T is the type of the IDs in requests.
//
// The model is read under the naming strategy of your *gorm.DB. The table comes from its name
// or its TableName, and the key from its primary key. The soft delete comes from a
// gorm.DeletedAt, or from a field like that of GORM's soft_delete plugin.
// If the primary key has several columns, name a unique column with [Kind.Key].
func DomainOf[M any, T ID](name string) *Kind[T] {
	return ResourceOf[M, T](name).with(func(k *schema.Kind) { k.Domain = true })
}

// ResourceOf is [Resource] for the GORM model M. See [DomainOf].
func ResourceOf[M any, T ID](name string) *Kind[T] {
	return Resource[T](name, "").with(func(k *schema.Kind) { k.Model, k.KeyColumn = reflect.TypeFor[M](), "" })
}

func (k *Kind[T]) with(change func(*schema.Kind)) *Kind[T] {
	changed := *schema.Of(k)
	changed.Mistakes = slices.Clip(changed.Mistakes)
	change(&changed)
	return &Kind[T]{schema.Hold(&changed)}
}

// In names the kind's parent, and the column that holds the parent's ID.
//
// If the column is null, the thing has no parent. The same goes for 0, "" and the nil UUID,
// which GORM stores for an unset field, unless a parent has that ID, even a soft-deleted one.
// If the column names a parent that is absent or soft-deleted, the thing counts as missing.
// A move to one of these values follows the same rules.
//
// Give the column the same type and collation as the parent's, or lists cannot use its index.
// If they differ:
//
//   - Text that names an integer must be plain digits. "1" names parent 1, but "01" and "1abc" name a missing parent.
//   - Text that names text matches by the parent's collation. If it is binary, or has a _bin collation, it must match exactly.
//   - Text that names a column of the UUID type may be in either letter case.
//   - An integer cannot name text. If it holds another column of the parent, use [Kind.References].
func (k *Kind[T]) In(parent AnyKind, column string) *Kind[T] {
	return k.with(func(k *schema.Kind) {
		switch {
		case parent == nil || reflect.ValueOf(parent).IsZero():
			k.Mistakes = append(k.Mistakes, fault.Misuse("its parent is nil; declare the parent first"))
		case k.Parent != nil:
			k.Mistakes = append(k.Mistakes, fault.Misuse("it has two parents, %q and %q", k.Parent.Name, parent.Name()))
		default:
			k.Parent, k.ParentColumn = schema.Of(parent), column
		}
	})
}

// BelongsTo is [Kind.In] for a kind that has a model. The column comes from the
// association between the two models, or else from a field such as ProjectID.
//
// Use In if two columns name the same parent kind, or if such a field's association leads to
// another table. An association that is polymorphic or has several columns is refused,
// since no one column names the parent.
func (k *Kind[T]) BelongsTo(parent AnyKind) *Kind[T] { return k.In(parent, "") }

// References names the parent's column that the child holds, if that is not the parent's key.
// For example, a comment holds an article's id, while requests name the article by its slug.
// The column's values must be unique. Kinds from models need no References.
func (k *Kind[T]) References(column string) *Kind[T] {
	return k.with(func(k *schema.Kind) { k.Referenced = column })
}

// MaxNesting is the greatest depth of a kind that nests. The outermost thing is at depth 1.
const MaxNesting = schema.MaxNesting

// Nests names the column that holds the ID of the thing above, of the same kind,
// such as a folder's parent_id.
//
// A folder's chain is itself, the folders above it, and then its parent from [Kind.In], such as
// a workspace. That is the workspace of the nearest folder, going up, that names one. So every
// folder may name its workspace, or only those at the top. A condition on the kind tests the nearest folder.
//
// A folder counts as missing if it is in a cycle, under a missing or deleted folder, or deeper than [MaxNesting].
func (k *Kind[T]) Nests(column string) *Kind[T] { return k.NestsReferencing(column, "") }

// NestsReferencing is [Kind.Nests] for a column that holds something other than the key, as with [Kind.References].
func (k *Kind[T]) NestsReferencing(column, referenced string) *Kind[T] {
	return k.with(func(k *schema.Kind) {
		if column == "" || k.NestColumn != "" {
			k.Mistakes = append(k.Mistakes, fault.Misuse("it must nest by one column"))
		}
		k.NestColumn, k.NestReferenced = column, referenced
	})
}

// Key names the column that holds the ID. Its values must be unique among the live rows of
// the whole table, and sekisho.New warns if no unique index says so.
//
// An ID that the column cannot hold is missing, and so is denied. Examples are an emoji on
// a utf8mb3 column, and an unknown value on an enum.
//
//   - A binary column may hold a UUID's text, or its 16 bytes in the standard (RFC) order.
//     Swapped bytes, as from MySQL's UUID_TO_BIN(id, 1), are read as another UUID.
//   - PostgreSQL pads char(n) with spaces, and those are part of the ID. Use varchar if keys differ in length.
//   - Keys of other types, such as enums and dates, are compared as text, which cannot use the key's index.
func (k *Kind[T]) Key(column string) *Kind[T] {
	return k.with(func(k *schema.Kind) { k.KeyColumn = column })
}

// SoftDelete makes a row count as missing if the column is set. Everything in it is then missing too.
//
// With a time or text, a row is live if the column is null, as with gorm.DeletedAt. Such a column
// is refused if it is NOT NULL, since no row would be live. With a number or a boolean, a row
// is live if the column is null, 0 or false.
//
// There is one exception. In a nullable column whose name ends in "by" or "id", such as deleted_by,
// 0 may be a user. There only null is live, unless the column's default is 0.
func (k *Kind[T]) SoftDelete(column string) *Kind[T] {
	return k.live(schema.Liveness{Column: column, ByType: true})
}

// LiveWhere is [Kind.SoftDelete] for any other marking: a row counts as missing unless
// the column has one of the values. They compare as those of [Kind.Where] do.
func (k *Kind[T]) LiveWhere(column string, values ...any) *Kind[T] {
	return k.live(schema.Liveness{Column: column, Values: slices.Clone(values)})
}

func (k *Kind[T]) live(live schema.Liveness) *Kind[T] {
	return k.with(func(k *schema.Kind) {
		if live.Column == "" {
			k.Mistakes = append(k.Mistakes, fault.Misuse("SoftDelete or LiveWhere names no column"))
			return
		}
		replaced := func(earlier schema.Liveness) bool { return earlier.ByType && live.ByType }
		k.Live = append(slices.DeleteFunc(slices.Clone(k.Live), replaced), live)
	})
}

// Label names the column by which people know a thing. The admin page shows and searches it.
func (k *Kind[T]) Label(column string) *Kind[T] {
	return k.with(func(k *schema.Kind) { k.LabelColumn = column })
}

// From looks things up with a function, for a kind that lives outside the database.
// Declare its table as "". The function gets each ID once, and returns an entry for each that
// exists. The entry's value is the parent's ID, as [Kind.Format] spells it, or "" for no parent.
//
// Such a kind has no conditions, and neither it nor its descendants can be listed.
// Its table grants are read in a statement of their own.
func (k *Kind[T]) From(fetch func(ctx context.Context, ids []T) (map[T]string, error)) *Kind[T] {
	return k.with(func(declared *schema.Kind) {
		if fetch == nil {
			declared.Mistakes = append(declared.Mistakes, fault.Misuse("its function is nil"))
		}
		declared.Fetch = func(ctx context.Context, texts []string) (map[string]string, error) {
			ids := make([]T, len(texts))
			for i, text := range texts {
				ids[i] = parse[T](text)
			}
			found, err := fetch(ctx, ids)
			if err != nil {
				return nil, fault.Foreign(err)
			}
			parents := make(map[string]string, len(found))
			for id, parent := range found {
				parents[k.Format(id)] = parent
			}
			return parents, nil
		}
	})
}

// Condition is a demand on a target, or on one of its ancestors. See [Kind.Where].
type Condition struct{ conditionHandle }

type conditionHandle = schema.ConditionHandle

// Where returns the condition that a column has one of the values. An operation can have
// conditions on its target and on any ancestor. A target that has no ancestor of this kind
// does not meet the condition.
//
// A value is a boolean, an integer, a string, a UUID or nil. A driver.Valuer counts as the value
// that it stores, so an enum that is stored as text works. Text compares by the column's collation.
//
// sekisho.New refuses a value of the wrong type, such as "many" for an integer. It also refuses
// a type that has GormValue or its own serializer: give the stored value instead.
//
// On PostgreSQL, a number or a boolean is refused for a text column. Elsewhere it is compared as
// text, with false as '0'. There New looks at up to 1,000 rows, and refuses the condition if they
// hold only words, such as Y and N.
func (k *Kind[T]) Where(column string, values ...any) Condition {
	return Condition{schema.Where(schema.Of(k), column, values)}
}

// Name returns the kind's name.
func (k *Kind[T]) Name() string { return schema.Of(k).Name }
