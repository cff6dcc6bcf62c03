package declarations

import (
	"cmp"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v4"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// kind is a matcher.Kind whose ID type is known only at run time.
type kind interface {
	declared() matcher.AnyKind
	where(column string, values []any) matcher.Condition
	define(operationSpec) sekisho.AnyOperation
}

type typedKind[T matcher.ID] struct{ *matcher.Kind[T] }

func (k typedKind[T]) declared() matcher.AnyKind { return k.Kind }

func (k typedKind[T]) where(column string, values []any) matcher.Condition {
	return k.Where(column, values...)
}

// kindSpec is a kind as the file has it. What the file leaves out is zero.
type kindSpec struct {
	name, table, key, label, softDelete string
	domain                              bool
	in, nests                           link
	liveWhere                           []test
}

// link is a column that names a thing: by its key, or by its column references.
type link struct {
	kind               kind
	column, references string
}

func (r *reader) readKind(name string, node *yaml.Node) kind {
	f := r.fields(node, "it", "table", "domain", "id", "key", "label", "in", "nests", "soft_delete", "live_where")
	spec := r.readSource(name, f)
	spec.domain, spec.in = r.flag(f.get("domain"), "domain"), r.readLink(f.get("in"), "in")
	if nests := f.get("nests"); nests != nil && nests.Kind == yaml.MappingNode {
		by := r.fields(nests, "nests", "column", "references")
		spec.nests = link{column: by.required("column"), references: by.optional("references")}
	} else {
		spec.nests.column = f.optional("nests")
	}
	return r.typed(spec, f)
}

// readSource reads the keys that say which rows are things.
func (r *reader) readSource(name string, f fields) kindSpec {
	return kindSpec{
		name: name, table: f.required("table"), key: f.optional("key"), label: f.optional("label"),
		softDelete: f.optional("soft_delete"), liveWhere: r.tests(f.get("live_where"), "live_where"),
	}
}

// typed makes a kind with the type of IDs that f names.
func (r *reader) typed(spec kindSpec, f fields) kind {
	switch id := cmp.Or(f.optional("id"), "int"); id {
	case "int":
		return makeKind[int64](spec)
	case "uint":
		return makeKind[uint64](spec)
	case "string":
		return makeKind[string](spec)
	case "uuid":
		return makeKind[uuid.UUID](spec)
	default:
		r.fail(f.get("id"), `id is the type of the IDs, so it must be int, uint, string or uuid, but is %.60q; "key" names their column`, id)
		return nil
	}
}

// readLink returns the zero link for a nil node.
func (r *reader) readLink(node *yaml.Node, what string) link {
	if node == nil {
		return link{}
	}
	f := r.fields(node, what, "kind", "column", "references")
	return link{r.kinds.named(f.need("kind"), "kind"), f.required("column"), f.optional("references")}
}

func makeKind[T matcher.ID](spec kindSpec) kind {
	k := matcher.Resource[T](spec.name, spec.table)
	if spec.domain {
		k = matcher.Domain[T](spec.name, spec.table)
	}
	k = k.Key(cmp.Or(spec.key, "id")).Label(spec.label)
	if spec.in.kind != nil {
		k = k.In(spec.in.kind.declared(), spec.in.column).References(spec.in.references)
	}
	if spec.nests.references != "" {
		k = k.NestsReferencing(spec.nests.column, spec.nests.references)
	} else if spec.nests.column != "" {
		k = k.Nests(spec.nests.column)
	}
	if spec.softDelete != "" {
		k = k.SoftDelete(spec.softDelete)
	}
	for _, live := range spec.liveWhere {
		k = k.LiveWhere(live.column, live.values...)
	}
	return typedKind[T]{k}
}
