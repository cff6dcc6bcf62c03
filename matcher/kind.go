// Package matcher declares the kinds of thing that requests name, and how they
// nest. From these Sekisho resolves an ID to its chain: the domains that enclose it.
//
//	Tenant   = matcher.Domain[TenantID]("tenant", "tenants")
//	Project  = matcher.Domain[ProjectID]("project", "projects").In(Tenant, "tenant_id")
//	Document = matcher.Resource[DocumentID]("document", "documents").In(Project, "project_id")
//
// A GORM model already says its table, key, soft deletes and parent's column:
//
//	Document = matcher.ResourceOf[model.Document, uint]("document").BelongsTo(Project)
//
// Declarations are values, and each method returns a changed copy. Mistakes in
// them are reported at start-up, by sekisho.New or [Register].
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

// DomainOf is [Domain] for the GORM model M, which gives the table, the key and the soft deletes.
// It is read as the application's own *gorm.DB reads it, under that naming strategy.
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
// Where that column is null the chain is shorter. So it is for 0, "" and the nil UUID,
// unless a parent has that ID. Where it names a row that does not exist, the thing counts as missing.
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

// BelongsTo is [Kind.In] for a kind that has a model. The column is that of the one
// association between the two models, or else of a field such as ProjectID.
func (k *Kind[T]) BelongsTo(parent AnyKind) *Kind[T] { return k.In(parent, "") }

// References names the parent's column that the column of [Kind.In] holds, where that is
// not the parent's key: a comment holds an article's id, while requests name its slug.
// Its values must be unique.
func (k *Kind[T]) References(column string) *Kind[T] {
	return k.with(func(k *schema.Kind) { k.Referenced = column })
}

// MaxNesting is how many things of a kind that nests may lie one in another, the outermost included.
const MaxNesting = schema.MaxNesting

// Nests names the column that holds the ID of the thing above, of the same kind: a folder's parent_id.
//
// The chain of such a thing is itself, those above it, and then the parent of [Kind.In] that the nearest of them
// names. It counts as missing in a cycle, under a missing or deleted one, or deeper than [MaxNesting].
func (k *Kind[T]) Nests(column string) *Kind[T] { return k.NestsBy(column, "") }

// NestsBy is [Kind.Nests] where the column holds another column than the key, as with [Kind.References].
func (k *Kind[T]) NestsBy(column, referenced string) *Kind[T] {
	return k.with(func(k *schema.Kind) {
		if column == "" || k.NestColumn != "" {
			k.Mistakes = append(k.Mistakes, fault.Misuse("it must nest by one column"))
		}
		k.NestColumn, k.NestReferenced = column, referenced
	})
}

// Key names the column that holds the ID. Its values must be unique.
func (k *Kind[T]) Key(column string) *Kind[T] {
	return k.with(func(k *schema.Kind) { k.KeyColumn = column })
}

// SoftDelete makes a row count as missing where the column is set: not null, as with
// gorm.DeletedAt, and for a number or a boolean also not 0 or false.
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

// From takes the things from a function, for a kind that lives outside the
// database; declare its table as "". The function gets each ID once. It maps
// those that exist to the parent's ID, as [Kind.Format] spells it, or to "" for none.
//
// Such a kind has no conditions, and neither it nor its descendants can be listed.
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

// Where returns the condition that a column has one of the values, which may be
// booleans, integers, strings, UUIDs or nil. A driver.Valuer counts as what it stores.
// Text compares by the column's collation, and a value of the wrong type is a mistake.
// A target that has no ancestor of this kind does not meet the condition.
func (k *Kind[T]) Where(column string, values ...any) Condition {
	return Condition{schema.Where(schema.Of(k), column, values)}
}

// Name returns the kind's name.
func (k *Kind[T]) Name() string { return schema.Of(k).Name }
